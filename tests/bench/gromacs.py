"""GROMACS on the benchmark's water, on one core, with the cheapest mesh that meets the error."""

import math
import shutil
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np

import models
from contenders import FFT_SIZES, REAL_SPACE_SHARE, splitting, survey
from models import Missing, Model
from race import Race
from session import Session, find
from tables import Table
from tuning import force_error

KILOJOULES = 4.184  # in a kilocalorie
STEPS = 100
TOPOLOGY = f"""[defaults]\n1 2 no
[atomtypes]\nOW 15.9994 0 A 0.3166 {0.1553 * KILOJOULES}\nHW 1.008 0 A 0 0
[moleculetype]\nSOL 2
[atoms]\n1 OW 1 SOL OW 1 -0.8476\n2 HW 1 SOL HW1 1 0.4238\n3 HW 1 SOL HW2 1 0.4238
[settles]\n1 1 0.1 0.16330
[exclusions]\n1 2 3\n2 1 3\n3 1 2
[system]\nwater
[molecules]\nSOL """


def gmx(folder: Path, command: str) -> str:
    done = subprocess.run(["gmx", "-quiet", "-nobackup", *command.split()], cwd=folder, text=True,
                          input="0\n", stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise RuntimeError(f"gmx {command} failed:\n{done.stdout}")
    return done.stdout


def write_system(folder: Path, model: Model) -> int:
    with closing(Session(model.atoms)) as session:
        session.send(f"""{model.pair}
            kspace_style fep3m 1e-3
            write_dump all custom {folder}/x xu yu zu modify sort id format float %.12g""")
    x = np.loadtxt(folder / "x", skiprows=9) / 10
    rows = "".join(f"{i // 3 % 99999 + 1:5} SOL   {('OW', 'HW1', 'HW2')[i % 3]:5}{i + 1:7}"
                   + "".join(f"{c:15.9f}" for c in row) + "\n" for i, row in enumerate(x))
    box = "".join(f"{edge / 10:15.9f}" for edge in survey(model)[:3])
    (folder / "conf.g96").write_text(f"TITLE\nwater\nEND\nPOSITION\n{rows}END\nBOX\n{box}\nEND\n")
    (folder / "topol.top").write_text(f"{TOPOLOGY}{len(x) // 3}\n")
    return len(x)


def simulate(folder: Path, settings: str, options: str = "") -> str:
    (folder / "grompp.mdp").write_text(
        "dt = 0.002\ncoulombtype = pme\nrcoulomb = 1\nrvdw = 1\nvdw-modifier = none\n"
        f"nstcalcenergy = 1000\ncomm-mode = none\n{settings}")
    gmx(folder, "grompp -c conf.g96 -maxwarn 2")
    return gmx(folder, f"mdrun -nt 1 -notunepme -noconfout {options}")


def cheapest_mesh(folder: Path, model: Model, order: int, target: float) -> tuple[str, str, float]:
    """Its settings, their label and their error."""
    tolerance = math.erfc(10 * splitting(model, 10, REAL_SPACE_SHARE * target))
    for size in (size for size in sorted({*FFT_SIZES, 42, 56, 70, 84}) if 30 <= size <= 200):
        settings = f"pme-order = {order}\newald-rtol = {tolerance}\n" + "".join(
            f"fourier-n{axis} = {size}\n" for axis in "xyz")
        simulate(folder, settings + "nsteps = 0\ncontinuation = yes\nnstfout = 1\n")
        gmx(folder, "traj -f traj.trr -of force.xvg -xvg none -fp")
        forces = np.loadtxt(folder / "force.xvg")[1:].reshape(-1, 3) / (10 * KILOJOULES)
        error = force_error(model, forces)
        if error <= target:
            return settings, f"PME order {order} mesh {size}", error
    raise RuntimeError(f"GROMACS misses {target:g} at order {order}")


def seconds_per_step(folder: Path, settings: str) -> float:
    output = simulate(folder, f"{settings}nsteps = {2 * STEPS}\ngen-vel = yes\ngen-seed = 1\n",
                      "-resethway")
    return float(find(r"Time: +\S+ +(\S+)", output)) / STEPS


def run() -> list[Table]:
    if not shutil.which("gmx"):
        raise Missing("there is no gmx; Debian's package is gromacs")
    model = models.bulk()
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory(prefix="fep3m-") as name:
        folder = Path(name)
        atoms = write_system(folder, model)
        for target in (1e-4, 1e-5):
            meshes = [cheapest_mesh(folder, model, order, target) for order in (4, 5, 6)]
            with Race(target) as race:
                ours, timings = race.add_fep3m("fep3m", model), []
                for _ in range(2):
                    timings += [(1e6 * seconds_per_step(folder, settings) / atoms, label, error)
                                for settings, label, error in meshes]
                    race.run()
            cost, label, error = min(timings)
            rows.append([f"{target:.0e}", label, f"{error:.1e}", f"{cost:.2f}",
                         f"{ours.cost():.2f}", f"{cost / ours.cost():.2f}"])
    return [Table("GROMACS", ("error", "settings", "its error", "µs per atom-step",
                              "LAMMPS with fep3m", "GROMACS / fep3m"), rows)]
