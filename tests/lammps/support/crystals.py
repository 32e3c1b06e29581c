"""Perfect ionic crystals with Buckingham potentials, as input lines in `units metal`."""

from dataclasses import dataclass

from . import host

FCC = [(0, 0, 0), (.5, .5, 0), (.5, 0, .5), (0, .5, .5)]
Site = tuple[float, float, float]


def moved(sites: list, by: Site) -> list[Site]:
    return [((x + by[0]) % 1, (y + by[1]) % 1, (z + by[2]) % 1) for x, y, z in sites]


@dataclass
class Crystal:
    edge: float  # of the cubic cell
    species: list[tuple[float, list]]  # the charge and the sites of each type
    terms: dict[str, str]  # Buckingham's A, rho and C for pairs of types

    def lines(self, cells: tuple[int, int, int], origin: float = 0, pair: str = "buck/coul/long",
              cutoff: float = 8) -> str:
        """The box is a prism with no tilt, and `origin` moves the atoms by that many cells."""
        sites = [(kind, site) for kind, (_, own) in enumerate(self.species, 1) for site in own]
        return "\n".join([
            f"{host.fresh()}units metal\natom_style charge\natom_modify map array",
            f"lattice custom {self.edge} " + " ".join("basis %r %r %r" % at for _, at in sites),
            "region box prism 0 %d 0 %d 0 %d 0 0 0" % cells,
            f"create_box {len(self.species)} box",
            "create_atoms 1 box " + " ".join(f"basis {n} {kind}"
                                             for n, (kind, _) in enumerate(sites, 1)),
            f"displace_atoms all move {origin} {origin} {origin}\nmass * 20",
            *(f"set type {kind} charge {q}" for kind, (q, _) in enumerate(self.species, 1)),
            f"pair_style {pair} {cutoff}\npair_modify table 0\npair_coeff * * 0 1 0",
            *(f"pair_coeff {types} {values}" for types, values in self.terms.items()), ""])


OXYGEN = "22764 0.149 27.88"
CRYSTALS = {
    "MgO": Crystal(4.2, [(2, FCC), (-2, moved(FCC, (.5, 0, 0)))],
                   {"1 2": "1428.5 0.2945 0", "2 2": OXYGEN}),
    "CsCl": Crystal(4.12, [(1, [(0, 0, 0)]), (-1, [(.5, .5, .5)])],
                    {"1 2": "3900 0.335 0", "2 2": "1227 0.321 29"}),
    "CeO2": Crystal(5.41, [(4, FCC), (-2, moved(FCC, (.25,) * 3) + moved(FCC, (.75,) * 3))],
                    {"1 2": "1986.8 0.3511 20.4", "2 2": OXYGEN}),
    "SrTiO3": Crystal(3.905, [(1.84, [(0, 0, 0)]), (2.36, [(.5, .5, .5)]), (-1.4, FCC[1:])],
                      {"1 3": "1769.51 0.319894 0", "2 3": "14567.4 0.197584 0",
                       "3 3": "6249.17 0.231472 0"}),
}
