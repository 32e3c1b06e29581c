"""Energy, forces and pressure against the tests' own Ewald sum and closed forms."""

import dataclasses
import re

import numpy as np

from support import systems
from support.case import BARE, COULOMB, NO_BONDED, PRESSURE, Case
from support.ewald import ewald
from support.frames import record, rms

ACCURACIES = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]
ROCK_SALT = 1.747564594633182
LONE_CHARGE = -2.837297479480619


class Reference(Case):
    def test_ewald_sum_is_converged(self):
        system = systems.water((2, 2, 3))
        system.q[0] += 1
        cell = np.diag(system.lengths) + [[0, 0, 0], [1, 0, 0], [-2, 1.5, 0]]
        one, other = (ewald(cell, system.x, system.q, system.special_pairs((0, 0.5)), cutoff)
                      for cutoff in (0.45, 1.1))
        self.assert_close(one.potential, other.potential, 1e-12)
        self.assert_close(one.field, other.field, 1e-12)
        self.assert_close(one.virial, other.virial, 1e-11)
        self.assert_close(one.virial[:3].sum(), one.energy, 1e-11)

    def test_ewald_sum_gives_the_madelung_constant(self):
        crystal = systems.salt((2, 2, 2), jitter=0, spacing=1)
        self.assert_close(ewald(2 * np.eye(3), crystal.x, crystal.q).energy, -4 * ROCK_SALT, 1e-13)


class Accuracy(Case):
    def sweep(self, system, force_field=BARE):
        script = self.load(system) + force_field
        for accuracy in ACCURACIES:
            script += f"kspace_style fep3m {accuracy}\n" + record(str(accuracy))
        output = self.lammps(script)
        self.assertNotIn("misses the accuracy", output)
        for accuracy in ACCURACIES:
            with self.subTest(accuracy):
                self.assert_exact(self.frame(str(accuracy)), accuracy, system.special_pairs())

    def test_random_charges(self):
        self.sweep(systems.gas())

    def test_net_charge(self):
        self.sweep(systems.gas(net=15))

    def test_cluster(self):
        self.sweep(systems.cluster())

    def test_water(self):
        self.sweep(systems.water((3, 4, 4)), BARE + NO_BONDED)

    def test_crystal_and_lone_charge(self):
        crystal = systems.salt((4, 4, 4), jitter=0)
        lone = systems.ions([10, 10, 10], np.array([[1.0, 2.0, 3.0]]), np.array([2.0]))
        self.lammps("".join(self.load(system) + BARE + "kspace_style fep3m 1e-8" + record(name)
                            for name, system in (("crystal", crystal), ("lone", lone))))
        for name, energy in (("crystal", -32 * ROCK_SALT / 3), ("lone", 2 * LONE_CHARGE / 10)):
            frame = self.frame(name)
            self.assertLessEqual(rms(frame.force) / COULOMB, 1e-8)
            self.assert_close(frame.pe / COULOMB / energy, 1, 1e-6)
            three_pv = frame.pressure[:3].sum() * frame.volume / PRESSURE
            self.assert_close(three_pv / frame.pe, 1, 1e-6)

    def test_special_bonds_weights_beside_both_kinds_of_pair_style(self):
        chains, weights = systems.chains(), (0.2, 0.5, 0.8333)
        # A Coulomb cutoff of 2 leaves the 1-3 and 1-4 pairs outside the pair style's reach.
        styles = {"zero": "zero 5", "long": "coul/long 8", "short": "coul/long 2\nneighbor 4 bin"}
        script = self.load(chains, "special_bonds coul 0.2 0.5 0.8333") + NO_BONDED
        for name, style in styles.items():
            script += f"pair_style {style}\npair_coeff * *\nkspace_style fep3m 1e-7"
            script += record(name, values="ecoul")
        self.lammps(script, ranks=2)
        for name in styles:
            with self.subTest(name):
                self.assert_exact(self.frame(name), 1e-7, chains.special_pairs(weights))
                self.assertEqual(self.frame(name).values[0], 0)

    def test_forces_and_virial_are_derivatives_of_the_energy(self):
        salt, step = systems.salt((4, 4, 4)), 1e-4
        style = BARE + "kspace_style fep3m 1e-8 order 5 reach 2 mesh 3 3 3"
        script = self.load(salt) + style + record("centre")
        for axis, unit in enumerate(np.eye(3)):
            for sign in (1, -1):
                moved = dataclasses.replace(salt, x=salt.x.copy())
                moved.x[7] += sign * step * unit
                stretch = 1 + sign * step * unit
                strained = dataclasses.replace(salt, x=salt.x * stretch,
                                               lengths=salt.lengths * stretch)
                script += self.load(moved) + style + record(f"moved{axis}{sign}")
                script += self.load(strained) + style + record(f"strained{axis}{sign}")
        self.lammps(script)

        def slopes(name):
            return np.array([self.frame(f"{name}{axis}-1").pe - self.frame(f"{name}{axis}1").pe
                             for axis in range(3)]) / (2 * step)

        centre = self.frame("centre")
        self.assert_close(centre.force[7], slopes("moved"), 1e-6 * COULOMB)
        self.assert_close(centre.pressure[:3] * centre.volume / PRESSURE, slopes("strained"),
                          1e-6 * abs(centre.pe))

    def test_log_shows_the_parameters_and_the_true_error(self):
        output = self.lammps(self.load(systems.gas()) + BARE
                             + "kspace_style fep3m 1e-7 order 3 reach 1 mesh 4 5 6" + record("out"))
        self.assertIn("order 3 reach 1 mesh 4 5 6 screen compact", output)
        self.assertIn("fep3m misses the accuracy", output)
        frame = self.frame("out")
        error = rms(frame.force / COULOMB - ewald(frame.cell, frame.x, frame.q).force)
        logged = float(re.search(r"absolute, (\S+) relative", output).group(1))
        self.assert_close(logged / error, 1, 0.3)

    def test_system_without_charges(self):
        script = self.load(systems.salt()) + BARE + "kspace_style fep3m 1e-6\n"
        script += "set type * charge 0" + record("none", "run 2")
        script += "set type 1 charge 1\nset type 2 charge -1" + record("gained")
        script += "delete_atoms group all\nrun 2\n"
        self.lammps(script, ranks=2)
        none = self.frame("none")
        self.assert_close([none.pe, rms(none.force), *none.pressure], 0, 0)
        self.assert_exact(self.frame("gained"), 1e-6)
