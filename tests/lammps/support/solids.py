"""What a materials scientist asks of a crystal: input lines that print lines of numbers after the
word RESULT, and the readers of those."""

import re

import numpy as np

from .systems import Array

STRAINS = ("x scale {factor!r}", "z scale {factor!r}", "xy delta $(ly*{strain!r}:%.17g)",
           "yz delta $(lz*{strain!r}:%.17g)")
STRESS = ("pxx", "pyy", "pzz", "pxy", "pxz", "pyz")


def report(*values: str) -> str:
    return 'print "RESULT ' + " ".join(f"$({value}:%.17g)" for value in values) + '"\n'


def results(output: str) -> Array:
    return np.array([line.split() for line in re.findall(r"(?m)^RESULT (.*)", output)], dtype=float)


def elastic_lines(start: str, strain: float = 1e-6) -> str:
    """LAMMPS's ELASTIC recipe: each strained state is set up afresh, and relaxed."""
    relax = f"thermo_style custom step {' '.join(STRESS)}\nminimize 0 1e-10 100 1000\n"
    changes = [""] + [f"change_box all {change.format(strain=step, factor=1 + step)} remap "
                      "units box\n" for change in STRAINS for step in (strain, -strain)]
    return "".join(start + change + relax + report(*STRESS) for change in changes)


def elastic_constants(output: str, strain: float = 1e-6) -> Array:
    """In GPa, one-sided: a row for each strain, and then for its opposite."""
    stress = results(output)
    return -(stress[1:] - stress[0]) / np.resize([strain, -strain], len(stress) - 1)[:, None] / 1e4


def force_constant_lines(atoms: tuple[int, ...], steps: tuple[float, ...]) -> str:
    lines = ""
    for atom in atoms:
        lines += f"group moved id {atom}\n"
        for step in steps:
            forces = "run 0 post no\n" + report(*(f"fx[{other}]/{step!r}" for other in atoms))
            lines += forces.join(f"displace_atoms moved move {move!r} 0 0 units box\n"
                                 for move in (step, -2 * step, step))
        lines += "group moved delete\n"
    return lines


def force_constants(output: str) -> Array:
    """By central differences: a row for each atom and step, a column for each atom."""
    forces = results(output)
    return (forces[1::2] - forces[::2]) / 2
