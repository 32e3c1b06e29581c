"""Times contenders in turns, so that a busy spell of the machine meets all of them alike."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from typing import Optional

from contenders import fep3m_family
from models import Model
from session import Session, Timing
from tuning import Family, Peer, Setting, loosest, measure, tune_peer

ROUNDS = 5
TURN = 4.0  # seconds that a contender runs at a time, if two of its steps fit into that
FINALISTS = 2  # the tuning's own times are too short to separate a peer's best settings
SURE_ROUNDS = 2  # after these, a contender may stop early:
BEHIND = 1.15  # if another setting of the same peer is faster by this factor,
PATIENCE = 20  # or if it has run for so many seconds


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
        return self.best().atoms()

    def cost(self) -> float:
        """Microseconds per atom and step."""
        return self.best().per_atom(self.best().wall)

    def kspace_cost(self) -> float:
        return self.best().per_atom(min(timing.kspace for timing in self.timings))


class Race(ExitStack):
    def __init__(self, target: float) -> None:
        super().__init__()
        self.target = target
        self.runners: list[tuple[Entry, Optional[Session]]] = []

    def open(self, model: Model, threads: int = 1) -> Session:
        return self.enter_context(closing(Session(model.atoms, threads=threads, lmp=model.lmp)))

    def add(self, entry: Entry, session: Session) -> Entry:
        session.start(f"{entry.setting.lines}\n{entry.model.dynamics}")
        self.runners.append((entry, session))
        return entry

    def add_peer(self, model: Model, peer: Peer) -> list[Entry]:
        return [self.add(Entry(peer.name, model, setting), self.open(model))
                for setting in tune_peer(model, peer, self.target)[:FINALISTS]]

    def add_known(self, name: str, model: Model, family: Family, knob: float) -> list[Entry]:
        """A setting that is known to be good, so that no noise in a peer's tuning can hide it. It
        enters if it meets the target and has not entered yet."""
        if any(entry.setting.label == family.label(knob, "") for entry, _ in self.runners):
            return []
        session = self.open(model)
        setting = measure(session, model, family, knob)
        if setting.error > self.target:
            print(f"  left out {setting.label}: error {setting.error:.2e}", flush=True)
            return []
        return [self.add(Entry(name, model, setting), session)]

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
        return self.add(Entry(name, model, setting), session)

    def add_threaded(self, name: str, serial: Entry, threads: int) -> Entry:
        return self.add(Entry(name, serial.model, serial.setting), self.open(serial.model, threads))

    def add_parallel(self, name: str, serial: Entry, ranks: int) -> Entry:
        """Waiting ranks spin, so they live only for their turns."""
        self.runners.append((Entry(name, serial.model, serial.setting, ranks), None))
        return self.runners[-1][0]

    def is_settled(self, entry: Entry) -> bool:
        fastest = min(other.cost() for other, _ in self.runners if other.name == entry.name)
        spent = sum(timing.wall * timing.steps for timing in entry.timings)
        return entry.cost() > BEHIND * fastest or spent > PATIENCE

    def run(self) -> list[Entry]:
        for done in range(ROUNDS):
            for entry, session in self.runners:
                if done >= SURE_ROUNDS and self.is_settled(entry):
                    continue
                if session:
                    take_turn(entry, session)
                    continue
                with closing(Session(entry.model.atoms, entry.ranks)) as fresh:
                    fresh.start(f"{entry.setting.lines}\n{entry.model.dynamics}")
                    fresh.time(2, entry.model.rebuild_interval)  # the others are warm too
                    take_turn(entry, fresh)
        return [entry for entry, _ in self.runners]


def take_turn(entry: Entry, session: Session) -> None:
    """The first turn is the shortest, and gives the length of the others."""
    interval = entry.model.rebuild_interval
    steps = min(round(interval), int(TURN / entry.best().wall)) if entry.timings else 0
    entry.timings.append(session.time(max(steps, 2), interval))
