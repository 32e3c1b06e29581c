"""Collects the cmocka tests. Each runs in a process of its own, and in a file named test_*_mpi.c on
each of the rank counts."""

import re
from pathlib import Path
from typing import Any, Iterator, Optional

import pytest

from support import host

SECONDS = 900  # only ends hangs
EXCHANGES = ("test_ranks_mpi", "test_short_range_mpi")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> Optional[pytest.Collector]:
    if file_path.match("test_*.c"):
        return CmockaProgram.from_parent(parent, path=file_path)
    return None


class CmockaProgram(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        source = self.path.read_text()
        functions = re.findall(r"cmocka_unit_test\(\s*(\w+)\)", source)
        if not functions:
            raise self.CollectError(f"{self.path} lists no cmocka_unit_test")
        parallel = self.path.stem.endswith("_mpi")
        counts = self.config.getoption("ranks").split() if parallel else ["1"]
        if self.path.stem in EXCHANGES:
            counts += self.config.getoption("many_ranks").split()
        for function in functions:
            for ranks in counts:
                test = CmockaTest.from_parent(self, function=function, ranks=int(ranks),
                                              name=f"{function}[{ranks}]" if parallel else function)
                if f"SLOW_TEST({function})" in source:
                    test.add_marker("slow")
                yield test


class CmockaTest(pytest.Item):
    def __init__(self, function: str, ranks: int, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.function_name, self.ranks = function, ranks

    def runtest(self) -> None:
        program = host.paths.build / "tests/core" / self.path.stem
        emulator = self.config.getoption("emulator").split()
        run = host.execute([*emulator, program, self.function_name], host.ROOT, self.ranks,
                           {"CMOCKA_MESSAGE_OUTPUT": "STDOUT"}, SECONDS)
        verdicts = re.findall(rf"\[ +(OK|SKIPPED) +\] {self.function_name}\b", run.output)
        if run.status != 0 or not verdicts:
            pytest.fail(f"exit code {run.status}\n{run.output}", pytrace=False)
        if "SKIPPED" in verdicts:
            pytest.skip("not for this CPU or build")

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"{self.path.stem} {self.name}"
