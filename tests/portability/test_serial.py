"""For a build without MPI."""

from pathlib import Path

import pytest

from support import host
from test_release import CAESIUM_CHLORIDE


def test_no_mpi_library_is_loaded(folder: Path) -> None:
    for file in (host.paths.plugin, host.paths.build / "libfep3m.so", host.paths.lmp):
        libraries = host.execute(["ldd", file], folder).output
        assert "libc.so" in libraries and "libmpi" not in libraries


def test_a_program_with_mpi_is_refused(folder: Path) -> None:
    build = host.paths.build
    built = host.execute(["mpicc", Path(__file__).with_name("old_program.c"), f"-L{build}",
                          f"-Wl,-rpath,{build}", "-lfep3m", "-o", "user"], folder)
    assert built.status == 0, built.output
    run = host.execute(["./user"], folder)
    assert run.status == 1 and "was built without MPI" in run.output


def test_a_plain_install_serves_a_program_without_mpi(folder: Path) -> None:
    """make must remember how this build was made."""
    run = host.execute(["sh", "-ec", f"""
        make -sC {host.ROOT} install BUILD={host.paths.build} PREFIX=$PWD >/dev/null
        flags=$(PKG_CONFIG_PATH=lib/pkgconfig pkg-config --cflags --libs fep3m)
        cc {Path(__file__).with_name("old_program.c")} $flags -o user
        ./user
        ldd user"""], folder, environment={"MAKEFLAGS": ""})
    assert run.status == 0 and "libmpi" not in run.output, run.output
    assert float(run.output.split()[0]) == pytest.approx(CAESIUM_CHLORIDE, abs=2e-6)
