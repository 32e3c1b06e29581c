"""Runs in which the box, the atoms or the driver change, against LAMMPS's own solvers."""

import re
from pathlib import Path

from support import host, systems
from support.case import BARE, COULOMB, NO_BONDED, OURS, PEER, SALT, WATER, Case, fixed_ranks, only
from support.frames import record, rms

WARM = "KSPACE\nvelocity all create 900 1 loop geom\nneigh_modify delay 0\n"
NVE = WARM + "fix move all nve\n"


class Boxes(Case):
    def test_barostats_and_deformation(self):
        start = self.load(systems.salt()) + SALT + WARM
        self.compare({
            "npt": start + "fix 1 all npt temp 900 900 50 iso 1e4 1e4 100\nrun 15",
            "nph": start + "fix 1 all nph aniso 1e4 1e4 100\nrun 15",
            "berendsen": start + "fix 1 all nve\nfix 2 all press/berendsen iso 1 1 1e6\nrun 10",
            "deform": start + "fix 1 all nve\nfix 2 all deform 1 x scale 1.1 z scale 0.95\nrun 10",
            "respa": start + "run_style respa 2 2 pair 2 kspace 2\n"
                             "fix 1 all npt temp 900 900 50 aniso 1e4 1e4 100\nrun 10",
        }, ranks=2)

    def test_changes_before_and_between_runs(self):
        start = self.load(systems.water((3, 3, 4))) + WATER + "KSPACE\n"
        stretch = "change_box all x scale 1.2 y delta -1 1 remap\n"
        self.compare({
            "before": start + stretch + "run 0",
            "between": start + "run 0\n" + stretch + "run 0",
            "replicate": start + "run 0\nreplicate 2 1 1\nrun 0",
            "copied": start + "replicate 1 2 1\nrun 0",
            "triclinic": start + "change_box all triclinic\nKSPACE\nrun 0",
        }, ranks=2)

    def test_compression_retunes_and_keeps_the_accuracy(self):
        output = self.lammps(self.load(systems.gas()) + BARE + """
            kspace_style fep3m 1e-5
            fix 1 all deform 1 x scale 0.4 y scale 0.4 z scale 0.4 remap x
            run 30
            unfix 1
            fix 1 all nve/noforce
        """ + record("out", "run 1"))
        self.assertRegex(output, r"fep3m tuned on step ([1-9]|[12]\d):")
        self.assert_exact(self.frame("out"), 1e-5)


class Drivers(Case):
    def test_minimize_converges_as_far_as_ewald(self):
        # A stretched crystal would be unstable, and rounding would decide among its minima.
        start = self.load(systems.salt((4, 4, 4), 0.05, 2.1)) + SALT.replace(" 6", " 5.5")
        start += "pair_modify shift yes\n"
        runs = {"fixed": "minimize 0 1e-3 500 2000",
                "relaxed": "fix 1 all box/relax iso 0 vmax 0.01\nminimize 0 1e-3 500 2000"}
        self.lammps("".join(start + style + record(name + side, run) for name, run in runs.items()
                            for side, style in (("ours", OURS), ("peer", PEER))))
        for name in runs:
            with self.subTest(name):
                ours, peer = self.frame(name + "ours"), self.frame(name + "peer")
                self.assertLessEqual(rms(ours.force), max(2 * rms(peer.force), 1e-3))
                self.assert_close(ours.pe / peer.pe, 1, 1e-5)

    def test_rerun_tunes_once(self):
        start = self.load(systems.water()) + WATER
        self.lammps(start + NVE.replace("KSPACE", PEER) + "dump 1 all custom 5 frames id x y z\n"
                    + "dump_modify 1 format float %.15g\nrun 20\n")
        output = self.compare({"rerun": start + "KSPACE\nrerun frames dump x y z"}, ranks=2)
        self.assertEqual(output.count("fep3m tuned"), 1)

    def test_runs_without_set_up(self):
        start = self.load(systems.water()) + WATER + NVE
        self.compare({
            "pre": start + "run 3\nrun 3 pre no post no\nrun 3 pre no\nrun 1",
            "every": start + 'run 9 pre no post no every 3 "print $(pe)"\nrun 1',
            "restart": start + "run 3\nwrite_restart middle.restart\nrun 3",
        })

    @only("slow", "plugin")
    @fixed_ranks
    def test_replica_exchange(self):
        start = "variable t world 900 901\nvariable n world 1 2\n" + self.load(systems.salt())
        start += SALT + WARM + "fix bath all nvt temp $t $t 50\n"
        self.lammps("".join(
            start.replace("KSPACE", style) + record(side + "$n", "temper 6 2 $t bath 0 7")
            for side, style in (("ours", OURS), ("peer", PEER))
        ), 3, ["-partition", "1", "2", "-plog", "none"])
        for world in "12":
            self.assert_same(self.frame("ours" + world), self.frame("peer" + world))

    @fixed_ranks
    def test_partitions_are_independent(self):
        script = "variable n world 1 2\n" + self.load(systems.salt()) + BARE + OURS
        script += "\nset type 1 charge $n" + record("$n")
        self.lammps(script, 3, ["-partition", "1", "2", "-plog", "none"])
        for charge in (1, 2):
            frame = self.frame(str(charge))
            self.assertEqual(frame.q.max(), charge)
            self.assert_exact(frame, 1e-7)


class Atoms(Case):
    @fixed_ranks
    def test_monte_carlo(self):
        """LAMMPS moves whole molecules on one rank only."""
        (self.folder / "water.mol").write_text(systems.WATER_TEMPLATE)
        salt = self.load(systems.salt(spacing=4)) + SALT + NVE
        salt += "compute_modify thermo_temp dynamic/dof yes\n"
        swap = "fix 1 all atom/swap 1 5 7 1e5 types 1 2\nrun 4"
        roomy = systems.water((3, 3, 3))
        roomy.lengths[0] = 15
        water = self.load(roomy) + WATER + "molecule water water.mol\nKSPACE\n"
        self.compare({
            "molecules": water + "fix 1 all gcmc 1 8 4 0 9 3000 -40 0.5 mol water\nrun 4",
            "swap": salt + swap,
        })
        self.compare({"moves": salt + "fix 1 all gcmc 1 0 10 1 9 3000 -1 0.5\nrun 3",
                      "swaps": salt + swap}, ranks=2)
        self.assertNotEqual(len(self.frame("molecules.ours").q), 81)

    def test_widom_insertions(self):
        start = self.load(systems.salt(spacing=5)) + SALT
        self.lammps("".join(start + style + "\nfix 1 all widom 1 10 1 9 1e5 charge 1 full_energy"
                            + record(side, "run 2", values="f_1[1]")
                            for side, style in (("ours", OURS), ("peer", PEER))))
        self.assert_close(self.frame("ours").values, self.frame("peer").values, 1e-4 * COULOMB)

    def test_atoms_come_and_go(self):
        """These end with a net charge, for which old versions of LAMMPS get the pressure wrong."""
        (self.folder / "ion.mol").write_text(
            "ion\n\n1 atoms\n\nCoords\n\n1 0 0 0\n\nTypes\n\n1 1\n\nCharges\n\n1 2\n")
        start = self.load(systems.salt()) + BARE + OURS + "\nregion all block 0 12 0 12 0 18\n"
        runs = {
            "deposit": "molecule ion ion.mol\nfix 1 all deposit 4 0 1 7 region all near 1 mol ion\n"
                       "run 6",
            "adapt": "set type * charge 0\nvariable ramp equal 0.1*step\n"
                     "fix 1 all adapt 1 atom charge v_ramp\nrun 4",
            "evaporate": "fix 1 all evaporate 1 3 all 7\nrun 5",
            "delete": "run 0\ngroup some id 1:9\ndelete_atoms group some\nrun 1",
        }
        self.lammps("".join(start + record(name, run) for name, run in runs.items()), ranks=2)
        for name, count in zip(runs, (100, 96, 81, 87)):
            with self.subTest(name):
                self.assertEqual(len(self.frame(name).q), count)
                self.assert_exact(self.frame(name), 1e-7)

    def test_deleted_atoms_may_stay_in_special_lists(self):
        water = systems.water((3, 3, 3))
        self.lammps(self.load(water) + BARE + NO_BONDED + OURS + """
            group last id 81
            delete_atoms group last bond yes
        """ + record("out"), ranks=2)
        self.assert_exact(self.frame("out"), 1e-7,
                          [pair for pair in water.special_pairs() if 80 not in pair[:2]])

    def test_charge_equilibration(self):
        (self.folder / "qeq").write_text("1 2.0 20 0.8 0 0\n2 8.0 22 0.8 0 0\n")
        start = self.load(systems.salt(), units="real") + SALT + NVE
        styles = ("point", "shielded", "dynamic", "fire")
        self.compare({style: start + f"fix 1 all qeq/{style} 1 5 1e-10 2000 qeq\nrun 3"
                      for style in styles}, ranks=2)
        for style in styles:
            with self.subTest(style):
                self.assertGreater(abs(abs(self.frame(f"{style}.ours").q) - 1).min(), 0.1)

    def test_scaling_pair_and_kspace_together(self):
        self.compare({"scaled": self.load(systems.salt()) + """
            pair_style coul/long 6
            pair_coeff * *
            KSPACE
            variable s equal 1-0.1*step
            fix 1 all adapt 1 pair coul/long scale * * v_s kspace v_s
            run 4"""})

    def test_bonds_made_and_broken(self):
        room = "extra/bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 20"
        chains = systems.chains()
        chains.angles = chains.dihedrals = []
        bonded = "bond_style harmonic\nbond_coeff * 10 2\n"
        weights = "special_bonds lj/coul 0 1 1"
        output = self.compare({
            "made": self.load(systems.salt(), weights, room) + SALT + bonded + NVE
            + "fix 1 all bond/create 2 1 2 2.7 1 iparam 1 1 jparam 1 2\nrun 5",
            "broken": self.load(chains, weights, "extra/special/per/atom 20")
            + SALT.replace("2.6", "1.2") + bonded + NVE + "fix 1 all bond/break 2 1 1.6\nrun 5",
        }, ranks=2)
        specials = re.findall(r"Ave special neighs/atom = (\S+)", output)
        self.assertGreater(float(specials[0]), 0)
        self.assertLess(float(specials[2]), 10 / 6)


class Restarts(Case):
    def test_continued_runs_match_and_files_are_unharmed(self):
        start = self.load(systems.water()) + WATER + NVE
        resume = "\nneigh_modify delay 0\nfix move all nve\n" + OURS
        self.lammps(
            start.replace("KSPACE", OURS) + "restart 5 during.*.restart\nrun 5\nrestart 0\n"
            + "write_restart after.restart\nwrite_data after.data pair ij"
            + record("whole", "run 5")
            + host.fresh() + "read_restart during.5.restart" + resume + record("during", "run 5")
            + host.fresh() + "read_restart after.restart" + resume + record("after", "run 5")
            + host.fresh() + "units real\natom_style full\npair_style lj/cut/coul/long 6\n"
            + "bond_style harmonic\nangle_style harmonic\nread_data after.data" + resume
            + record("data", "run 5"), ranks=2)
        for name in ("during", "after", "data"):
            with self.subTest(name):
                self.assert_same(self.frame(name), self.frame("whole"), 2e-7)

        # No `plugin load` here, and on Debian's host the real lmp.
        plain = None if host.paths.lmp.name == "lmp" else Path("/usr/bin/lmp")
        run = host.lammps("read_restart during.5.restart\nfix move all nve\n" + PEER
                          + record("plain", "run 5"), self.folder, program=plain)
        self.assertEqual(run.status, 0, run.output)
        self.assertNotIn("fep3m", run.output.lower())
        self.assert_same(self.frame("plain"), self.frame("whole"))
