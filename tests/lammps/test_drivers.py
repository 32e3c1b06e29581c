"""Runs in which the box, the atoms or the driver change, against LAMMPS's own solvers."""

import re
from pathlib import Path

import pytest

from support import host, systems
from support.bounds import atom_bound
from support.checks import (COULOMB, PEER_TOLERANCE, assert_close, assert_exact, assert_same,
                            labelled)
from support.frames import record, rms
from support.styles import BARE, NO_BONDED, OURS, PEER, SALT, WATER

WARM = "KSPACE\nvelocity all create 900 1 loop geom\nneigh_modify delay 0\n"
NVE = WARM + "fix move all nve\n"


def test_barostats_and_deformation(lammps):
    start = lammps.load(systems.salt()) + SALT + WARM
    lammps.compare({
        "npt": start + "fix 1 all npt temp 900 900 50 iso 1e4 1e4 100\nrun 15",
        "nph": start + "fix 1 all nph aniso 1e4 1e4 100\nrun 15",
        "berendsen": start + "fix 1 all nve\nfix 2 all press/berendsen iso 1 1 1e6\nrun 10",
        "deform": start + "fix 1 all nve\nfix 2 all deform 1 x scale 1.1 z scale 0.95\nrun 10",
        "respa": start + "run_style respa 2 2 pair 2 kspace 2\n"
                         "fix 1 all npt temp 900 900 50 aniso 1e4 1e4 100\nrun 10",
    }, ranks=2)


def test_changes_before_and_between_runs(lammps):
    start = lammps.load(systems.water((3, 3, 4))) + WATER + "KSPACE\n"
    stretch = "change_box all x scale 1.2 y delta -1 1 remap\n"
    lammps.compare({
        "before": start + stretch + "run 0",
        "between": start + "run 0\n" + stretch + "run 0",
        "replicate": start + "run 0\nreplicate 2 1 1\nrun 0",
        "copied": start + "replicate 1 2 1\nrun 0",
        "triclinic": start + "change_box all triclinic\nKSPACE\nrun 0",
    }, ranks=2)


def test_compression_retunes_and_keeps_the_accuracy(lammps):
    output = lammps.run(lammps.load(systems.gas()) + BARE + """
        kspace_style fep3m 1e-5
        fix 1 all deform 1 x scale 0.4 y scale 0.4 z scale 0.4 remap x
        run 30
        unfix 1
        fix 1 all nve/noforce
    """ + record("out", "run 1"))
    assert re.search(r"fep3m tuned on step ([1-9]|[12]\d):", output)
    assert_exact(lammps.frame("out"), 1e-5)


def test_minimize_converges_as_far_as_ewald(lammps):
    # A stretched crystal would be unstable, and rounding would decide among its minima.
    start = lammps.load(systems.salt((4, 4, 4), 0.05, 2.1)) + SALT.replace(" 6", " 5.5")
    start += "pair_modify shift yes\n"
    runs = {"fixed": "minimize 0 1e-3 500 2000",
            "relaxed": "fix 1 all box/relax iso 0 vmax 0.01\nminimize 0 1e-3 500 2000"}
    lammps.run("".join(start + style + record(name + side, run) for name, run in runs.items()
                       for side, style in (("ours", OURS), ("peer", PEER))))
    for name in runs:
        with labelled(name):
            ours, peer = lammps.frame(name + "ours"), lammps.frame(name + "peer")
            assert rms(ours.force) <= max(2 * rms(peer.force), 1e-3)
            assert_close(ours.pe / peer.pe, 1, 1e-5)


def test_rerun_tunes_once(lammps):
    start = lammps.load(systems.water()) + WATER
    lammps.run(start + NVE.replace("KSPACE", PEER) + "dump 1 all custom 5 frames id x y z\n"
               + "dump_modify 1 format float %.15g\nrun 20\n")
    output = lammps.compare({"rerun": start + "KSPACE\nrerun frames dump x y z"}, ranks=2)
    assert output.count("fep3m tuned") == 1


def test_runs_without_set_up(lammps):
    start = lammps.load(systems.water()) + WATER + NVE
    lammps.compare({
        "pre": start + "run 3\nrun 3 pre no post no\nrun 3 pre no\nrun 1",
        "every": start + 'run 9 pre no post no every 3 "print $(pe)"\nrun 1',
        "restart": start + "run 3\nwrite_restart middle.restart\nrun 3",
    })


@pytest.mark.slow
@pytest.mark.fixed_ranks
def test_replica_exchange(lammps):
    start = "variable t world 900 901\nvariable n world 1 2\n" + lammps.load(systems.salt())
    start += SALT + WARM + "fix bath all nvt temp $t $t 50\n"
    lammps.run("".join(
        start.replace("KSPACE", style) + record(side + "$n", "temper 6 2 $t bath 0 7")
        for side, style in (("ours", OURS), ("peer", PEER))
    ), 3, ["-partition", "1", "2", "-plog", "none"])
    for world in "12":
        assert_same(lammps.frame("ours" + world), lammps.frame("peer" + world))


@pytest.mark.fixed_ranks
def test_partitions_are_independent(lammps):
    script = "variable n world 1 2\n" + lammps.load(systems.salt()) + BARE + OURS
    script += "\nset type 1 charge $n" + record("$n")
    lammps.run(script, 3, ["-partition", "1", "2", "-plog", "none"])
    for charge in (1, 2):
        frame = lammps.frame(str(charge))
        assert frame.q.max() == charge
        assert_exact(frame, 1e-7)


@pytest.mark.fixed_ranks
def test_monte_carlo(lammps):
    """LAMMPS moves whole molecules on one rank only."""
    (lammps.folder / "water.mol").write_text(systems.WATER_TEMPLATE)
    salt = lammps.load(systems.salt(spacing=4)) + SALT + NVE
    salt += "compute_modify thermo_temp dynamic/dof yes\n"
    swap = "fix 1 all atom/swap 1 5 7 1e5 types 1 2\nrun 4"
    roomy = systems.water((3, 3, 3))
    roomy.lengths[0] = 15
    water = lammps.load(roomy) + WATER + "molecule water water.mol\nKSPACE\n"
    lammps.compare({
        "molecules": water + "fix 1 all gcmc 1 8 4 0 9 3000 -40 0.5 mol water\nrun 4",
        "swap": salt + swap,
    })
    lammps.compare({"moves": salt + "fix 1 all gcmc 1 0 10 1 9 3000 -1 0.5\nrun 3",
                    "swaps": salt + swap}, ranks=2)
    assert len(lammps.frame("molecules.ours").q) != 81


def test_widom_insertions(lammps):
    start = lammps.load(systems.salt(spacing=5)) + SALT
    lammps.run("".join(start + style + "\nfix 1 all widom 1 10 1 9 1e5 charge 1 full_energy"
                       + record(side, "run 2", values="f_1[1]")
                       for side, style in (("ours", OURS), ("peer", PEER))))
    ours, peer = lammps.frame("ours"), lammps.frame("peer")
    assert_close(ours.values, peer.values, atom_bound(ours, PEER_TOLERANCE) * COULOMB)


def test_atoms_come_and_go(lammps):
    """These end with a net charge, for which old versions of LAMMPS get the pressure wrong."""
    (lammps.folder / "ion.mol").write_text(
        "ion\n\n1 atoms\n\nCoords\n\n1 0 0 0\n\nTypes\n\n1 1\n\nCharges\n\n1 2\n")
    start = lammps.load(systems.salt()) + BARE + OURS + "\nregion all block 0 12 0 12 0 18\n"
    runs = {
        "deposit": "molecule ion ion.mol\nfix 1 all deposit 4 0 1 7 region all near 1 mol ion\n"
                   "run 6",
        "adapt": "set type * charge 0\nvariable ramp equal 0.1*step\n"
                 "fix 1 all adapt 1 atom charge v_ramp\nrun 4",
        "evaporate": "fix 1 all evaporate 1 3 all 7\nrun 5",
        "delete": "run 0\ngroup some id 1:9\ndelete_atoms group some\nrun 1",
    }
    lammps.run("".join(start + record(name, run) for name, run in runs.items()), ranks=2)
    for name, count in zip(runs, (100, 96, 81, 87)):
        with labelled(name):
            assert len(lammps.frame(name).q) == count
            assert_exact(lammps.frame(name), 1e-7)


def test_deleted_atoms_may_stay_in_special_lists(lammps):
    water = systems.water((3, 3, 3))
    lammps.run(lammps.load(water) + BARE + NO_BONDED + OURS + """
        group last id 81
        delete_atoms group last bond yes
    """ + record("out"), ranks=2)
    assert_exact(lammps.frame("out"), 1e-7,
                 [pair for pair in water.special_pairs() if 80 not in pair[:2]])


def test_charge_equilibration(lammps):
    (lammps.folder / "qeq").write_text("1 2.0 20 0.8 0 0\n2 8.0 22 0.8 0 0\n")
    start = lammps.load(systems.salt(), units="real") + SALT + NVE
    styles = ("point", "shielded", "dynamic", "fire")
    lammps.compare({style: start + f"fix 1 all qeq/{style} 1 5 1e-10 2000 qeq\nrun 3"
                    for style in styles}, ranks=2)
    for style in styles:
        with labelled(style):
            assert abs(abs(lammps.frame(f"{style}.ours").q) - 1).min() > 0.1


def test_scaling_pair_and_kspace_together(lammps):
    lammps.compare({"scaled": lammps.load(systems.salt()) + """
        pair_style coul/long 6
        pair_coeff * *
        KSPACE
        variable s equal 1-0.1*step
        fix 1 all adapt 1 pair coul/long scale * * v_s kspace v_s
        run 4"""})


def test_bonds_made_and_broken(lammps):
    room = "extra/bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 20"
    chains = systems.chains()
    chains.angles = chains.dihedrals = []
    bonded = "bond_style harmonic\nbond_coeff * 10 2\n"
    weights = "special_bonds lj/coul 0 1 1"
    output = lammps.compare({
        "made": lammps.load(systems.salt(), weights, room) + SALT + bonded + NVE
        + "fix 1 all bond/create 2 1 2 2.7 1 iparam 1 1 jparam 1 2\nrun 5",
        "broken": lammps.load(chains, weights, "extra/special/per/atom 20")
        + SALT.replace("2.6", "1.2") + bonded + NVE + "fix 1 all bond/break 2 1 1.6\nrun 5",
    }, ranks=2)
    specials = re.findall(r"Ave special neighs/atom = (\S+)", output)
    assert float(specials[0]) > 0
    assert float(specials[2]) < 10 / 6


def test_continued_runs_match_and_files_are_unharmed(lammps):
    start = lammps.load(systems.water()) + WATER + NVE
    resume = "\nneigh_modify delay 0\nfix move all nve\n" + OURS
    lammps.run(
        start.replace("KSPACE", OURS) + "restart 5 during.*.restart\nrun 5\nrestart 0\n"
        + "write_restart after.restart\nwrite_data after.data pair ij"
        + record("whole", "run 5")
        + host.fresh() + "read_restart during.5.restart" + resume + record("during", "run 5")
        + host.fresh() + "read_restart after.restart" + resume + record("after", "run 5")
        + host.fresh() + "units real\natom_style full\npair_style lj/cut/coul/long 6\n"
        + "bond_style harmonic\nangle_style harmonic\nread_data after.data" + resume
        + record("data", "run 5"), ranks=2)
    for name in ("during", "after", "data"):
        with labelled(name):
            assert_same(lammps.frame(name), lammps.frame("whole"), 2e-7)

    # No `plugin load` here, and on Debian's host the real lmp.
    plain = None if host.paths.lmp.name == "lmp" else Path("/usr/bin/lmp")
    run = host.lammps("read_restart during.5.restart\nfix move all nve\n" + PEER
                      + record("plain", "run 5"), lammps.folder, program=plain)
    assert run.status == 0, run.output
    assert "fep3m" not in run.output.lower()
    assert_same(lammps.frame("plain"), lammps.frame("whole"))
