"""Memory stays flat over a long run and over many definitions of the style."""

import re

import pytest

from support import systems
from support.styles import SALT


def assert_flat(lammps, script, warm_up, rest):
    (lammps.folder / "measure").write_text("grep VmRSS /proc/$1/status >> resident\n")
    measure = 'shell """sh measure $PPID"""\n'
    lammps.run(script + warm_up + measure + rest + measure)
    before, after = map(int, re.findall(r"\d+", (lammps.folder / "resident").read_text()))
    assert before > 10_000
    assert after - before < 1000, "kilobytes gained"


@pytest.mark.slow
@pytest.mark.debian_only
def test_ten_thousand_steps_of_npt(lammps):
    assert_flat(lammps, lammps.load(systems.salt((4, 4, 4))) + SALT + """
        kspace_style fep3m 1e-4
        velocity all create 900 1
        fix 1 all npt temp 900 900 100 iso 1e3 1e3 1000
    """, "run 1000\n", "run 10000\n")


@pytest.mark.slow
def test_a_hundred_definitions(lammps):
    again = "kspace_style fep3m 1e-4\nrun 1\n"
    assert_flat(lammps, lammps.load(systems.salt((4, 4, 4))) + SALT, 10 * again, 100 * again)
