"""Debian's examples with one line changed, published reference systems, and the shipped inputs."""

import gzip
import re
import shutil

import numpy as np

from support import host, systems
from support.case import BARE, COULOMB, NO_BONDED, Case, only
from support.frames import record, rms

# Converged Coulomb energies in kcal/mol of NIST's SPC/E configurations.
NIST = {"cubic1": -1167.1192192992, "cubic2": -2496.5537006784, "cubic3": -4097.1957788172,
        "cubic4": -7053.1465491748, "triclinic1": -1646.9302138463,
        "monoclinic2": -1077.5329562632, "triclinic3": -678.3114910986,
        "monoclinic4": -368.7361152191}


class DebianExamples(Case):
    def check(self, example, accuracy, steps, all_ranks):
        """The forces at the end of a short run, against a tight PPPM at the same positions."""
        path = host.EXAMPLES / example
        shutil.copytree(path.parent, self.folder, dirs_exist_ok=True)
        start = re.split(r"(?m)^run\s", path.read_text())[0]
        start = host.fresh() + re.sub(r"(?m)^(kspace_style\s+)pppm", r"\1fep3m", start)
        # Constraint forces are not part of the comparison.
        start = re.sub(r"(?m)^fix\s", "fix raw all store/force\nfix ", start, count=1)
        tight = "pair_modify table 0\nkspace_style pppm 3e-8\nkspace_modify order 7"
        for ranks in all_ranks:
            with self.subTest(ranks=ranks):
                output = self.lammps(start + record("ours", f"run {steps}", "f_raw[*]") + tight
                                     + record("tight", columns="f_raw[*]"), ranks)
                self.assertIn(f"({accuracy:g} requested)", output)
                ours, exact = self.frame("ours"), self.frame("tight")
                self.assertLessEqual(rms(ours.columns - exact.columns) / COULOMB, accuracy)
                self.assert_close(ours.pe, exact.pe, accuracy * COULOMB * len(ours.q))

    def test_peptide(self):
        self.check("peptide/in.peptide", 1e-4, 20, [2])

    @only("slow")
    def test_peptide_on_one_to_four_ranks(self):
        self.check("peptide/in.peptide", 1e-4, 100, [1, 2, 3, 4])

    @only("slow")
    def test_spce_on_one_to_four_ranks(self):
        self.check("rdf-adf/in.spce", 1e-6, 20, [1, 2, 3, 4])


@only("slow")
class Published(Case):
    def check_scafacos(self, name, accuracies):
        path = host.SHARED / "reference" / name
        text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        rows = [line.split() for line in text.decode().splitlines() if not line.startswith("#")]
        header = {row[0]: np.array(row[1:], dtype=float) for row in rows[:3]}
        table = np.array(rows[3:], dtype=float)
        q, potential, field = table[:, 3], table[:, 4], table[:, 5:]
        boundary = " ".join("p" if periodic else "m" for periodic in header["periodic"])
        script = self.load(systems.ions(header["box"], table[:, :3] - header["origin"], q),
                           f"boundary {boundary}") + BARE
        self.lammps(script + "".join(f"kspace_style fep3m {accuracy}" + record(str(accuracy))
                                     for accuracy in accuracies), ranks=2)
        for accuracy in accuracies:
            with self.subTest(name, accuracy=accuracy):
                frame = self.frame(str(accuracy))
                self.assertLessEqual(rms(frame.force / COULOMB - q[:, None] * field), accuracy)
                self.assert_close(frame.pe / COULOMB, q @ potential / 2, accuracy * len(q))

    def test_cloud_wall(self):
        for periodic in range(4):
            self.check_scafacos(f"cloud_wall_{periodic}p.txt", [1e-3, 1e-5, 1e-8])

    def test_silica_melt(self):
        self.check_scafacos("silica_melt_3p.txt.gz", [1e-3, 1e-5, 1e-7])
        for periodic in range(3):
            self.check_scafacos(f"silica_melt_{periodic}p.txt.gz", [1e-5])

    def test_nist_water(self):
        self.lammps("".join(f"""{host.fresh()}
            units real
            atom_style full
            read_data "{host.SHARED}/reference/nist_spce_{name}.data"
            {BARE}{NO_BONDED}kspace_style fep3m 1e-8""" + record(name) for name in NIST), ranks=3)
        for name, energy in NIST.items():
            with self.subTest(name):
                frame = self.frame(name)
                self.assert_close(frame.pe, energy, 1e-8 * COULOMB * len(frame.q))


class ShippedInputs(Case):
    def run_input(self, name, ranks=1, **variables):
        settings = [word for item in variables.items() for word in ("-var", *item)]
        run = host.execute([host.paths.lmp, "-in", host.ROOT / "lammps_inputs" / name, *settings],
                           self.folder, ranks,
                           {"LAMMPS_PLUGIN_PATH": str(host.paths.plugin.parent)})
        self.assertEqual(run.status, 0, run.output[-3000:])
        return run.output

    def last_thermo(self, output):
        lines = output.rsplit("Step", 1)[1].split("Loop time")[0].splitlines()
        rows = [line.split() for line in lines if re.fullmatch(r"[-+.e\d\s]+", line)]
        return dict(zip(["Step", *lines[0].split()], map(float, rows[-1])))

    def assert_crosscheck(self, output):
        error = float(re.findall(r"(?m)^\| fep3m +(.*)", output)[-1].split()[2])
        self.assertTrue(0 < error <= 1e-5, error)

    def test_water_and_its_crosscheck(self):
        last = self.last_thermo(self.run_input("in.water", 2, cells=7, steps=200))
        self.assert_close(last["PotEng"] / 7**3, -11.1, 1.0)  # SPC/E's energy at 300 K
        self.assert_crosscheck(self.run_input("in.crosscheck", data="water.data", steps=1))

    @only("slow")
    def test_crosscheck_of_its_own_system_and_of_a_peptide(self):
        self.assert_crosscheck(self.run_input("in.crosscheck", steps=1))
        self.assert_crosscheck(self.run_input("in.crosscheck", 2, steps=1,
                                              data=host.EXAMPLES / "peptide/data.peptide"))

    @only("slow")
    def test_molten_salt(self):
        last = self.last_thermo(self.run_input("in.salt", cells=3, steps=2000))
        self.assert_close(last["Density"], 1.35, 0.2)  # the melt's is 1.43 g/cm^3
        self.assert_close([last["c_volts_na"], last["c_volts_cl"]], [-8.2, 8.2], 0.6)

    @only("slow")
    def test_droplet_and_film_stay_whole(self):
        for name, variables in (("in.droplet", {"radius": 9}), ("in.slab", {"cells": 3})):
            with self.subTest(name):
                last = self.last_thermo(self.run_input(name, steps=200, **variables))
                # The crystal has -4.0 eV per ion, and a gas of NaCl molecules -2.7.
                self.assert_close(last["PotEng"], -3.65, 0.35)

    @only("slow")
    def test_capacitor(self):
        last = self.last_thermo(self.run_input("in.capacitor", steps=2000))
        self.assert_close(last["c_plates[5]"], -last["c_plates[6]"], 1e-3)
        # The ions screen the plates, which then hold more than the 3.6 e that they would alone.
        self.assertGreater(last["c_plates[6]"], 4)
        profile = np.loadtxt(self.folder / "capacitor.profile", skiprows=4)
        self.assert_close(profile[[0, -1], 3], [-0.1, 0.1], 0.02)
