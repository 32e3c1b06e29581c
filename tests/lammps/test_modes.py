"""The split mode, and the choice between it and the whole sum."""

import re

import numpy as np
import pytest

from support import systems
from support.boundaries import between_mirrors, direct_sum, neutral_slab
from support.checks import (COULOMB, PRESSURE, assert_close, assert_exact, assert_same, assert_sum,
                            labelled)
from support.crystals import CRYSTALS
from support.ewald import ewald
from support.frames import record, rms
from support.styles import NO_BONDED, OURS, PEER, SALT, TIP4P, TIP4P_PEER, WATER

# What depends on g can be compared only where both solvers have the same.
SAME_G = "\nKSPACE\nkspace_modify gewald 0.68\n"
MOVE = "velocity all create 600 1 loop geom\nfix move all nve\nneigh_modify delay 0\n"
COULOMB_ALONE = "pair_style coul/long 6\npair_coeff * *\npair_modify table 0\n"
# The polynomial that LAMMPS has for erfc does not allow much less.
SPLIT, ACCURACY = "kspace_style fep3m 2e-6 coulomb split", 2e-6


def modes(output):
    return re.findall(r"(?m)^fep3m mode: coulomb (.*)", output)


def check(lammps, start, cases, ranks=1, arguments=()):
    """Each case is what makes the mode split, and the lines that bring it in. They may have
    a compute `value` or `values`, whose first number must be what it is with Ewald's sum."""
    script = ""
    for n, lines in enumerate(cases.values()):
        value = "c_values[1]" if "values" in lines else "c_value" if "value" in lines else ""
        for side, style in (("ours", OURS), ("peer", PEER)):
            script += (start + lines + SAME_G.replace("KSPACE", style) + "pair_modify table 0\n"
                       + MOVE + record(f"{side}{n}", "run 2", values=value))
    output = lammps.run(script, ranks, arguments)
    assert len(modes(output)) == len(cases)
    for n, (cause, mode) in enumerate(zip(cases, modes(output))):
        with labelled(cause):
            assert "split, because of " + cause in mode
            ours, peer = lammps.frame(f"ours{n}"), lammps.frame(f"peer{n}")
            assert_same(ours, peer)
            assert np.allclose(ours.values, peer.values, rtol=1e-5, atol=0)
            assert np.all(peer.values != 0)


def test_what_reads_the_pair_style_alone(lammps):
    check(lammps, lammps.load(systems.water((3, 3, 4))) + WATER, {
        "compute pair": "compute value all pair lj/cut/coul/long ecoul",
        "compute pe": "compute value all pe pair",
        "compute stress/atom": "compute each all stress/atom NULL pair\n"
                               "compute value all reduce sum c_each[1]",
        "compute group/group": "group a id 1:50\ncompute value a group/group all",
    }, ranks=2)


def test_what_changes_its_coulomb_term(lammps):
    check(lammps, lammps.load(systems.water((3, 3, 4)), "special_bonds coul 0.5 0.5 0.5") + WATER, {
        "pair_style coul/slater/long": "pair_style coul/slater/long 1 6\npair_coeff * *",
        "pair_style hybrid/scaled": "pair_style hybrid/scaled 0.5 coul/long 6\n"
                                    "pair_coeff * * coul/long",
        "pair_modify special": "pair_style hybrid coul/long 6\npair_coeff * * coul/long\n"
                               "pair_modify pair coul/long special coul 0.1 0.5 0.5",
        "fix adapt": COULOMB_ALONE + "variable s equal 0.5\n"
                                     "fix 1 all adapt 1 pair coul/long scale 1 2 v_s",
        "pair_modify compute no": "pair_modify compute no",
    })


@pytest.mark.packages("DRUDE", "FEP")
def test_drude_and_soft_core_styles(lammps):
    check(lammps, lammps.load(systems.salt()), {
        "pair_style lj/cut/coul/long/soft": "pair_style lj/cut/coul/long/soft 2 0.5 10 6\n"
                                            "pair_coeff * * 0.1 2.6 0.6",
        "compute fep": COULOMB_ALONE + """variable less equal -0.1
            compute values all fep 30000 pair coul/long scale 1 2 v_less""",
    })
    polarised = systems.core_shell()
    polarised.x[64:] += 0.4
    start = lammps.load(polarised, after="extra/special/per/atom 2") + (
        "bond_style harmonic\nbond_coeff 1 500 0\nfix drude all drude C C D D\n")
    check(lammps, start, {"pair_style lj/cut/thole/long": "pair_style lj/cut/thole/long 2.6 6\n"
                          "pair_coeff * * 0.1 2 1.2"}, ranks=2)
    output = lammps.compare({"overlay": start + """
        pair_style hybrid/overlay coul/long 6 thole 2.6 6
        pair_coeff * * coul/long
        pair_coeff * * thole 1.2
        KSPACE
        run 0"""})
    assert modes(output) == ["whole"]


@pytest.mark.packages("EXTRA-COMPUTE")
def test_thermodynamic_integration(lammps):
    check(lammps, lammps.load(systems.salt()), {
        "compute ti": COULOMB_ALONE + "variable one equal 1\n"
                                      "compute value all ti coul/long 1 v_one v_one"})


@pytest.mark.packages("EXTRA-COMPUTE")
def test_born_matrix(lammps):
    check(lammps, CRYSTALS["MgO"].lines((2, 2, 2), cutoff=6).replace("metal", "real"), {
        "compute born/matrix": """displace_atoms all random 0.1 0.1 0.1 1 units box
            compute pressure all pressure NULL virial
            compute values all born/matrix numdiff 1e-6 pressure"""})


def test_features_come_and_go_between_runs(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + SAME_G + MOVE
    output = lammps.compare({"changed": start + "run 2\ncompute pairs all pair/local eng\nrun 2\n"
                             + "uncompute pairs\nrun 2"}, ranks=2)
    assert modes(output) == ["whole", "split, because of compute pair/local", "whole"]


def test_pair_write_has_the_real_space_term(lammps):
    start = lammps.load(systems.salt()) + SALT + SAME_G + "pair_modify table 0\n" + MOVE
    write = "pair_write 1 2 4 r 2 4 FILE PAIR 1 -1\n"
    lammps.run("".join(
        (start + write + "run 2\n" + write).replace("KSPACE", style).replace("FILE", side)
        for side, style in (("ours", OURS), ("peer", PEER))))
    ours, peer = (re.findall(r"(?m)^ *\d .*", (lammps.folder / side).read_text())
                  for side in ("ours", "peer"))
    assert len(ours) == 8
    assert ours == peer


def test_the_logged_error_is_the_true_one(lammps):
    water = systems.water()
    start = lammps.load(water) + COULOMB_ALONE + NO_BONDED
    exact = ewald(np.diag(water.lengths), water.x, water.q, water.special_pairs())
    for accuracy in (1e-3, 1e-4, 1e-5):
        output = lammps.run(f"{start}kspace_style fep3m {accuracy} coulomb split"
                            + record("out"))
        error = rms(lammps.frame("out").force / COULOMB - exact.force)
        assert error <= accuracy
        assert_close(float(re.findall(r"(\S+) relative", output)[0]) / error, 1, 0.25)


def test_a_given_g_that_is_too_small_gets_a_warning(lammps):
    output = lammps.run(lammps.load(systems.gas()) + COULOMB_ALONE + SPLIT
                        + "\nkspace_modify gewald 0.3\nrun 0\n")
    assert "G vector (1/distance) = 0.3\n" in output
    assert "Raise the Coulomb cutoff" in output


def test_tilts_and_solvers(lammps):
    salt = systems.salt((4, 4, 4))
    upright = lammps.load(salt)
    salt.tilt = (2.0, -1.5, 3.0)
    cases = [(lammps.load(salt), ""), (upright, " solver multigrid"),
             (upright, " precision mixed")]
    lammps.run("".join(start + COULOMB_ALONE + MOVE + SPLIT + words + record(str(n), "run 2")
                       for n, (start, words) in enumerate(cases)), ranks=2)
    for n in range(len(cases)):
        assert_exact(lammps.frame(str(n)), ACCURACY, whole=False)


def test_open_axes_and_walls(lammps):
    salt = systems.salt((4, 4, 4))
    cell = np.diag(salt.lengths)
    cases = [("s s s", "", direct_sum(salt.x, salt.q)),
             ("p p f", "", neutral_slab(cell, salt.x, salt.q, 2)),
             ("p p f", " wall zlo potential 0 wall zhi potential 0",
              between_mirrors(cell, salt.x, salt.q, -1))]
    lammps.run("".join(lammps.load(salt, f"boundary {boundary}") + COULOMB_ALONE + SPLIT + walls
                       + "\ncompute phi all fep3m/atom" + record(str(n), columns="c_phi[*]")
                       for n, (boundary, walls, _) in enumerate(cases)), ranks=2)
    for n, (boundary, walls, exact) in enumerate(cases):
        with labelled(boundary + walls):
            frame = lammps.frame(str(n))
            assert_sum(frame, exact, ACCURACY)
            # The reference for a slab has another zero of potential.
            assert np.std(frame.columns[:, 0] / COULOMB - exact.potential) <= ACCURACY
            assert rms(frame.columns[:, 1:] / COULOMB - exact.field) <= ACCURACY


def test_the_charge_on_a_wall_is_the_whole_one(lammps):
    gas = systems.gas(net=3)
    lammps.run(lammps.load(gas, "boundary p p f") + COULOMB_ALONE + SPLIT
               + " wall zlo potential 0 wall zhi potential 0\ncompute wall all fep3m/wall"
               + record("out", values="c_wall[6]"))
    assert_close(lammps.frame("out").values, -gas.q @ gas.x[:, 2] / gas.lengths[2], 1e-9)


def test_tip4p(lammps):
    lammps.compare({"tip4p": lammps.load(systems.tip4p_water()) + TIP4P + SAME_G + MOVE
                    + "pair_modify table 0\nrun 3"}, 2, TIP4P_PEER, ours=OURS + " coulomb split")


def test_its_share_per_atom_and_per_group_is_ewalds(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + SAME_G + """
        pair_modify table 0
        group a id 1:50
        group b id 41:90
        compute pe all pe/atom kspace
        compute stress all stress/atom NULL kspace
        compute ab a group/group b pair no kspace yes
    """
    lammps.run("".join(start.replace("KSPACE", style) + record(
        side, "run 0", "c_pe c_stress[*]", "elong c_ab c_ab[1] c_ab[2] c_ab[3]")
        for side, style in (("ours", OURS + " coulomb split"), ("peer", PEER))), ranks=2)
    ours, peer = lammps.frame("ours"), lammps.frame("peer")
    assert_close(ours.columns[:, 0], peer.columns[:, 0], 1e-6 * COULOMB)
    assert_close(ours.columns[:, 1:], peer.columns[:, 1:], 1e-6 * COULOMB * PRESSURE)
    assert_close(ours.values, peer.values, 1e-5 * COULOMB)
