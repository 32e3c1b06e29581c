"""What make says where it cannot build everything. Nothing is compiled here."""

import os
from pathlib import Path

import pytest

from support import host


def make(folder: Path, *arguments: str) -> host.Run:
    """Programs in `folder` take the place of the system's."""
    return host.execute(["make", f"BUILD={folder}/build", *arguments], host.ROOT,
                        environment={"MAKEFLAGS": "", "PATH": f"{folder}:{os.environ['PATH']}"})


def assert_stops(folder: Path, arguments: list[str], message: str) -> None:
    run = make(folder, *arguments)
    assert run.status != 0 and message in run.output, run.output
    assert not list(folder.rglob("*.o"))


@pytest.mark.parametrize("program, answer, message", [
    ("dpkg-query", "installed 20260704+dfsg-1", "this liblammps-dev is version 20260704"),
    ("dpkg-query", "not-installed ", "liblammps-dev is not installed"),
    ("readelf", "There are no relocations in this file.", "no style can be added")])
def test_a_package_that_is_not_served(folder: Path, program: str, answer: str,
                                      message: str) -> None:
    (folder / program).write_text(f"#!/bin/sh\necho '{answer}'\n")
    (folder / program).chmod(0o755)
    assert_stops(folder, ["demo"], message)


def test_a_source_that_is_too_old(folder: Path) -> None:
    (folder / "src").mkdir()
    (folder / "src/kspace.h").touch()
    assert_stops(folder, [f"LAMMPS={folder}"], "too old to load a kspace style")


@pytest.mark.parametrize("arguments, message", [
    (["WITH_MPI=no"], "Debian's LAMMPS uses Open MPI"),
    (["WITH_MPI=off"], "WITH_MPI=off is not one of: yes no"),
    (["WITH_HYPRE=yes", "HYPRE_LIBS=-lno-such-library"], "hypre cannot be used: it was not found")])
def test_settings_that_cannot_work(folder: Path, arguments: list[str], message: str) -> None:
    assert_stops(folder, arguments, message)


def test_a_missing_hypre_is_reported_and_rebuilds_the_library(folder: Path) -> None:
    stamp = folder / "build/core/toolchain"
    assert "without hypre" not in make(folder, str(stamp)).output
    before = stamp.stat().st_mtime_ns
    assert make(folder, str(stamp)).status == 0 and stamp.stat().st_mtime_ns == before
    run = make(folder, str(stamp), "HYPRE_CFLAGS=")
    assert run.status == 0 and "Building without hypre: it was not found" in run.output
    assert stamp.stat().st_mtime_ns > before
