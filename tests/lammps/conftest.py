"""The LAMMPS under test, and the choice of the tests that it can run."""

import functools
import re
from pathlib import Path
from typing import NamedTuple

import pytest

from support import host
from support.runner import Lammps


@pytest.fixture
def lammps(folder: Path, request: pytest.FixtureRequest) -> Lammps:
    return Lammps(folder, request.config.getoption("swap_ranks")
                  and not request.node.get_closest_marker("fixed_ranks"))


@pytest.fixture
def reference_systems() -> Path:
    """Published systems with known results, which are not part of this repository."""
    if not (host.SHARED / "reference").is_dir():
        pytest.skip("needs ../shared/reference, or FEP3M_SHARED set to the folder that holds it")
    return host.SHARED / "reference"


class Release(NamedTuple):
    year: int
    packages: set[str]


@functools.cache
def debian_lammps() -> Release:
    text = host.execute(["/usr/bin/lmp", "-h"], host.ROOT).output
    found = re.search(r"(?s)Simulator - \d+ \w+ (\d+).*Installed packages:(.*?)List of", text)
    if not found:
        raise pytest.UsageError(f"lmp -h lists no packages; run make deps.\n{text[:1000]}")
    return Release(int(found[1]), set(found[2].split()))


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Debian's LAMMPS is spared the tests of what it lacks. One named by --lmp is there to run
    them, so it is not."""
    def suits(item: pytest.Item) -> bool:
        if config.getoption("lmp"):
            return not item.get_closest_marker("debian_only")
        return (all(debian_lammps().packages.issuperset(marker.args)
                    for marker in item.iter_markers("packages"))
                and all(debian_lammps().year >= marker.args[0]
                        for marker in item.iter_markers("since")))

    config.hook.pytest_deselected(items=[item for item in items if not suits(item)])
    items[:] = filter(suits, items)
