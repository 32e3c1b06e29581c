"""The ways to get fep3m into a LAMMPS."""

import shutil
import sys

import numpy as np
import pytest

from support import host, systems
from support.checks import assert_close, assert_exact
from support.frames import record
from support.styles import BARE, OURS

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


def salt_script(lammps, name="out"):
    """With no `plugin load` line."""
    start = lammps.load(systems.salt()).replace(host.fresh(), "")
    return start + BARE + OURS + record(name)


def assert_ran(lammps, run, name="out"):
    assert run.status == 0, run.output[-3000:]
    assert_exact(lammps.frame(name), 1e-7)


@pytest.mark.debian_only
def test_launcher_works_from_a_copy_through_a_link(lammps):
    installed = lammps.folder / "odd name: here" / "bin"
    installed.mkdir(parents=True)
    (lammps.folder / "lmp").symlink_to(shutil.copy(host.paths.lmp, installed))
    script = salt_script(lammps, "${name}")
    run = host.lammps(script, lammps.folder, 2, ["-var", "name", "out"], lammps.folder / "lmp")
    assert_ran(lammps, run)


@pytest.mark.debian_only
def test_launcher_takes_the_arguments_of_lmp(lammps):
    ours, theirs = (host.execute([program, "-h"], lammps.folder)
                    for program in (host.paths.lmp, "lmp"))
    assert ours.status == 0
    assert ours.output.replace(str(host.paths.lmp), "lmp") == theirs.output


def test_the_paper_is_cited(lammps):
    (lammps.folder / "in.cite").write_text(host.fresh() + salt_script(lammps))
    run = host.execute([host.paths.lmp, "-in", "in.cite", "-cite", "cited.bib"], lammps.folder)
    assert_ran(lammps, run)
    assert "- kspace_style fep3m: doi:" in run.output
    assert (lammps.folder / "cited.bib").read_text().count("Natalie N. Beams and") == 1


@pytest.fixture
def debian(request):
    return not request.config.getoption("lmp")


@pytest.fixture
def library_environment(lammps, debian):
    """Writes in.library. Debian's library takes the styles from the plugin loaded beside it, and
    any other by `plugin load`; its Python module is where .ci/lammps-host leaves it."""
    (lammps.folder / "in.library").write_text(("" if debian else host.fresh())
                                              + salt_script(lammps))
    build = host.paths.lmp.parent
    return {} if debian else {"LD_LIBRARY_PATH": str(build), "PYTHONDONTWRITEBYTECODE": "1",
                              "PYTHONPATH": str(build.parent / "source/python")}


def test_python_module(lammps, debian, library_environment):
    command = [sys.executable, "-c", PYTHON_USER] + debian * [host.paths.plugin]
    for ranks in (1, 2):
        assert_ran(lammps, host.execute(command, lammps.folder, ranks, library_environment))
        frame = lammps.frame("out")
        rows = np.vstack([np.loadtxt(lammps.folder / f"phi.{rank}") for rank in range(ranks)])
        field = rows[np.argsort(rows[:, 0]), 2:]
        assert_close(frame.q[:, None] * field, frame.force, 1e-4)


def test_c_library(lammps, debian, library_environment):
    build = host.paths.lmp.parent
    (lammps.folder / "user.c").write_text(LIBRARY_USER)
    flags = (["-Wl,--no-as-needed", host.paths.plugin] if debian
             else [f"-I{build}/includes", f"-L{build}"])
    built = host.execute(["mpicc", "user.c", *flags, "-llammps", "-o", "user"], lammps.folder)
    assert built.status == 0, built.output
    for ranks in (1, 2):
        assert_ran(lammps, host.execute(["./user"], lammps.folder, ranks, library_environment))


@pytest.mark.packages("PLUGIN")
def test_plugin_path_survives_clear(lammps):
    script = salt_script(lammps, "first") + "clear\n" + salt_script(lammps)
    run = host.lammps(script, lammps.folder, 2,
                      environment={"LAMMPS_PLUGIN_PATH": str(host.paths.plugin.parent)})
    assert_ran(lammps, run)


@pytest.mark.packages("PLUGIN")
def test_unloading_and_loading_again(lammps):
    run = host.lammps(host.fresh() + salt_script(lammps, "first") + f"""
        compute phi all fep3m/atom
        run 1
        plugin unload compute fep3m/atom
        plugin unload kspace fep3m
        run 1
        plugin clear
        plugin load "{host.paths.plugin}"
        {OURS}
    """ + record("out"), lammps.folder)
    assert_ran(lammps, run)
    lammps.assert_refused(f"{host.fresh()}plugin unload kspace fep3m\n{OURS}\n",
                          "Unrecognized kspace style")


@pytest.mark.packages("PLUGIN")
def test_plugin_for_another_version_is_turned_away(lammps):
    run = host.lammps(f'plugin load "{host.paths.build / "fep3mplugin.so"}"\n{OURS}\n',
                      lammps.folder)
    assert run.status == 1, run.output
    assert "built for LAMMPS 29 Sep 2021 and this one is of 20" in run.output
    assert "Unrecognized kspace style" in run.output
