#!/usr/bin/python3
"""Times whole LAMMPS steps with fep3m and with its peers, at equal measured force error.

The tables are printed and written to bench/results.md in the build folder. A missed target is
reported, but is no failure: it depends on the machine."""

import argparse
import platform
import re
import statistics
from pathlib import Path

from cases import CASES, Ratio
from models import Missing, folder
from race import Entry, Race
from support import host

RATIOS = ["| ratio of step times | error | measured | target | |", "|---|---|---|---|---|"]
ENTRIES = ["| case | contender | atoms | settings | error | µs per atom-step: best | median "
           "| fep3m's phases |", "|---|---|---|---|---|---|---|---|"]


def machine() -> str:
    """The instruction set follows the rule of core/shared/isa.c."""
    info = Path("/proc/cpuinfo").read_text()
    words = set(info.split())
    isa = ("portable" if not {"avx2", "fma"} <= words else
           "AVX-512" if {"avx512f", "avx512dq"} <= words else "AVX2")
    name = re.search(r"model name\s*: (.*)", info)
    return f"{name[1] if name else platform.machine()}, {isa} kernels"


def ratio_row(ratio: Ratio, error: float) -> str:
    return (f"| {ratio.title} | {error:.0e} | {ratio.value():.2f} "
            f"| {'≤' if ratio.at_most else '≥'} {ratio.target:g} "
            f"| {'met' if ratio.met() else 'missed'} |")


def phases(entry: Entry) -> str:
    """In microseconds per atom and step."""
    best = entry.best()
    line = re.search(r"fep3m time by phase.*?: (.*)", best.output)
    parts = [part.rsplit(" ", 1) for part in line[1].split(", ")] if line else []
    return ", ".join(f"{name} {1e6 * float(seconds) / best.steps / entry.atoms():.2f}"
                     for name, seconds in parts if float(seconds) > 0)


def entry_row(case: str, entry: Entry) -> str:
    median = 1e6 * statistics.median(timing.wall for timing in entry.timings) / entry.atoms()
    return (f"| {case} | {entry.name} | {entry.atoms()} | {entry.setting.label} "
            f"| {entry.setting.error:.1e} | {entry.cost():.2f} | {median:.2f} | {phases(entry)} |")


def run_case(name: str) -> tuple[list[str], list[str]]:
    """The case's rows of the two tables."""
    enter, error = CASES[name]
    with Race(error) as race:
        ratios = enter(race)
        entries = race.run()
    return [ratio_row(r, error) for r in ratios], [entry_row(name, e) for e in entries]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("cases", nargs="*", default=list(CASES), help=" ".join(CASES))
    options = parser.parse_args()
    for name in set(options.cases) - set(CASES):
        parser.error(f"there is no case {name}: choose from {' '.join(CASES)}")
    host.choose(options.build)

    results = folder() / "results.md"
    ratios, entries = list(RATIOS), list(ENTRIES)
    for name in options.cases:
        print(f"{name}:", flush=True)
        try:
            new_ratios, new_entries = run_case(name)
        except Missing as reason:
            print(f"  skipped: {reason}")
            continue
        print("\n".join(new_entries + new_ratios), flush=True)
        ratios += new_ratios
        entries += new_entries
        results.write_text("\n".join([machine(), "", *ratios, "", *entries, ""]))
    print("\n".join(["", machine(), "", *ratios, "", f"Settings and phases are in {results}"]))


if __name__ == "__main__":
    main()
