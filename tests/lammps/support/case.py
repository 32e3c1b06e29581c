"""The base of the test cases: a scratch folder, and comparisons with independent results."""

import itertools
import tempfile
import unittest
from pathlib import Path
from typing import Callable, Mapping, Sequence, TypeVar

import numpy as np

from . import host
from .ewald import Coulomb, ewald
from .frames import Frame, read_frame, record, rms
from .systems import Pairs, System

# LAMMPS's constants for `units real`: kcal/mol Angstrom / e^2, and atm per kcal/mol/Angstrom^3.
COULOMB = 332.06371
PRESSURE = 68568.415

BARE = "pair_style zero 4\npair_coeff * *\n"
NO_BONDED = "bond_style zero\nbond_coeff *\nangle_style zero\nangle_coeff *\n"
SALT = "pair_style lj/cut/coul/long 6\npair_coeff * * 0.1 2.6\n"
WATER_BONDS = ("bond_style harmonic\nbond_coeff 1 450 1.0\n"
               "angle_style harmonic\nangle_coeff 1 55 109.47\n")
WATER = ("pair_style lj/cut/coul/long 6\npair_coeff 1 1 0.1553 3.166\npair_coeff * 2 0 1\n"
         + WATER_BONDS)
TIP4P_BONDS = ("bond_style harmonic\nbond_coeff 1 450 0.9572\n"
               "angle_style harmonic\nangle_coeff 1 55 104.52\n")
TIP4P = ("pair_style lj/cut/tip4p/long 1 2 1 1 0.1546 6\npair_coeff 1 1 0.1852 3.1589\n"
         "pair_coeff * 2 0 1\n" + TIP4P_BONDS)
CHAIN_BONDS = ("bond_style harmonic\nbond_coeff 1 100 1.5\n"
               "angle_style harmonic\nangle_coeff 1 20 110\n")

# LAMMPS's own sums are good to about 1e-6, because their erfc is a polynomial.
PEER = "pair_modify table 0\nkspace_style ewald 1e-9"
TIP4P_PEER = "pair_modify table 0\nkspace_style pppm/tip4p 1e-8\nkspace_modify order 7"
OURS = "kspace_style fep3m 1e-7"
PEER_TOLERANCE = 3e-6

Test = TypeVar("Test")


def only(*sets: str) -> Callable[[Test], Test]:
    """Puts a test or a class in these sets of run.py instead of in `quick` and `plugin`."""
    def mark(test: Test) -> Test:
        setattr(test, "sets", sets)
        return test
    return mark


def fixed_ranks(test: Test) -> Test:
    """Exempts a test from run.py's --swap-ranks."""
    setattr(test, "fixed_ranks", True)
    return test


class Case(unittest.TestCase):
    swap_ranks = False

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="fep3m-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.serial = itertools.count()

    def load(self, system: System, before: str = "", after: str = "", units: str = "real") -> str:
        """Lines that start afresh with `system`; `before` and `after` surround the file name."""
        name = f"data.{next(self.serial)}"
        system.write(self.folder / name)
        return (f"{host.fresh()}units {units}\natom_style full\n{before}\n"
                f"read_data {name} {after}\nmass * 12\n")

    def lammps(self, script: str, ranks: int = 1, arguments: Sequence[str] = ()) -> str:
        method = getattr(self, self.id().rsplit(".", 1)[1], None)
        if self.swap_ranks and not hasattr(method, "fixed_ranks"):
            ranks = 2 if ranks == 1 else 1
        run = host.lammps(script, self.folder, ranks, arguments)
        self.assertEqual(run.status, 0, run.output[-3000:])
        return run.output

    def frame(self, name: str) -> Frame:
        return read_frame(self.folder, name)

    def assert_refused(self, script: str, message: str, ranks: int = 1) -> None:
        """All ranks must stop together, which LAMMPS shows by not naming a rank."""
        run = host.lammps(script, self.folder, ranks)
        self.assertEqual(run.status, 1, run.output[-3000:])
        self.assertRegex(run.output, f"(?m)^ERROR: .*{message}")
        self.assertNotIn("MPI_ABORT", run.output)

    def assert_close(self, actual: object, expected: object, tolerance: float) -> None:
        self.assertLessEqual(np.abs(np.subtract(actual, expected)).max(),  # type: ignore
                             tolerance, f"\n{actual}\n{expected}"[:1000])

    def assert_sum(self, frame: Frame, exact: Coulomb, accuracy: float = 1e-7) -> None:
        """For a frame in `units real` whose only interaction is Coulomb's."""
        self.assertLessEqual(rms(frame.force / COULOMB - exact.force), accuracy)
        # Work against the force error over 1 Angstrom, for each atom.
        allowed = accuracy * len(frame.q)
        self.assert_close(frame.coulomb / COULOMB, exact.energy, allowed)
        self.assert_close(frame.pe / COULOMB, exact.energy, allowed)

    def assert_exact(self, frame: Frame, accuracy: float, pairs: Pairs = ()) -> Coulomb:
        """The same and the pressure, in a periodic box."""
        exact = ewald(frame.cell, frame.x, frame.q, pairs)
        self.assert_sum(frame, exact, accuracy)
        self.assert_close(frame.pressure * frame.volume / PRESSURE / COULOMB, exact.virial,
                          accuracy * len(frame.q))
        return exact

    def assert_same(self, ours: Frame, other: Frame, tolerance: float = PEER_TOLERANCE) -> None:
        """`tolerance` is relative, as an accuracy is. Both frames are in `units real`."""
        self.assertEqual(len(ours.q), len(other.q))
        self.assertLessEqual(rms(ours.force - other.force) / COULOMB, tolerance)
        allowed = tolerance * len(ours.q)
        self.assert_close(ours.pe / COULOMB, other.pe / COULOMB, allowed)
        self.assert_close((ours.pressure - other.pressure) * ours.volume / PRESSURE / COULOMB, 0,
                          allowed)
        self.assert_close(ours.cell, other.cell, 1e-4)

    def compare(self, scripts: Mapping[str, str], ranks: int = 1, peer: str = PEER,
                arguments: Sequence[str] = (), ours: str = OURS) -> str:
        """Runs each script with fep3m and with a solver of LAMMPS in place of the word KSPACE, and
        compares the ends of their last lines, which are runs. Returns LAMMPS's output."""
        whole = ""
        for name, script in scripts.items():
            start, run = script.strip().rsplit("\n", 1)
            for side, style in (("ours", ours), ("peer", peer)):
                whole += (start + record(f"{name}.{side}", run)).replace("KSPACE", style)
        output = self.lammps(whole, ranks, arguments)
        for name in scripts:
            with self.subTest(name):
                self.assert_same(self.frame(f"{name}.ours"), self.frame(f"{name}.peer"))
        return output
