"""Long runs, mostly of rigid water, for the scripts that take statistics."""

import sys
import tempfile
from pathlib import Path
from typing import Optional

import numpy as np

from . import host
from .systems import Array, System


def run_for_samples(script: str, seconds: int, system: Optional[System] = None) -> Array:
    """`script` finds `system` in the file `data`, and has a fix ave/time write the file `samples`,
    whose columns after the step are returned."""
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        if system:
            system.write(Path(scratch) / "data")
        done = host.lammps(script, Path(scratch), seconds=seconds)
        if done.status != 0:
            sys.exit(done.output)
        return np.loadtxt(Path(scratch) / "samples")[:, 1:]


def sample(system: System, setup: str, run: str, seconds: int) -> Array:
    """Starts water at 300 K. `setup` gives the force field and the solver, and `run` the rest."""
    return run_for_samples(host.fresh() + f"""
        units real
        atom_style full
        read_data data
        mass 1 15.9994
        mass 2 1.008
        {setup}
        neigh_modify delay 0
        velocity all create 300 1
        {run}
    """, seconds, system)
