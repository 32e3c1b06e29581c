"""LAMMPS's examples for fix electrode/conp, with pppm/electrode and with fep3m in its place."""

import os
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from models import folder, newer_lammps
from session import Session, Timing
from support.systems import Array
from tables import Table, targets, verdict
from tuning import UNIT_FORCE

EXAMPLES = {"graph-il": "in.conp", "au-aq": "in.ffield"}
PEER_REQUEST = 1e-5
LOOSEST_REQUEST = 2.7e-4
REBUILD_INTERVAL = 20
COLUMNS = ("example", "style", "force error", "charge error", "set-up (s)", "µs per atom-step")


def script_of(example: Path, style: str) -> str:
    """Up to its run."""
    text = (example / EXAMPLES[example.name]).read_text().split("\nthermo")[0]
    settings = (example / "settings.mod").read_text().replace("pppm/electrode 1e-7", style)
    text = text.replace("include settings.mod", settings + "#")
    return text.replace('"data.', f'"{example}/data.')


@dataclass
class Contender:
    session: Session
    style: str
    seconds: float  # of the set-up
    state: Array  # each atom's charge and force
    timings: list[Timing] = field(default_factory=list)

    def errors(self, exact: Array) -> tuple[float, float]:
        squares = np.mean((self.state - exact) ** 2, axis=0)
        return float(np.sqrt(squares[1:].sum())) / UNIT_FORCE, float(np.sqrt(squares[0]))

    def cost(self) -> float:
        return min(timing.per_atom(timing.wall) for timing in self.timings)


def start(stack: ExitStack, example: Path, style: str) -> Contender:
    """The state is that after one step."""
    plugin = os.environ["FEP3M_NEWER_PLUGIN"]
    script = f'plugin load "{plugin}"\n{script_of(example, style)}'
    session = stack.enter_context(closing(Session(script, lmp=newer_lammps("pppm/electrode"))))
    begun = time.monotonic()
    session.send("run 1 post no")
    seconds = time.monotonic() - begun
    session.send("write_dump all custom state q fx fy fz modify sort id format float %.12g")
    return Contender(session, style, seconds,
                     np.loadtxt(Path(session.scratch.name) / "state", skiprows=9))


def race(example: Path) -> tuple[list[list[object]], list[list[object]]]:
    """fep3m gets the loosest request at which both of its errors are within the peer's."""
    with ExitStack() as stack:
        reference = folder() / f"{example.name}-state.npy"
        if not reference.exists():
            np.save(reference, start(stack, example, "fep3m 1e-8").state)
        exact = np.load(reference)
        peer = start(stack, example, f"pppm/electrode {PEER_REQUEST:g}")
        request = LOOSEST_REQUEST
        while True:
            ours = start(stack, example, f"fep3m {request:g}")
            if all(np.less_equal(ours.errors(exact), peer.errors(exact))):
                break
            request /= 3
        for contender in 3 * (peer, ours):
            contender.timings.append(contender.session.time(10, REBUILD_INTERVAL))
    error = peer.errors(exact)[0]
    return ([verdict(f"{example.name}, whole step: pppm/electrode / fep3m", error,
                     peer.cost() / ours.cost(), 4),
             verdict(f"{example.name}, set-up: pppm/electrode / fep3m", error,
                     peer.seconds / ours.seconds, 5)],
            [[example.name, each.style, *(f"{e:.1e}" for e in each.errors(exact)),
              f"{each.seconds:.1f}", f"{each.cost():.2f}"] for each in (peer, ours)])


def run() -> list[Table]:
    newer_lammps("pppm/electrode")
    source = os.environ["FEP3M_NEWER_SOURCE"]
    results = [race(Path(source) / "examples/PACKAGES/electrode" / name) for name in EXAMPLES]
    return [targets([row for verdicts, _ in results for row in verdicts]),
            Table("Electrodes", COLUMNS, [row for _, rows in results for row in rows])]
