"""The systems that are timed. What is slow to make is kept in the build folder."""

import json
import os
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional

import numpy as np

from session import Session, find
from support import host, systems
from support.systems import Array

SPACING = 3.104  # Angstrom between molecules at 1 g/cm^3
RIGID = "timestep 2\nfix rigid all shake 1e-6 50 0 b 1 a 1\n"
RHODOPSIN = Path.home() / ".cache/fep3m/lammps/source/bench/data.rhodo"
SILICA = host.SHARED / "reference/silica_melt_3p.txt.gz"

OXYGENS = "pair_coeff 1 1 0.1553 3.166\npair_coeff * 2 0 0.1 0.1"
WATER_BONDS = """
    mass 1 15.9994
    mass 2 1.008
    bond_style harmonic
    bond_coeff 1 450 1
    angle_style harmonic
    angle_coeff 1 55 109.47
"""


class Missing(Exception):
    """This machine lacks something that a case needs."""


@dataclass(frozen=True)
class Model:
    name: str  # models of one name have the same forces, or copies of them
    atoms: str  # the lines that load it
    rebuild_interval: float  # steps that a neighbour list lasts
    pair: str = f"pair_style lj/cut/coul/long 10\n{OXYGENS}"  # beside fep3m
    peer_pair: str = "pair_style lj/cut/coul/{kind} 10 {cutoff}\n" + OXYGENS
    dynamics: str = RIGID + "fix move all nve"
    lmp: Optional[Path] = None  # in place of Debian's


def folder() -> Path:
    path = host.paths.build / "bench"
    path.mkdir(exist_ok=True)
    return path


def newer_lammps(feature: str) -> Path:
    """The optimised program that FEP3M_NEWER_LMP names, if it lists this style."""
    lmp = os.environ.get("FEP3M_NEWER_LMP")
    if not lmp or feature not in host.execute([lmp, "-help"], folder()).output.split():
        raise Missing(f"give NEWER_LAMMPS, the source of a built LAMMPS that has {feature}")
    return Path(lmp)


def melt(name: str, sites: Array, cells: int, boundary: str, tilt: tuple[int, ...] = ()) -> Model:
    """Water that starts with a molecule on each of the lattice sites, after 0.6 ps at 300 K."""
    data, record = folder() / f"{name}.data", folder() / f"{name}.json"

    def load(faces: str) -> str:
        return f'units real\natom_style full\nboundary {faces}\nread_data "{data}"{WATER_BONDS}'

    if not record.exists():
        print(f"  melting {name}", flush=True)
        water = systems.water((len(sites), 1, 1))
        x = water.x + np.repeat(SPACING * (sites + 0.5) - water.x[::3], 3, axis=0)
        replace(water, x=x, lengths=np.full(3, SPACING * cells),
                tilt=tuple(SPACING * n for n in tilt)).write(data)
        with closing(Session(load(boundary))) as session:
            output = session.send(f"""{Model.pair}
                kspace_style fep3m 1e-3
                {Model.dynamics}
                velocity all create 300 1 loop geom
                fix bath all temp/berendsen 300 300 10
                neigh_modify delay 0
                run 200
                run 100
                write_data "{data}" nocoeff""")
        record.write_text(json.dumps(100 / int(find(r"Neighbor list builds = (\d+)", output))))
    # A box that stays fixed spares PPPM and MSM a new set-up with every rebuild.
    return Model(name, load(boundary.replace("s", "f")), json.loads(record.read_text()))


def extended(model: Model, lines: str) -> Model:
    return replace(model, atoms=f"{model.atoms}\n{lines}")


def padded(model: Model, axes: str, margin: float) -> Model:
    faces = " ".join(f"{axis} delta {-margin} {margin}" for axis in axes)
    return extended(model, f"change_box all {faces} units box")


def bulk() -> Model:
    return melt("water", systems.grid((23,) * 3), 23, "p p p")


def small_water(cells: int) -> Model:
    return melt(f"water-{3 * cells**3}", systems.grid((cells,) * 3), cells, "p p p")


def with_barostat(model: Model, kind: str) -> Model:
    barostat = f"fix move all npt temp 300 300 100 {kind} 1 1 1000"
    return replace(model, dynamics=model.dynamics.replace("fix move all nve", barostat))


def tilted() -> Model:
    return melt("tilted", systems.grid((22,) * 3), 22, "p p p", tilt=(7, 5, -6))


def slab() -> Model:
    return padded(melt("slab", systems.grid((22, 22, 21)), 22, "p p s"), "z", 2)


def droplet() -> Model:
    sites = systems.grid((28,) * 3)
    ball = sites[np.linalg.norm(sites - 13.5, axis=1) < 13.4]
    return padded(melt("droplet", ball, 28, "s s s"), "xyz", 2)


def large_droplet() -> Model:
    """Cut from copies of the bulk."""
    centre = 23 * SPACING
    return replace(extended(bulk(), f"""
        replicate 2 2 2
        region outside sphere {centre} {centre} {centre} {centre - 3} side out units box
        delete_atoms region outside mol yes
        change_box all boundary f f f"""), name="large-droplet")


def drude_water() -> Model:
    """SWM4-NDP (Lamoureux and others, 2006), on the molecules of bulk(). The sites are O, H, H, M
    and the Drude particle, which is placed as in a field of the usual strength."""
    water, data = bulk(), folder() / "drude.data"
    if not data.exists():
        with closing(Session(water.atoms)) as session:
            session.send(f"{water.pair}\nwrite_dump all custom sites xu yu zu modify sort id")
            o, h, g = np.loadtxt(Path(session.scratch.name) / "sites",
                                 skiprows=9).reshape(-1, 3, 3).transpose(1, 0, 2)
        edge = 23 * SPACING
        arms = [arm - edge * np.round(arm / edge) for arm in (h - o, g - o)]
        along, across = (v / np.linalg.norm(v, axis=1)[:, None]
                         for v in (arms[0] + arms[1], arms[0] - arms[1]))
        x = np.stack([o, o + 0.5859 * along + 0.757 * across, o + 0.5859 * along - 0.757 * across,
                      o + 0.24034 * along, o - 0.07 * along], axis=1).reshape(-1, 3)
        systems.System(np.full(3, edge), x,
                       np.resize([1.71636, 0.55733, 0.55733, -1.11466, -1.71636], len(x)),
                       [1, 2, 2, 3, 4] * len(o), [i // 5 + 1 for i in range(len(x))],
                       [(i, i + k) for i in range(0, len(x), 5) for k in range(1, 5)]).write(data)
    # The bonds only name the excluded pairs, and the sites stay in place as in silica().
    pair = ("pair_style lj/cut/coul/{kind} 10 {cutoff}\npair_coeff * * 0 1\n"
            "pair_coeff 1 1 0.211 3.184\npair_modify tabinner 0.03")
    return Model("drude", f'units real\natom_style full\nread_data "{data}"\nmass * 4\n'
                 "bond_style zero\nbond_coeff *\nneigh_modify one 4000", 20,
                 pair.format(kind="long", cutoff=10), pair, "")


def rhodopsin() -> Model:
    """The force field and ensemble of LAMMPS's benchmark, which rebuilds 11 times in 100 steps."""
    if not RHODOPSIN.exists():
        raise Missing(f"{RHODOPSIN} is absent; `make test-lammps-plugin` fetches it")
    pair = "pair_style lj/charmm/coul/{kind} 8 10 {cutoff}\npair_modify mix arithmetic"
    usual = pair.format(kind="long", cutoff=10)
    atoms = f"""
        units real
        atom_style full
        bond_style harmonic
        angle_style charmm
        dihedral_style charmm
        improper_style harmonic
        special_bonds charmm
        {usual}
        read_data "{RHODOPSIN}"
    """
    return Model("rhodopsin", atoms, 100 / 11, usual, pair, """
        timestep 2
        fix rigid all shake 1e-4 5 0 m 1 a 232
        fix move all npt temp 300 300 100 z 0 0 1000 mtk no pchain 0 tchain 1""")


def silica() -> Model:
    """Bare charges would collapse, so they stay in place; a list is taken to last 20 steps."""
    if not SILICA.exists():
        raise Missing(f"{SILICA} is absent; set FEP3M_SHARED to the folder that holds reference/")
    rows = np.loadtxt(SILICA, comments=("#", "box", "origin", "periodic"))
    box = np.loadtxt(SILICA, comments="#", usecols=(1, 2, 3))[0]
    data = folder() / "silica.data"
    systems.ions(box, rows[:, :3], rows[:, 3]).write(data)
    return Model("silica", f'units real\natom_style full\nread_data "{data}"\nmass * 20', 20,
                 "pair_style zero 2\npair_coeff * *",
                 "pair_style coul/{kind} {cutoff}\npair_coeff * *", "")
