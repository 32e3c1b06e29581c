"""Systems whose input keeps its pair style, as a user's does: only the kspace line is changed."""

import gzip
import json
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import models
from models import Missing, Model, folder
from session import Session, find
from support import host, systems


def example(path: str) -> Path:
    if not (host.EXAMPLES / path).exists():
        raise Missing(f"{host.EXAMPLES / path} is absent")
    return host.EXAMPLES / path


def warmed(name: str, styles: str, build: str, peer_pair: str, cutoff: float, dynamics: str,
           temperature: float) -> Model:
    """After 300 steps with a thermostat. `styles` come before the atoms, and `build` makes them."""
    data, record = folder() / f"{name}.data", folder() / f"{name}.json"
    pair = peer_pair.format(kind="long", cutoff=cutoff)
    if not record.exists():
        print(f"  warming {name}", flush=True)
        with closing(Session(f"{styles}\n{build}")) as session:
            output = session.send(f"""{pair}
                kspace_style fep3m 1e-3
                {dynamics}
                velocity all create {temperature} 1
                fix bath all temp/berendsen {temperature} {temperature} $(10*dt)
                neigh_modify delay 0
                run 200
                run 100
                write_data "{data}" """)
        builds = int(find(r"Neighbor list builds = (\d+)", output))
        record.write_text(json.dumps(100 / max(builds, 1)))
    return Model(name, f'{styles}\n{pair.splitlines()[0]}\nread_data "{data}"',
                 json.loads(record.read_text()), pair, peer_pair, dynamics)


def tip4p() -> Model:
    """TIP4P/2005, from the molecules of the SPC/E box."""
    water = models.bulk()
    styles, build = water.atoms.split("read_data")
    return warmed("tip4p", f"{styles}\nbond_style harmonic\nangle_style harmonic",
                  f"""read_data {build}
                      bond_coeff 1 450 0.9572
                      angle_coeff 1 55 104.52
                      set type 1 charge -1.1128
                      set type 2 charge 0.5564""",
                  "pair_style lj/cut/tip4p/{kind} 1 2 1 1 0.1546 10 {cutoff}\n"
                  "pair_coeff 1 1 0.1852 3.1589\npair_coeff * 2 0 0.1 0.1", 10, water.dynamics, 300)


def methanol() -> Model:
    """The atoms and bonds of LAMMPS's Dreiding example, 80 times, without its hydrogen bonds."""
    styles = """
        units real
        atom_style full
        special_bonds lj/coul 0 0 1
        bond_style harmonic
        angle_style harmonic
        dihedral_style harmonic"""
    pair = ("pair_style lj/cut/coul/{kind} 12 {cutoff}\npair_modify mix arithmetic\n"
            "pair_coeff 1 1 0.0152 2.846\npair_coeff 2 2 0.0001 2.846\n"
            "pair_coeff 3 3 0.0951 3.473\npair_coeff 4 4 0.0957 3.033")
    return warmed("methanol", styles,
                  f'read_data "{example("dreiding/data.dreiding")}"\nreplicate 4 4 5', pair, 12,
                  "timestep 1\nfix move all nve", 300)


def magnesia(ions_along_edge: int = 32) -> Model:
    """MgO at 1500 K, with the potential of Lewis and Catlow (1985)."""
    crystal = systems.salt((ions_along_edge,) * 3, jitter=0, spacing=2.106)
    data = folder() / "crystal.data"
    replace(crystal, q=2 * crystal.q).write(data)
    kcal = 23.0605  # per mol, in an electronvolt
    pair = ("pair_style buck/coul/{kind} 10 {cutoff}\npair_coeff 1 1 0 1 0\n"
            f"pair_coeff 1 2 {821.6 * kcal:g} 0.3242 0\n"
            f"pair_coeff 2 2 {22764 * kcal:g} 0.149 {27.88 * kcal:g}")
    name = "magnesia" if ions_along_edge == 32 else f"magnesia-{len(crystal.q)}"
    return warmed(name, "units real\natom_style full",
                  f'read_data "{data}"\nmass 1 24.305\nmass 2 15.999', pair, 10,
                  "timestep 1\nfix move all nve", 1500)


def nylon() -> Model:
    """The melt of LAMMPS's example for fix bond/react, without the reactions."""
    source, data = example("PACKAGES/reaction/nylon,6-6_melt/large_nylon_melt.data.gz"), \
        folder() / "nylon-start.data"
    data.write_bytes(gzip.decompress(source.read_bytes()))
    styles = "units real\natom_style full\n" + "".join(
        f"{kind}_style class2\n" for kind in ("bond", "angle", "dihedral", "improper"))
    pair = "pair_style lj/class2/coul/{kind} 8.5 {cutoff}"
    return warmed("nylon", styles, f'{pair.format(kind="long", cutoff=8.5)}\nread_data "{data}"',
                  pair, 8.5, "timestep 1\nfix move all nvt temp 800 800 100", 800)


def with_energy(model: Model) -> Model:
    every_step = "compute energy all pe\nfix watch all ave/time 1 1 1 c_energy"
    return replace(model, dynamics=f"{model.dynamics}\n{every_step}")
