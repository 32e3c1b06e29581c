"""Time, memory and set-up for water, and for 30 copies of it."""

import time
from contextlib import closing
from dataclasses import dataclass, field

import models
from models import Model
from session import Session, Timing, find, logged_error, logged_parameters
from tables import Table, targets, verdict

ACCURACY = 1e-5
ROUNDS = 3
COLUMNS = ("atoms", "parameters", "error", "µs per atom-step", "fep3m's share", "set-up (s)",
           "in steps", "bytes per atom: counted", "resident", "resident peak")


@dataclass
class Trial:
    """Memory and set-up are what fep3m adds to a LAMMPS with the same ghosts and no pair terms."""
    session: Session
    model: Model
    steps: int  # of a turn
    timings: list[Timing] = field(default_factory=list)

    def set_up(self) -> None:
        self.session.start("pair_style zero 0.1\npair_coeff * *\ncomm_modify cutoff 12\n"
                           f"{self.model.dynamics}")
        without, log = self.timed_start("")
        self.base = self.session.resident()[0]
        seconds, self.log = self.timed_start(
            f"{self.model.pair}\nkspace_style fep3m {ACCURACY}")
        self.seconds = seconds - without
        self.counted = counted_bytes(self.log) - counted_bytes(log)

    def timed_start(self, lines: str) -> tuple[float, str]:
        start = time.monotonic()
        log = self.session.start(lines)
        return time.monotonic() - start, log

    def take_turn(self) -> None:
        self.timings.append(self.session.time(self.steps, self.model.rebuild_interval))

    def best(self) -> Timing:
        return min(self.timings, key=lambda timing: timing.wall)

    def cost(self) -> float:
        return self.best().per_atom(self.best().wall)

    def memory(self) -> list[float]:
        """Bytes per atom: by fep3m's own count, resident now, and resident at the peak."""
        resident = [size - self.base for size in self.session.resident()]
        return [size / self.best().atoms() for size in (self.counted, *resident)]

    def row(self) -> list[object]:
        best = self.best()
        return [best.atoms(), logged_parameters(self.log), f"{logged_error(self.log):.1e}",
                f"{self.cost():.2f}", f"{best.per_atom(best.kspace):.2f}", f"{self.seconds:.2f}",
                f"{self.seconds / best.wall:.1f}", *(f"{size:.0f}" for size in self.memory())]


def counted_bytes(log: str) -> float:
    return 2**20 * float(find(r"memory allocation \(min/avg/max\) = (\S+)", log))


def run(copies: str = "5 3 2") -> list[Table]:
    water = models.bulk()
    copied = models.extended(water, f"replicate {copies}")
    with closing(Session(water.atoms)) as first, closing(Session(copied.atoms)) as second:
        trials = small, large = Trial(first, water, 9), Trial(second, copied, 3)
        for trial in trials:
            trial.set_up()
        for trial in ROUNDS * trials:
            trial.take_turn()
        _, resident, peak = large.memory()
        figures = [("time per atom, large / small", large.cost() / small.cost(), 1.25),
                   ("bytes per atom in a run, large", resident, 800),
                   ("bytes per atom at the peak of set-up, large", peak, 800),
                   ("set-up in steps, small", small.seconds / small.best().wall, 20),
                   ("set-up in steps, large", large.seconds / large.best().wall, 20)]
        return [targets([verdict(f"scale: {title}", ACCURACY, value, limit, at_most=True)
                         for title, value, limit in figures]),
                Table("Scale", COLUMNS, [trial.row() for trial in trials])]
