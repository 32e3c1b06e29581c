#!/usr/bin/python3
"""Compares the density and mean energy of rigid water at 300 K and 1 atm between fep3m and PPPM.

Each solver makes a run of its own; standard errors come from the means of consecutive blocks. Then
fep3m and a far tighter PPPM evaluate the frames of fep3m's run, which shows a bias without the
thermal noise. The results are tables in Markdown. The exit code is 1 if the runs differ by more
than three standard errors, or the frames by more than the request allows."""

import argparse
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from support import host, systems
from support.bounds import energy_bound
from support.checks import COULOMB, PRESSURE
from support.styles import TIP4P, WATER
from support.systems import Array
from support.water_runs import sample

CELLS = 5
ACCURACY = 1e-5
BLOCK = 2500  # steps of 2 fs; several times the correlation time of volume and energy
FRAMES = 10  # per block

# Per model: the molecules, their force field, and LAMMPS's solver for it.
MODELS = {
    "SPC/E": (systems.water((CELLS,) * 3), WATER, "pppm"),
    "TIP4P/2005": (systems.tip4p_water((CELLS,) * 3), TIP4P, "pppm/tip4p"),
}


def sample_model(model: str, style: str, run: str, seconds: int) -> Array:
    system, force_field, _ = MODELS[model]
    return sample(system, f"""
        {force_field}
        pair_modify tail yes
        kspace_style {style}
        variable energy equal pe/{CELLS**3}
    """, run, seconds)


def block_means(model: str, style: str, blocks: int, frames: Path, block: int = BLOCK) -> Array:
    """Rows of density in g/cm^3 and potential energy in kcal/mol per molecule."""
    return sample_model(model, f"{style} {ACCURACY}", f"""
        timestep 2
        fix rigid all shake 1e-6 50 0 b 1 a 1
        fix move all npt temp 300 300 50 iso 1 1 500 drag 1
        run {2 * block}
        fix move all npt temp 300 300 100 iso 1 1 500
        reset_timestep 0
        variable density equal density
        fix means all ave/time 25 {block // 25} {block} v_density v_energy file samples
        dump frames all custom {block // FRAMES} "{frames}" id x y z
        run {blocks * block}
    """, 120 * (blocks + 2))


def frame_differences(model: str, frames: Path, block: int = BLOCK) -> Array:
    """Rows of virial pressure in atm and energy in kcal/mol per molecule: fep3m's less PPPM's."""
    tight = f"{MODELS[model][2]} {ACCURACY / 100}\nkspace_modify order 7\npair_modify table 0"
    every = block // FRAMES
    ours, peer = (sample_model(model, style, f"""
        compute virial all pressure NULL virial
        fix values all ave/time {every} 1 {every} c_virial v_energy file samples format " %.12g"
        rerun "{frames}" dump x y z
    """, 600) for style in (f"fep3m {ACCURACY}", tight))
    return ours - peer


def bias_bounds(model: str) -> tuple[float, float]:
    """For those two. The trace of the virial, 3 P V, has the error of the energy."""
    system = MODELS[model][0]
    energy = COULOMB * energy_bound(system, ACCURACY)
    return PRESSURE * energy / (3 * system.volume), energy / CELLS**3


def mean_and_error(rows: Array) -> tuple[Array, Array]:
    return rows.mean(axis=0), rows.std(axis=0, ddof=1) / np.sqrt(len(rows))


def compare(model: str, blocks: int, jobs: int) -> tuple[bool, str]:
    """Prints the rows for the two runs. Returns the verdict, and the row for the frames."""
    styles = ("fep3m", MODELS[model][2])
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch, ThreadPoolExecutor(jobs) as pool:
        frames = [Path(scratch) / name for name in ("ours", "peer")]
        runs = pool.map(lambda side: block_means(model, styles[side], blocks, frames[side]), (0, 1))
        ours, peer = map(mean_and_error, runs)
        bias, bias_error = mean_and_error(frame_differences(model, frames[0]))
    for name, (mean, error) in (("fep3m", ours), ("PPPM", peer)):
        print(f"| {model} | {name} | {mean[0]:.4f} ± {error[0]:.4f} "
              f"| {mean[1]:.3f} ± {error[1]:.3f} |", flush=True)
    agree = (np.all(abs(ours[0] - peer[0]) <= 3 * np.hypot(ours[1], peer[1]))
             and np.all(abs(bias) <= bias_bounds(model)))
    return bool(agree), (f"| {model} | {bias[0]:.2f} ± {bias_error[0]:.2f} "
                         f"| {bias[1]:.5f} ± {bias_error[1]:.5f} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("--blocks", type=int, default=12, help="blocks of 5 ps to sample")
    parser.add_argument("--jobs", type=int, default=2, help="runs to make at once")
    options = parser.parse_args()
    host.choose(options.build)

    print("| model | solver | density (g/cm³) | energy (kcal/mol per molecule) |")
    print("|---|---|---|---|")
    verdicts, rows = zip(*(compare(model, options.blocks, options.jobs) for model in MODELS))
    print("\n| model | pressure, fep3m less PPPM (atm) | energy, the same |\n|---|---|---|", *rows,
          sep="\n")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
