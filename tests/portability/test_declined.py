"""Plugins in builds of LAMMPS that they do not fit. --lmp and --plugin name the pair with Open MPI
and 32-bit IDs."""

from pathlib import Path

import pytest

from support import host
from support.styles import OURS


def assert_declined(folder: Path, plugin: Path, program: Path, message: str) -> None:
    run = host.lammps(f'plugin load "{plugin}"\n{OURS}\n', folder, program=program)
    stops_at_once = "runs on MPICH" in message  # see host_check.cpp
    assert run.status == 1, run.output
    assert stops_at_once or "Unrecognized kspace style" in run.output, run.output
    assert f"fep3m is not loaded: it was built for LAMMPS 4 Feb 2025 {message}" in run.output


@pytest.mark.parametrize("plugin, lammps, message", [
    ("bigbig", "openmpi", "with 64-bit atom IDs and 64-bit counts, and this one has 32 and 64"),
    ("mpich", "openmpi", "with another MPI, and this one runs on Open MPI"),
    ("openmpi", "mpich", "with Open MPI, and this one runs on MPICH"),
    ("openmpi", "serial", "with MPI, and this one has none"),
    ("mpich", "serial", "with MPI, and this one has none"),
    ("serial", "openmpi", "without MPI, and this one has it"),
    ("serial", "mpich", "without MPI, and this one has it")])
def test_another_build(folder: Path, plugin: str, lammps: str, message: str) -> None:
    builds = host.paths.build / "portability"
    assert_declined(
        folder, host.paths.plugin if plugin == "openmpi" else builds / plugin / "fep3mplugin.so",
        host.paths.lmp if lammps == "openmpi" else builds / f"lammps-{lammps}/lmp", message)


def test_a_snapshot_that_lacks_a_function(folder: Path) -> None:
    """The plugin is made to ask for one that does not exist."""
    plugin = folder / "fep3mplugin.so"
    plugin.write_bytes(host.paths.plugin.read_bytes().replace(b"10two_charge", b"10six_charge"))
    assert_declined(folder, plugin, host.paths.lmp,
                    "with the symbol _ZN9LAMMPS_NS6KSpace10six_chargeEv")
