"""A LAMMPS that stays alive between commands, so that contenders can take turns without paying
for their set-up each time."""

import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import numpy as np

from support import host
from support.systems import Array

DONE = "ready for more"
LONGEST_LIFE = 3600  # seconds
# Threads wait as they do by default, and not asleep as in the tests.
ENVIRONMENT = {name: value for name, value in host.ENVIRONMENT.items() if name != "OMP_WAIT_POLICY"}


def find(pattern: str, output: str) -> str:
    """The last match, of the pattern's group if it has one."""
    matches: list[str] = re.findall(pattern, output)
    if not matches:
        raise RuntimeError(f"LAMMPS printed nothing like {pattern!r}:\n{output}")
    return matches[-1]


@dataclass
class Timing:
    wall: float  # seconds per step
    cpu: float  # the same without the time that other processes took
    kspace: float  # the part of `wall` that the kspace style took
    steps: int
    output: str

    def atoms(self) -> int:
        return int(find(r"steps with (\d+) atoms", self.output))

    def per_atom(self, seconds: float) -> float:
        """In microseconds."""
        return 1e6 * seconds / self.atoms()

    def phases(self) -> dict[str, float]:
        """fep3m's, in seconds per step."""
        line = re.search(r"fep3m time by phase.*?: (.*)", self.output)
        parts = [part.rsplit(" ", 1) for part in line[1].split(", ")] if line else []
        return {name: float(seconds) / self.steps for name, seconds in parts}


def section_time(name: str, output: str) -> float:
    """From LAMMPS's table of times; the mean over ranks."""
    return float(find(name + r" +\| *\S+ *\| *(\S+)", output))


def logged_error(log: str) -> float:
    """What fep3m measured against its own finer evaluation."""
    return float(find(r"absolute, (\S+) relative", log))


def logged_parameters(log: str) -> str:
    return find(r"tuned on .*?: (.*)", log)


class Session:
    def __init__(self, script: str, ranks: int = 1, threads: int = 1,
                 lmp: Optional[Path] = None) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="fep3m-")
        # As in a production run: a core for each rank, which spins while it waits.
        launcher = ["mpirun", "--bind-to", "core", "-n", str(ranks)] if ranks > 1 else []
        self.process = subprocess.Popen(
            ["timeout", "-k", "5", str(LONGEST_LIFE), *launcher, "stdbuf", "-oL",
             str(lmp or host.paths.lmp), "-log", "none", "-nocite", "-sf", "opt"],
            cwd=self.scratch.name, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True,
            env={**os.environ, **ENVIRONMENT, "OMP_NUM_THREADS": str(threads),
                 "OMPI_MCA_orte_tmpdir_base": self.scratch.name})
        # While these two computes exist, the last step of every run makes the energy and the
        # virial, even if nothing prints them. A turn of a few steps would make far too many.
        self.send(f"""{script}
            thermo_style custom step
            uncompute thermo_pe
            uncompute thermo_press""")

    def close(self) -> None:
        self.process.communicate("quit\n")
        self.scratch.cleanup()

    def send(self, script: str) -> str:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(f'{script}\nprint "{DONE}"\n')
        self.process.stdin.flush()
        output = ""
        for line in self.process.stdout:
            if line.strip() == DONE:
                return output
            output += line
        raise RuntimeError(f"LAMMPS stopped:\n{output}")

    def forces(self, solver: str) -> tuple[Array, str]:
        """The forces in the order of atom IDs, and the log. Constraints would add to them, so
        this comes before `start`."""
        output = self.send(f"""{solver}
            run 0 post no
            write_dump all custom forces fx fy fz modify sort id format float %.12g""")
        return np.loadtxt(Path(self.scratch.name) / "forces", skiprows=9), output

    def start(self, dynamics: str) -> str:
        return self.send(f"{dynamics}\nrun 0 post no")

    def time(self, steps: int, rebuild_interval: float) -> Timing:
        """A few steps would catch a neighbour-list rebuild only by chance. So they hold exactly
        one, and its time is spread over the steps that a list lasts in a long run."""
        output = self.send(f"neigh_modify delay 0 every {steps} check no\nrun {steps} pre no")
        if find(r"Neighbor list builds = (\d+)", output) == "0":
            raise RuntimeError(f"the timed steps held no rebuild:\n{output}")
        loop = float(find(r"Loop time of (\S+)", output))
        rebuild = section_time("Neigh", output)
        wall = (loop - rebuild) / steps + rebuild / rebuild_interval
        is_too_short = loop < 0.02  # for the ticks of the CPU's clock
        cpu = wall if is_too_short else wall * float(find(r"(\S+)% CPU use", output)) / 100
        return Timing(wall, cpu, section_time("Kspace", output) / steps, steps, output)

    def resident(self) -> tuple[int, int]:
        """The bytes of memory that a single rank has now, and has had at most."""
        timeout = self.process.pid
        lammps = Path(f"/proc/{timeout}/task/{timeout}/children").read_text().strip()
        status = Path(f"/proc/{lammps}/status").read_text()
        now, most = (1024 * int(find(name + r":\s*(\d+)", status)) for name in ("VmRSS", "VmHWM"))
        return now, most
