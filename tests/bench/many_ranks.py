"""What a rank computes and sends in a step, counted inside LAMMPS on up to 64 ranks, and a model of
the step on many more. docs/scaling.md explains both."""

import math
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import models
from contenders import pppm, pppm_family
from models import Model
from session import find
from support import host
from tables import Table, targets, verdict

ACCURACY = 1e-5
PPPM_MESH, PPPM_CUTOFF = 72, 6.67  # its best on one copy of the water, with diff ad
RANKS = (8, 27, 64)
MOST_GROWTH = {1: 2, 2: 1.4}  # of the time per atom, by the copies along each axis
STEPS = 18  # with two neighbour builds
SENDING = r"(?i)MPI_\w*(?:send|reduce|gather|scatter|alltoall|cast|barrier|scan|start)\w*"

LATENCY = 2e-6  # seconds for a round, and for each stage of a collective
OVERHEAD = 1e-6  # seconds for a message
BANDWIDTH = 1e9  # bytes per second and rank
MODELLED_RANKS = (64, 1000, 10_000, 100_000)
MODELLED_ATOMS = (1000, 10_000)  # per rank
LONGEST_DENSE_AXIS = 200  # elements; FFTW takes longer ones


@dataclass
class Counts:
    """Per rank and step, by the names in tally.c."""
    ranks: int
    atoms: int
    kspace: dict[str, float]
    step: dict[str, float]
    log: str

    def per_atom(self, seconds: float) -> float:
        """In microseconds."""
        return 1e6 * seconds * self.ranks / self.atoms

    def waits(self) -> float:
        return self.step["rounds"] + self.step["collectives"]

    def all_bytes(self) -> float:
        return self.step["bytes"] + self.step["collective_bytes"]


Results = dict[tuple[str, int, int], Counts]  # by solver, copies along an axis, and ranks


def tally() -> Path:
    return host.paths.build / "tests/bench/tally.so"


def require_all_calls_counted() -> None:
    def calls(option: str, path: Path) -> set[str]:
        return set(re.findall(SENDING, subprocess.check_output(["nm", option, path], text=True)))

    missed = (calls("--undefined-only", host.paths.build / "libfep3m.a") -
              calls("--defined-only", tally()))
    if missed:
        raise RuntimeError(f"tests/bench/tally.c does not count {', '.join(missed)}")


def count(model: Model, solver: str, ranks: int) -> Counts:
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        Path(scratch, "in.count").write_text(f"""{model.atoms}
            {solver}
            {model.dynamics}
            neigh_modify delay 0 every {STEPS // 2} check no
            thermo_style custom step
            uncompute thermo_pe
            uncompute thermo_press
            run {STEPS // 2} post no
            run {STEPS} pre no
        """)
        done = host.execute(["env", f"LD_PRELOAD={tally()}", host.paths.lmp, "-in", "in.count",
                             "-log", "none", "-sf", "opt"], Path(scratch), ranks, seconds=1200)
    if done.status != 0:
        raise RuntimeError(done.output)
    kspace, step = ({name: float(value) / STEPS
                     for name, value in re.findall(rf"tally {part} (\w+) (\S+)", done.output)}
                    for part in ("kspace", "step"))
    if not kspace["seconds"] > 0:
        raise models.Missing("this LAMMPS does not let tally.c see its timers")
    return Counts(ranks, int(find(r"steps with (\d+) atoms", done.output)), kspace, step,
                  done.output)


def count_alone(model: Model, solver: str) -> Counts:
    """Two cores may share their hardware, so both are kept busy, as they are by many ranks."""
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(lambda _: count(model, solver, 1), range(2)))
    return min(runs, key=lambda counts: counts.kspace["seconds"])


def count_all() -> Results:
    results: Results = {}
    for copies in MOST_GROWTH:
        model = models.extended(models.bulk(), f"replicate {copies} {copies} {copies}")
        own = f"{model.pair}\nkspace_style fep3m {ACCURACY}"
        peer = pppm_family(model, pppm(copies * PPPM_MESH, diff="ad").start, ACCURACY)
        for name, solver in (("fep3m", own), ("PPPM", peer.lines(PPPM_CUTOFF))):
            print(f"  counting {name} on {copies**3} copies", flush=True)
            for ranks in RANKS:
                results[name, copies, ranks] = count(model, solver, ranks)
            results[name, copies, 1] = count_alone(model, solver)
        if copies == 1:
            results["multigrid", 1, 64] = count(model, f"{own} solver multigrid", 64)
    return results


def at_load(results: Results, name: str, quantity: str, atoms: float) -> float:
    """Of a whole step on 64 ranks, by the power law through the two loads that were counted."""
    small, large = (results[name, copies, 64] for copies in MOST_GROWTH)
    power = math.log(large.step[quantity] / small.step[quantity], large.atoms / small.atoms)
    return float(small.step[quantity] * (64 * atoms / small.atoms) ** power)


def modelled(results: Results, name: str, ranks: int, atoms: float) -> tuple[float, float]:
    """The seconds of communication, and of computation."""
    counts = max((results[name, copies, 64] for copies in MOST_GROWTH),
                 key=lambda counted: counted.step["messages"])
    rounds, messages = counts.step["rounds"], counts.step["messages"]
    size, work = (at_load(results, name, quantity, atoms) for quantity in ("bytes", "seconds"))
    if name == "PPPM":
        messages += 6 * (math.sqrt(ranks) - 8)
    else:
        rounds, messages, size = rounds + 2, messages + 8 * ranks ** (1 / 3), size * 4 / 3
        alone = results[name, 1, 1]
        elements = float(find(r"mesh (\d+)", alone.log))
        axis = min(elements * (ranks * atoms / alone.atoms) ** (1 / 3), LONGEST_DENSE_AXIS)
        transforms = float(find(r"solve (\S+),", alone.log)) / STEPS / alone.atoms
        work += atoms * transforms * max(axis / elements - 1, 0)
    stages = rounds + counts.step["collectives"] * math.ceil(math.log2(ranks))
    return stages * LATENCY + messages * OVERHEAD + size / BANDWIDTH, work


def verdicts(results: Results) -> list[list[object]]:
    rows = []
    for copies, limit in MOST_GROWTH.items():
        one, many = (results["fep3m", copies, ranks] for ranks in (1, 64))
        growth = many.per_atom(many.kspace["seconds"]) / one.per_atom(one.kspace["seconds"])
        rows.append(verdict(f"{one.atoms} atoms, CPU time: 64 ranks / one", ACCURACY, growth, limit,
                            at_most=True))
        for title, measure in (("bytes", Counts.all_bytes), ("rounds", Counts.waits)):
            worst = max(measure(results["fep3m", copies, ranks]) /
                        measure(results["PPPM", copies, ranks]) for ranks in RANKS)
            rows.append(verdict(f"{one.atoms} atoms, {title}: fep3m / PPPM, at worst", ACCURACY,
                                worst, 1, at_most=True))
    worst = max(sum(modelled(results, "fep3m", ranks, atoms)) /
                sum(modelled(results, "PPPM", ranks, atoms))
                for ranks in MODELLED_RANKS for atoms in MODELLED_ATOMS)
    rows.append(verdict("modelled step: fep3m / PPPM, at worst", ACCURACY, worst, 1, at_most=True))
    return rows


def run() -> list[Table]:
    require_all_calls_counted()
    results = count_all()
    counted = Table(
        "Per rank and whole step, and in brackets in the kspace style",
        ("atoms", "ranks", "solver", "CPU µs per atom", "messages", "kB", "rounds", "collectives"),
        [[c.atoms, c.ranks, name,
          f"{c.per_atom(c.step['seconds']):.2f} ({c.per_atom(c.kspace['seconds']):.2f})",
          *(f"{c.step[key] / unit:.0f} ({c.kspace[key] / unit:.0f})" for key, unit in
            (("messages", 1), ("bytes", 1e3), ("rounds", 1), ("collectives", 1)))]
         for (name, _, _), c in sorted(results.items(), key=lambda item: item[0][1:])])
    model = Table(
        "A model, not a measurement: ms per step, and in brackets its communication",
        ("atoms per rank", "ranks", "fep3m", "PPPM"),
        [[atoms, ranks, *(f"{1e3 * (talk + work):.1f} ({1e3 * talk:.1f})" for talk, work in
                          (modelled(results, name, ranks, atoms) for name in ("fep3m", "PPPM")))]
         for atoms in MODELLED_ATOMS for ranks in MODELLED_RANKS])
    return [targets(verdicts(results)), counted, model]
