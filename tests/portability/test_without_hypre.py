"""For a build without hypre."""

from pathlib import Path

import pytest

from support import systems
from support.checks import assert_exact
from support.frames import record
from support.runner import Lammps
from support.styles import BARE, OURS


@pytest.mark.parametrize("solver, boundary", [("amg", "p p p"), ("multigrid", "f f f")])
def test_a_solver_that_needs_it_is_refused(folder: Path, solver: str, boundary: str) -> None:
    lammps = Lammps(folder)
    start = lammps.load(systems.salt(jitter=0.1), f"boundary {boundary}")
    # Left to itself, the tuner would sum so small a cluster without a mesh.
    lammps.assert_refused(f"{start}{BARE}{OURS} solver {solver} mesh 6 6 8 reach 1\nrun 0\n",
                          f"solver {solver} needs hypre", ranks=2)


def test_multigrid_serves_a_periodic_box(folder: Path) -> None:
    lammps = Lammps(folder)
    lammps.run(f"{lammps.load(systems.salt())}{BARE}{OURS} solver multigrid{record('out')}", 2)
    assert_exact(lammps.frame("out"), 1e-7)
