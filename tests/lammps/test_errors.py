"""Bad input and unsupported features stop every rank with a message that names the cause."""

import pytest

from support import host, systems
from support.styles import BARE, NO_BONDED, SALT, WATER

STYLE = "kspace_style fep3m 1e-4\n"
BOX = "region box block 0 9 0 9 -0.5 0.5\ncreate_box 1 box\nmass 1 1\n" + BARE + STYLE


def refusals(cases):
    """Input lines, each with a pattern for its message."""
    return pytest.mark.parametrize("lines, message", cases.items(), ids=cases.values())


@refusals({
    "": "missing value for the accuracy",
    "nan": "accuracy must be a number between 0 and 1, not 'nan'",
    "-1e-4": "not '-1e-4'",
    "1e-4 colour red": "keyword must be one of order, .* not 'colour'",
    "1e-4 order 0": "order must be a positive",
    "1e-4 order 4.5": "not '4.5'",
    "1e-4 order 9": "order.*9",
    "1e-4 reach 5": "reach.*5",
    "1e-4 mesh 4 4": "missing value for mesh",
    "1e-4 screen wide 5": "wide.*5",
    "1e-4 solver fft": "solver must be one of direct, multigrid, amg",
    "1e-4 tables missing.tables": "(?i:table)",
    "1e-4 overlap 0.3": "overlap.*0.3",
    "1e-4 overlap -1": "overlap.*-1",
    "1e-4 precision half": "precision must be one of auto, mixed, double, not 'half'",
    "1e-4 coulomb both": "coulomb must be one of auto, whole, split, not 'both'",
})
def test_keywords(lammps, lines, message):
    start = lammps.load(systems.salt()) + BARE + "kspace_style fep3m "
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message)


@refusals({
    "set atom 90 x 1 y 1 z 17\nset atom 91 x 1 y 1 z 17": "90 and 91 are on one point",
    "kspace_style fep3m 1e-4 mesh 5000 5000 5000": "(memory|mesh)",
    "variable big equal 1e308\nvariable q atom v_big*10\nset atom 90 charge v_q": "finite",
    "fix 1 all nve/noforce\nneigh_modify once yes\ntimestep 1e300\n"
    "set atom 90 vx 1e300\nrun 1": "finite",
})
def test_faults_of_one_rank_stop_all(lammps, lines, message):
    start = lammps.load(systems.salt()) + BARE + STYLE
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message, ranks=3)


def test_partner_beyond_the_ghost_cutoff(lammps):
    start = lammps.load(systems.chains(), "processors 2 1 1") + NO_BONDED + STYLE
    lammps.assert_refused(start + "pair_style zero 2.9\npair_coeff * *\nneighbor 0 bin\nrun 0\n",
                          "beyond the ghost cutoff.*comm_modify cutoff", ranks=2)


@refusals({
    "lj/cut/coul/cut 5\npair_coeff * * 0.1 2": "lj/cut/coul/cut would count part of it",
    "hybrid/overlay lj/cut 5 coul/dsf 0.2 5\npair_coeff * * lj/cut 0.1 2\n"
    "pair_coeff * * coul/dsf": "coul/dsf would count",
    "lj/long/coul/long long long 5\npair_coeff * * 0.1 2": "no dispersion or dipole sums",
})
def test_pair_styles(lammps, lines, message):
    start = lammps.load(systems.salt()) + STYLE + "pair_style "
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message)


@refusals({
    "\nfix 1 all tune/kspace 10": "tunes itself",
    " coulomb whole\ncompute 1 all pair/local eng": "whole beside compute pair/local",
    " coulomb whole\nkspace_modify compute no": "whole beside kspace_modify compute no",
    " coulomb split\n" + BARE: r"coulomb split needs a pair style.*use a \*/coul/long",
})
def test_modes_that_cannot_be_had(lammps, lines, message):
    start = lammps.load(systems.water((3, 3, 3))) + WATER + STYLE.strip()
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message, ranks=2)


@refusals({
    BOX: "needs an atom style with charges",
    "dimension 2\natom_style charge\n" + BOX: "needs dimension 3",
})
def test_unfit_systems(lammps, lines, message):
    lammps.assert_refused(f"{host.fresh()}{lines}\nrun 0\n", message)


@refusals({
    "kspace_style ewald 1e-4\ncompute 1 all fep3m/atom": "needs kspace_style fep3m",
    STYLE + "compute 1 all fep3m/atom field": "takes no arguments, not 'field'",
})
def test_compute(lammps, lines, message):
    start = lammps.load(systems.salt()) + SALT
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message)


@refusals({
    "wall top potential 1": "face must be one of xlo",
    "wall zlo charge 1": "kind must be one of potential, field",
    "wall zlo field inf": "finite number or v_name, not 'inf'",
    "wall zlo field 0 wall zlo potential 1": "no wall yet, not 'zlo'",
    "wall zlo potential v_volts": "equal-style variable named volts",
    "wall xhi potential 0": "xhi .* periodic face",
    "wall ylo potential 0": "ylo .* shrink-wrapped face",
    "\nkspace_modify slab nozforce": "nozforce",
    "\nchange_box all boundary p p p\nkspace_modify slab 3": "use boundary p p f",
    "\ngroup a type 1\ncompute 1 a fep3m/wall": "must use group all",
})
def test_walls_and_slabs(lammps, lines, message):
    start = lammps.load(systems.salt(), "boundary p s f") + SALT + "kspace_style fep3m 1e-4 "
    lammps.assert_refused(f"{start}{lines}\nrun 0\n", message)


@pytest.mark.packages("ELECTRODE")
def test_wire_needs_two_open_axes(lammps):
    lammps.assert_refused(lammps.load(systems.salt()) + SALT + STYLE
                          + "kspace_modify wire 3\nrun 0\n", "wire needs boundary f f p")


@pytest.mark.debian_only
def test_launcher_cannot_load_other_plugins(lammps):
    lammps.assert_refused("plugin load morse2plugin.so\n", "morse2plugin.so.*lacks the PLUGIN")
