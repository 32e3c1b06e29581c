"""A LAMMPS that stays alive between commands, so that contenders can take turns without paying
for their set-up each time."""

import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from support import host
from support.systems import Array

DONE = "ready for more"
LONGEST_LIFE = 3600  # seconds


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
    steps: int
    output: str


class Session:
    def __init__(self, script: str, ranks: int = 1) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="fep3m-")
        launcher = [*host.MPIRUN, "-n", str(ranks)] if ranks > 1 else []
        self.process = subprocess.Popen(
            ["timeout", "-k", "5", str(LONGEST_LIFE), *launcher, "stdbuf", "-oL",
             str(host.paths.lmp), "-log", "none", "-nocite", "-sf", "opt"],
            cwd=self.scratch.name, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True,
            env={**os.environ, **host.ENVIRONMENT, "OMPI_MCA_orte_tmpdir_base": self.scratch.name})
        # With nothing to print, no step computes an energy or a virial that it does not need.
        self.send(script + "\nthermo_style custom step")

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
        rebuild = float(find(r"Neigh +\| *\S+ *\| *(\S+)", output))
        wall = (loop - rebuild) / steps + rebuild / rebuild_interval
        return Timing(wall, wall * float(find(r"(\S+)% CPU use", output)) / 100, steps, output)
