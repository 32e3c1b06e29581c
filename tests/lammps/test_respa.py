"""rRESPA. With kspace on the level of the pair style, each level has the forces it has with Ewald,
so the trajectories are the same."""

import numpy as np
import pytest

from support import systems
from support.checks import assert_same
from support.frames import record
from support.styles import CHAIN_BONDS, OURS, PEER, TIP4P, TIP4P_PEER, WATER

WARM = "KSPACE\nvelocity all create 900 1 loop geom\nneigh_modify delay 0\n"
NVE = WARM + "fix move all nve\n"
TWO = "run_style respa 2 2 inner 1 3 4 outer 2\n"
THREE = "run_style respa 3 2 2 inner 1 2.5 3.5 middle 2 4 5 outer 3\n"


@pytest.mark.parametrize("pair", ["lj/cut/coul/long", "lj/cut"])
def test_coulomb_moves_to_the_level_of_the_pair_style(lammps, pair):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + NVE + "run_style respa 3 2 2 bond 1 "
    ours = start.replace("KSPACE", OURS).replace("lj/cut/coul/long", pair)
    output = lammps.run(ours + "pair 2 kspace 3" + record("ours", "run 3")
                        + start.replace("KSPACE", PEER) + "pair 2 kspace 2"
                        + record("peer", "run 3"), ranks=2)
    assert "Moving kspace from rRESPA level 3 to level 2" in output
    assert_same(lammps.frame("ours"), lammps.frame("peer"))


def test_the_next_solver_finds_its_own_level(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + NVE + "run_style respa 2 4 pair 1\n"
    lammps.compare({"after": start + "run 0\n" + PEER + "\nrun 3"})


def test_inner_middle_and_outer(lammps):
    water = systems.water((3, 3, 4))
    start = lammps.load(water) + WATER
    lammps.compare({
        "two": start + NVE + TWO + "run 4",
        "three": start + NVE + THREE + "run 4",
        "newton": lammps.load(water, "newton off") + WATER + NVE + THREE + "run 2",
        "npt": start + WARM + THREE + "fix 1 all npt temp 900 900 50 aniso 1 1 100\nrun 4",
        "minimize": start + NVE + TWO + "minimize 0 0 0 0\nrun 1",
    }, ranks=2)


@pytest.mark.slow
def test_every_pair_style_with_inner_levels(lammps):
    salt = lammps.load(systems.salt())
    chains = lammps.load(systems.chains(), "special_bonds lj 0 0 0.5 coul 0 0.2 0.8")
    chains += CHAIN_BONDS + "dihedral_style zero\ndihedral_coeff *\n"
    styles = {
        "charmm": chains + "pair_style lj/charmm/coul/long 5.5 6\npair_coeff * * 0.1 2.5",
        "switched": chains + "pair_style lj/charmmfsw/coul/long 5.5 6\npair_coeff * * 0.1 2.5",
        "class2": chains + "pair_style lj/class2/coul/long 6\npair_coeff * * 0.1 2.5",
        "expand": chains + "pair_style lj/expand/coul/long 6\npair_coeff * * 0.1 2.4 0.2",
        "hybrid": salt + "pair_style hybrid/overlay lj/cut/coul/long 6 lj/cut 5.5\n"
        "pair_coeff * * lj/cut/coul/long 0.1 2.6\npair_coeff 1 2 lj/cut 0.05 2.6",
    }
    # With a middle level, the levels of lj/charmm/coul/long do not add up to its force.
    lammps.compare({name: f"{style}\n{NVE}{TWO if name == 'charmm' else THREE}run 3"
                    for name, style in styles.items()})


@pytest.mark.slow
def test_hybrid_levels_and_tip4p(lammps):
    lammps.compare({"hybrid": lammps.load(systems.salt()) + """
        pair_style hybrid/overlay lj/cut 5 coul/long 6
        pair_coeff * * lj/cut 0.1 2.6
        pair_coeff * * coul/long
    """ + NVE + "run_style respa 2 2 hybrid 1 2\nrun 3"}, ranks=2)
    lammps.compare({"tip4p": lammps.load(systems.tip4p_water()) + TIP4P + NVE
                    + "run_style respa 2 2 bond 1 pair 2\nrun 3"}, 2, TIP4P_PEER)


@pytest.mark.slow
@pytest.mark.debian_only
def test_energy_is_conserved_as_well_as_with_pppm(lammps):
    """Flexible water with an outer step of 2 fs, which is too long for near Coulomb forces."""
    lammps.run(lammps.load(systems.water((4, 4, 4))) + WATER + """
        mass 1 15.9994
        mass 2 1.008
        pair_modify shift yes
        kspace_style pppm 1e-4
        timestep 0.5
        fix move all nve
        fix bath all temp/berendsen 300 300 5
        velocity all create 300 1
        run 400
        write_restart warm
    """ + "".join(f"""
        clear
        read_restart warm
        kspace_style {style} 1e-5
        neigh_modify delay 0
        timestep 2
        run_style respa 3 4 2 bond 1 inner 2 3.5 5 outer 3
        fix move all nve
        variable total equal etotal
        fix energies all ave/time 2 1 2 v_total file {style}
        run 500
    """ for style in ("fep3m", "pppm")))
    ours, peer = (np.loadtxt(lammps.folder / style)[:, 1].std() for style in ("fep3m", "pppm"))
    assert ours < 1.5 * peer
    assert ours < 1
