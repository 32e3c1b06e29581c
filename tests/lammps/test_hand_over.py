"""The short-range terms that fep3m takes over, against the pair styles' own loops."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

from support import systems
from support.bounds import atom_bound, energy_bound, virial_bound
from support.checks import COULOMB, PRESSURE, assert_close, labelled
from support.frames import record, rms
from support.styles import CHAIN_BONDS, NO_BONDED, TIP4P, WATER

TAKEN = "fep3m computes the terms of pair style"
PER_ATOM = "compute energy all pe/atom\ncompute stress all stress/atom NULL virial\n"
COLUMNS = "c_energy c_stress[*]"
VALUES = "evdwl epair etail c_sum"
TYPES = 5
STYLES = ["lj/cut/coul/long", "lj/charmm/coul/long", "lj/charmmfsw/coul/long",
          "lj/class2/coul/long", "buck/coul/long", "born/coul/long", "lj/cut", "buck", "born"]


def random_terms(style, seed, longest=7.0):
    """The last type has no term. Where a style mixes, some pairs are left to that."""
    random = np.random.default_rng(seed)
    switched = "charmm" in style
    lines = [f"pair_style {style} " + (f"{longest - 2} {longest}" if switched else f"{longest}")
             + (" 5" if "coul" in style else "")]
    for i, j in itertools.combinations_with_replacement(range(1, TYPES + 1), 2):
        u = random.uniform(0.7, 1, 6) * [j < TYPES, 1, j < TYPES, j < TYPES, 1, 1]
        cutoff = "" if switched else longest * u[5]
        if style.startswith("buck"):
            lines.append(f"pair_coeff {i} {j} {2e4 * u[0]} {0.3 * u[1]} {300 * u[2]} {cutoff}")
        elif style.startswith("born"):
            lines.append(f"pair_coeff {i} {j} {6 * u[0]} {0.32 * u[1]} {2.7 * u[4]} {200 * u[2]} "
                         f"{-90 * u[3]} {cutoff}")
        elif i == j or (i + j) % 3 == 0:
            lines.append(f"pair_coeff {i} {j} {0.3 * u[0]} {2.9 * u[1]} {cutoff}")
    return "\n".join(lines) + "\n"


def with_random_types(system, seed=0):
    types = np.random.default_rng(seed).permutation(np.resize(range(1, TYPES + 1), len(system.q)))
    return replace(system, types=types.tolist())


def tiny_salt():
    return with_random_types(systems.salt((2, 2, 2), spacing=2.9))


def both_ways(lammps, scripts, ranks=1, tolerance=1e-11, accuracy="1e-6", expect=TAKEN,
              arguments=()):
    """Each script ends in a run. The Coulomb sums of both sides are the same."""
    whole = ""
    for name, script in scripts.items():
        start, run = script.strip().rsplit("\n", 1)
        for side in ("yes", "no"):
            whole += (f'print "case {name} {side}"\n{start}\n{PER_ATOM}'
                      "compute sum all reduce sum c_energy\n"
                      + record(f"{name}.{side}", run, COLUMNS, VALUES)
                      ).replace("KSPACE", f"kspace_style fep3m {accuracy} handover {side}")
    output = lammps.run(whole, ranks, arguments)
    for name in scripts:
        with labelled(name):
            log = output.split(f"case {name} yes")[1].split(f"case {name} no")[0]
            assert expect in log
            assert_same_terms(lammps.frame(f"{name}.yes"), lammps.frame(f"{name}.no"),
                              tolerance)
    return output


def assert_same_terms(ours, stock, tolerance):
    assert len(ours.q) == len(stock.q)
    assert stock.values[0] != 0
    unit = tolerance * max(COULOMB, np.abs(stock.force).max())
    assert rms(ours.force - stock.force) <= unit
    assert_close(ours.values, stock.values, energy_bound(ours, unit))
    assert_close((ours.pressure - stock.pressure) * ours.volume / PRESSURE, 0,
                 virial_bound(ours, unit))
    assert_close((ours.columns - stock.columns) / [1, *[PRESSURE] * 6], 0, atom_bound(ours, unit))


def each_style(lammps, system, before="", after="", ranks=1, run="run 0", **options):
    both_ways(lammps, {
        style.replace("/", "-"): lammps.load(system, before) + random_terms(style, seed)
        + f"{after}\nKSPACE\n{run}" for seed, style in enumerate(STYLES)}, ranks, **options)


def test_each_form_with_random_types_and_cutoffs(lammps):
    each_style(lammps, with_random_types(systems.salt((6, 5, 4))))


def test_each_form_shifted_in_a_tilted_box_on_two_ranks(lammps):
    system = replace(with_random_types(systems.salt((6, 6, 6))), tilt=(6.0, -6.0, 6.0))
    each_style(lammps, system, after="pair_modify shift yes", ranks=2)


@pytest.mark.slow
def test_each_form_in_an_open_box_on_three_ranks(lammps):
    each_style(lammps, with_random_types(systems.salt((8, 4, 4))), "boundary f s p", ranks=3)


def test_each_form_in_a_box_smaller_than_the_cutoff(lammps):
    each_style(lammps, tiny_salt(), after="pair_modify tail yes")


@pytest.mark.slow
def test_each_form_with_bonded_weights_on_four_ranks(lammps):
    each_style(lammps, with_random_types(systems.chains()), "special_bonds lj 0 0.25 0.8333",
               CHAIN_BONDS, ranks=4)


def test_bonded_images_in_tiny_and_tilted_boxes(lammps):
    chain = systems.chains()
    one = replace(chain, lengths=np.array([7.6, 4.4, 4.7]), x=chain.x[:6], q=chain.q[:6],
                  types=[1, 2, 3, 4, 5, 1], molecules=[1] * 6, bonds=chain.bonds[:5],
                  angles=[], dihedrals=[])
    for ranks in (1, 2):
        both_ways(lammps, {
            name: lammps.load(system, f"newton {newton}\nspecial_bonds lj/coul 0 0.5 0.7")
            + "bond_style zero\nbond_coeff *\n" + random_terms("lj/cut/coul/long", 1, 9.0)
            + "KSPACE\nrun 0"
            for name, system, newton in (("plain", one, "on"), ("off", one, "off"),
                                         ("tilted", replace(one, tilt=(1.0, 0.5, 0.4)), "on"))
        }, ranks)


def test_a_perfect_crystal_with_atoms_on_the_faces(lammps):
    crystal = systems.salt((4, 4, 4), jitter=0)
    crystal = replace(crystal, x=crystal.x - 1.5)
    script = (lammps.load(crystal) + "pair_style buck/coul/long 10\n"
              "pair_coeff * * 2e4 0.3 300\nKSPACE\nrun 0")
    for ranks in (1, 4):
        both_ways(lammps, {"crystal": script}, ranks)


@pytest.mark.slow
def test_trajectories_with_the_list_kept_and_rebuilt(lammps):
    dynamics = "velocity all create 900 1 loop geom\ntimestep 0.5\n"
    water = lammps.load(systems.water((5, 5, 5))) + WATER + dynamics
    for ranks in (1, 2):
        both_ways(lammps, {
            "nve": water + "fix move all nve\nKSPACE\nrun 60",
            "squeezed": water + "fix move all nve\nfix box all deform 1 x scale 0.9 remap x\n"
            "KSPACE\nrun 40",
            "sheared": water + "change_box all triclinic\nfix move all nve\n"
            "fix box all deform 1 xy final 3 remap x\nKSPACE\nrun 40",
            "tip4p": lammps.load(systems.tip4p_water()) + TIP4P + dynamics
            + "fix move all nve\nKSPACE\nrun 30",
            "respa": water + "run_style respa 2 2 bond 1 pair 2 kspace 2\nfix move all nve\n"
            "KSPACE\nrun 10",
            "minimised": water + "KSPACE\nminimize 0 0 5 100",
        }, ranks, 1e-9, "1e-5 precision double")


def test_single_precision_stays_within_the_request(lammps):
    each_style(lammps, with_random_types(systems.salt((10, 10, 10))), run="run 2",
               tolerance=2.5e-6,
               accuracy="1e-5")


def test_a_tight_request_rules_out_single_precision(lammps):
    script = (lammps.load(systems.salt((10, 10, 10), 0.6)) + "pair_style lj/cut/coul/long 6\n"
              "pair_coeff * * 40 3.2\nKSPACE\nrun 2")
    both_ways(lammps, {"stiff": script}, tolerance=1e-11, accuracy="1e-5")


def test_charmm_dihedrals_keep_their_share_of_the_tallies(lammps):
    script = (lammps.load(with_random_types(systems.chains()), "special_bonds charmm")
              + CHAIN_BONDS + random_terms("lj/charmm/coul/long", 3)
              + "dihedral_style charmm\ndihedral_coeff 1 0.2 3 0 1.0\n"
              + "fix move all nve\nKSPACE\n"
              "timestep 0.1\nrun 3")
    both_ways(lammps, {"charmm": script}, 2, 1e-10)


def test_coefficients_and_types_that_change(lammps):
    salt = (lammps.load(with_random_types(systems.salt())) + "fix move all nve\ntimestep 0.2\n"
            "variable factor equal 1+0.1*step\n")
    lj, buck = (salt + random_terms(style, 2) + "KSPACE\n" for style in ("lj/cut", "buck"))
    chains = (lammps.load(with_random_types(systems.chains())) + NO_BONDED
              + random_terms("lj/cut", 2) + "set type 1 charge 0.1\nset type 5 charge 0.1\n"
              "KSPACE\n")
    both_ways(lammps, {
        "between": lj + "run 2\npair_coeff 1 5 0.4 2.5 8\nrun 2",
        "epsilon": lj + "fix change all adapt 1 pair lj/cut epsilon 1 1 v_factor\nrun 4",
        "buck": buck + "fix change all adapt 2 pair buck c 1 * v_factor scale yes\nrun 4",
        "swapped": chains + "fix swap all atom/swap 1 5 7 1e9 ke no types 1 5\nrun 3",
        "set": chains + "fix move all nve\ntimestep 0.01\nrun 1\nset type 5 type 2\n"
        "neigh_modify every 1 delay 0 check no\nrun 2 pre no\nrun 0",
    }, 2, 1e-10)


def test_monte_carlo_insertions_and_deletions(lammps):
    script = (lammps.load(systems.salt(spacing=4.0)) + "pair_style lj/cut/coul/long 6\n"
              "pair_coeff * * 0.1 2.6\nset group all charge 0\nset atom 1 charge 0.2\n"
              "set atom 2 charge -0.2\ngroup gas id > 2\ngroup gas type 1\n"
              "compute_modify thermo_temp dynamic/dof yes\n"
              "fix exchange gas gcmc 1 10 10 1 7 900 -12 0.5 full_energy\nKSPACE\nrun 4")
    both_ways(lammps, {"gcmc": script}, 1, 1e-10)


def test_other_users_of_neighbours_get_their_lists(lammps):
    script = (lammps.load(systems.water()) + WATER + "group some id <= 30\n"
              "compute cross some group/group all kspace yes\nfix move all nve\n"
              "fix watch all ave/time 1 1 1 c_cross\nKSPACE\nrun 3\n"
              'print "cross $(f_watch:%.9g)"\nrun 1')
    output = both_ways(lammps, {"groups": script}, 1, 1e-10)
    ours, stock = (line for line in output.splitlines() if line.startswith("cross"))
    assert ours == stock


def test_what_needs_the_pair_loop_keeps_it(lammps):
    salt = lammps.load(systems.salt())
    plain = salt + "pair_style lj/cut 6\npair_coeff * * 0.1 2.6\nKSPACE\n"
    for cause, script in (
            ("neigh_modify exclude", plain + "neigh_modify exclude type 1 1\nrun 0"),
            ("compute pair", plain + "compute own all pair lj/cut\nrun 0"),
            ("run_style respa", plain + "run_style respa 2 2 inner 1 3 4 outer 2\n"
             "fix move all nve\nrun 2"),
            ("its form", salt + "pair_style lj/expand/coul/long 6\n"
             "pair_coeff * * 0.1 2.6 0.1\nKSPACE\nrun 0")):
        both_ways(lammps, {"kept": script}, expect=f"is left to LAMMPS, because of {cause}")


def test_a_run_that_resumes_with_a_new_need_gets_the_pair_loop_back(lammps):
    script = (lammps.load(systems.water()) + WATER + "fix move all nve\nKSPACE\nrun 2\n"
              "neigh_modify every 2 delay 0 check no\ncompute own all pe pair\nrun 5 pre no\n"
              'print "energy $(pe:%.9g)"\nrun 0')
    output = both_ways(lammps, {"resumed": script}, 2, 1e-10)
    ours, stock = (line for line in output.splitlines() if line.startswith("energy"))
    assert ours == stock


def test_the_host_builds_no_list(lammps):
    output = lammps.run(lammps.load(systems.water()) + WATER + "kspace_style fep3m 1e-4\nrun 1")
    assert re.search(r"Total # of neighbors = 0\b", output)


def test_near_overlap_gives_the_styles_force_and_coincidence_an_error(lammps):
    salt = systems.salt((10, 10, 10))
    salt.q[:2] = 0
    style = "pair_style lj/cut/coul/long 6\npair_coeff * * 0.1 2.6\n"
    for distance in (0.3, 1e-3):
        salt.x[1] = salt.x[0] + [distance, 0, 0]
        both_ways(lammps, {"near": lammps.load(salt) + style + "KSPACE\nrun 1"}, accuracy="1e-4")
    salt.x[1] = salt.x[0]
    lammps.assert_refused(lammps.load(salt) + style + "kspace_style fep3m 1e-4\nrun 1",
                          "short-range force on atom [12] .* is not finite", 2)


def test_restart_files_are_the_same(lammps):
    script = ""
    for side in ("yes", "no"):
        script += (lammps.load(with_random_types(systems.salt()))
                   + random_terms("lj/cut/coul/long", 1) + "pair_modify tail yes\n"
                   f"kspace_style fep3m 1e-4 handover {side}\nrun 1\nwrite_restart {side}.bin\n"
                   f"write_data {side}.data pair ij\n")
    lammps.run(script)
    for ending in ("bin", "data"):
        ours, stock = ((lammps.folder / f"{side}.{ending}").read_bytes() for side in ("yes", "no"))
        assert ours == stock


def test_each_neighbour_style(lammps):
    both_ways(lammps, {style: lammps.load(systems.water()) + WATER
                       + f"neighbor 2 {style}\nfix move all nve\nKSPACE\nrun 2\nrun 2"
                       for style in ("nsq", "bin", "multi")})


def test_opt_styles(lammps):
    both_ways(lammps, {"water": lammps.load(systems.water()) + WATER + "KSPACE\nrun 1",
                       "tip4p": lammps.load(systems.tip4p_water()) + TIP4P + "KSPACE\nrun 1"},
              arguments=("-sf", "opt"))


@pytest.mark.packages("OPENMP")
def test_omp_styles_on_two_threads(lammps):
    threads = "package omp 2"
    both_ways(lammps, {
        "water": lammps.load(systems.water(), threads) + WATER + "KSPACE\nrun 1",
        "tip4p": lammps.load(systems.tip4p_water(), threads) + TIP4P + "KSPACE\nrun 1",
        "charmm": lammps.load(with_random_types(systems.chains()),
                              f"{threads}\nspecial_bonds charmm") + CHAIN_BONDS
        + random_terms("lj/charmm/coul/long", 3)
        + "dihedral_style charmm\ndihedral_coeff 1 0.2 3 0 1.0\nKSPACE\nrun 1",
    }, arguments=("-sf", "omp"))
