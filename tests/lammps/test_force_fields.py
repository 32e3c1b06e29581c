"""Each accepted family of pair styles gives what it gives with LAMMPS's own solvers."""

import re

import numpy as np

from support import host, systems
from support.checks import assert_close, assert_exact, assert_same, labelled
from support.frames import record
from support.styles import CHAIN_BONDS, OURS, PEER, SALT, TIP4P, TIP4P_BONDS, TIP4P_PEER, WATER

MOVE = "\nKSPACE\nvelocity all create 600 1 loop geom\nfix move all nve\nneigh_modify delay 0\n"


def test_ionic_styles(lammps):
    styles = {
        "buck": "buck/coul/long 5 6\npair_coeff * * 2000 0.3 20",
        "born": "born/coul/long 6 5\npair_coeff * * 6 0.3 2.7 30 10",
        "class2": "lj/class2/coul/long 6\npair_coeff * * 0.1 2.8",
        "expand": "lj/expand/coul/long 6\npair_coeff * * 0.1 2.4 0.2",
        "nm": "nm/cut/coul/long 6\npair_coeff * * 0.1 2.9 10 5",
        "overlay": "hybrid/overlay lj/cut 5 coul/long 6\npair_coeff * * lj/cut 0.1 2.6\n"
                   "pair_coeff * * coul/long",
        "hybrid": "hybrid lj/cut/coul/long 6 buck/coul/long 6\n"
                  "pair_coeff * * lj/cut/coul/long 0.1 2.6\n"
                  "pair_coeff 1 2 buck/coul/long 2000 0.3 20",
    }
    start = lammps.load(systems.salt())
    lammps.compare({name: f"{start}pair_style {style}{MOVE}run 3"
                    for name, style in styles.items()})


def test_msm_styles(lammps):
    styles = {"": "* *", "lj/cut/": "* * 0.1 2.6", "buck/": "* * 2000 0.3 20",
              "born/": "* * 6 0.3 2.7 30 10", "lj/charmm/": "* * 0.1 2.6"}
    script = lammps.load(systems.salt())
    for n, (family, coefficients) in enumerate(styles.items()):
        cutoffs = "5 6" if "charmm" in family else "6"
        for kind, solver in (("msm", OURS), ("long", PEER)):
            script += f"pair_style {family}coul/{kind} {cutoffs}\npair_coeff {coefficients}\n"
            script += solver + record(f"{kind}{n}")
    lammps.run(script)
    for n, family in enumerate(styles):
        with labelled(family):
            assert_same(lammps.frame(f"msm{n}"), lammps.frame(f"long{n}"))


def test_charmm(lammps):
    def script(pair, dihedral):
        return lammps.load(systems.chains(), "special_bonds charmm") + CHAIN_BONDS + f"""
            pair_style {pair} 5 7
            pair_coeff * * 0.1 2.5 0.05 2.3
            dihedral_style {dihedral}
            dihedral_coeff 1 0.2 3 0 1.0
            {MOVE}run 3"""

    lammps.compare({"plain": script("lj/charmm/coul/long", "charmm"),
                    "opt": script("lj/charmm/coul/long/opt", "charmm"),
                    "switched": script("lj/charmmfsw/coul/long", "charmmfsw")}, ranks=2)


def test_water_with_constraints_and_suffixes(lammps):
    start = lammps.load(systems.water()) + WATER
    lammps.compare({
        "shake": start + MOVE + "fix 1 all shake 1e-10 100 0 b 1 a 1\nrun 10",
        "rigid": start + MOVE + "unfix move\nfix 1 all rigid/small molecule\nrun 10",
        "tail": start + "pair_modify tail yes" + MOVE + "run 3",
    }, ranks=2, arguments=["-sf", "opt"])


def test_tip4p(lammps):
    start = lammps.load(systems.tip4p_water())
    overlay = """pair_style hybrid/overlay lj/cut 6 tip4p/long 1 2 1 1 0.1546 6
        pair_coeff * * tip4p/long
        pair_coeff 1 1 lj/cut 0.1852 3.1589
    """ + TIP4P_BONDS
    lammps.compare({
        "plain": start + TIP4P + MOVE + "neighbor 0.5 bin\ncomm_modify cutoff 9\nrun 10",
        "opt": start + TIP4P.replace("long", "long/opt") + MOVE + "run 0",
        "overlay": start + overlay + MOVE + "run 0",
    }, ranks=3, peer=TIP4P_PEER)


def test_tip4p_per_atom_values_sum_to_the_totals(lammps):
    lammps.run(lammps.load(systems.tip4p_water()) + TIP4P + OURS + """
        compute pe all pe/atom
        compute stress all stress/atom NULL virial
        compute phi all fep3m/atom
    """ + record("out", columns="c_pe c_phi[1] c_stress[*]"), ranks=2)
    frame = lammps.frame("out")
    assert_close(frame.columns[:, 0].sum(), frame.pe, 1e-7)
    assert_close(frame.q @ frame.columns[:, 1] / 2, frame.coulomb, 1e-7)
    assert_close(-frame.columns[:, 2:].sum(axis=0) / frame.volume, frame.pressure, 1e-2)


def test_shells_exactly_on_their_cores(lammps):
    system = systems.core_shell()
    styles = {"coul": "coul/long/cs 6\npair_coeff * *",
              "born": "born/coul/long/cs 6\npair_coeff * * 0 1 0 0 0",
              "buck": "buck/coul/long/cs 6\npair_coeff * * 0 1 0",
              "lj": "lj/cut/coul/long/cs 6\npair_coeff * * 0 1",
              "class2": "lj/class2/coul/long/cs 6\npair_coeff * * 0 1"}
    script = lammps.load(system) + "bond_style zero\nbond_coeff *\n" + OURS
    lammps.run(script + "".join(f"\npair_style {style}" + record(name)
                                for name, style in styles.items()), ranks=2)
    assert_exact(lammps.frame("coul"), 1e-7, system.special_pairs())
    for name in styles:
        with labelled(name):
            assert_same(lammps.frame(name), lammps.frame("coul"), 1e-12)


def test_molecule_templates(lammps):
    (lammps.folder / "water.mol").write_text(systems.WATER_TEMPLATE)
    lammps.compare({"template": host.fresh() + """
        units real
        molecule water water.mol
        atom_style hybrid template water charge
        lattice sc 3.3
        region box block 0 4 0 4 0 4
        create_box 2 box bond/types 1 angle/types 1
        create_atoms 0 box mol water 7
        mass * 12
    """ + WATER + MOVE + "run 5"}, ranks=2)


def test_no_pair_style_at_all(lammps):
    lammps.run(lammps.load(systems.salt()) + OURS + record("out"))
    assert_exact(lammps.frame("out"), 1e-7)


def test_pair_style_gets_its_coulomb_term_back(lammps):
    start = lammps.load(systems.water()) + WATER
    lammps.run(start + OURS + "\nrun 2\n" + PEER + record("after") + start + PEER
               + record("never"))
    assert_same(lammps.frame("after"), lammps.frame("never"), 1e-13)


"""Pairs that had only a Coulomb term are left out of the neighbour list when that is safe."""


def test_list_is_trimmed_unless_a_compute_needs_it(lammps):
    start = lammps.load(systems.water()) + WATER + "compute near all coord/atom cutoff 5\n"
    output = lammps.run(
        "".join(start + style + record(side, columns="c_near")
                for side, style in (("peer", PEER), ("ours", OURS)))
        + "uncompute near" + record("trimmed"))
    peer, ours, trimmed = map(int, re.findall(r"Total # of neighbors = (\d+)", output))
    assert ours == peer
    assert trimmed < peer / 8
    assert np.array_equal(lammps.frame("ours").columns, lammps.frame("peer").columns)
    assert_same(lammps.frame("trimmed"), lammps.frame("ours"), 1e-12)


def test_coefficients_and_types_may_change_in_a_run(lammps):
    start = lammps.load(systems.salt()) + SALT + "pair_coeff * 2 0 2.6" + MOVE
    lammps.compare({
        "adapt": start + "variable e equal 0.05*step\n"
                         "fix 1 all adapt 1 pair lj/cut/coul/long epsilon 2 2 v_e\nrun 4",
        "swap": start + "fix 1 all atom/swap 1 3 5 1e6 types 1 2\nrun 4",
    })


def test_types_may_change_before_a_run_without_set_up(lammps):
    """Ewald's side builds lists on every step, or its ghost atoms would keep their types."""
    peer = PEER + "\nneigh_modify check no"
    start = lammps.load(systems.salt()) + SALT + "pair_coeff * 2 0 2.6" + MOVE
    lammps.run("".join(start.replace("KSPACE", style)
                       + record(side, "run 1\nset type 2 type 1\nrun 2 pre no")
                       for side, style in (("ours", OURS), ("peer", peer))), ranks=2)
    assert_same(lammps.frame("ours"), lammps.frame("peer"))
