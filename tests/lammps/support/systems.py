"""Seeded test systems, in Angstrom and electron charges, and their LAMMPS data files."""

import itertools
from dataclasses import dataclass, field
from pathlib import Path
from typing import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
Pairs = Sequence[tuple[int, int, float]]

# A molecule file for SPC/E.
WATER_TEMPLATE = """water

3 atoms
2 bonds
1 angles

Coords

1 0 0 0
2 0.8165 0.5774 0
3 -0.8165 0.5774 0

Types

1 1
2 2
3 2

Charges

1 -0.8476
2 0.4238
3 0.4238

Bonds

1 1 1 2
2 1 1 3

Angles

1 1 2 1 3

Special Bond Counts

1 2 0 0
2 1 1 0
3 1 1 0

Special Bonds

1 2 3
2 1 3
3 1 2
"""


@dataclass
class System:
    """Atoms count from 0 here and from 1 in LAMMPS. The box starts at the origin."""
    lengths: Array
    x: Array
    q: Array
    types: list[int]
    molecules: list[int] = field(default_factory=list)
    bonds: list[tuple[int, ...]] = field(default_factory=list)
    angles: list[tuple[int, ...]] = field(default_factory=list)
    dihedrals: list[tuple[int, ...]] = field(default_factory=list)
    tilt: tuple[float, ...] = ()  # xy, xz, yz

    @property
    def volume(self) -> float:
        return float(np.prod(self.lengths))

    def write(self, path: Path) -> None:
        """For atom_style full. Every bond, angle and dihedral is of type 1."""
        topology = {"bond": self.bonds, "angle": self.angles, "dihedral": self.dihedrals}
        lines = ["test system", "", f"{len(self.q)} atoms", f"{max(self.types)} atom types"]
        for name, items in topology.items():
            lines += [f"{len(items)} {name}s", f"1 {name} types"] if items else []
        lines += [f"0 {length!r} {a}lo {a}hi" for a, length in zip("xyz", self.lengths.tolist())]
        lines += [" ".join(map(repr, self.tilt)) + " xy xz yz"] if self.tilt else []
        lines += ["", "Atoms", ""]
        for i, row in enumerate(np.column_stack([self.q, self.x]).tolist()):
            molecule = self.molecules[i] if self.molecules else 0
            lines.append(f"{i + 1} {molecule} {self.types[i]} " + " ".join(map(repr, row)))
        for name, items in topology.items():
            lines += ["", f"{name.title()}s", ""] if items else []
            lines += [f"{n} 1 " + " ".join(str(i + 1) for i in item)
                      for n, item in enumerate(items, 1)]
        path.write_text("\n".join(lines) + "\n")

    def special_pairs(self, weights: Sequence[float] = (0, 0, 0)) -> Pairs:
        """The pairs one, two and three bonds apart, with their weights."""
        bonded: list[set[int]] = [set() for _ in self.q]
        for i, j in self.bonds:
            bonded[i].add(j)
            bonded[j].add(i)
        pairs = []
        for i in range(len(self.q)):
            seen, shell = {i}, {i}
            for weight in weights:
                shell = {k for j in shell for k in bonded[j]} - seen
                seen |= shell
                pairs += [(i, j, weight) for j in shell if i < j]
        return pairs


def grid(cells: Sequence[int]) -> Array:
    return np.array(list(itertools.product(*map(range, cells))), dtype=float)


def ions(lengths: Sequence[float], x: Array, q: Array) -> System:
    """Type 1 is positive, and type 2 the rest."""
    return System(np.array(lengths, dtype=float), x, q, [1 if c > 0 else 2 for c in q])


def salt(cells: Sequence[int] = (4, 4, 6), jitter: float = 0.4, spacing: float = 3.0) -> System:
    """Rock salt, each ion moved by up to `jitter` along each axis."""
    sites = grid(cells)
    shifts = np.random.default_rng(1).uniform(-jitter, jitter, sites.shape)
    return ions([spacing * n for n in cells], spacing * (sites + 0.5) + shifts,
                1 - 2 * (sites.sum(axis=1) % 2))


def gas(count: int = 120, net: int = 0) -> System:
    """Unit charges at random; `net` of the negative ones are made neutral."""
    lengths = [17.0, 19.0, 23.0]
    q = np.resize([1.0, -1.0], count)
    q[1:2 * net:2] = 0
    return ions(lengths, np.random.default_rng(2).random((count, 3)) * lengths, q)


def cluster() -> System:
    """A dense grain of salt across a corner of a box that is otherwise empty."""
    grain = salt((4, 4, 4), spacing=2.0)
    return ions([40.0, 36.0, 44.0], (grain.x - 3.0) % [40.0, 36.0, 44.0], grain.q)


def water(cells: Sequence[int] = (4, 4, 5), bond: float = 1.0, angle: float = 109.47,
          hydrogen: float = 0.4238) -> System:
    """Randomly turned molecules on a lattice, SPC/E by default. Some straddle the faces."""
    half = np.radians(angle) / 2
    shape = bond * np.array([[0, 0, 0], [np.sin(half), np.cos(half), 0],
                             [-np.sin(half), np.cos(half), 0]])
    centres = 3.2 * (grid(cells) + 0.1)
    turns = Rotation.random(len(centres), random_state=3).as_matrix()
    x = (centres[:, None] + shape @ turns).reshape(-1, 3)
    oxygens = range(0, len(x), 3)
    return System(3.2 * np.array(cells), x, np.resize([-2 * hydrogen, hydrogen, hydrogen], len(x)),
                  [1, 2, 2] * len(centres), [i // 3 + 1 for i in range(len(x))],
                  [(o, o + h) for o in oxygens for h in (1, 2)],
                  [(o + 1, o, o + 2) for o in oxygens])


def tip4p_water(cells: Sequence[int] = (4, 4, 4)) -> System:
    """The shape and charges of TIP4P/2005."""
    return water(cells, 0.9572, 104.52, 0.5564)


def chains() -> System:
    """Neutral zigzags of six atoms, which have 1-2, 1-3, 1-4 and more distant partners."""
    shape = np.array([[1.2 * k, 0.8 * (k % 2), 0.3 * (k % 3)] for k in range(6)])
    starts = grid((2, 4, 4)) * [9.0, 4.5, 4.5] + [5.0, 0.1, 0.1]
    x = (starts[:, None] + shape).reshape(-1, 3)
    x += np.random.default_rng(4).uniform(-0.2, 0.2, x.shape)

    def runs(size: int) -> list[tuple[int, ...]]:
        return [tuple(range(i, i + size)) for i in range(len(x)) if i % 6 + size <= 6]

    return System(np.full(3, 18.0), x, np.resize([0.5, -0.3, 0.4, -0.6, 0.2, -0.2], len(x)),
                  [1, 2] * (len(x) // 2), [i // 6 + 1 for i in range(len(x))],
                  runs(2), runs(3), runs(4))


def core_shell() -> System:
    """Salt whose ions are a core (types 1, 2) and a shell (3, 4); every other shell is exactly on
    its core."""
    cores = salt((4, 4, 4))
    count = len(cores.q)
    offsets = np.random.default_rng(5).uniform(-0.1, 0.1, (count, 3))
    offsets[::2] = 0
    return System(cores.lengths, np.vstack([cores.x, cores.x + offsets]),
                  np.concatenate([cores.q + 1.5, np.full(count, -1.5)]),
                  cores.types + [t + 2 for t in cores.types], list(range(1, count + 1)) * 2,
                  [(i, i + count) for i in range(count)])
