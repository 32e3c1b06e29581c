"""Starts the programs under test."""

import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Optional, Sequence

ROOT = Path(__file__).resolve().parents[3]
SHARED = Path(os.environ.get("FEP3M_SHARED", ROOT.parent / "shared"))
EXAMPLES = Path("/usr/share/lammps/examples")

ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMP_NUM_THREADS": "1",
    "OMP_WAIT_POLICY": "passive",  # tests with threads share the cores with others
    # One machine needs no network probing and no daemon, which take most of a short run's time.
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}
# Several runs share the cores. Open MPI 4 reads the first three, and Open MPI 5 the last three.
OVERSUBSCRIBE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
MPIRUN = os.environ.get("MPIRUN", "mpirun").split()


@dataclass
class Paths:
    build: Path
    lmp: Path
    plugin: Path


paths = Paths(Path(), Path(), Path())


def choose(build: Path, lmp: Optional[Path] = None, plugin: Optional[Path] = None) -> None:
    paths.build = build.resolve()
    paths.lmp = (lmp or build / "lmp-fep3m").resolve()
    paths.plugin = (plugin or build / "fep3mplugin.so").resolve()


def fresh() -> str:
    """The lines that give an empty LAMMPS with fep3m in it, on either host."""
    return f'clear\nplugin load "{paths.plugin}"\n'


@dataclass
class Run:
    status: int
    output: str


def execute(command: Sequence[object], folder: Path, ranks: int = 1,
            environment: Optional[Mapping[str, str]] = None, seconds: int = 200) -> Run:
    """`timeout` sends a signal that mpirun passes on, so a hung run leaves no ranks behind."""
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
    # Open MPI's runs race each other when they share a session folder.
    with tempfile.TemporaryDirectory(prefix="fep3m-") as session:
        done = subprocess.run(["timeout", "-k", "5", str(seconds), *launcher, *map(str, command)],
                              cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, errors="replace", check=False,
                              env={**os.environ, **ENVIRONMENT, **OVERSUBSCRIBE, "TMPDIR": session,
                                   **(environment or {})})
    return Run(done.returncode, done.stdout)


def lammps(script: str, folder: Path, ranks: int = 1, arguments: Sequence[str] = (),
           program: Optional[Path] = None, environment: Optional[Mapping[str, str]] = None,
           seconds: int = 200) -> Run:
    (folder / "in.test").write_text(script)
    command = [program or paths.lmp, "-in", "in.test", "-log", "none", "-nocite", *arguments]
    return execute(command, folder, ranks, environment, seconds)
