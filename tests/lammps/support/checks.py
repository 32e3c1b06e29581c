"""Comparisons of what LAMMPS gives with independent results."""

from contextlib import contextmanager
from typing import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .ewald import Coulomb, ewald
from .frames import Frame, rms
from .systems import Pairs

# LAMMPS's constants for `units real`: kcal/mol Angstrom / e^2, and atm per kcal/mol/Angstrom^3.
COULOMB = 332.06371
PRESSURE = 68568.415

PEER_TOLERANCE = 3e-6


@contextmanager
def labelled(case: object) -> Iterator[None]:
    """Names the case that fails, among several that share one start of LAMMPS."""
    try:
        yield
    except AssertionError as error:
        error.add_note(f"in the case {case}")
        raise


def assert_close(actual: ArrayLike, expected: ArrayLike, tolerance: float) -> None:
    error = np.abs(np.subtract(actual, expected)).max()
    assert error <= tolerance, f"\n{actual!r}\n{expected!r}"[:1000]


def assert_sum(frame: Frame, exact: Coulomb, accuracy: float = 1e-7) -> None:
    """For a frame in `units real` whose only interaction is Coulomb's."""
    assert rms(frame.force / COULOMB - exact.force) <= accuracy
    # Work against the force error over 1 Angstrom, for each atom.
    allowed = accuracy * len(frame.q)
    assert_close(frame.coulomb / COULOMB, exact.energy, allowed)
    assert_close(frame.pe / COULOMB, exact.energy, allowed)


def assert_exact(frame: Frame, accuracy: float, pairs: Pairs = ()) -> Coulomb:
    """The same and the pressure, in a periodic box."""
    exact = ewald(frame.cell, frame.x, frame.q, pairs)
    assert_sum(frame, exact, accuracy)
    assert_close(frame.pressure * frame.volume / PRESSURE / COULOMB, exact.virial,
                 accuracy * len(frame.q))
    return exact


def assert_same(ours: Frame, other: Frame, tolerance: float = PEER_TOLERANCE) -> None:
    """`tolerance` is relative, as an accuracy is. Both frames are in `units real`."""
    assert len(ours.q) == len(other.q)
    assert rms(ours.force - other.force) / COULOMB <= tolerance
    allowed = tolerance * len(ours.q)
    assert_close(ours.pe / COULOMB, other.pe / COULOMB, allowed)
    assert_close((ours.pressure - other.pressure) * ours.volume / PRESSURE / COULOMB, 0,
                 allowed)
    assert_close(ours.cell, other.cell, 1e-4)
