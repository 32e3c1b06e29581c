"""The races of `make bench`. Each enters its contenders and names the ratios to report."""

import os
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import clusters
import force_fields
import models
from contenders import esp, msm, pppm, pppm_at_cutoff, pppm_family
from models import Model
from race import Entry, Race
from tuning import Peer


# PPPM on bulk water, by the error that it is tuned for.
WATER_PPPM = {1e-4: pppm(54, order=5), 1e-5: pppm(72, diff="ad"), 1e-6: pppm(80, table=14)}


@dataclass
class Ratio:
    """Of the costs per atom; the fastest entry stands for the numerator."""
    title: str
    numerator: list[Entry]
    denominator: Entry
    target: float
    at_most: bool = False
    cost: Callable[[Entry], float] = Entry.cost

    def value(self) -> float:
        return min(map(self.cost, self.numerator)) / self.cost(self.denominator)


def duel(race: Race, title: str, model: Model, peer: Peer, target: float,
         plain: bool = False) -> Ratio:
    """A `plain` request is for the target itself, rather than the loosest that meets it."""
    return Ratio(f"{title}: {peer.name} / fep3m", race.add_peer(model, peer),
                 race.add_fep3m("fep3m", model, request=race.target if plain else None), target)


def water_duel(race: Race, title: str, model: Model, peer: Peer, target: float) -> Ratio:
    """At 1e-5, where PPPM's best setting in earlier searches always takes part."""
    ratio = duel(race, title, model, peer, target)
    family = pppm_family(model, WATER_PPPM[1e-5].start, race.target)
    ratio.numerator += race.add_known(peer.name, model, family, 6.67)
    return ratio


def speed_ups(title: str, one: Entry, two: Entry, target: float) -> list[Ratio]:
    name = one.model.name
    return [Ratio(f"{name}, whole step: {title}", [one], two, target),
            Ratio(f"{name}, fep3m's share: {title}", [one], two, target, cost=Entry.kspace_cost)]


def one_line(make: Callable[[], Model], starts: dict[float, Peer], target: float,
             race: Race) -> list[Ratio]:
    model = make()
    title = model.name + (", with the energy on every step" if "ave/time" in model.dynamics else "")
    if model.name == "water" and race.target == 1e-5:
        return [water_duel(race, title, model, starts[race.target], target)]
    return [duel(race, title, model, starts[race.target], target)]


def against_esp(race: Race) -> list[Ratio]:
    model = models.bulk()
    peer = race.add_peer(replace(model, lmp=models.newer_lammps("esp")), esp())
    return [Ratio("water: ESP / fep3m", peer, race.add_fep3m("fep3m", model), 1)]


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


def outliers(race: Race) -> list[Ratio]:
    """One molecule in a hundred is moved along z, by 100 to 10,000 Angstrom."""
    away = """
        variable away atom (mol%100==0)*10^(2+2*(mol*0.00618034%1))
        displace_atoms all move 0 0 v_away units box"""
    ratios = []
    wide = replace(models.extended(models.slab(), "replicate 3 3 1"), name="wide-slab")
    for model in (models.droplet(), models.slab(), models.large_droplet(), wide):
        roomy = models.padded(model, "z", 10_100)
        spread = replace(models.extended(roomy, away), name=f"{model.name}-outliers")
        compact, far = (race.add_fep3m(each.name, each, request=race.target)
                        for each in (roomy, spread))
        ratios.append(Ratio(f"{model.name}: with 1% far away / compact", [far], compact, 1.5,
                            at_most=True))
    return ratios


def slab(race: Race) -> list[Ratio]:
    return [duel(race, "slab", models.slab(), pppm(48, slab=True), 2)]


def tilted(race: Race) -> list[Ratio]:
    return [duel(race, "tilted cell", models.tilted(), pppm(54, tilted=True), 1)]


def tight(race: Race) -> list[Ratio]:
    return [duel(race, "water", models.bulk(), WATER_PPPM[1e-6], 3.5)]


def npt(race: Race) -> list[Ratio]:
    model = models.with_barostat(models.bulk(), "iso")
    return [water_duel(race, "water under NPT", model, pppm(54), 2.5)]


def on_two_cores(race: Race, unit: str, add: Callable[[str, Entry, int], Entry],
                 target: float) -> list[Ratio]:
    if len(os.sched_getaffinity(0)) < 2:
        raise models.Missing("it needs two cores")
    ratios = []
    for model in (models.bulk(), force_fields.methanol(), force_fields.magnesia()):
        one = race.add_fep3m(f"{model.name}, one {unit}", model, request=race.target)
        two = add(f"{model.name}, two {unit}s", one, 2)
        ratios += speed_ups(f"one {unit} / two", one, two, target)
    return ratios


def ranks(race: Race) -> list[Ratio]:
    return on_two_cores(race, "rank", race.add_parallel, 1.8)


def threads(race: Race) -> list[Ratio]:
    """Debian's LAMMPS has no OPENMP package, so only fep3m's share can use the second thread."""
    return on_two_cores(race, "thread", race.add_threaded, 1.6)


def silica(race: Race) -> list[Ratio]:
    return [duel(race, "silica melt, bare charges", models.silica(), pppm(48), 4)]


def sheared(race: Race) -> list[Ratio]:
    return [duel(race, "tilted cell under NPT", models.with_barostat(models.tilted(), "tri"),
                 pppm(60, tilted=True), 3)]


def small(make: Callable[[], Model], mesh: int, race: Race) -> list[Ratio]:
    """In a fixed box, under a barostat, and under one that shears a tilted box."""
    fixed = models.extended(make(), "neigh_modify one 50000 page 500000")
    lean = "change_box all triclinic xy final $(0.2*lx) yz final $(-0.1*ly) remap units box"
    leaning = replace(models.extended(fixed, lean), name=f"{fixed.name}-tilted")
    ensembles = {"NVE": fixed, "npt aniso": models.with_barostat(fixed, "aniso"),
                 "npt tri": models.with_barostat(leaning, "tri")}
    ratios = []
    for ensemble, model in ensembles.items():
        peer = replace(pppm(mesh, order=6, tilted=model is not fixed), name=f"PPPM, {ensemble}")
        ratios.append(Ratio(f"{fixed.name}, {ensemble}: PPPM / fep3m", race.add_peer(model, peer),
                            race.add_fep3m(f"fep3m, {ensemble}", model, request=race.target), 1))
    return ratios


def vacuum(race: Race) -> list[Ratio]:
    """Periodic boxes of five times a droplet's diameter, and of three times a film's thickness."""
    film = models.extended(models.slab(), "change_box all z delta -70 70 boundary p p p units box")
    sparse_models = [replace(film, name="film"),
                     *(replace(clusters.droplets(radius, 1, "p"), name=f"droplet-{radius}")
                       for radius in (20, 40))]
    bulk, *others = (race.add_fep3m(model.name, model, request=race.target)
                     for model in (models.bulk(), *sparse_models))
    return [Ratio(f"fep3m's share per atom: {other.name} / bulk", [other], bulk, 3, at_most=True,
                  cost=Entry.kspace_cost) for other in others]


def sparse(race: Race) -> list[Ratio]:
    model = models.extended(replace(clusters.droplets(20, 1, "p"), name="sparse"),
                            "neigh_modify one 4000")
    return [duel(race, "small droplet in a large periodic box", model, pppm(40), 1, plain=True)]


def split(make: Callable[[], Model], race: Race) -> list[Ratio]:
    """Both solvers get the same pair style. Its default table is too coarse for 1e-6, and for the
    short distances of Drude particles, at which its polynomial would miss 1e-5."""
    model = make()
    table = 12 if race.target > 1e-6 and model.name != "drude" else 16
    peer = race.add_peer(model, pppm_at_cutoff(10, table))
    pair = f"{model.peer_pair.format(kind='long', cutoff=10)}\npair_modify table {table}"
    ours = race.add_fep3m("fep3m", replace(model, pair=pair), "coulomb split")
    return [Ratio(f"{model.name}, split mode: PPPM / fep3m", peer, ours, 1),
            Ratio(f"{model.name}, split mode, kspace alone: PPPM / fep3m", peer, ours, 1,
                  cost=Entry.kspace_cost)]


def starts(loose: Peer, fine: Peer) -> dict[float, Peer]:
    return {1e-4: loose, 1e-5: fine}


# With where the search for PPPM's best begins, and how many times faster fep3m should be.
FORCE_FIELDS: dict[str, tuple[Callable[[], Model], dict[float, Peer], float]] = {
    "water": (models.bulk, WATER_PPPM, 5),
    "tip4p": (force_fields.tip4p, starts(pppm(54, order=5), pppm(72, diff="ad")), 5),
    "rhodopsin": (models.rhodopsin, starts(pppm(30, order=5), pppm(40)), 4),
    "methanol": (force_fields.methanol, starts(pppm(30, order=4), pppm(40, order=6)), 4),
    "magnesia": (force_fields.magnesia, starts(pppm(60, order=6), pppm(72)), 4),
    "nylon": (force_fields.nylon, starts(pppm(30, order=4), pppm(40, order=6)), 2.2),
    "energy": (lambda: force_fields.with_energy(models.rhodopsin()),
               starts(pppm(30, order=5), pppm(40)), 2),
}
SPLIT_MODELS = {"water": models.bulk, "rhodopsin": models.rhodopsin, "drude": models.drude_water}

# Each with the force error that all of its contenders must meet.
RACES: dict[str, tuple[Callable[[Race], list[Ratio]], float]] = {
    **{f"{name}-{digits}": (partial(one_line, *field), float(f"1e-{digits}"))
       for name, field in FORCE_FIELDS.items() for digits in (4, 5)},
    "solvers": (solvers, 1e-5), "droplet": (droplet, 1e-5), "slab": (slab, 1e-5),
    "tilted": (tilted, 1e-5), "tight": (tight, 1e-6), "npt": (npt, 1e-5), "ranks": (ranks, 1e-5),
    "threads": (threads, 1e-5), "silica": (silica, 1e-5), "sheared": (sheared, 1e-5),
    "outliers": (outliers, 1e-5), "vacuum": (vacuum, 1e-5),
    "small-64": (partial(small, partial(force_fields.magnesia, 4), 12), 1e-5),
    "small-512": (partial(small, partial(force_fields.magnesia, 8), 20), 1e-5),
    "small-water": (partial(small, partial(models.small_water, 4), 10), 1e-5),
    "sparse": (sparse, 1e-4), "esp-4": (against_esp, 1e-4), "esp-5": (against_esp, 1e-5),
    **{f"split-{name}-{digits}": (partial(split, make), float(f"1e-{digits}"))
       for name, make in SPLIT_MODELS.items() for digits in (4, 5, 6)},
}
