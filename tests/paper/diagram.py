"""Draws the picture that opens docs/method.md, into the file that its argument names."""

import sys

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.polynomial import Legendre, Polynomial

ORDER, REACH, ELEMENTS = 4, 2, 7
OVERLAP = 0.15  # wider than the default, which would be too thin to see
CHARGE = 0.35  # its place in the element from 0 to 1
BLUE, ORANGE, GREY = "#1f6fb2", "#d9730d", "#8a8a8a"


def lobatto_nodes(order: int) -> np.ndarray:
    inner = Legendre.basis(order, domain=[0, 1]).deriv().roots()
    return np.concatenate([[0], inner, [1]])


def compact_screen(x: np.ndarray) -> np.ndarray:
    modes = [Legendre.basis(degree, domain=[0, 1]) for degree in range(ORDER + 1)]
    density = np.sum([(2 * a + 1) * mode(CHARGE) * mode(x) for a, mode in enumerate(modes)], axis=0)
    return np.where((x >= 0) & (x <= 1), density, 0)


def wide_screen(x: np.ndarray) -> np.ndarray:
    """`x` must be evenly spaced, and cover the three elements from -1 to 2."""
    nodes = lobatto_nodes(ORDER - 2)
    functions = []
    for index, node in enumerate(nodes):
        lagrange = Polynomial.fromroots(np.delete(nodes, index))
        # The function of a vertex runs on into the neighbour, as its own mirror image.
        local = np.abs(x) if index == 0 else 1 - np.abs(1 - x) if index == len(nodes) - 1 else x
        functions.append(np.where((local >= 0) & (local <= 1), lagrange(local) / lagrange(node), 0))
    degrees = np.arange(len(nodes))
    moments = x ** degrees[:, None] @ np.transpose(functions) * (x[1] - x[0])
    return np.linalg.solve(moments, CHARGE ** degrees) @ np.array(functions)


def draw_mesh(axes: Axes) -> None:
    home = ELEMENTS // 2
    low, side = home - REACH, 2 * REACH + 1
    axes.add_patch(Rectangle((low, low), side, side, color=BLUE, alpha=0.12, linewidth=0))
    axes.add_patch(Rectangle((low, low), side, side, fill=False, color=BLUE, linewidth=1.5))
    for face in range(ELEMENTS + 1):
        axes.axhline(face, color="0.75", linewidth=0.7, zorder=0)
        axes.axvline(face, color="0.75", linewidth=0.7, zorder=0)
    nodes = home + lobatto_nodes(ORDER)
    axes.scatter(*np.meshgrid(nodes, nodes), s=9, marker="s", color="black", linewidths=0,
                 label=f"nodes of one element, at order {ORDER}")

    places = ELEMENTS * (np.arange(1, 90)[:, None] * [0.7548777, 0.5698403] % 1)
    distance = np.abs(np.floor(places) - home).max(axis=1)
    axes.scatter(*places[(distance > 0) & (distance <= REACH)].T, s=22, color=BLUE,
                 label="near charges: 1/r, pair by pair")
    axes.scatter(*places[distance > REACH].T, s=22, facecolor="white", edgecolor=GREY,
                 label="far charges: through the mesh")
    axes.scatter([home + CHARGE], [home + 0.66], s=60, color=ORANGE, label="the charge in question")
    axes.annotate("", (home + 1, low - 0.2), (home + 1 + REACH, low - 0.2),
                  arrowprops={"arrowstyle": "<->", "color": BLUE, "shrinkA": 0, "shrinkB": 0})
    axes.text(home + 1 + REACH / 2, low - 0.33, f"reach {REACH}", color=BLUE, ha="center", va="top",
              bbox={"color": "white", "pad": 1})
    axes.set(xlim=(0, ELEMENTS), ylim=(0, ELEMENTS), aspect="equal", xticks=[], yticks=[],
             title="Elements and the near field")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=2, frameon=False,
                fontsize="small", handletextpad=0.1, columnspacing=0.6)


def draw_screens(axes: Axes) -> None:
    x = np.linspace(-1, 2, 3001)
    axes.plot(x, compact_screen(x), color=BLUE, label="compact (default)")
    axes.plot(x, wide_screen(x), color="black", linestyle="--", label="wide (the paper's)")
    axes.scatter([CHARGE], [0], s=60, color=ORANGE, zorder=3)
    axes.set(xlim=(-1, 2), xticks=[-1, 0, 1, 2], ylabel="density",
             title="Screens of a unit charge, along one axis")
    axes.grid(axis="x", color="0.75")
    axes.legend(loc="upper right", frameon=False, fontsize="small")


def draw_overlap(axes: Axes) -> None:
    x = np.linspace(-1, 2, 601)
    below, above = (np.clip((x - face + OVERLAP) / (2 * OVERLAP), 0, 1) for face in (0, 1))
    past_lower, past_upper = (s ** 3 * (10 - 15 * s + 6 * s * s) for s in (below, above))
    for face in (0, 1):
        axes.axvspan(face - OVERLAP, face + OVERLAP, color=ORANGE, alpha=0.15, linewidth=0)
        axes.text(face, 1.07, "overlap", color=ORANGE, ha="center", fontsize="small")
    axes.plot(x, np.transpose([1 - past_lower, past_upper]), color=GREY)
    axes.plot(x, past_lower - past_upper, color=BLUE)
    axes.set(xlim=(-1, 2), ylim=(-0.05, 1.2), xticks=[-1, 0, 1, 2], yticks=[0, 0.5, 1],
             xlabel="position, in elements", ylabel="share",
             title="Each element's share of a charge")
    axes.grid(axis="x", color="0.75")


def main(picture: str) -> None:
    figure = Figure(figsize=(9.6, 4.9), dpi=110, layout="constrained")
    grid = figure.add_gridspec(2, 2)
    draw_mesh(figure.add_subplot(grid[:, 0]))
    draw_screens(figure.add_subplot(grid[0, 1]))
    draw_overlap(figure.add_subplot(grid[1, 1]))
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1])
