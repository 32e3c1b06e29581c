"""Finds each solver's cheapest settings whose measured force error meets a target."""

import hashlib
import json
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from statistics import median
from typing import Callable, Optional, Sequence

import numpy as np

from models import Model, folder
from session import Session
from support.systems import Array

UNIT_FORCE = 332.06371  # kcal/mol/Angstrom between two unit charges 1 Angstrom apart
CLOSE_ENOUGH = 0.85  # an error between this share of the target and the target ends the search

Choice = dict[str, object]


@dataclass
class Setting:
    label: str
    lines: str
    error: float
    knob: float
    time: float = 1.0  # of a step while tuning, relative to the first setting tried


@dataclass(frozen=True)
class Family:
    """Settings that differ in one number, the knob, with an error of about knob ** power."""
    lines: Callable[[float], str]
    label: Callable[[float, str], str]  # from the knob and the log
    power: float = 1.0


def cache_name(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


def reference(model: Model) -> Array:
    path = folder() / f"{model.name}-forces.npy"
    if not path.exists():
        with closing(Session(model.atoms)) as session:
            np.save(path, session.forces(f"{model.pair}\nkspace_style fep3m 1e-8")[0])
    return np.array(np.load(path))


def force_error(model: Model, forces: Array) -> float:
    exact = np.resize(reference(model), forces.shape)  # `replicate` repeats the forces too
    return float(np.sqrt(np.sum((forces - exact) ** 2) / len(forces))) / UNIT_FORCE


def measure(session: Session, model: Model, family: Family, knob: float) -> Setting:
    lines = family.lines(knob)
    forces, output = session.forces(lines)
    return Setting(family.label(knob, output), lines, force_error(model, forces), knob)


def loosest(session: Session, model: Model, family: Family, knob: float,
            target: float) -> Optional[Setting]:
    """The tried setting that comes closest to the target from below, if any meets it."""
    good: Optional[Setting] = None
    bad: Optional[Setting] = None
    for attempt in range(6):
        tried = measure(session, model, family, float(f"{knob:.3g}"))
        good, bad = (tried, bad) if tried.error <= target else (good, tried)
        if good and (good.error >= CLOSE_ENOUGH * target or attempt >= 2):
            break
        aim = (1 + CLOSE_ENOUGH) / 2 * target
        if good and bad:
            share = np.log(aim / good.error) / np.log(bad.error / good.error)
            knob = good.knob * (bad.knob / good.knob) ** share
        else:
            knob *= np.clip(aim / tried.error, 0.25, 4) ** (1 / family.power)
    return good


@dataclass(frozen=True)
class Peer:
    """A solver's options, each with its values in order, and where the search starts."""
    name: str
    family: Callable[[Model, Choice, float], Family]  # from the choice and the target error
    options: dict[str, Sequence[object]]
    start: Choice
    knob: float


def relative_time(session: Session, other: Session, model: Model) -> float:
    """From single steps in turns, since the machine's speed drifts."""
    interval = model.rebuild_interval
    return median(session.time(1, interval).cpu / other.time(1, interval).cpu for _ in range(3))


class Descent(ExitStack):
    """Moves one option at a time, in either direction, for as long as the step gets shorter."""

    def __init__(self, model: Model, peer: Peer, target: float) -> None:
        super().__init__()
        self.model, self.peer, self.target = model, peer, target
        self.choice = peer.start
        self.found: list[Setting] = []  # the fastest first
        self.leader: Optional[Session] = None

    def improves(self, choice: Choice) -> bool:
        session = self.enter_context(closing(Session(self.model.atoms, lmp=self.model.lmp)))
        family = self.peer.family(self.model, choice, self.target)
        knob = self.found[0].knob if self.found else self.peer.knob
        setting = loosest(session, self.model, family, knob, self.target)
        if not setting:
            return False
        session.start(f"{setting.lines}\n{self.model.dynamics}")
        if self.leader:
            setting.time = self.found[0].time * relative_time(session, self.leader, self.model)
        print(f"  tried {setting.label}: error {setting.error:.1e}, time {setting.time:.2f}",
              flush=True)
        self.found = sorted([*self.found, setting], key=lambda found: found.time)
        if self.found[0] is setting:
            self.choice, self.leader = choice, session
        return self.found[0] is setting

    def run(self) -> list[Setting]:
        if not self.improves(self.choice):
            raise RuntimeError(f"{self.peer.name} with {self.choice} misses {self.target:g}")
        for option, values in self.peer.options.items():
            here = values.index(self.choice[option])
            for onward in (values[:here][::-1], values[here + 1:]):
                for value in onward:
                    if not self.improves({**self.choice, option: value}):
                        break
                if self.choice[option] != values[here]:
                    break
        return self.found


def tune_peer(model: Model, peer: Peer, target: float) -> list[Setting]:
    """The fastest first. The peers do not change with fep3m, so the result is kept."""
    key = cache_name(model.dynamics, model.peer_pair, peer.options, peer.start, target)
    path = folder() / f"{model.name}-{peer.name}-{key}.json"
    if not path.exists():
        with Descent(model, peer, target) as descent:
            path.write_text(json.dumps([asdict(setting) for setting in descent.run()], indent=1))
    return [Setting(**fields) for fields in json.loads(path.read_text())]
