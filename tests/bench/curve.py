"""The time of a whole step of water against its measured force error, for every solver."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import models
from cases import WATER_PPPM
from contenders import ewald_family, fep3m_family, msm_family, pppm, pppm_family
from models import Model
from session import Session, Timing
from tables import Table
from tuning import Family, Setting, measure, tune_peer

TURN = 0.7  # seconds
# MSM's order, mesh and cutoff; Ewald's accuracy, cutoff and table size.
MSM_SETTINGS = [(4, 32, 8), (6, 32, 9), (8, 32, 11), (10, 32, 13.5)]
EWALD_SETTINGS = [(1e-3, 12, 12), (1e-4, 14, 12), (1e-5, 15, 12), (1e-6, 16, 14)]


@dataclass
class Point:
    solver: str
    setting: Setting
    cost: float  # microseconds per atom and step


def fixed(setting: Setting) -> Family:
    return Family(lambda _: setting.lines, lambda *_: setting.label)


def contenders(model: Model) -> Iterator[tuple[str, Family, float]]:
    for request in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7):
        yield "fep3m", fep3m_family(model.pair, ""), request
    yield "PPPM", pppm_family(model, pppm(48, order=4).start, 1e-3), 5
    for target, peer in WATER_PPPM.items():
        yield "PPPM", fixed(tune_peer(model, peer, target)[0]), 0
    for order, mesh, cutoff in MSM_SETTINGS:
        yield "MSM", msm_family(model, {"order": order, "mesh": mesh}, 1e-5), cutoff
    for accuracy, cutoff, table in EWALD_SETTINGS:
        yield "Ewald", ewald_family(model, accuracy, table), cutoff


def fastest(session: Session, model: Model) -> Timing:
    """Of two turns, or of four where a step is short."""
    first = session.time(1, model.rebuild_interval)
    steps = min(int(TURN / first.wall), round(model.rebuild_interval))
    later = [session.time(max(steps, 1), model.rebuild_interval) for _ in range(3 if steps else 1)]
    return min([first, *later], key=lambda timing: timing.wall)


def measure_point(model: Model, solver: str, family: Family, knob: float) -> Point:
    with closing(Session(model.atoms)) as session:
        setting = measure(session, model, family, knob)
        session.start(model.dynamics)
        best = fastest(session, model)
    print(f"  {setting.label}: error {setting.error:.1e}, {best.wall:.3f} s", flush=True)
    return Point(solver, setting, best.per_atom(best.wall))


def plot(points: list[Point], picture: Path) -> None:
    # Here, so that the other cases run without matplotlib.
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(7, 4.5), dpi=110, layout="constrained")
    axes = figure.subplots()
    for solver, marker in zip(dict.fromkeys(point.solver for point in points), "o^sD"):
        own = sorted((p.setting.error, p.cost) for p in points if p.solver == solver)
        axes.loglog(*zip(*own), marker=marker, label=solver)
    axes.invert_xaxis()
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), minor_formatter=NullFormatter(),
                   major_formatter=StrMethodFormatter("{x:g}"))
    axes.set(xlabel="measured RMS force error, relative", ylabel="µs per atom and whole step",
             title="36,501 atoms of rigid SPC/E water, one core")
    axes.grid(alpha=0.3)
    figure.legend(loc="lower center", ncol=4, frameon=False, fontsize="small")
    figure.get_layout_engine().set(rect=(0, 0.06, 1, 0.94))
    figure.savefig(picture)


def run() -> list[Table]:
    model = models.bulk()
    points = [measure_point(model, *contender) for contender in contenders(model)]
    plot(points, models.folder() / "time-against-error.png")
    return [Table("Time against error", ("solver", "settings", "error", "µs per atom-step"),
                  [[point.solver, point.setting.label, f"{point.setting.error:.1e}",
                    f"{point.cost:.2f}"] for point in points])]
