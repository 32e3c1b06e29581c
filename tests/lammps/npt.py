#!/usr/bin/python3
"""Compares the density and mean energy of rigid water at 300 K and 1 atm between fep3m and PPPM.

Standard errors come from the means of consecutive blocks. The result is a table in Markdown, and
the exit code is 1 if a difference exceeds four standard errors."""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from support import host, systems
from support.case import TIP4P, WATER
from support.systems import Array

CELLS = 5
BLOCK = 1000  # steps of 2 fs; several times the correlation time of volume and energy

# Per model: the molecules, their force field, and LAMMPS's solver for it.
MODELS = {
    "SPC/E": (systems.water((CELLS,) * 3), WATER, "pppm"),
    "TIP4P/2005": (systems.tip4p_water((CELLS,) * 3), TIP4P, "pppm/tip4p"),
}


def block_means(model: str, style: str, blocks: int) -> Array:
    """Rows of density in g/cm^3 and potential energy in kcal/mol per molecule."""
    system, force_field, _ = MODELS[model]
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        system.write(Path(scratch) / "data")
        run = host.lammps(f"""
            units real
            atom_style full
            read_data data
            mass 1 15.9994
            mass 2 1.008
            {force_field}
            pair_modify tail yes
            kspace_style {style} 1e-5
            neigh_modify delay 0
            timestep 2
            velocity all create 300 1
            fix rigid all shake 1e-6 50 0 b 1 a 1
            fix move all npt temp 300 300 50 iso 1 1 500 drag 1
            run {2 * BLOCK}
            fix move all npt temp 300 300 100 iso 1 1 500
            reset_timestep 0
            variable density equal density
            variable energy equal pe/{CELLS**3}
            fix means all ave/time 10 {BLOCK // 10} {BLOCK} v_density v_energy file means
            run {blocks * BLOCK}
        """, Path(scratch), seconds=60 * (blocks + 2))
        if run.status != 0:
            sys.exit(run.output)
        return np.loadtxt(Path(scratch) / "means")[:, 1:]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("--blocks", type=int, default=8, help="blocks of 2 ps to sample")
    options = parser.parse_args()
    host.choose(options.build)

    print("| model | solver | density (g/cm³) | energy (kcal/mol per molecule) |")
    print("|---|---|---|---|")
    agree = True
    for model, (_, _, peer) in MODELS.items():
        with ThreadPoolExecutor(2) as pool:
            runs = [pool.submit(block_means, model, style, options.blocks)
                    for style in ("fep3m", peer)]
        samples = np.array([run.result() for run in runs])
        means, errors = samples.mean(axis=1), samples.std(axis=1, ddof=1) / np.sqrt(options.blocks)
        for name, mean, error in zip(("fep3m", "PPPM"), means, errors):
            print(f"| {model} | {name} | {mean[0]:.3f} ± {error[0]:.3f} "
                  f"| {mean[1]:.2f} ± {error[1]:.2f} |", flush=True)
        agree &= bool(np.all(abs(means[0] - means[1]) <= 4 * np.hypot(*errors)))
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
