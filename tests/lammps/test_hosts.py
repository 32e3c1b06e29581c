"""The ways to get fep3m into a LAMMPS."""

import shutil
import sys

import numpy as np

from support import host, systems
from support.case import BARE, OURS, Case, only
from support.frames import record

LIBRARY_USER = """
#include <mpi.h>
#include <lammps/library.h>

int main(int argc, char **argv) {
    void *lmp = lammps_open_no_mpi(argc, argv, 0);
    lammps_file(lmp, "in.library");
    lammps_close(lmp);
    return MPI_Finalize();
}
"""

PYTHON_USER = """
import ctypes, sys, numpy
if sys.argv[1:]:
    ctypes.CDLL(sys.argv[1], ctypes.RTLD_GLOBAL)
import lammps
for finish in ("close", "finalize"):
    lmp = lammps.lammps(cmdargs=["-log", "none"])
    lmp.file("in.library")
    lmp.commands_list(["compute phi all fep3m/atom", "run 3"])
    phi = lmp.numpy.extract_compute("phi", lammps.LMP_STYLE_ATOM, lammps.LMP_TYPE_ARRAY)
    owned, rank = map(lmp.extract_setting, ("nlocal", "world_rank"))
    numpy.savetxt(f"phi.{rank}", numpy.c_[lmp.numpy.extract_atom("id")[:owned], phi[:owned]])
    getattr(lmp, finish)()
"""


class HostCase(Case):
    def script(self, name="out"):
        """With no `plugin load` line."""
        start = self.load(systems.salt()).replace(host.fresh(), "")
        return start + BARE + OURS + record(name)

    def assert_ran(self, run, name="out"):
        self.assertEqual(run.status, 0, run.output[-3000:])
        self.assert_exact(self.frame(name), 1e-7)


@only("quick")
class Debian(HostCase):
    def test_launcher_works_from_a_copy_through_a_link(self):
        installed = self.folder / "odd name: here" / "bin"
        installed.mkdir(parents=True)
        (self.folder / "lmp").symlink_to(shutil.copy(host.paths.lmp, installed))
        script = self.script("${name}")
        run = host.lammps(script, self.folder, 2, ["-var", "name", "out"], self.folder / "lmp")
        self.assert_ran(run)

    def test_launcher_takes_the_arguments_of_lmp(self):
        ours, theirs = (host.execute([program, "-h"], self.folder)
                        for program in (host.paths.lmp, "lmp"))
        self.assertEqual(ours.status, 0)
        self.assertEqual(ours.output.replace(str(host.paths.lmp), "lmp"), theirs.output)


class Library(HostCase):
    """Debian's library takes the styles from the plugin loaded beside it, and any other by `plugin
    load`. Its headers and Python module are where .ci/lammps-host leaves them."""

    def setUp(self):
        super().setUp()
        self.debian = host.paths.lmp.name != "lmp"
        self.build = host.paths.lmp.parent
        self.environment = {} if self.debian else {
            "LD_LIBRARY_PATH": str(self.build), "PYTHONDONTWRITEBYTECODE": "1",
            "PYTHONPATH": str(self.build.parent / "source/python")}
        (self.folder / "in.library").write_text(("" if self.debian else host.fresh())
                                                + self.script())

    def test_python_module(self):
        command = [sys.executable, "-c", PYTHON_USER] + self.debian * [host.paths.plugin]
        for ranks in (1, 2):
            self.assert_ran(host.execute(command, self.folder, ranks, self.environment))
            frame = self.frame("out")
            rows = np.vstack([np.loadtxt(self.folder / f"phi.{rank}") for rank in range(ranks)])
            field = rows[np.argsort(rows[:, 0]), 2:]
            self.assert_close(frame.q[:, None] * field, frame.force, 1e-4)

    def test_c_library(self):
        (self.folder / "user.c").write_text(LIBRARY_USER)
        flags = (["-Wl,--no-as-needed", host.paths.plugin] if self.debian
                 else [f"-I{self.build}/includes", f"-L{self.build}"])
        built = host.execute(["mpicc", "user.c", *flags, "-llammps", "-o", "user"], self.folder)
        self.assertEqual(built.status, 0, built.output)
        for ranks in (1, 2):
            self.assert_ran(host.execute(["./user"], self.folder, ranks, self.environment))


@only("plugin")
class Plugin(HostCase):
    def test_plugin_path_survives_clear(self):
        run = host.lammps(self.script("first") + "clear\n" + self.script(), self.folder, 2,
                          environment={"LAMMPS_PLUGIN_PATH": str(host.paths.plugin.parent)})
        self.assert_ran(run)

    def test_unloading_and_loading_again(self):
        run = host.lammps(host.fresh() + self.script("first") + f"""
            compute phi all fep3m/atom
            run 1
            plugin unload compute fep3m/atom
            plugin unload kspace fep3m
            run 1
            plugin clear
            plugin load "{host.paths.plugin}"
            {OURS}
        """ + record("out"), self.folder)
        self.assert_ran(run)
        self.assert_refused(f"{host.fresh()}plugin unload kspace fep3m\n{OURS}\n",
                            "Unrecognized kspace style")

    def test_plugin_for_another_version_is_turned_away(self):
        run = host.lammps(f'plugin load "{host.paths.build / "fep3mplugin.so"}"\n{OURS}\n',
                          self.folder)
        self.assertEqual(run.status, 1, run.output)
        self.assertRegex(run.output, "built for LAMMPS 29 Sep 2021|Open of file .* failed")
        self.assertIn("Unrecognized kspace style", run.output)
