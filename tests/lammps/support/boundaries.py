"""Independent sums for open axes and walls, in Gaussian units. Their virials are not filled in."""

import numpy as np

from .ewald import Coulomb, ewald
from .systems import Array, Pairs


def direct_sum(x: Array, q: Array, pairs: Pairs = ()) -> Coulomb:
    weight = 1 - np.eye(len(q))
    for i, j, value in pairs:
        weight[i, j] = weight[j, i] = value
    gaps = x[:, None] - x[None, :]
    r = np.linalg.norm(gaps, axis=2) + np.eye(len(q))
    field = np.einsum("ij,ijk->ik", weight * q / r**3, gaps)
    return Coulomb(q, weight / r @ q, field, np.zeros((3, 3)))


def neutral_slab(cell: Array, x: Array, q: Array, axis: int, pairs: Pairs = ()) -> Coulomb:
    """Periodic copies across a gap of four cell widths act only through their dipoles, to e^-25."""
    padded = cell.copy()
    padded[axis] = 0
    padded[axis, axis] = np.ptp(x[:, axis]) + 4 * np.linalg.norm(padded, axis=1).max()
    total = ewald(padded, x, q, pairs)
    depolarising = 4 * np.pi * (q @ x[:, axis]) / abs(np.linalg.det(padded))
    total.potential += depolarising * x[:, axis]
    total.field[:, axis] -= depolarising
    return total


def between_mirrors(cell: Array, x: Array, q: Array, sign: int) -> Coulomb:
    """Walls at both ends of z: grounded (sign -1) or insulating (+1)."""
    total = ewald(cell * [1, 1, 2], np.vstack([x, x * [1, 1, -1]]), np.concatenate([q, sign * q]))
    return Coulomb(q, total.potential[:len(q)], total.field[:len(q)], np.zeros((3, 3)))
