"""The keywords that choose screens, solvers and tables reach the core."""

import re

import pytest

from support import host, systems
from support.checks import assert_exact, assert_same, labelled
from support.frames import record
from support.styles import BARE


def test_screens_and_solvers(lammps):
    choices = {"screen wide 3": "order 5 reach 3 .* screen wide 3",
               "screen compact solver direct": "screen compact solver direct",
               "solver multigrid": "solver multigrid", "solver amg": "solver amg"}
    output = lammps.run(lammps.load(systems.salt()) + BARE
                        + "".join(f"kspace_style fep3m 1e-4 {keywords}" + record(str(n))
                                  for n, keywords in enumerate(choices)), ranks=2)
    tunings = [line for line in output.splitlines() if line.startswith("fep3m tuned")]
    for n, (keywords, logged) in enumerate(choices.items()):
        with labelled(keywords):
            assert re.search(logged, tunings[n])
            assert_exact(lammps.frame(str(n)), 1e-4)


@pytest.mark.slow
@pytest.mark.debian_only
def test_table_file(lammps):
    made = host.execute([host.paths.build / "fep3m-tables", "-o", "wide.tables", "--wide", 2],
                        lammps.folder)
    assert made.status == 0, made.output
    start = lammps.load(systems.salt()) + BARE + "kspace_style fep3m 1e-3 mesh 4 4 6 "
    lammps.run(start + "tables wide.tables" + record("read")
               + start + "screen wide 2" + record("computed"), ranks=2)
    assert_same(lammps.frame("read"), lammps.frame("computed"), 1e-12)
    lammps.assert_refused(start + "screen compact tables wide.tables\nrun 0\n", "wide screens")
    lammps.assert_refused(start + "order 5 tables wide.tables\nrun 0\n", "order")
