"""The options of all tests, their scratch folders, and the line that counts them."""

import tempfile
from pathlib import Path
from typing import Iterator

import pytest

from support import host

pytest.register_assert_rewrite("support.checks", "support.runner")


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("fep3m").addoption
    add("--build", type=Path, default=host.ROOT / "build", help="the folder with the programs")
    add("--jobs", type=int, dest="numprocesses", help="tests to run at once, as -n")
    add("--ranks", default="1 2 3 4", help="the rank counts for tests/core/test_*_mpi.c")
    add("--many-ranks", default="", help="further counts, for the tests of the exchanges only")
    add("--emulator", default="", help="the command that runs the core's tests for another CPU")
    add("--lmp", type=Path, help="a LAMMPS that loads plugins, to run in place of lmp-fep3m")
    add("--plugin", type=Path, help="the plugin built for that LAMMPS")
    add("--swap-ranks", action="store_true",
        help="run on two ranks the LAMMPS tests written for one, and the rest on one")


def pytest_configure(config: pytest.Config) -> None:
    host.choose(*map(config.getoption, ("build", "lmp", "plugin")))


@pytest.fixture
def folder() -> Iterator[Path]:
    """Unlike `tmp_path`, it has no test's name in its path for a search of a log to find."""
    with tempfile.TemporaryDirectory(prefix="test-") as scratch:
        yield Path(scratch)


def pytest_unconfigure(config: pytest.Config) -> None:
    """A test counts once, and an error in its set-up, teardown or collection is a failure."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if (not reporter or not reporter.stats or config.getoption("collectonly")
            or hasattr(config, "workerinput")):
        return

    def tests(*outcomes: str) -> set[str]:
        return {report.nodeid for outcome in outcomes for report in reporter.stats.get(outcome, ())}

    for report in reporter.stats.get("skipped", ()):
        reporter.write_line(f"skipped {report.nodeid}: "
                            + report.longrepr[2].removeprefix("Skipped: "))
    failed = tests("failed", "error")
    reporter.write_line(f"{len(tests('passed') - failed)} passed, {len(failed)} failed, "
                        f"{len(tests('skipped') - failed)} skipped")
