"""Each of three plugins in the two LAMMPS builds that it does not fit. --lmp and --plugin name the
pair with Open MPI."""

import re
from pathlib import Path

import pytest

from support import host
from support.styles import OURS

# The system's loader turns some away before the plugin can speak.
UNDEFINED = "Open of file .* failed: .*undefined symbol"


@pytest.mark.parametrize("plugin, lammps, message", [
    ("mpich", "openmpi", "x"),
    ("openmpi", "mpich", "x"),
    ("openmpi", "serial", "x"),
    ("mpich", "serial", "x"),
    ("serial", "openmpi", "x"),
    ("serial", "mpich", "x")])
def test_declined(folder: Path, plugin: str, lammps: str, message: str) -> None:
    builds = host.paths.build / "portability"
    file = host.paths.plugin if plugin == "openmpi" else builds / plugin / "fep3mplugin.so"
    program = host.paths.lmp if lammps == "openmpi" else builds / f"lammps-{lammps}/lmp"
    run = host.lammps(f'plugin load "{file}"\n{OURS}\n', folder, program=program)
    print(run.output)
    assert run.status == 1 and "Unrecognized kspace style" in run.output, run.output
    assert re.search(message, run.output), run.output
