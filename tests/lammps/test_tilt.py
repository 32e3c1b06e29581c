"""Triclinic boxes."""

import dataclasses

from support import systems
from support.boundaries import neutral_slab
from support.case import BARE, NO_BONDED, SALT, Case
from support.frames import record


class Tilt(Case):
    def test_cell_at_the_limit_of_tilt(self):
        water = dataclasses.replace(systems.water((3, 3, 3)), tilt=(4.8, -4.8, 4.8))
        self.lammps(self.load(water) + BARE + NO_BONDED + "kspace_style fep3m 1e-6" + record("out"),
                    ranks=3)
        self.assert_exact(self.frame("out"), 1e-6, water.special_pairs())

    def test_tilted_slab(self):
        salt = dataclasses.replace(systems.salt((4, 4, 4)), tilt=(6.0, 0.0, 0.0))
        self.lammps(self.load(salt, "boundary p p f") + BARE + "kspace_style fep3m 1e-6"
                    + record("out"))
        frame = self.frame("out")
        self.assert_sum(frame, neutral_slab(frame.cell, frame.x, frame.q, 2), 1e-6)

    def test_barostat_and_shear(self):
        salt = dataclasses.replace(systems.salt((4, 4, 4)), tilt=(0.0, 0.0, 0.0))
        start = self.load(salt) + SALT + "KSPACE\nvelocity all create 900 1 loop geom\n"
        self.compare({
            "npt": start + "fix 1 all npt temp 900 900 50 tri 1e4 1e4 200\nrun 6",
            "shear": start + "fix 1 all nve\nfix 2 all deform 1 xy delta 0.1 remap x\nrun 4",
        }, ranks=2)

    def test_step_on_which_the_box_flips(self):
        """LAMMPS flips the box on step 3, without the set-up that its own solvers would need."""
        water = dataclasses.replace(systems.water((4, 4, 4)), tilt=(6.38, 0.0, 0.0))
        self.lammps(self.load(water) + BARE + NO_BONDED + """
            kspace_style fep3m 1e-6
            fix 1 all deform 2 xy delta 0.08 remap x
        """ + record("out", "run 3"), ranks=2)
        self.assertLess(self.frame("out").cell[1, 0], 0)
        self.assert_exact(self.frame("out"), 1e-6, water.special_pairs())
