"""Triclinic boxes."""

import dataclasses

from support import systems
from support.boundaries import neutral_slab
from support.checks import assert_exact, assert_sum
from support.frames import record
from support.styles import BARE, NO_BONDED, SALT


def test_cell_at_the_limit_of_tilt(lammps):
    water = dataclasses.replace(systems.water((3, 3, 3)), tilt=(4.8, -4.8, 4.8))
    lammps.run(lammps.load(water) + BARE + NO_BONDED + "kspace_style fep3m 1e-6" + record("out"),
               ranks=3)
    assert_exact(lammps.frame("out"), 1e-6, water.special_pairs())


def test_tilted_slab(lammps):
    salt = dataclasses.replace(systems.salt((4, 4, 4)), tilt=(6.0, 0.0, 0.0))
    lammps.run(lammps.load(salt, "boundary p p f") + BARE + "kspace_style fep3m 1e-6"
               + record("out"))
    frame = lammps.frame("out")
    assert_sum(frame, neutral_slab(frame.cell, frame.x, frame.q, 2), 1e-6)


def test_barostat_and_shear(lammps):
    salt = dataclasses.replace(systems.salt((4, 4, 4)), tilt=(0.0, 0.0, 0.0))
    start = lammps.load(salt) + SALT + "KSPACE\nvelocity all create 900 1 loop geom\n"
    lammps.compare({
        "npt": start + "fix 1 all npt temp 900 900 50 tri 1e4 1e4 200\nrun 6",
        "shear": start + "fix 1 all nve\nfix 2 all deform 1 xy delta 0.1 remap x\nrun 4",
    }, ranks=2)


def test_step_on_which_the_box_flips(lammps):
    """LAMMPS flips the box on step 3, without the set-up that its own solvers would need."""
    water = dataclasses.replace(systems.water((4, 4, 4)), tilt=(6.38, 0.0, 0.0))
    lammps.run(lammps.load(water) + BARE + NO_BONDED + """
        kspace_style fep3m 1e-6
        fix 1 all deform 2 xy delta 0.08 remap x
    """ + record("out", "run 3"), ranks=2)
    assert lammps.frame("out").cell[1, 0] < 0
    assert_exact(lammps.frame("out"), 1e-6, water.special_pairs())
