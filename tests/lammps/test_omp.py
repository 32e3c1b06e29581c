"""The OPENMP package, whose last active style adds up the threads' forces before fep3m runs."""

import pytest

from support import systems
from support.checks import assert_same_per_atom, labelled
from support.frames import record
from support.styles import CHAIN_BONDS, OURS, PEER, SALT, TIP4P, TIP4P_BONDS, TIP4P_PEER, WATER

MOVE = "\nKSPACE\nvelocity all create 600 1 loop geom\nfix move all nve\nneigh_modify delay 0\n"

pytestmark = pytest.mark.packages("OPENMP")


def threads(count):
    return ["-sf", "omp", "-pk", "omp", str(count)]


def test_force_fields(lammps):
    salt, water = lammps.load(systems.salt()), lammps.load(systems.water((3, 3, 4)))
    scripts = {
        "pair last": salt + SALT + MOVE + "run 3",
        "angle last": water + WATER + MOVE + "run 3",
        "none active": salt + "pair_style born/coul/long 6\npair_coeff * * 6 0.3 2.7 30 10"
        + MOVE + "run 3",
        "overlay": salt + "pair_style hybrid/overlay buck/coul/long 6 lj/cut 5\n"
        "pair_coeff * * buck/coul/long 2000 0.3 20\npair_coeff 1 2 lj/cut 0.1 2.6" + MOVE
        + "run 3",
        "charmm": lammps.load(systems.chains(), "special_bonds charmm") + CHAIN_BONDS
        + "pair_style lj/charmm/coul/long 5 7\npair_coeff * * 0.1 2.5 0.05 2.3\n"
        "dihedral_style charmm\ndihedral_coeff 1 0.2 3 0 1.0" + MOVE + "run 3",
        "npt": water + WATER + MOVE + "unfix move\nfix 1 all npt temp 600 600 50 iso 1 1 100\n"
        "run 3",
        "respa": water + WATER + MOVE + "run_style respa 2 2 bond 1 pair 2\nrun 3",
        "minimize": water + WATER + MOVE + "minimize 0 0 0 0\nrun 1",
        "excluded": water + WATER + MOVE + "kspace_modify gewald 0.68\n"
        "neigh_modify exclude type 1 2\nrun 3",
    }
    scripts = {name.replace(" ", "-"): script for name, script in scripts.items()}
    for count, ranks in ((1, 1), (2, 2)):
        output = lammps.compare(scripts, ranks, arguments=threads(count))
        for last in ("pair_style lj/cut/coul/long/omp", "angle_style harmonic/omp"):
            assert f"Last active /omp style is {last}" in output
        assert ("precision, 2 threads per rank" in output) == (count == 2)


def test_forces_that_nothing_would_add_up(lammps):
    start = lammps.load(systems.water((3, 3, 3)), "package omp 2\nsuffix omp") + WATER + OURS
    lammps.assert_refused(start + "\npair_modify compute no\nrun 0\n", "forces of harmonic/omp")


def test_tip4p(lammps):
    start = lammps.load(systems.tip4p_water())
    alone = "pair_style tip4p/long 1 2 1 1 0.1546 6\npair_coeff * *\n" + TIP4P_BONDS
    for count, ranks in ((1, 2), (2, 1)):
        lammps.compare({"lj": start + TIP4P + MOVE + "run 2",
                        "alone": start + alone + MOVE + "run 0"},
                       ranks, TIP4P_PEER, threads(count))


def test_per_atom_values(lammps):
    """Against Ewald, and for TIP4P, whose sites PPPM shares out otherwise, the plain styles."""
    computes = "compute pe all pe/atom\ncompute stress all stress/atom NULL virial\n"
    water = lammps.load(systems.water((3, 3, 4))) + WATER + computes
    tip4p = lammps.load(systems.tip4p_water()) + TIP4P + computes

    def script(side, solver):
        return "".join(start + style + record(side + name, columns="c_pe c_stress[*]")
                       for name, start, style in (("3", water, solver), ("4", tip4p, OURS)))

    lammps.run(script("peer", PEER))
    for count in (1, 2):
        lammps.run(script("ours", OURS), 2, threads(count))
        for name in "34":
            with labelled(f"{name} sites, {count} threads"):
                assert_same_per_atom(lammps.frame("ours" + name), lammps.frame("peer" + name))
