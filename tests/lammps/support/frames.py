"""Script lines that record the state at the end of a run, and the reader for what they write."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .systems import Array

BASE_COLUMNS = "id q x y z fx fy fz"
THERMO = "pe ecoul elong lx ly lz xy xz yz " + " ".join(f"c_virial[{k}]" for k in range(1, 7))


def record(name: str, run: str = "run 0", columns: str = "", values: str = "") -> str:
    """`columns` are further dump attributes and `values` further thermo keywords. The dump is on
    every step, so that the state comes from inside the run rather than from a later set-up."""
    printed = " ".join(f"$({value}:%.17g)" for value in f"{THERMO} {values}".split())
    return f"""
        compute virial all pressure NULL virial
        thermo_style custom step {THERMO} {values}
        thermo_modify norm no
        dump record all custom 1 {name}.dump {BASE_COLUMNS} {columns}
        dump_modify record format float %.17g
        {run}
        print "{printed}" file {name}.txt screen no
        undump record
        thermo_style one
        uncompute virial
    """


@dataclass
class Frame:
    """In LAMMPS's units, with the atoms in order of ID."""
    q: Array
    x: Array
    force: Array
    columns: Array
    pe: float
    coulomb: float
    cell: Array  # the box edges as rows
    pressure: Array  # without the kinetic part
    values: Array

    @property
    def volume(self) -> float:
        return float(np.prod(np.diag(self.cell)))


def read_frame(folder: Path, name: str) -> Frame:
    last = (folder / f"{name}.dump").read_text().rsplit("ITEM: ATOMS", 1)[1].splitlines()
    atoms = np.array([line.split() for line in last[1:]], dtype=float)
    atoms = atoms.reshape(-1, len(last[0].split()))
    atoms = atoms[np.argsort(atoms[:, 0])]
    numbers = np.loadtxt(folder / f"{name}.txt")
    pe, ecoul, elong, lx, ly, lz, xy, xz, yz = numbers[:9]
    cell = np.array([[lx, 0, 0], [xy, ly, 0], [xz, yz, lz]])
    return Frame(atoms[:, 1], atoms[:, 2:5], atoms[:, 5:8], atoms[:, 8:], pe, ecoul + elong, cell,
                 numbers[9:15], numbers[15:])


def rms(vectors: Array) -> float:
    """Over atoms, of the length of each row: LAMMPS's measure of force error."""
    return float(np.sqrt((vectors**2).sum() / len(vectors)))
