"""The input lines of fep3m, PPPM, MSM and Ewald, and the options that are tuned.

The peers' meshes come in few sizes, so a search over their accuracy argument would overshoot the
target. Instead each mesh gets the shortest Coulomb cutoff that meets it."""

import math
from contextlib import closing
from functools import cache
from typing import Sequence

from models import Model
from session import Session, find, logged_parameters
from tuning import Choice, Family, Peer

FFT_SIZES = sorted(2**i * 3**j * 5**k for i in range(1, 10) for j in range(5) for k in range(3))
X_MESHES = [8, 10, 12, 15, 18, 20, 24, 30, 36, 40, 48, 54, 60, 64, 72, 80, 90, 96, 108, 120]
SLAB_FACTOR = 3.0
REAL_SPACE_SHARE = 0.65  # of the error; the cutoff's and the mesh's add in squares


def fep3m_family(pair: str, keywords: str) -> Family:
    return Family(lambda request: f"{pair}\nkspace_style fep3m {request:g} {keywords}",
                  lambda request, log: f"fep3m {request:g}: {logged_parameters(log)}")


@cache
def survey(model: Model) -> tuple[float, ...]:
    """The three edges of the box, and the sum of q^2 over the root of atoms times volume."""
    with closing(Session(model.atoms)) as session:
        output = session.send("""
            variable square atom q*q
            set group all charge v_square
            print "survey $(lx) $(ly) $(lz) $(charge(all)/sqrt(atoms*vol))"
        """)
    return tuple(map(float, find(r"survey (.*)", output).split()))


def splitting(model: Model, cutoff: float, error: float) -> float:
    """The Ewald parameter at which Kolafa and Perram expect this error from the cutoff."""
    return math.sqrt(math.log(2 * survey(model)[3] / math.sqrt(cutoff) / error)) / cutoff


def pppm_mesh(model: Model, along_x: int, slab: bool) -> str:
    """About the same spacing along every axis."""
    x, y, z, _ = survey(model)
    ideals = [along_x * edge / x for edge in (x, y, z * SLAB_FACTOR if slab else z)]
    return " ".join(str(min((abs(size - n), size) for size in FFT_SIZES)[1]) for n in ideals)


def pppm_lines(model: Model, cutoff: float, table: object, target: float, options: str,
               with_gewald: bool) -> str:
    gewald = splitting(model, cutoff, REAL_SPACE_SHARE * target)
    return f"""{model.peer_pair.format(kind="long", cutoff=cutoff)}
        pair_modify table {table}
        kspace_style pppm{"/tip4p" if "tip4p" in model.peer_pair else ""} {target:g}
        kspace_modify {options} {f"gewald {gewald:.5f}" if with_gewald else ""}"""


def pppm_family(model: Model, choice: Choice, target: float) -> Family:
    mesh = pppm_mesh(model, int(str(choice["mesh"])), bool(choice["slab"]))
    options = f"order {choice['order']} diff {choice['diff']} mesh {mesh}"
    options += f" slab {SLAB_FACTOR}" if choice["slab"] else ""

    # Given a mesh, PPPM balances its two errors by itself, but for `ad` that takes minutes.
    def lines(cutoff: float) -> str:
        return pppm_lines(model, cutoff, choice["table"], target, options, choice["diff"] == "ad")

    return Family(lines, lambda cutoff, _: f"PPPM: cutoff {cutoff:g} {options}", -6)


def pppm(mesh: int, order: int = 7, diff: str = "ik", table: int = 12, slab: bool = False,
         tilted: bool = False) -> Peer:
    """The search starts from `mesh` points along x, `order` and `diff`. `diff ad` refuses
    tilted cells, and on the slab its error stays above 1e-3."""
    options: dict[str, Sequence[object]] = {
        "diff": ["ik"] if tilted or slab else ["ik", "ad"],
        "order": range(3, 8), "mesh": X_MESHES}
    start: Choice = {"diff": diff, "order": order, "mesh": mesh, "table": table, "slab": slab}
    return Peer("PPPM", pppm_family, options, start, 8)


def pppm_at_cutoff(cutoff: float, table: int) -> Peer:
    """With the cutoff given, each order gets the coarsest mesh that meets the target."""
    def family(model: Model, choice: Choice, target: float) -> Family:
        def options(along_x: float) -> str:
            mesh = pppm_mesh(model, round(along_x), False)
            return f"order {choice['order']} diff {choice['diff']} mesh {mesh}"

        def lines(along_x: float) -> str:
            return pppm_lines(model, cutoff, table, target, options(along_x), with_gewald=True)

        return Family(lines, lambda along_x, _: f"PPPM: cutoff {cutoff:g} {options(along_x)}",
                      -int(str(choice["order"])))

    return Peer("PPPM", family, {"diff": ["ik", "ad"], "order": range(4, 8)},
                {"diff": "ik", "order": 6, "cutoff": cutoff, "table": table}, 48)


def esp() -> Peer:
    """It chooses its mesh and order from the tolerance."""
    def family(model: Model, choice: Choice, _: float) -> Family:
        pair = model.peer_pair.format(kind="esp", cutoff=choice["cutoff"])
        return Family(lambda tolerance: f"{pair}\nkspace_style esp {tolerance:g}",
                      lambda tolerance, _: f"ESP {tolerance:g}: cutoff {choice['cutoff']}")

    return Peer("ESP", family, {"cutoff": [4.5, 5, 5.5, 6, 7, 8, 9, 10]}, {"cutoff": 7}, 1e-4)


def ewald_family(model: Model, target: float, table: int) -> Family:
    def lines(cutoff: float) -> str:
        return f"""{model.peer_pair.format(kind="long", cutoff=cutoff)}
            pair_modify table {table}
            kspace_style ewald {target:g}"""

    return Family(lines, lambda cutoff, _: f"Ewald {target:g}: cutoff {cutoff:g}")


def msm_family(model: Model, choice: Choice, target: float) -> Family:
    options = "order {order} mesh {mesh} {mesh} {mesh}".format(**choice)

    def lines(cutoff: float) -> str:
        return f"""{model.peer_pair.format(kind="msm", cutoff=cutoff)}
            neigh_modify one 20000 page 200000
            kspace_style msm {target:g}
            kspace_modify {options} cutoff/adjust no pressure/scalar no"""

    return Family(lines, lambda cutoff, _: f"MSM: cutoff {cutoff:g} {options}", -6)


def msm() -> Peer:
    return Peer("MSM", msm_family, {"order": [6, 8, 10]}, {"order": 10, "mesh": 32}, 14)
