"""Times contenders in turns, so that a busy spell of the machine meets all of them alike."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Optional

from contenders import fep3m_family
from models import Model
from session import Session, Timing, find
from tuning import Peer, Setting, loosest, measure, tune_peer

ROUNDS = 5
TURN = 1.5  # seconds that a contender runs at a time, if two of its steps fit into that
FINALISTS = 2  # the tuning's own times are too short to separate a peer's best settings


@dataclass
class Entry:
    name: str
    model: Model
    setting: Setting
    ranks: int = 1
    timings: list[Timing] = field(default_factory=list)

    def best(self) -> Timing:
        return min(self.timings, key=lambda timing: timing.wall)

    def atoms(self) -> int:
        return int(find(r"steps with (\d+) atoms", self.best().output))

    def cost(self) -> float:
        """Microseconds per atom and step."""
        return 1e6 * self.best().wall / self.atoms()


class Race(ExitStack):
    def __init__(self, target: float) -> None:
        super().__init__()
        self.target = target
        self.runners: list[tuple[Entry, Optional[Session]]] = []

    def open(self, model: Model) -> Session:
        return self.enter_context(closing(Session(model.atoms)))

    def add_peer(self, model: Model, peer: Peer) -> list[Entry]:
        entries = [Entry(peer.name, model, setting)
                   for setting in tune_peer(model, peer, self.target)[:FINALISTS]]
        for entry in entries:
            session = self.open(model)
            session.start(f"{entry.setting.lines}\n{model.dynamics}")
            self.runners.append((entry, session))
        return entries

    def add_fep3m(self, name: str, model: Model, keywords: str = "",
                  request: Optional[float] = None) -> Entry:
        """With the loosest request that meets the target, unless the given `request` does."""
        session = self.open(model)
        family = fep3m_family(model.pair, keywords)
        setting = measure(session, model, family, request) if request else None
        if not setting or setting.error > self.target:
            setting = loosest(session, model, family, self.target, self.target)
        if not setting:
            raise RuntimeError(f"{name} does not reach an error of {self.target:g}")
        # The last setting that was tried need not be the chosen one.
        session.start(f"{setting.lines}\n{model.dynamics}")
        self.runners.append((Entry(name, model, setting), session))
        return self.runners[-1][0]

    def add_parallel(self, name: str, serial: Entry, ranks: int) -> Entry:
        """Waiting ranks spin, so they live only for their turns."""
        self.runners.append((Entry(name, serial.model, serial.setting, ranks), None))
        return self.runners[-1][0]

    def run(self) -> list[Entry]:
        for _ in range(ROUNDS):
            for entry, session in self.runners:
                if session:
                    take_turn(entry, session)
                    continue
                with closing(Session(entry.model.atoms, entry.ranks)) as fresh:
                    fresh.start(f"{entry.setting.lines}\n{entry.model.dynamics}")
                    take_turn(entry, fresh)
        return [entry for entry, _ in self.runners]


def take_turn(entry: Entry, session: Session) -> None:
    """The first turn is the shortest, and gives the length of the others."""
    interval = entry.model.rebuild_interval
    steps = min(round(interval), int(TURN / entry.best().wall)) if entry.timings else 0
    entry.timings.append(session.time(max(steps, 2), interval))
