"""Runs input scripts in a test's scratch folder."""

import itertools
import re
from pathlib import Path
from typing import Mapping, Sequence

from . import host
from .checks import assert_same, labelled
from .frames import Frame, read_frame, record
from .styles import OURS, PEER
from .systems import System


class Lammps:
    def __init__(self, folder: Path, swap_ranks: bool = False) -> None:
        self.folder, self.swap_ranks = folder, swap_ranks
        self.serial = itertools.count()

    def load(self, system: System, before: str = "", after: str = "", units: str = "real") -> str:
        """Lines that start afresh with `system`; `before` and `after` surround the file name."""
        name = f"data.{next(self.serial)}"
        system.write(self.folder / name)
        return (f"{host.fresh()}units {units}\natom_style full\n{before}\n"
                f"read_data {name} {after}\nmass * 12\n")

    def run(self, script: str, ranks: int = 1, arguments: Sequence[str] = ()) -> str:
        if self.swap_ranks:
            ranks = 2 if ranks == 1 else 1
        run = host.lammps(script, self.folder, ranks, arguments)
        assert run.status == 0, run.output[-3000:]
        return run.output

    def frame(self, name: str) -> Frame:
        return read_frame(self.folder, name)

    def assert_refused(self, script: str, message: str, ranks: int = 1) -> None:
        """All ranks must stop together, which LAMMPS shows by not naming a rank."""
        run = host.lammps(script, self.folder, ranks)
        assert run.status == 1, run.output[-3000:]
        assert re.search(f"(?m)^ERROR: .*{message}", run.output)
        assert "MPI_ABORT" not in run.output

    def compare(self, scripts: Mapping[str, str], ranks: int = 1, peer: str = PEER,
                arguments: Sequence[str] = (), ours: str = OURS) -> str:
        """Runs each script with fep3m and with a solver of LAMMPS in place of the word KSPACE, and
        compares the ends of their last lines, which are runs. Returns LAMMPS's output."""
        whole = ""
        for name, script in scripts.items():
            start, run = script.strip().rsplit("\n", 1)
            for side, style in (("ours", ours), ("peer", peer)):
                whole += (start + record(f"{name}.{side}", run)).replace("KSPACE", style)
        output = self.run(whole, ranks, arguments)
        for name in scripts:
            with labelled(name):
                assert_same(self.frame(f"{name}.ours"), self.frame(f"{name}.peer"))
        return output
