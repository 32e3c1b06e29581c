"""What a rank sends in a step, counted on up to 64 ranks, and a model of its cost on many more.
docs/scaling.md explains both."""

import math
import re
import subprocess
import tempfile
from pathlib import Path

from support import host
from tables import Table

RANKS = 64
LATENCY = 2e-6  # seconds per message
BANDWIDTH = 1e9  # bytes per second and rank
MODELLED_RANKS = (64, 1000, 10_000, 100_000)
MODES = 5**3  # of an element, as in traffic.c
MESH_BYTES = 4 * MODES * 4**3  # on a rank, in single precision
PPPM_POINTS_PER_ATOM = 72**3 / 36501  # as tuned for water at 1e-5
PPPM_HALO = 4  # layers of points, for order 7 and a neighbour skin
SENDING = r"(?i)MPI_\w*(?:send|reduce|gather|scatter|alltoall|cast|barrier|scan|start)\w*"

Counts = dict[str, float]


def sending_calls(option: str, path: Path) -> set[str]:
    return set(re.findall(SENDING, subprocess.check_output(["nm", option, path], text=True)))


def count() -> list[tuple[str, Counts]]:
    driver = host.paths.build / "tests/bench/traffic"
    missed = (sending_calls("--undefined-only", host.paths.build / "libfep3m.a") -
              sending_calls("--defined-only", driver))
    if missed:
        raise RuntimeError(f"tests/bench/tally.c does not count {', '.join(missed)}")
    with tempfile.TemporaryDirectory(prefix="fep3m-") as scratch:
        done = host.execute([driver], Path(scratch), RANKS, seconds=600)
    if done.status != 0:
        raise RuntimeError(done.output)
    lines = [line.split() for line in done.output.splitlines() if " collectives " in line]
    return [(name, dict(zip(words[::2], map(float, words[1::2])))) for name, *words in lines]


def transposes(ranks: int) -> tuple[float, int]:
    """Their messages and their number in a step, as core/transform/stages.c plans them."""
    side = ranks ** (1 / 3)
    if 2 * side * side <= MODES:
        return 4 * (side * side - 1) + 2 * (side - 1), 6
    return 8 * (side - 1), 8


def direct_traffic(counts: Counts, ranks: int) -> tuple[float, float]:
    """Messages and bytes. A further transpose is taken to send the whole of a rank's mesh."""
    rounds = math.log(ranks) / math.log(RANKS)
    more_messages, more_transposes = (
        new - counted for new, counted in zip(transposes(ranks), transposes(RANKS)))
    return (counts["messages"] + more_messages + rounds * counts["collective_messages"],
            counts["bytes"] + more_transposes * MESH_BYTES + rounds * counts["collective_bytes"])


def multigrid_traffic(counts: Counts, ranks: int) -> tuple[float, float]:
    """Nearly all bytes of the collectives are gathered along lines of ranks."""
    rounds = math.log(ranks) / math.log(RANKS)
    line = (ranks ** (1 / 3) - 1) / (RANKS ** (1 / 3) - 1)
    return (counts["messages"] + rounds * counts["collective_messages"],
            counts["bytes"] + line * counts["collective_bytes"])


def pppm_traffic(atoms: float, ranks: int) -> tuple[float, float]:
    """With `diff ad`: two halo exchanges, one remap from bricks to pencils, and two complex FFTs
    of three transposes each."""
    points = PPPM_POINTS_PER_ATOM * atoms
    halo = (points ** (1 / 3) + 2 * PPPM_HALO) ** 3 - points
    return 12 + ranks ** (1 / 3) + 6 * math.sqrt(ranks), 2 * 8 * halo + (8 + 6 * 16) * points


def model_cell(messages: float, size: float) -> str:
    milliseconds = 1e3 * (messages * LATENCY + size / BANDWIDTH)
    return f"{milliseconds:.1f} ({messages:.0f}, {size / 1e6:.1f})"


def run() -> list[Table]:
    measured = sorted(count(), key=lambda row: row[0])
    largest = {name: counts for name, counts in measured if counts["ranks"] == RANKS}
    counted = Table(
        "Messages per rank and step",
        ("solver", "ranks", "iterations", "messages", "on the busiest rank", "kB", "collectives",
         "their messages", "their kB"),
        [[name, *(f"{value:.0f}" for value in (
            c["ranks"], c["iterations"], c["messages"], c["most_messages"], c["bytes"] / 1e3,
            c["collectives"], c["collective_messages"], c["collective_bytes"] / 1e3))]
         for name, c in measured])
    modelled = Table(
        "A model, not a measurement: ms of communication per step (messages, MB)",
        ("ranks", "multigrid", "direct", "PPPM"),
        [[ranks, model_cell(*multigrid_traffic(largest["multigrid"], ranks)),
          model_cell(*direct_traffic(largest["direct"], ranks)),
          model_cell(*pppm_traffic(largest["direct"]["charges"], ranks))]
         for ranks in MODELLED_RANKS])
    return [counted, modelled]
