"""For a build without MPI."""

from pathlib import Path

from support import host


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
