"""Excluded pairs lose what they lose with LAMMPS's own solvers: their real-space term."""

import re

import numpy as np
import pytest

from support import systems
from support.bounds import energy_bound
from support.checks import COULOMB, PEER_TOLERANCE, assert_close, assert_same, assert_same_per_atom
from support.frames import record
from support.styles import BARE, NO_BONDED, OURS, PEER, SALT, TIP4P, TIP4P_PEER, WATER

# With the cutoff of 6 Angstrom, erfc falls to 1e-8.
SPLIT = "KSPACE\nkspace_modify gewald 0.68\n"
MOVE = SPLIT + "velocity all create 900 1 loop geom\nfix move all nve\nneigh_modify delay 0\n"
GROUPS = "group a id 1:50\ngroup b id 41:90\n"


def test_each_kind_of_rule(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + GROUPS + MOVE + "neighbor 0.3 bin\n"
    rules = ("type 1 2", "group a b", "molecule/intra all", "molecule/inter a",
             "type 2 2 exclude group a a exclude molecule/intra b")
    output = lammps.compare({str(n): f"{start}neigh_modify exclude {rule}\nrun 6"
                             for n, rule in enumerate(rules)}, ranks=2)
    assert "ignores kspace_modify" not in output


@pytest.mark.slow
def test_layouts_and_drivers(lammps):
    salt = systems.salt()
    rule = SALT + GROUPS + MOVE + "neigh_modify exclude group a b\n"
    start = lammps.load(salt) + rule
    off = lammps.load(salt, "newton off") + rule
    salt.tilt = (2.0, -1.5, 3.0)
    weighted = lammps.load(systems.chains(), "special_bonds lj 0 0 0 coul 0 0.3 0.5") + NO_BONDED
    lammps.compare({
        "newton": off + "run 4",
        "tilted": lammps.load(salt) + rule + "run 4",
        "tiled": start + "comm_style tiled\nfix 2 all balance 2 0.9 rcb\nrun 4",
        "npt": start + "unfix move\nfix 1 all npt temp 900 900 50 iso 1e4 1e4 100\nrun 4",
        "respa": start + "run_style respa 2 2 inner 1 3 4 outer 2\nrun 4",
        "moves": start + "fix 1 all gcmc 1 0 5 1 9 3000 -1 0.5\nrun 2",
        "lifted": start + "run 2\nneigh_modify exclude none\nrun 2",
        "weighted": weighted + rule.replace("2.6", "1.2") + "run 2",
    }, ranks=3)


@pytest.mark.slow
def test_tip4p(lammps):
    start = lammps.load(systems.tip4p_water()) + TIP4P + MOVE + "group a molecule 1:30\n"
    lammps.compare({rule[9:14]: f"{start}neigh_modify exclude {rule}\nrun 3"
                    for rule in ("molecule/intra all", "molecule/inter a")}, 2, TIP4P_PEER)


def test_excluded_charges_may_overlap(lammps):
    """The second crystal lies on the first, from exactly so to 1 Angstrom off, and across the
    faces of the box."""
    first = systems.salt((4, 4, 4))
    first.x -= 1.5
    shifts = np.outer(np.append(0, np.logspace(-7, 0, 63)), [0.6, -0.48, 0.64])
    both = systems.ions(first.lengths, np.vstack([first.x, first.x + shifts]),
                        np.append(first.q, -0.5 * first.q))
    script = lammps.load(both) + SALT + SPLIT + (
        "group a id 1:64\ngroup b id 65:128\nneigh_modify exclude group a b\nrun 0")
    for ranks in (1, 2):
        lammps.compare({"overlap": script}, ranks)


@pytest.mark.slow
def test_charges_that_appear_between_neighbour_builds(lammps):
    lammps.compare({"gained": lammps.load(systems.salt((4, 4, 4))) + SALT + GROUPS + SPLIT + """
        set type * charge 0
        neigh_modify exclude group a b
        group plus type 1
        group minus type 2
        variable up equal 0.3*step
        variable down equal -v_up
        fix 1 plus adapt 1 atom charge v_up
        fix 2 minus adapt 1 atom charge v_down
        run 3"""}, peer=PEER + "\nkspace_modify kmax/ewald 16 16 16")


@pytest.mark.slow
def test_hybrid_with_no_coulomb_between_some_types(lammps):
    start = lammps.load(systems.salt()) + """
        pair_style hybrid lj/cut/coul/long 6 lj/cut 5
        pair_coeff * * lj/cut/coul/long 0.1 2.6
        pair_coeff 1 2 lj/cut 0.1 2.6
    """ + MOVE
    lammps.compare({"gap": start + "run 3", "none": start + "pair_coeff 2 2 none\nrun 3"})


def test_per_atom_and_per_group_values(lammps):
    water = systems.water((3, 3, 4))
    water.q[:3] = 0
    start = lammps.load(water) + WATER + GROUPS + SPLIT + """
        neigh_modify exclude group a b
        compute pe all pe/atom
        compute stress all stress/atom NULL virial
        compute ab a group/group b kspace yes
    """
    columns, values = "c_pe c_stress[*]", "c_ab c_ab[1] c_ab[2] c_ab[3]"
    lammps.run(start.replace("KSPACE", PEER) + record("peer", "run 0", columns, values)
               + start.replace("KSPACE", OURS) + "compute phi all fep3m/atom"
               + record("ours", "run 0", columns + " c_phi[*]", values)
               + "neigh_modify exclude none" + record("whole", columns="c_phi[*]"), ranks=2)
    ours, peer = lammps.frame("ours"), lammps.frame("peer")
    assert_same_per_atom(ours, peer)
    assert_close(ours.values, peer.values, energy_bound(ours, PEER_TOLERANCE) * COULOMB)
    assert_close(ours.q @ ours.columns[:, 7] / 2, ours.coulomb, 1e-7)
    assert_close(ours.columns[:3, 7:], lammps.frame("whole").columns[:3], 1e-6 * COULOMB)


def test_splitting_is_ewalds_unless_given(lammps):
    start = lammps.load(systems.salt()) + SALT + "neigh_modify exclude type 1 2\n"
    output = lammps.run(start + "kspace_style ewald 1e-5\nrun 0\nkspace_style fep3m 1e-5\n"
                        + "run 0\nkspace_modify gewald 0.3" + record("given") + record("kept")
                        + "kspace_modify gewald 0\nrun 0\n")
    theirs = re.findall(r"G vector \(1/distance\) = (\S+)", output)
    assert re.findall(r"erf\(g r\)/r, with g = (\S+)\. ", output) == 2 * theirs
    assert_same(lammps.frame("kept"), lammps.frame("given"), 1e-12)


def test_rigid_bodies_move_alike_without_a_coulomb_term(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + (
        "neigh_modify exclude molecule/intra all\nfix 1 all rigid/small molecule\n")
    output = lammps.run(start.replace("lj/cut/coul/long", "lj/cut") + OURS
                        + record("ours", "run 10") + start + PEER + record("peer", "run 10"))
    assert "neigh_modify exclude does not apply to fep3m" in output
    assert_close(lammps.frame("ours").x, lammps.frame("peer").x, 1e-5)


def test_refusals(lammps):
    start = lammps.load(systems.salt()) + OURS + "\nneigh_modify exclude type 1 2\n"
    lammps.assert_refused(start + BARE + "run 0\n", r"needs a \*/coul/long pair style")
    lammps.assert_refused(start + SALT + "kspace_modify gewald -1\nrun 0\n", "not 6 and -1")
    lammps.assert_refused(start + SALT + "neigh_modify exclude type 1 7\nrun 0\n", "Invalid atom")
