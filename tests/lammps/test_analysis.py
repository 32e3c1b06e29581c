"""Per-atom and per-group results."""

import numpy as np

from support import systems
from support.bounds import energy_bound
from support.checks import (COULOMB, PEER_TOLERANCE, assert_close, assert_exact, assert_same,
                            assert_same_per_atom)
from support.ewald import ewald
from support.frames import record, rms
from support.styles import BARE, NO_BONDED, OURS, PEER, WATER


def test_potential_field_and_energy(lammps):
    water = systems.water((3, 3, 4))
    water.q[:6] = 0
    lammps.run(lammps.load(water) + BARE + NO_BONDED + OURS + """
        group some id 1:50
        compute all all fep3m/atom
        compute some some fep3m/atom
        compute pe all pe/atom
        velocity all create 300 1
        fix 1 all nve
    """ + record("out", "run 3", "c_all[*] c_some[*] c_pe"), ranks=3)
    frame = lammps.frame("out")
    exact = assert_exact(frame, 1e-7, water.special_pairs())
    potential, field, energy = frame.columns[:, 0], frame.columns[:, 1:4], frame.columns[:, 8]
    assert_close(potential / COULOMB, exact.potential, 1e-6)
    assert rms(field / COULOMB - exact.field) <= 3e-7
    assert rms(frame.q[:, None] * field - frame.force) <= 1e-7 * COULOMB
    assert_close(energy, frame.q * potential / 2, 1e-10)
    assert_close(energy.sum(), frame.coulomb, 1e-8)
    assert_close(frame.columns[:50, 4:8], frame.columns[:50, :4], 0)
    assert_close(frame.columns[50:, 4:8], 0, 0)


def test_compute_serves_averages_between_outputs(lammps):
    lammps.run(lammps.load(systems.salt()) + BARE + OURS + """
        compute phi all fep3m/atom
        fix mean all ave/atom 3 2 6 c_phi[1]
    """ + record("out", "run 6", "f_mean").replace("custom 1", "custom 6"))
    frame = lammps.frame("out")
    assert_close(frame.columns[:, 0] / COULOMB,
                 ewald(frame.cell, frame.x, frame.q).potential, 1e-6)


def test_stress_and_heat_flux_match_ewald(lammps):
    start = lammps.load(systems.water()) + WATER + """
        KSPACE
        velocity all create 300 1 loop geom
        compute ke all ke/atom
        compute pe all pe/atom
        compute stress all stress/atom NULL virial
        compute flux all heat/flux ke pe stress
    """
    lammps.run("".join(start.replace("KSPACE", style)
                       + record(side, "run 0", "c_pe c_stress[*]", "c_flux[1] c_flux[2]")
                       for side, style in (("ours", OURS), ("peer", PEER))), ranks=2)
    ours, peer = lammps.frame("ours"), lammps.frame("peer")
    assert_same_per_atom(ours, peer)
    assert_close(-ours.columns[:, 1:].sum(axis=0) / ours.volume, ours.pressure, 1e-2)
    assert_close(ours.values / peer.values, 1, 1e-3)


GROUPS = """
    group a id 1:100
    group b id 101:180
    group c id 61:150
    compute ab a group/group b kspace yes
    compute ac a group/group c kspace yes
    compute all all group/group all kspace yes
"""
VALUES = " ".join(f"c_{c} c_{c}[1] c_{c}[2] c_{c}[3]" for c in ("ab", "ac", "all"))


def test_totals_match_ewald(lammps):
    """Groups a and b are charged and cut a molecule in two; a and c overlap."""
    start = lammps.load(systems.water()) + WATER + GROUPS
    output = lammps.run("".join(start + style + record(side, values=VALUES)
                                for side, style in (("ours", OURS), ("peer", PEER))), ranks=2)
    ours, peer = lammps.frame("ours"), lammps.frame("peer")
    assert_close(ours.values, peer.values, energy_bound(ours, PEER_TOLERANCE) * COULOMB)
    assert_same(ours, peer)
    assert "no Coulomb part" not in output


def test_energy_of_all_with_all_is_the_total(lammps):
    lammps.run(lammps.load(systems.gas(net=5)) + BARE + OURS
               + "\ncompute all all group/group all kspace yes"
               + record("out", values="c_all"))
    frame = lammps.frame("out")
    assert_close(frame.values[0], frame.coulomb, 1e-7 * np.abs(frame.coulomb))
