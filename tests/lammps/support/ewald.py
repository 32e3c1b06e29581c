"""A converged Ewald sum with a metallic boundary and a neutralising background, in Gaussian
units. Both of its series are cut where their terms fall below 1e-15."""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from .systems import Array, Pairs

DECAY = 5.9  # exp(-DECAY^2) < 1e-15
TENSOR = ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])  # xx, yy, zz, xy, xz, yz


@dataclass
class Coulomb:
    q: Array
    potential: Array
    field: Array
    tensor: Array  # the virial, 3 x 3

    @property
    def energy(self) -> float:
        return float(self.q @ self.potential / 2)

    @property
    def force(self) -> Array:
        return self.q[:, None] * self.field

    @property
    def virial(self) -> Array:
        return self.tensor[TENSOR]


def nearest_image(cell: Array, gaps: Array) -> Array:
    return gaps - np.round(gaps @ np.linalg.inv(cell)) @ cell


def add_real_space(total: Coulomb, cell: Array, x: Array, alpha: float, pairs: Pairs) -> None:
    weight = 1 - np.eye(len(x))
    for first, second, value in pairs:
        weight[first, second] = weight[second, first] = value
    nearest = nearest_image(cell, x[:, None] - x[None, :])
    reach = np.floor(DECAY / alpha * np.linalg.norm(np.linalg.inv(cell), axis=0) + 0.5).astype(int)
    for image in itertools.product(*(range(-n, n + 1) for n in reach)):
        gaps = nearest + np.array(image) @ cell
        r = np.sqrt(np.einsum("ijk,ijk->ij", gaps, gaps))
        i, j = np.nonzero(r < DECAY / alpha if any(image) else r >= 0)
        gaps, r, on_top = gaps[i, j], r[i, j], r[i, j] == 0
        r[on_top] = 1
        screened = erfc(alpha * r) - (0 if any(image) else 1 - weight[i, j])
        potential = np.where(on_top, -2 * alpha / np.sqrt(np.pi), screened / r)
        slope = (screened / r + 2 * alpha / np.sqrt(np.pi) * np.exp(-(alpha * r)**2)) / r**2
        field = (total.q[j] * slope)[:, None] * gaps
        np.add.at(total.potential, i, total.q[j] * potential)
        np.add.at(total.field, i, field)
        total.tensor += (total.q[i, None] * field).T @ gaps / 2


def add_reciprocal_space(total: Coulomb, cell: Array, x: Array, alpha: float) -> None:
    volume, longest = abs(np.linalg.det(cell)), 2 * DECAY * alpha
    reach = (longest * np.linalg.norm(cell, axis=1) / (2 * np.pi)).astype(int)
    half = [m for m in itertools.product(*(range(-n, n + 1) for n in reach)) if m > (0, 0, 0)]
    waves = 2 * np.pi * np.array(half) @ np.linalg.inv(cell).T
    waves = waves[np.linalg.norm(waves, axis=1) < longest]
    for k in np.array_split(waves, len(waves) // 1000 + 1):
        squared = (k**2).sum(axis=1)
        green = 8 * np.pi / volume * np.exp(-squared / (4 * alpha**2)) / squared
        phases = np.exp(1j * x @ k.T)
        structure = total.q @ phases
        terms = phases * (green * structure.conj())
        total.potential += terms.real.sum(axis=1)
        total.field += terms.imag @ k
        energies = green * abs(structure)**2 / 2
        strain = 2 * energies * (1 / squared + 1 / (4 * alpha**2))
        total.tensor += energies.sum() * np.eye(3) - (k.T * strain) @ k
    background = -np.pi * total.q.sum() / (volume * alpha**2)
    total.potential += background
    total.tensor += background * total.q.sum() / 2 * np.eye(3)


def ewald(cell: Array, x: Array, q: Array, pairs: Pairs = (), cutoff: float = 0.49) -> Coulomb:
    """`cell` has the box edges as rows. `cutoff` is relative to the cube root of the volume, and
    changes the work but not the result."""
    alpha = DECAY / (cutoff * abs(np.linalg.det(cell))**(1 / 3))
    total = Coulomb(q, np.zeros(len(q)), np.zeros((len(q), 3)), np.zeros((3, 3)))
    add_real_space(total, cell, x, alpha, pairs)
    add_reciprocal_space(total, cell, x, alpha)
    return total
