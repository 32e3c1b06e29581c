"""The result does not depend on how LAMMPS spreads the atoms over ranks."""

import numpy as np
import pytest

from support import systems
from support.checks import assert_exact, assert_same, labelled
from support.frames import record
from support.styles import BARE, NO_BONDED, WATER

FIXED = "kspace_style fep3m 1e-8 order 5 reach 2 mesh "


def awkward_layouts(lammps):
    water = systems.water()
    corner = systems.salt((2, 2, 2))
    corner.lengths = np.full(3, 30.0)
    faces = systems.salt((4, 4, 4), jitter=0)
    faces.x -= 1.5
    faces.x[5] += 0.7
    drifting = "velocity all set 0.7 -0.9 1.1\nfix move all nve/noforce\n"
    never = "neigh_modify once yes\n"
    return {
        "water": (lammps.load(water) + BARE + NO_BONDED + FIXED + "3 3 4", "run 0"),
        "empty ranks": (lammps.load(corner) + BARE + FIXED + "6 6 6", "run 0"),
        "on faces": (lammps.load(faces) + BARE + FIXED + "4 4 4", "run 0"),
        "two elements": (lammps.load(systems.salt((2, 2, 4))) + BARE + FIXED + "1 1 2", "run 0"),
        "outside": (lammps.load(systems.salt()) + BARE + drifting + never + FIXED + "3 3 4",
                    "run 8"),
    }


@pytest.mark.fixed_ranks
@pytest.mark.slow
def test_one_to_four_ranks_agree_to_rounding(lammps):
    layouts = awkward_layouts(lammps)
    for ranks in (1, 2, 3, 4):
        lammps.run("".join(start + record(f"{n}.{ranks}", run)
                           for n, (start, run) in enumerate(layouts.values())), ranks)
    for n, name in enumerate(layouts):
        for ranks in (2, 3, 4):
            with labelled(f"{name} on {ranks} ranks"):
                assert_same(lammps.frame(f"{n}.{ranks}"), lammps.frame(f"{n}.1"), 1e-11)
    outside = lammps.frame("4.4")
    assert outside.x[:, 2].max() > outside.cell[2, 2] + 5
    assert_exact(outside, 1e-4)


def test_balancing_tiles_and_newton_off(lammps):
    water = systems.water()
    moving = WATER + "KSPACE\nvelocity all create 3000 1 loop geom\nfix 1 all nve\n"
    moving += "neighbor 0.3 bin\nneigh_modify delay 0\natom_modify sort 3 2\n"
    lammps.compare({
        "shifted": lammps.load(water) + moving + "fix 2 all balance 3 0.9 shift xyz 5 1\nrun 12",
        "tiled": lammps.load(water) + moving
        + "comm_style tiled\nfix 2 all balance 3 0.9 rcb\nrun 12",
        "newton": lammps.load(water, "newton off") + moving + "run 12",
    }, ranks=3)
