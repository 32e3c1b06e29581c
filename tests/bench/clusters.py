"""Dense clusters in much empty space, at two sizes. The second has eight times the atoms, so a
time per atom that stays the same is linear, and one that grows eightfold is quadratic."""

from contextlib import closing

import models
from models import Model
from session import Session, Timing, logged_error, logged_parameters
from tables import Table

ACCURACY = 1e-5
CENTRE = 14 * models.SPACING  # of models.droplet(), along each axis
BOX_IN_DIAMETERS = 5
LAYOUTS = {"one droplet, open": (1, "f"), "one droplet, periodic": (1, "p"),
           "two droplets, open": (2, "f"), "two droplets, periodic": (2, "p")}
COLUMNS = ("layout", "atoms", "parameters", "error", "µs per atom-step", "fep3m's share",
           "near pairs", "growth: fep3m's share", "near pairs")


def droplets(radius: float, count: int, boundary: str) -> Model:
    """Balls cut from the droplet, in a cube. A second lies half a diagonal from the first."""
    edge = 2 * radius * BOX_IN_DIAMETERS
    lines = f"""
        region outside sphere {CENTRE} {CENTRE} {CENTRE} {radius} side out units box
        delete_atoms region outside mol yes
        variable shift equal {edge / 2}-$(lx)
        variable seam equal $(xhi)
        change_box all boundary p p p
        replicate {count} 1 1
        region beyond block ${{seam}} INF INF INF INF INF units box
        group second region beyond
        change_box all {" ".join(f"{axis} final {-edge} {2 * edge}" for axis in "xyz")} units box
        displace_atoms second move ${{shift}} {edge / 2} {edge / 2} units box"""
    faces = " ".join(f"{axis} final {CENTRE - edge / 4} {CENTRE + 3 * edge / 4}" for axis in "xyz")
    return models.extended(models.droplet(), f"""{lines}
        change_box all {faces} boundary {boundary} {boundary} {boundary} units box""")


def measure(model: Model) -> tuple[Timing, str]:
    with closing(Session(model.atoms)) as session:
        log = session.start(f"{model.pair}\nkspace_style fep3m {ACCURACY}\n{model.dynamics}")
        timings = [session.time(2, model.rebuild_interval) for _ in range(2)]
    return min(timings, key=lambda timing: timing.wall), log


def run(radius: float = 40) -> list[Table]:
    rows: list[list[object]] = []
    for layout, (count, boundary) in LAYOUTS.items():
        smaller: list[float] = []
        for size in (radius / 2, radius):
            best, log = measure(droplets(size, count, boundary))
            costs = [best.per_atom(best.kspace), best.per_atom(best.phases()["near pairs"])]
            growth = [f"{cost / before:.2f}" for cost, before in zip(costs, smaller)] or ["", ""]
            rows.append([layout, best.atoms(), logged_parameters(log), f"{logged_error(log):.1e}",
                         *(f"{cost:.2f}" for cost in (best.per_atom(best.wall), *costs)), *growth])
            smaller = costs
    return [Table("Clusters", COLUMNS, rows)]
