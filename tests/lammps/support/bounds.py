"""The errors in energy and virial that an RMS force error of `accuracy` allows. docs/accuracy.md
derives them, and tests/core/support/bounds.c has the same for the library."""

import numpy as np
from scipy.spatial import KDTree

from .frames import Frame
from .systems import System

NEIGHBOUR = 6


def spacing_of(atoms: Frame | System) -> float:
    """The median distance to the sixth neighbour, so that empty space does not count. Weak
    charges cause no error, so the mesh need not resolve them."""
    strong = atoms.x[np.abs(atoms.q) >= np.abs(atoms.q).max() / 10]
    sixth = KDTree(strong).query(strong, [NEIGHBOUR + 1])[0]
    return float(min(np.cbrt(atoms.volume / len(strong)), np.median(sixth)))


def energy_bound(atoms: Frame | System, accuracy: float) -> float:
    return accuracy * spacing_of(atoms) * max(len(atoms.q), 10) / 10


def virial_bound(atoms: Frame | System, accuracy: float) -> float:
    """For one component of the total."""
    count = len(atoms.q)
    return accuracy * spacing_of(atoms) * (2.5 * float(np.sqrt(count)) + count / 30)


def atom_bound(atoms: Frame | System, accuracy: float) -> float:
    """For the largest error in the energy, or a component of the virial, of any one atom."""
    return 3 * accuracy * spacing_of(atoms)
