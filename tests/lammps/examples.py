#!/usr/bin/python3
"""Runs each example of a LAMMPS that uses pppm, ewald or msm, with only that line changed, and
compares energy, forces and pressure with a tight run of the original style. Where fep3m logs a g,
the original gets the same, since soft-core styles and exclusions depend on it.

Each script stops at its first run or minimisation, shortened to a few steps. The result is a table
in Markdown. The exit code is 1 if any script differs, crashes, or is refused unexpectedly."""

import argparse
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Iterator, Optional

import numpy as np

from support import host
from support.bounds import energy_bound, virial_bound
from support.frames import Frame, read_frame, record, rms

STEPS = 2
ACCURACY = 1e-6
# The request, and as much again for the original style.
TOLERANCE = 2 * ACCURACY
# In place of LAMMPS's polynomial for erfc, which is far off for a Drude particle and its core.
FINE_TABLE = "pair_modify table 20 tabinner 0.001"

# Per unit style: the force between two unit charges, and pressure times volume per energy.
UNITS = {"real": (332.06371, 68568.415), "metal": (14.399645, 1.6021765e6), "lj": (1.0, 1.0)}

# Solvers that fep3m does not stand in for, with part of the message that it must stop with.
REFUSED = {"disp": "no dispersion|needs an atom style with charges",
           "dipole": "or dipole sums|needs an atom style with charges",
           "dielectric": "no dielectric sums"}

# Scripts that are compared before their first step, because later steps are no fair comparison.
STATIC = (
    # The /cs styles shift the distance, which spoils their force on a shell very near its core.
    "coreshell/in.coreshell", "coreshell/in.coreshell.thermostats",
    # This LAMMPS's fix charge/regulation inserts ions without updating Ewald's self energy.
    "PACKAGES/charge_regulation/in.chreg-acid", "PACKAGES/charge_regulation/in.chreg-acid-real",
    # A minimiser's long steps turn an error in force into one in position, and the stiff bonds
    # turn that into a difference in force over ten times the error.
    "gcmc/in.gcmc.h2o",
)

# These fixes would open a socket and wait for another program, so they are left out.
INTERACTIVE = re.compile(r"(?m)^\s*fix\s+\S+\s+\S+\s+(imd|ipi|mdi)\b.*$")
# Of a script for several partitions, only the first is run.
WORLD = re.compile(r"(?m)^(\s*variable\s+\S+\s+world\s+\S+).*$")

KSPACE = re.compile(r"(?m)^\s*kspace_style\s+((?:pppm|ewald|msm)\S*).*$")
RUN = re.compile(r"(?m)^\s*(run|minimize)\s.*$")
ERROR = re.compile(r"(?m)^ERROR[^:]*: (.*?)(?: \(\S+:\d+\))?$")
SPLITTING = re.compile(r"(?:G vector \(1/distance\)|with g) = (\d\S*\d)")


@dataclass
class Verdict:
    script: str
    outcome: str  # same, refused, unavailable or FAILED
    detail: str


def expanded(path: Path) -> str:
    """The script with its continuation lines joined and its includes written out."""
    def included(match: re.Match[str]) -> str:
        other = path.parent / match.group(1)
        return expanded(other) if other.is_file() and other != path else match.group(0)

    text = re.sub(r"&[ \t]*\n", " ", path.read_text(errors="replace"))
    return re.sub(r'(?m)^\s*include\s+"?([^\s"]+).*$', included, text)


def find_scripts(examples: Path) -> Iterator[Path]:
    for path in sorted(examples.rglob("*")):
        if path.is_file() and (path.name.startswith(("in.", "in_", "in-")) or path.suffix == ".in"):
            if KSPACE.search(expanded(path)):
                yield path


def shortened(script: str, steps: int, recorded: bool) -> str:
    kspace = KSPACE.search(script)
    run = RUN.search(script, kspace.end() if kspace else 0)
    start = RUN.sub("run 0", script[:run.start()] if run else script)
    short = f"minimize 0 0 {steps} 100" if run and run.group(1) == "minimize" else f"run {steps}"
    return start + (record("end", short) if recorded else short + "\n")


def tight(script: str, style: str, g: Optional[str]) -> str:
    lines = f"kspace_style {style} 1e-8"
    if "electrode" in style:
        # In the Madelung cases' cell of four atoms, its estimate of the error is far too low.
        lines = f"kspace_style ewald/electrode {1e-12 if 'data.au-elyt' in script else 1e-8}"
        # Its two-dimensional sum is only converged with a vacuum, which it takes from `slab`.
        script = re.sub(r"\bslab\s+ew2d", "slab 5 slab ew2d", script)
    elif style.startswith("pppm"):
        lines = f"kspace_style {style} 1e-7\nkspace_modify order 7"
    script = KSPACE.sub(lines, re.sub(r"(?m)^\s*kspace_modify.*(mesh|gewald|order).*$", "", script))
    return RUN.sub((f"kspace_modify gewald {g}" if g else FINE_TABLE) + r"\n\g<0>", script)


def run_copy(path: Path, script: str, program: Path, top: Path,
             ranks: int = 1) -> tuple[host.Run, Optional[Frame]]:
    """Scripts write beside themselves and read from folders next to their own."""
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        folder = Path(scratch) / path.parent.name
        shutil.copytree(path.parent, folder, ignore=shutil.ignore_patterns("log.*", "out.*"),
                        ignore_dangling_symlinks=True)
        for sibling in path.parent.parent.iterdir():
            if sibling != path.parent and sibling.is_file():
                shutil.copy(sibling, scratch)
        # Debian's packages have lost the links to these.
        for data in (*path.parent.parent.glob("mols/data*"), top / "bench/data.rhodo",
                     top / "examples/peptide/data.peptide"):
            if data.exists() and data.name in script and not (folder / data.name).exists():
                shutil.copy(data, folder)
        # The matrix of ewald/electrode takes many minutes.
        run = host.lammps(script, folder, ranks, program=program,
                          seconds=1800 if "ewald/electrode" in script else 200,
                          environment={"LAMMPS_POTENTIALS": str(top / "potentials"),
                                       "LAMMPS_PLUGIN_PATH": str(host.paths.plugin.parent)})
        return run, read_frame(folder, "end") if (folder / "end.txt").exists() else None


def error_of(run: host.Run) -> str:
    found = ERROR.search(run.output)
    return found.group(1) if found else f"exit code {run.status}"


def compared(name: str, script: str, ours: Frame, original: Frame, log: str) -> Verdict:
    units = re.findall(r"(?m)^\s*units\s+(\w+)", script) or ["lj"]
    force, pressure = UNITS[units[-1]]
    if len(ours.q) != len(original.q):
        return Verdict(name, "FAILED", "the atom counts differ")
    # LAMMPS leaves the neutralising background of a net charge out of the pressure.
    for g_ewald in SPLITTING.findall(log)[-1:]:
        background = (original.q.sum() / float(g_ewald) / original.volume)**2
        original = replace(original, pressure=original.pressure - np.pi / 2 * force * pressure
                           * background * np.array([1, 1, 1, 0, 0, 0]))
    # Each as the least request whose bound it meets.
    virial = np.abs(ours.pressure - original.pressure).max() * ours.volume / pressure
    errors = [abs(ours.pe - original.pe) / energy_bound(ours, force),
              rms(ours.force - original.force) / force, virial / virial_bound(ours, force)]
    found = dict(zip(("energy", "force", "pressure"), errors))
    if "electrode/" in script:
        found["charge"] = rms(ours.q - original.q)
        # LAMMPS's slab correction adds no virial, and charged electrodes make it large.
        if re.search(r"(?m)^\s*kspace_modify.*\bslab\b", script):
            del found["pressure"]
    detail = ", ".join(f"{quantity} {error:.0e}" for quantity, error in found.items())
    return Verdict(name, "same" if np.max([*found.values()]) <= TOLERANCE else "FAILED", detail)


def run_example(top: Path, stock: Path, ranks: list[int], path: Path) -> Verdict:
    """`top` holds the examples, and `stock` is the program for the original style."""
    name, text = str(path.relative_to(top / "examples")), expanded(path)
    style = KSPACE.findall(text)[0]
    text = WORLD.sub(r"\1", INTERACTIVE.sub("", text))
    changed = f"kspace_style fep3m {ACCURACY}"
    for refusal in (words for part, words in REFUSED.items() if part in style):
        run = run_copy(path, KSPACE.sub(changed, shortened(text, 0, False)), host.paths.lmp, top)[0]
        if run.status == 1 and re.search(refusal, error_of(run)):
            return Verdict(name, "refused", error_of(run))
    script = shortened(text, 0 if name in STATIC else STEPS, True)
    runs = [run_copy(path, KSPACE.sub(changed, script), host.paths.lmp, top, n) for n in ranks]
    our_run = runs[0][0]
    g = next(iter(SPLITTING.findall(our_run.output)[-1:]), None)
    # In a dilute system PPPM's pressure is far less accurate than its forces.
    exact = tight(script, "ewald" if "charge_regulation" in name else style, g)
    run, original = run_copy(path, exact, stock, top)
    if run.status != 0:
        return Verdict(name, "unavailable", error_of(run))
    for our_run, ours in runs:
        if not (ours and original):
            return Verdict(name, "FAILED", error_of(our_run))
        verdict = compared(name, script, ours, original, run.output)
        if verdict.outcome == "FAILED":
            break
    mode = re.findall(r"fep3m mode: coulomb (.*)", our_run.output)[-1]
    return replace(verdict, detail=f"{verdict.detail}; {mode}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("--source", type=Path, help="of another LAMMPS than Debian's")
    parser.add_argument("--lmp", type=Path, help="its program, which loads BUILD/fep3mplugin.so")
    parser.add_argument("-k", default="", metavar="TEXT", help="only paths that contain this")
    parser.add_argument("--all", action="store_true", help="list those that lmp cannot run too")
    parser.add_argument("--jobs", type=int, default=2, help="scripts to run at once")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1], help="to run fep3m on")
    options = parser.parse_args()
    host.choose(options.build, options.lmp)
    top = (options.source or host.EXAMPLES.parent).resolve()
    stock = host.paths.lmp if options.lmp else Path("/usr/bin/lmp")
    scripts = [path for path in find_scripts(top / "examples") if options.k in str(path)]

    print("| script | result | differences, or the error |\n|---|---|---|")
    outcomes = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for verdict in pool.map(partial(run_example, top, stock, options.ranks), scripts):
            outcomes.append(verdict.outcome)
            if options.all or verdict.outcome != "unavailable":
                print(f"| `{verdict.script}` | {verdict.outcome} | {verdict.detail} |", flush=True)
    print(f"\n{outcomes.count('same') + outcomes.count('refused')} passed, "
          f"{outcomes.count('FAILED')} failed, {outcomes.count('unavailable')} skipped")
    return 1 if "FAILED" in outcomes or "same" not in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
