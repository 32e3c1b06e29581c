"""Comparisons of what LAMMPS gives with independent results."""

from contextlib import contextmanager
from dataclasses import replace
from typing import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .bounds import atom_bound, energy_bound, virial_bound
from .ewald import Coulomb, ewald
from .frames import Frame, rms
from .systems import Array, Pairs

# LAMMPS's constants for `units real`: kcal/mol Angstrom / e^2, and atm per kcal/mol/Angstrom^3.
COULOMB = 332.06371
PRESSURE = 68568.415

# What LAMMPS's own sums are good to, because their erfc is a polynomial.
PEER_TOLERANCE = 1e-6


@contextmanager
def labelled(case: object) -> Iterator[None]:
    """Names the case that fails, among several that share one start of LAMMPS."""
    try:
        yield
    except AssertionError as error:
        error.add_note(f"in the case {case}")
        raise


def assert_close(actual: ArrayLike, expected: ArrayLike, tolerance: float, what: str = "") -> None:
    error = np.abs(np.subtract(actual, expected)).max()
    assert error <= tolerance, f"{what} differs:\n{actual!r}\n{expected!r}"[:1000]


def virial_of(frame: Frame) -> Array:
    """In Gaussian units, for a frame in `units real`."""
    return frame.pressure * frame.volume / PRESSURE / COULOMB


def assert_energy(frame: Frame, exact: float, accuracy: float) -> None:
    """`exact` is in Gaussian units, and the frame in `units real`."""
    assert_close(frame.pe / COULOMB, exact, energy_bound(frame, accuracy), "energy")


def assert_sum(frame: Frame, exact: Coulomb, accuracy: float = 1e-7) -> None:
    """For a frame in `units real` whose only interaction is Coulomb's."""
    assert_close(rms(frame.force / COULOMB - exact.force), 0, accuracy, "force")
    assert_energy(frame, exact.energy, accuracy)
    assert_close(frame.coulomb / COULOMB, exact.energy, energy_bound(frame, accuracy), "energy")


def assert_exact(frame: Frame, accuracy: float, pairs: Pairs = (), whole: bool = True) -> Coulomb:
    """The same and the pressure, in a periodic box. The trace of the virial is the energy, and
    has its bound unless the sum is split at a cutoff."""
    exact = ewald(frame.cell, frame.x, frame.q, pairs)
    assert_sum(frame, exact, accuracy)
    virial = virial_of(frame)
    assert_close(virial, exact.virial, virial_bound(frame, accuracy), "virial")
    if whole:
        assert_close(virial[:3].sum(), exact.energy, energy_bound(frame, accuracy), "virial trace")
    return exact


def assert_same(ours: Frame, other: Frame, tolerance: float = PEER_TOLERANCE) -> None:
    """`tolerance` is relative, as an accuracy is. Both frames are in `units real`."""
    assert len(ours.q) == len(other.q)
    assert_close(rms(ours.force - other.force) / COULOMB, 0, tolerance, "force")
    assert_energy(ours, other.pe / COULOMB, tolerance)
    assert_close(virial_of(ours), virial_of(replace(other, cell=ours.cell)),
                 virial_bound(ours, tolerance), "virial")
    # Within a part of its period, a barostat turns the virial's error into a strain less than this.
    assert_close(ours.cell, other.cell, tolerance * ours.cell.max(), "cell")


def assert_same_per_atom(ours: Frame, peer: Frame) -> None:
    """The first columns are those of compute pe/atom, and then of stress/atom."""
    assert_close((ours.columns[:, :7] - peer.columns[:, :7]) / [1, *[PRESSURE] * 6] / COULOMB, 0,
                 atom_bound(ours, PEER_TOLERANCE), "energy or virial per atom")
