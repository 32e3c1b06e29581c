#!/usr/bin/python3
"""Times whole LAMMPS steps with fep3m and with its peers, at equal measured force error.

The tables are printed and written to bench/results.md in the build folder. A missed target is
reported, but is no failure: it depends on the machine."""

import argparse
import platform
import re
import statistics
import time
from contextlib import closing
from functools import cache, partial
from pathlib import Path
from typing import Callable

import clusters
import curve
import electrodes
import gromacs
import many_ranks
import scale
from cases import RACES
from models import Missing, folder
from race import Entry, Race
from session import Session, find
from support import host
from tables import Table, merged, targets, verdict

ENTRIES = ("case", "contender", "atoms", "settings", "error", "µs per atom-step: best", "median",
           "kspace share", "fep3m's phases")
ION_PAIR = """
    atom_style charge
    region box block 0 2 0 2 0 2
    create_box 1 box
    create_atoms 1 single 0 0 0
    create_atoms 1 single 1 1 1
    mass 1 1
    set atom 1 charge 1
    set atom 2 charge -1
    pair_style zero 1
    pair_coeff * *
"""


@cache
def machine() -> str:
    with closing(Session(ION_PAIR)) as session:
        kernels = find(r"\S+ kernels", session.start("kspace_style fep3m 1e-3"))
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{name[1] if name else platform.machine()}, {kernels}"


def entry_row(case: str, entry: Entry) -> list[object]:
    best = entry.best()
    median = best.per_atom(statistics.median(timing.wall for timing in entry.timings))
    phases = ", ".join(f"{name} {best.per_atom(seconds):.3f}"
                       for name, seconds in best.phases().items() if seconds > 0)
    return [case, entry.name, entry.atoms(), entry.setting.label, f"{entry.setting.error:.1e}",
            f"{entry.cost():.2f}", f"{median:.2f}", f"{entry.kspace_cost():.2f}", phases]


def run_race(name: str) -> list[Table]:
    enter, error = RACES[name]
    with Race(error) as race:
        ratios = enter(race)
        entries = race.run()
    return [targets([verdict(r.title, error, r.value(), r.target, r.at_most) for r in ratios]),
            Table("Contenders", ENTRIES, [entry_row(name, entry) for entry in entries])]


CASES: dict[str, Callable[[], list[Table]]] = {
    **{name: partial(run_race, name) for name in RACES},
    "scale": scale.run, "clusters": clusters.run, "curve": curve.run, "messages": many_ranks.run,
    "gromacs": gromacs.run, "electrodes": electrodes.run}
EARLIER_NAMES = {"loose": "water-4", "water": "water-5", "rhodopsin": "rhodopsin-5",
                 "energy": "energy-4"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("cases", nargs="*", default=list(CASES), help=" ".join(CASES))
    options = parser.parse_args()
    options.cases = [EARLIER_NAMES.get(name, name) for name in options.cases]
    for name in set(options.cases) - set(CASES):
        parser.error(f"there is no case {name}: choose from {' '.join(CASES)}")
    host.choose(options.build)

    results = folder() / "results.md"
    tables = [targets([])]
    for name in options.cases:
        print(f"{name}:", flush=True)
        start = time.monotonic()
        try:
            new = CASES[name]()
        except Missing as reason:
            print(f"  skipped: {reason}")
            continue
        print(*new, f"{name} took {time.monotonic() - start:.0f} s\n", sep="\n", flush=True)
        tables = merged(tables + new)
        results.write_text("\n".join([machine(), "", *map(str, tables)]))
    print(machine(), "", tables[0], f"All tables are in {results}", sep="\n")


if __name__ == "__main__":
    main()
