"""Derivatives of the forces, and minimisers, on perfect crystals."""

import re

import numpy as np
import pytest

from support import solids
from support.checks import assert_close, labelled
from support.crystals import CRYSTALS

EWALD = "kspace_style ewald 1e-9\n"
STEPS = (1e-3, 1e-6)
SIZES = {"MgO": (3, 3, 3), "CsCl": (4, 4, 5), "CeO2": (2, 2, 2), "SrTiO3": (3, 3, 3)}
# The origin in cells, the pair style, and the keywords.
VARIANTS = [(0, "buck/coul/long", ""), (0.25, "buck", ""),
            (0.137, "buck/coul/long", "coulomb split")]


def evaluations(output):
    return int(re.findall(r"force evaluations = \d+ (\d+)", output)[-1])


def check_derivatives(lammps, name, cells, cases):
    def derivatives(start, ranks):
        return (solids.elastic_constants(lammps.run(solids.elastic_lines(start), ranks)),
                solids.force_constants(lammps.run(
                    start + solids.force_constant_lines((1, 5), STEPS), ranks)))

    elastic, springs = derivatives(CRYSTALS[name].lines(cells) + EWALD, 1)
    for n, (accuracy, (origin, pair, keywords)) in enumerate(cases):
        with labelled(f"{name} {accuracy} {origin} {pair} {keywords}"):
            found = derivatives(CRYSTALS[name].lines(cells, origin, pair)
                                + f"kspace_style fep3m {accuracy} {keywords}\n", 1 + n % 2)
            assert_close(found[0], elastic, 0.01 * elastic[0, 0])
            assert_close(found[1], springs, 0.01 * springs[0, 0])


def check_minimiser(lammps, style, accuracy, variant, ranks=1):
    """On a crystal with one ion of each kind missing."""
    origin, pair, keywords = variant
    relax = f"""
        group gone id 1 61
        delete_atoms group gone
        pair_modify shift yes
        min_style {style}
        timestep 0.002
        minimize 0 1e-8 2000 5000
    """ + solids.report("fnorm")
    crystal = CRYSTALS["MgO"]
    peer = lammps.run(crystal.lines((3, 3, 3), origin) + f"kspace_style pppm {accuracy}"
                      + relax)
    ours = lammps.run(crystal.lines((3, 3, 3), origin, pair)
                      + f"kspace_style fep3m {accuracy} {keywords}" + relax, ranks)
    assert solids.results(ours) <= 1e-8
    assert evaluations(ours) <= 1.5 * evaluations(peer)


def check_box_relax(lammps, kind, accuracy, variant, ranks=1):
    origin, pair, keywords = variant
    strain = {"iso": "x scale 1.01 y scale 1.01", "aniso": "", "tri": "xy final 0.15"}[kind]
    output = lammps.run(CRYSTALS["MgO"].lines((3, 3, 3), origin, pair, 7) + f"""
        pair_modify shift yes
        change_box all z scale 1.01 {strain} remap units box
        kspace_style fep3m {accuracy} {keywords}
        fix relax all box/relax {kind} 0 vmax 0.001
        thermo_style custom step {" ".join(solids.STRESS)}
        minimize 0 1e-8 300 1000
    """ + solids.report(*solids.STRESS), ranks)
    assert_close(solids.results(output)[0, :6 if kind == "tri" else 3], 0, 10)


def test_elastic_and_force_constants(lammps):
    check_derivatives(lammps, "MgO", (2, 2, 2), [(1e-4, variant) for variant in VARIANTS])


def test_minimisers(lammps):
    check_minimiser(lammps, "cg", 1e-4, VARIANTS[0])
    check_box_relax(lammps, "tri", 1e-4, VARIANTS[1])


@pytest.mark.slow
@pytest.mark.debian_only
@pytest.mark.parametrize("name", SIZES)
def test_constants_of_each_crystal(lammps, name):
    accuracies = np.roll([1e-4, 1e-5, 1e-6], list(SIZES).index(name))
    check_derivatives(lammps, name, SIZES[name], zip(accuracies, VARIANTS))


@pytest.mark.slow
@pytest.mark.debian_only
@pytest.mark.parametrize("style, strain, accuracy, variant, ranks", [
    ("cg", "iso", 1e-4, 0, 1), ("cg", "iso", 1e-5, 1, 2), ("cg", "iso", 1e-6, 2, 1),
    ("fire", "aniso", 1e-4, 1, 2), ("fire", "aniso", 1e-5, 2, 1), ("fire", "aniso", 1e-6, 0, 2),
    ("hftn", "tri", 1e-4, 2, 1), ("hftn", "tri", 1e-5, 0, 2), ("hftn", "tri", 1e-6, 1, 1)])
def test_each_minimiser(lammps, style, strain, accuracy, variant, ranks):
    check_minimiser(lammps, style, accuracy, VARIANTS[variant], ranks)
    check_box_relax(lammps, strain, accuracy, VARIANTS[variant], 3 - ranks)


def test_a_minimiser_gets_past_a_new_tuning(lammps):
    """A compressed grain expands beyond its mesh."""
    output = lammps.run(CRYSTALS["MgO"].lines((3, 3, 3), pair="buck") + """
        pair_modify shift yes
        change_box all x scale 0.8 y scale 0.8 z scale 0.8 remap boundary s s s
        kspace_style fep3m 1e-4 mesh 5 5 5
        minimize 0 1e-8 1000 3000
    """ + solids.report("fnorm"))
    assert output.count("fep3m tuned") > 1
    assert solids.results(output) <= 1e-8


def test_later_runs_keep_the_parameters_and_only_steps_are_single(lammps):
    output = lammps.run(CRYSTALS["MgO"].lines((5, 4, 4)) + """
        kspace_style fep3m 1e-3
        displace_atoms all random 0.02 0.02 0.02 1 units box
        run 0
        minimize 0 0 2 10
        fix move all nve
        run 2
        change_box all xy final 0.001 remap units box
        run 0
    """)
    assert output.count("fep3m tuned") == 1
    precisions = re.findall(r"forces in (\w+) precision", output)
    assert precisions == ["double", "double", "single", "double"]


@pytest.mark.packages("PHONON")
def test_dynamical_matrix(lammps):
    """No run comes before it, which would have set the exclusions up."""
    for rule in ("none", "type 1 1"):
        lammps.run("".join(CRYSTALS["MgO"].lines((2, 2, 2)) + f"""
            kspace_style {style}
            kspace_modify gewald 0.5
            neigh_modify exclude {rule}
            group some id 1 2 5
            dynamical_matrix some eskm {step} file {style[:5]}{step}
        """ for style in ("fep3m 1e-4", "ewald 1e-9") for step in STEPS), ranks=2)
        for step in STEPS:
            ours, exact = (np.loadtxt(lammps.folder / f"{style}{step}")
                           for style in ("fep3m", "ewald"))
            assert_close(ours, exact, 0.01 * exact[0, 0])
