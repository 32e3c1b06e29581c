"""Bonded pairs get the weights that LAMMPS's neighbour lists give them."""

import numpy as np

from support import host, systems
from support.checks import assert_exact
from support.frames import record
from support.styles import OURS, SALT

BONDED = "bond_style zero\nbond_coeff *\n"
LONG = "pair_style lj/cut/coul/long 10\npair_coeff * * 0 3\n" + BONDED


def chain(lengths, x, tilt=()):
    """With a charge at each end."""
    q = np.zeros(len(x))
    q[[0, -1]] = 0.5, -0.5
    return systems.System(np.array(lengths, dtype=float), np.array(x, dtype=float), q,
                          [1] * len(x), [1] * len(x), [(i, i + 1) for i in range(len(x) - 1)],
                          tilt=tilt)


def in_both_modes(lammps, start):
    for mode in ("whole", "split"):
        lammps.compare({mode: start + LONG + "KSPACE\nrun 0"}, 2, ours=f"{OURS} coulomb {mode}")


def test_the_image_in_a_tilted_cell_need_not_be_the_nearest(lammps):
    sites = [[2.2, 3.6, 2], [3.6, 3.4, 2], [4.9, 2.2, 2], [6.4, 1.3, 2]]
    in_both_modes(lammps, lammps.load(chain([9, 7.8, 9], sites, (4.5, 0, 0))))


def test_a_partner_at_half_the_box_has_two_images(lammps):
    in_both_modes(lammps, lammps.load(chain([8, 9, 9], [[1, 2, 2], [3, 3, 2], [5, 2, 2]])))


def test_a_partner_that_is_listed_twice_counts_once(lammps):
    (lammps.folder / "twice.mol").write_text(
        "two terms on one bond\n\n2 atoms\n2 bonds\n\nCoords\n\n1 0 0 0\n2 0 1.2 0\n\n"
        "Types\n\n1 1\n2 1\n\nCharges\n\n1 0.4\n2 -0.4\n\nBonds\n\n1 1 1 2\n2 1 1 2\n")
    in_both_modes(lammps, host.fresh() + """
        units real
        atom_style full
        region box block 0 14 0 14 0 14
        create_box 1 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
        mass 1 12
        molecule twice twice.mol
        create_atoms 0 single 7 7 7 mol twice 3
    """)


def test_a_pair_beyond_the_cutoff_keeps_its_weight_with_one_warning(lammps):
    system = chain([30, 20, 20], [[2 + 2.4 * k, 5, 5] for k in range(4)])
    output = lammps.run(lammps.load(system) + SALT.replace("0.1", "0") + BONDED + OURS
                        + "\nrun 2" + record("out"))
    assert_exact(lammps.frame("out"), 1e-7, system.special_pairs())
    assert output.count("beyond the Coulomb cutoff") == 1
