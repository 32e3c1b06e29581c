"""For a LAMMPS with 64-bit atom IDs."""

from pathlib import Path

import pytest

from support import systems
from support.checks import assert_exact
from support.frames import record
from support.runner import Lammps
from support.styles import BARE, NO_BONDED, OURS, WATER

STRIDE = 2**32  # cut to 32 bits, all IDs would be the same


def spread_ids(data: Path) -> None:
    lines, columns = [], range(0)
    for line in data.read_text().splitlines():
        words = line.split()
        if line in ("Atoms", "Bonds", "Angles"):
            columns = range(1) if line == "Atoms" else range(2, 5)
        else:
            words = [str(int(word) * STRIDE + 1) if k in columns else word
                     for k, word in enumerate(words)]
        lines.append(" ".join(words) + "\n")
    data.write_text("".join(lines))


def water_with_large_ids(lammps: Lammps) -> str:
    start = lammps.load(systems.water(), "atom_modify map hash")
    spread_ids(max(lammps.folder.glob("data.*")))
    return start


@pytest.mark.parametrize("ranks", [1, 2])
def test_bonded_pairs_are_excluded(folder: Path, ranks: int) -> None:
    lammps = Lammps(folder)
    lammps.run(water_with_large_ids(lammps) + BARE + NO_BONDED + OURS + record("out"), ranks)
    assert_exact(lammps.frame("out"), 1e-7, systems.water().special_pairs())


def test_a_run_with_the_short_range_terms_taken_over(folder: Path) -> None:
    lammps = Lammps(folder)
    script = f"{water_with_large_ids(lammps)}{WATER}KSPACE\nfix move all nve\nrun 5"
    assert "fep3m computes the terms of pair style" in lammps.compare({"water": script}, ranks=2)
