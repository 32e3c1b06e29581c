"""What users of release 0.1.0 have still works. The folder 0.1.0 holds the header of commit
ca1f28a, and a file from its `fep3m-tables --order 6 --reach 2`. Never make them again."""

import re
from pathlib import Path

import pytest

from support import host

HERE = Path(__file__).parent
CAESIUM_CHLORIDE = -1.762675 * 2 / 3**0.5  # from its Madelung constant, in a cell of edge 1


def output_of(command: list[object], folder: Path) -> str:
    run = host.execute(command, folder)
    assert run.status == 0, run.output
    return run.output


@pytest.mark.parametrize("tables", [[], [HERE / "0.1.0/p6.tables"]], ids=["plain", "table_file"])
def test_an_old_program_runs(folder: Path, tables: list[Path]) -> None:
    build = host.paths.build
    output_of(["mpicc", HERE / "old_program.c", f"-L{build}", f"-Wl,-rpath,{build}", "-lfep3m",
               "-o", "old"], folder)
    assert "[libfep3m.so.0]" in output_of(["readelf", "-d", "old"], folder)
    *sums, order, reach = map(float, output_of(["./old", *tables], folder).split())
    # With two unit charges the potential is the energy, and for 1/r so is the virial's trace.
    assert sums == pytest.approx(3 * [CAESIUM_CHLORIDE], abs=2e-6)
    assert not tables or (order, reach) == (6, 2)


def test_an_old_table_file_passes_the_check(folder: Path) -> None:
    output_of([host.paths.build / "fep3m-tables", "--check", HERE / "0.1.0/p6.tables"], folder)


def test_the_citation_file_names_this_release() -> None:
    (version,) = re.findall(r'FEP3M_VERSION "(.*)"', (host.ROOT / "core/fep3m.h").read_text())
    assert f"\nversion: {version}\n" in (host.ROOT / "CITATION.cff").read_text()
