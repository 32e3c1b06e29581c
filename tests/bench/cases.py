"""The cases of `make bench`. Each enters contenders into a race and names the ratios to report."""

from dataclasses import dataclass, replace
from typing import Callable

import models
from contenders import msm, pppm
from models import Model
from race import Entry, Race
from tuning import Peer


@dataclass
class Ratio:
    """Of the costs per atom; the fastest entry stands for the numerator."""
    title: str
    numerator: list[Entry]
    denominator: Entry
    target: float
    at_most: bool = False

    def value(self) -> float:
        return min(entry.cost() for entry in self.numerator) / self.denominator.cost()

    def met(self) -> bool:
        return self.value() <= self.target if self.at_most else self.value() >= self.target


def duel(race: Race, title: str, model: Model, peer: Peer, target: float) -> Ratio:
    return Ratio(f"{title}: {peer.name} / fep3m", race.add_peer(model, peer),
                 race.add_fep3m("fep3m", model), target)


def water(race: Race) -> list[Ratio]:
    model = models.bulk()
    fast = duel(race, "water", model, pppm(72, diff="ad"), 3)
    request = fast.denominator.setting.knob
    unchanged = replace(model, pair=model.peer_pair.format(kind="long", cutoff=10))
    return [fast,
            Ratio("water, fep3m asked for the target itself: PPPM / fep3m", fast.numerator,
                  race.add_fep3m("plain request", model, request=race.target), 3),
            Ratio("water, only the kspace line changed: PPPM / fep3m", fast.numerator,
                  race.add_fep3m("one line", unchanged, request=request), 1.1)]


def solvers(race: Race) -> list[Ratio]:
    model = models.bulk()
    direct = race.add_fep3m("direct", model, "solver direct")
    multigrid = race.add_fep3m("multigrid", model, "solver multigrid")
    large = race.add_fep3m("multigrid, large", models.extended(model, "replicate 5 2 1"),
                           "solver multigrid", multigrid.setting.knob)
    return [Ratio("water: multigrid / direct", [multigrid], direct, 2, at_most=True),
            Ratio("multigrid, per atom: ten times the atoms / water", [large], multigrid, 1.3,
                  at_most=True)]


def droplet(race: Race) -> list[Ratio]:
    model = models.droplet()
    tight = duel(race, "droplet", model, msm(), 5)
    roomy = race.add_fep3m("large box", models.padded(model, "xyz", 420),
                           request=tight.denominator.setting.knob)
    return [tight, Ratio("droplet: box of ten times the edge / tight box", [roomy],
                         tight.denominator, 2, at_most=True)]


def slab(race: Race) -> list[Ratio]:
    return [duel(race, "slab", models.slab(), pppm(48, slab=True), 2)]


def tilted(race: Race) -> list[Ratio]:
    return [duel(race, "tilted cell", models.tilted(), pppm(54, tilted=True), 1)]


def loose(race: Race) -> list[Ratio]:
    return [duel(race, "water", models.bulk(), pppm(54, order=5), 3)]


def tight(race: Race) -> list[Ratio]:
    return [duel(race, "water", models.bulk(), pppm(80, table=14), 3.5)]


def npt(race: Race) -> list[Ratio]:
    return [duel(race, "water under NPT", models.bulk_npt(), pppm(54), 2.5)]


def ranks(race: Race) -> list[Ratio]:
    one = race.add_fep3m("one rank", models.bulk(), request=race.target)
    return [Ratio("water: one rank / two", [one], race.add_parallel("two ranks", one, 2), 1.8)]


def rhodopsin(race: Race) -> list[Ratio]:
    return [duel(race, "rhodopsin, only the kspace line changed", models.rhodopsin(),
                 pppm(40), 1.1)]


def silica(race: Race) -> list[Ratio]:
    return [duel(race, "silica melt, bare charges", models.silica(), pppm(48), 4)]


# Each with the force error that all of its contenders must meet.
CASES: dict[str, tuple[Callable[[Race], list[Ratio]], float]] = {
    "water": (water, 1e-5), "solvers": (solvers, 1e-5), "droplet": (droplet, 1e-5),
    "slab": (slab, 1e-5), "tilted": (tilted, 1e-5), "loose": (loose, 1e-4), "tight": (tight, 1e-6),
    "npt": (npt, 1e-5), "ranks": (ranks, 1e-5), "rhodopsin": (rhodopsin, 1e-5),
    "silica": (silica, 1e-5),
}
