"""Energy, forces and pressure against the tests' own Ewald sum and closed forms."""

import dataclasses
import re

import numpy as np
import pytest

from support import systems
from support.bounds import energy_bound
from support.checks import (COULOMB, PRESSURE, assert_close, assert_energy, assert_exact, labelled,
                            virial_of)
from support.ewald import ewald
from support.frames import record, rms
from support.styles import BARE, NO_BONDED

ACCURACIES = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
ROCK_SALT = 1.747564594633182
LONE_CHARGE = -2.837297479480619


def test_ewald_sum_is_converged():
    system = systems.water((2, 2, 3))
    system.q[0] += 1
    cell = np.diag(system.lengths) + [[0, 0, 0], [1, 0, 0], [-2, 1.5, 0]]
    one, other = (ewald(cell, system.x, system.q, system.special_pairs((0, 0.5)), cutoff)
                  for cutoff in (0.45, 1.1))
    assert_close(one.potential, other.potential, 1e-12)
    assert_close(one.field, other.field, 1e-12)
    assert_close(one.virial, other.virial, 1e-11)
    assert_close(one.virial[:3].sum(), one.energy, 1e-11)


def test_ewald_sum_gives_the_madelung_constant():
    crystal = systems.salt((2, 2, 2), jitter=0, spacing=1)
    assert_close(ewald(2 * np.eye(3), crystal.x, crystal.q).energy, -4 * ROCK_SALT, 1e-13)


@pytest.mark.parametrize("system", [
    pytest.param(systems.gas(), id="random charges"),
    pytest.param(systems.gas(net=15), id="net charge"),
    pytest.param(systems.cluster(), id="cluster"),
    pytest.param(systems.water((3, 4, 4)), id="water")])
def test_each_accuracy(lammps, system):
    script = lammps.load(system) + BARE + (NO_BONDED if system.bonds else "")
    for accuracy in ACCURACIES:
        script += f"kspace_style fep3m {accuracy}\n" + record(str(accuracy))
    output = lammps.run(script)
    assert "misses the accuracy" not in output
    for accuracy in ACCURACIES:
        with labelled(accuracy):
            assert_exact(lammps.frame(str(accuracy)), accuracy, system.special_pairs())


def test_crystal_and_lone_charge(lammps):
    crystal = systems.salt((4, 4, 4), jitter=0)
    lone = systems.ions([10, 10, 10], np.array([[1.0, 2.0, 3.0]]), np.array([2.0]))
    lammps.run("".join(lammps.load(system) + BARE + "kspace_style fep3m 1e-8" + record(name)
                       for name, system in (("crystal", crystal), ("lone", lone))))
    for name, energy in (("crystal", -32 * ROCK_SALT / 3), ("lone", 2 * LONE_CHARGE / 10)):
        frame = lammps.frame(name)
        assert rms(frame.force) / COULOMB <= 1e-8
        assert_energy(frame, energy, 1e-8)
        assert_close(virial_of(frame)[:3].sum(), energy, energy_bound(frame, 1e-8))


def test_special_bonds_weights_beside_both_kinds_of_pair_style(lammps):
    chains, weights = systems.chains(), (0.2, 0.5, 0.8333)
    # A Coulomb cutoff of 2 leaves the 1-3 and 1-4 pairs outside the pair style's reach.
    styles = {"zero": "zero 5", "long": "coul/long 8", "short": "coul/long 2\nneighbor 4 bin"}
    script = lammps.load(chains, "special_bonds coul 0.2 0.5 0.8333") + NO_BONDED
    for name, style in styles.items():
        script += f"pair_style {style}\npair_coeff * *\nkspace_style fep3m 1e-7"
        script += record(name, values="ecoul")
    lammps.run(script, ranks=2)
    for name in styles:
        with labelled(name):
            assert_exact(lammps.frame(name), 1e-7, chains.special_pairs(weights))
            assert lammps.frame(name).values[0] == 0


def test_forces_and_virial_are_derivatives_of_the_energy(lammps):
    salt, step = systems.salt((4, 4, 4)), 1e-4
    style = BARE + "kspace_style fep3m 1e-8 order 5 reach 2 mesh 3 3 3"
    script = lammps.load(salt) + style + record("centre")
    for axis, unit in enumerate(np.eye(3)):
        for sign in (1, -1):
            moved = dataclasses.replace(salt, x=salt.x.copy())
            moved.x[7] += sign * step * unit
            stretch = 1 + sign * step * unit
            strained = dataclasses.replace(salt, x=salt.x * stretch,
                                           lengths=salt.lengths * stretch)
            script += lammps.load(moved) + style + record(f"moved{axis}{sign}")
            script += lammps.load(strained) + style + record(f"strained{axis}{sign}")
    lammps.run(script)

    def slopes(name):
        return np.array([lammps.frame(f"{name}{axis}-1").pe - lammps.frame(f"{name}{axis}1").pe
                         for axis in range(3)]) / (2 * step)

    centre = lammps.frame("centre")
    assert_close(centre.force[7], slopes("moved"), 1e-6 * COULOMB)
    assert_close(centre.pressure[:3] * centre.volume / PRESSURE, slopes("strained"),
                 10 * step**2 * abs(centre.pe))


def test_log_shows_the_parameters_and_the_true_error(lammps):
    output = lammps.run(lammps.load(systems.gas()) + BARE
                        + "kspace_style fep3m 1e-7 order 3 reach 1 mesh 4 5 6" + record("out"))
    assert "order 3 reach 1 mesh 4 5 6 screen compact" in output
    assert "fep3m misses the accuracy" in output
    frame = lammps.frame("out")
    error = rms(frame.force / COULOMB - ewald(frame.cell, frame.x, frame.q).force)
    logged = float(re.search(r"absolute, (\S+) relative", output).group(1))
    assert_close(logged / error, 1, 0.3)


def test_system_without_charges(lammps):
    script = lammps.load(systems.salt()) + BARE + "kspace_style fep3m 1e-6\n"
    script += "set type * charge 0" + record("none", "run 2")
    script += "set type 1 charge 1\nset type 2 charge -1" + record("gained")
    script += "delete_atoms group all\nrun 2\n"
    lammps.run(script, ranks=2)
    none = lammps.frame("none")
    assert_close([none.pe, rms(none.force), *none.pressure], 0, 0)
    assert_exact(lammps.frame("gained"), 1e-6)
