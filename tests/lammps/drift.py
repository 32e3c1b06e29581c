#!/usr/bin/python3
"""Measures how fast the total energy drifts in NVE runs at 1 fs, of rigid water and of a crystal.

Rounding, and the errors at sharp faces, give the energy small random kicks. They heat the system at
the rate at which its variance grows, over 2 kT; that is the `heating` column, which a short run
pins down well. The `slope` of the energy would also show a steady drift, but the same kicks make it
noisy: its error bar is the one they imply. Both are in kT per ns per atom.

The `limit` is the heating by random forces of the size of the request, or LIMIT if that is less.
The exit code is 1 if the heating or the slope exceeds it by three error bars, or if the heating
exceeds LIMIT at all."""

import argparse
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from support import host, systems
from support.checks import COULOMB
from support.crystals import CRYSTALS
from support.styles import WATER_BONDS
from support.systems import Array
from support.water_runs import run_for_samples, sample

LIMIT = 0.02
KT = 0.5962  # kcal/mol at 300 K
COLD_KT = KT / 30
EV = 23.060549  # kcal/mol
SPEED_SQUARED = 4.184e-4  # of 1 kcal/g, in (Angstrom/fs)^2
EVERY = 10  # steps between samples


class Samples(NamedTuple):
    energy: Array  # the total, in kcal/mol
    atoms: int
    mass: float  # the mean
    accuracy: float = 1e-4
    kt: float = KT


class Drift(NamedTuple):
    heating: float
    heating_error: float
    slope: float
    slope_error: float
    limit: float


class Case(NamedTuple):
    cells: int
    style: str
    changes: str = ""


# One molecule becomes an anion and one a cation; repulsive walls hold the film off the plates.
PLATES = """
    change_box all boundary p p f z delta -3 3 units box
    set atom 1 charge -1.8476
    set atom 322 charge 0.1524
    fix walls all wall/lj93 zlo EDGE 0.5 2.5 4 zhi EDGE 0.5 2.5 4
    fix_modify walls energy yes
"""
CASES = {
    "1e-4": Case(6, "1e-4"),
    "1e-5": Case(6, "1e-5"),
    "multigrid": Case(6, "1e-4 solver multigrid"),
    "amg": Case(4, "1e-4 solver amg"),
    "droplet": Case(6, "1e-4 mesh 5 5 5", "change_box all boundary s s s"),
    "plates": Case(6, "1e-4 wall zlo potential -0.25 wall zhi potential 0.25", PLATES),
}


def water_energies(case: Case, steps: int) -> Samples:
    system = systems.water((case.cells,) * 3)
    system.x += 1.3  # makes every molecule whole inside the box
    energy = sample(system, f"""
        pair_style lj/smooth/linear 6
        pair_coeff 1 1 0.1553 3.166
        pair_coeff * 2 0 0.1 0.1
        {WATER_BONDS}
        {case.changes}
        kspace_style fep3m {case.style}
    """, f"""
        fix rigid all shake 1e-10 200 0 b 1 a 1
        fix move all nve
        fix bath all temp/berendsen 300 300 10
        run 600
        unfix bath
        variable total equal etotal
        fix energies all ave/time {EVERY} 1 {EVERY} v_total file samples format " %.12g"
        run {steps}
    """, seconds=3600)[:, 0]
    return Samples(energy, len(system.q), 6, float(case.style.split()[0]))


def crystal_energies(steps: int) -> Samples:
    """MgO at 10 K."""
    energy = run_for_samples(CRYSTALS["MgO"].lines((5, 5, 5), cutoff=6.8) + f"""
        pair_modify shift yes
        kspace_style fep3m 1e-4
        velocity all create 20 1 mom yes
        fix move all nve
        run 600
        variable total equal etotal
        fix energies all ave/time {EVERY} 1 {EVERY} v_total file samples format " %.14g"
        run {steps}
    """, seconds=3600)[:, 0] * EV
    return Samples(energy, 1000, 20, kt=COLD_KT)


def electrode_energies(steps: int) -> Samples:
    """The example's melt, with the work of the source that holds the voltage."""
    example = (host.ROOT / "lammps_inputs/in.electrodes").read_text().split("variable charge")[0]
    energy = run_for_samples(host.fresh() + example + f"""
        pair_style lj/cut/coul/long 4.938833 9
        pair_coeff * * 0.2 3.6 4.040863
        pair_coeff 3*4 3*4 0.2 4.4
        pair_modify shift yes
        kspace_style fep3m 1e-4
        variable volts internal 2
        timestep 1
        run 600
        unfix move
        fix move salt nve
        variable total equal etotal+f_metal
        fix energies all ave/time {EVERY} 1 {EVERY} v_total file samples format " %.12g"
        run {steps}
    """, seconds=3600)[:, 0]
    return Samples(energy, 80, 40)


OTHERS = {"crystal": crystal_energies, "electrodes": electrode_energies}


def measure(name: str, steps: int) -> Drift:
    run = (OTHERS[name](steps) if name in OTHERS
           else water_energies(CASES.get(name, Case(6, name)), steps))
    energy, atoms = run.energy / run.kt, run.atoms
    interval = EVERY * 1e-6
    # The integrator's own, bounded noise is the same at both lags.
    short, long = (np.mean((energy[lag:] - energy[:-lag]) ** 2) for lag in (10, 40))
    growth = max(long - short, 0) / (30 * interval)
    slope = np.polyfit(interval * np.arange(len(energy)), energy, 1)[0]
    # The integrator's noise, which lasts about five samples, also makes the growth uncertain.
    duration, samples = steps * 1e-6, len(energy) / 5
    growth_error = 2 * short / np.sqrt(samples) / (30 * interval)
    noise = np.sqrt(1.2 * (growth + growth_error) / duration + 6 * short / samples / duration**2)
    # A random force F adds (F dt)^2 / 2m on each of the million steps of a nanosecond.
    requested = 1e6 * (COULOMB * run.accuracy)**2 * SPEED_SQUARED / (2 * run.mass) / run.kt
    return Drift(growth / 2 / atoms, growth_error / 2 / atoms, slope / atoms, noise / atoms,
                 min(requested, LIMIT))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=host.ROOT / "build")
    parser.add_argument("--steps", type=int, default=20000)
    parser.add_argument("cases", nargs="*", default=[*CASES, "crystal"],
                        help="names, or arguments of the style for bulk water")
    parser.add_argument("--lmp", type=Path, help="one with ELECTRODE, for the case `electrodes`")
    parser.add_argument("--plugin", type=Path, help="the plugin built for that LAMMPS")
    options = parser.parse_args()
    host.choose(options.build, options.lmp, options.plugin)

    print("| case | heating | slope | limit |\n|---|---|---|---|")
    failed = 0
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda name: measure(name, options.steps), options.cases)
        for name, drift in zip(options.cases, results):
            print(f"| {name} | {drift.heating:.4f} ± {drift.heating_error:.4f} "
                  f"| {drift.slope:.3f} ± {drift.slope_error:.3f} | {drift.limit:.4f} |",
                  flush=True)
            failed += not (drift.heating <= min(drift.limit + 3 * drift.heating_error, LIMIT)
                           and abs(drift.slope) <= drift.limit + 3 * drift.slope_error)
    print(f"{len(options.cases) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
