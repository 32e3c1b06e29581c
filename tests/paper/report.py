#!/usr/bin/python3
"""Prints the tables of docs/paper.md, and draws its plots, from the CSV files in a folder."""
import csv
import math
import pathlib
import statistics
import sys
from typing import Dict, Iterable, List, Sequence, Union

from matplotlib.axes import Axes  # type: ignore
from matplotlib.figure import Figure  # type: ignore

Row = Dict[str, Union[float, str]]
WIDE = (1, 2, 3, 4)
ORDERS = (1, 2, 3, 4, 5, 6)
SOLVERS = {"multigrid": "-", "amg": "--"}
PHASES = ("distribute", "screens", "solve", "tables", "evaluate", "near")


class Data:
    """The rows of one measurement."""

    def __init__(self, rows: List[Row]) -> None:
        self.rows = rows

    def where(self, **wanted: Union[float, str]) -> "Data":
        return Data([row for row in self.rows if wanted.items() <= row.items()])

    def __getitem__(self, column: str) -> List[float]:
        return [float(row[column]) for row in self.rows]

    def values(self, column: str) -> List[int]:
        return sorted({round(value) for value in self[column]})


def read(folder: pathlib.Path, name: str) -> Data:
    with open(folder / f"{name}.csv", encoding="ascii") as file:
        return Data([{key: text if text.isalpha() else float(text) for key, text in row.items()}
                     for row in csv.DictReader(file)])


def table(title: str, head: Sequence[object], body: Iterable[Sequence[object]]) -> None:
    lines = [[str(cell) for cell in line] for line in (head, *body)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    print(f"\n{title}")
    for line in lines:
        print("  " + "  ".join(cell.rjust(width) for cell, width in zip(line, widths)))


def panels(count: int, height: float = 3.4) -> List[Axes]:
    figure = Figure(figsize=(9, height), dpi=90, layout="constrained")
    return list(figure.subplots(1, count, squeeze=False)[0])


def save(axes: List[Axes], path: pathlib.Path) -> None:
    for panel in axes:
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize="small")
    axes[0].figure.savefig(path, metadata={"Software": None})


def slope(x: Sequence[float], y: Sequence[float]) -> float:
    """Of the least-squares line on logarithmic axes."""
    u, v = [math.log(value) for value in x], [math.log(value) for value in y]
    mean = statistics.mean(u)
    return sum((a - mean) * b for a, b in zip(u, v)) / sum((a - mean) ** 2 for a in u)


def screens(folder: pathlib.Path) -> None:
    data, axes = read(folder, "screens"), panels(4, 2.3)
    places = list(dict.fromkeys(data["place"]))
    for q, panel in zip(WIDE, axes):
        x, y = (data.where(Q=q, place=place) for place in places)
        density = [[a * b for a in x["density"]] for b in y["density"]]
        peak = max(abs(value) for line in density for value in line)
        panel.contourf(x["x"], y["x"], density, [peak * k / 15 for k in range(-15, 16, 2)],
                       cmap="RdBu_r")
        panel.plot(*places, "k+")
        panel.grid(linewidth=0.4)
        panel.set(title=f"Q = {q}", aspect="equal", xticks=range(-1, 3), yticks=range(-1, 3))
    save(axes, folder / "paper-screens.png")
    exactness = read(folder, "exactness")
    table("1. A screen's finite element potential against its true one", ["Q", "error / peak"],
          [[q, f"{error:.1e}"] for q, error in zip(WIDE, exactness["error"])])


def decay(folder: pathlib.Path) -> None:
    data, axes, body = read(folder, "decay"), panels(2), []
    for q in WIDE:
        r, line = data.where(Q=q)["R"], [str(q), str(-q - 2)]
        start = r.index(3)
        for column, name, panel in zip(("mean", "most"), ("mean", "maximum"), axes):
            size = data.where(Q=q)[column]
            panel.loglog(r, size, f"C{q - 1}o-", markersize=3, label=f"Q = {q}")
            panel.loglog(r[start - 1:], [size[-1] * (r[-1] / x) ** (q + 2) for x in r[start - 1:]],
                         "k:", linewidth=1, label="slope -(Q + 2)" if q == WIDE[-1] else None)
            panel.set(xlabel="R / h", ylabel=f"{name} |short-range potential| h")
            line += [f"{size[start]:.1e}", f"{slope(r[start:], size[start:]):.2f}",
                     f"{slope(r[start:start + 2], size[start:start + 2]):.2f}"]
        body.append(line)
    slopes = ["slope 3h-24h", "3h-4h"]
    table("1. Short-range potential over 84 positions and 42 directions",
          ["Q", "claim", "mean at 3h", *slopes, "maximum at 3h", *slopes], body)
    save(axes, folder / "paper-decay.png")


def example(folder: pathlib.Path) -> None:
    data, scatter, axes = read(folder, "example"), read(folder, "scatter"), panels(3)
    measures = {"rms": "RMS error / RMS potential", "relative_rms": "RMS relative error",
                "relative_most": "maximum relative error"}
    for (column, name), panel in zip(measures.items(), axes):
        lines = {f"N = {n}": [data.where(N=n, Q=q)[column][0] for q in WIDE]
                 for n in data.values("N")}
        lines["compact, N = 10000"] = data.where(Q=0)[column]
        for label, errors in lines.items():
            panel.semilogy(WIDE, errors, "k:" if "compact" in label else "o-", markersize=3,
                           label=label if panel is axes[0] else None)
        panel.set(xlabel="Q (compact: order Q + 2)", title=name, xticks=WIDE)
        table(f"2. The example against Ewald: {name}", ["", *(f"Q = {q}" for q in WIDE), "falls"],
              [[label, *(f"{error:.1e}" for error in errors),
                "yes" if errors == sorted(errors, reverse=True) else "NO"]
               for label, errors in lines.items()])
    table(f"2. {measures['rms']} over {len(scatter.where(Q=1).rows)} draws of N = 1000",
          ["", *(f"Q = {q}" for q in WIDE)],
          [[name, *(f"{pick(scatter.where(Q=q)['rms']):.2e}" for q in WIDE)]
           for name, pick in (("least", min), ("most", max))])
    save(axes, folder / "paper-example.png")


def iterations(data: Data, panel: Axes) -> None:
    styles = {"plain": ":", **SOLVERS}
    for method, style in styles.items():
        for order in ORDERS:
            history = data.where(method=method, order=order)
            panel.loglog([k + 1 for k in history["iteration"]], history["residual"],
                         f"C{order - 1}{style}", linewidth=1, label=method if order == 1 else None)
    panel.set(xlabel="iterations + 1", ylabel="residual", title="orders 1 (blue) to 6 (brown)")
    table("3. Iterations to 1e-7 on 8^3 elements with Dirichlet faces", ["order", *ORDERS],
          [[method, *(len(data.where(method=method, order=order).rows) - 1 for order in ORDERS)]
           for method in styles])


def solves(folder: pathlib.Path) -> None:
    data, axes, body = read(folder, "solves"), panels(2), []
    iterations(read(folder, "iterations"), axes[0])
    for method, style in SOLVERS.items():
        for q in WIDE:
            runs = data.where(method=method, Q=q)
            unknowns, seconds = runs["unknowns"], runs["solve"]
            axes[1].loglog(unknowns, seconds, f"C{q + 1}o{style}", markersize=3,
                           label=f"Q = {q}" if method == "multigrid" else None)
            body.append([method, q, *(" ".join(f"{value:.3g}" for value in runs[column])
                                      for column in ("elements", "iterations", "solve")),
                         f"{runs['setup'][-1]:.2f}", f"{1e6 * seconds[-1] / unknowns[-1]:.2f}",
                         f"{slope(unknowns, seconds):.2f}"])
    axes[1].set(xlabel="unknowns", ylabel="CPU seconds", title="multigrid (solid), amg (dashed)")
    table("3. Periodic solves to 1e-7; set-up and time per unknown are for the last mesh",
          ["solver", "Q", "elements per axis", "iterations", "CPU seconds", "set-up",
           "us / unknown", "slope"], body)
    save(axes, folder / "paper-solves.png")


def phases(folder: pathlib.Path) -> None:
    data, axes = read(folder, "phases"), panels(2)
    for q, panel in zip((WIDE[0], WIDE[-1]), axes):
        runs = data.where(Q=q)
        for phase in PHASES:
            panel.loglog(runs["N"], runs[phase], "o-", markersize=3,
                         label=phase if panel is axes[0] else None)
        panel.set(xlabel="N", ylabel="CPU seconds", title=f"Q = {q}", ylim=(5e-5, 300))
    table("4. CPU seconds by phase on 19^3 elements, for the potentials", ["N", "Q", *PHASES],
          [[f"{row['N']:.0f}", f"{row['Q']:.0f}", *(f"{row[phase]:.4f}" for phase in PHASES)]
           for row in data.rows])
    save(axes, folder / "paper-phases.png")


def memory(folder: pathlib.Path) -> None:
    data, axes = read(folder, "memory"), panels(1, 1.6)
    sizes = {"the paper": 28720.0, "peak of the process": data["peak"][0] * 1e-6,
             "held between steps": data["library"][0] * 1e-6}
    axes[0].bar_label(axes[0].barh(list(sizes), list(sizes.values())), fmt=" %.0f")
    axes[0].set(xlabel="MB", xlim=(0, 32000))
    table("5. Memory for N = 1e6, Q = 4 and 25^3 elements, with multigrid", ["", "MB"],
          [[name, f"{size:.0f}"] for name, size in sizes.items()])
    print("  The peak is", "under" if data["peak"][0] < 1e9 else "OVER", "1 GB.")
    save(axes, folder / "paper-memory.png")


def main() -> None:
    folder = pathlib.Path(sys.argv[1])
    for item in (screens, decay, example, solves, phases, memory):
        item(folder)
    print(f"\nThe plots are in {folder}/.")


if __name__ == "__main__":
    main()
