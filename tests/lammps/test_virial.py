"""Under a barostat most steps compute only a part of the virial. No reader may notice."""

import re

import numpy as np
import pytest

from support import systems
from support.checks import assert_close, labelled
from support.frames import THERMO
from support.styles import WATER

FIXED = "kspace_style fep3m 1e-8 order 5 reach 2 mesh 3 3 3\n"
# A fix that may read anything on every step makes fep3m compute the whole virial.
WHOLE = "fix whole all ave/time 1 1 1 c_thermo_press[4]\n"
NPT = "fix 1 all npt temp 900 900 50 {} 1e3 1e3 50\n"


def check(lammps, scripts, ranks=1):
    """The scripts end with a run, and may append to the file READ. Returns the numbers of
    evaluations with a partial virial, for the runs that had any."""
    start = lammps.load(systems.water((3, 3, 3))) + WATER + FIXED + f"""
        velocity all create 900 1 loop geom
        compute virial all pressure NULL virial
        thermo_style custom step {THERMO}
    """
    end = " ".join(f"$({value}:%.17g)" for value in THERMO.split())
    output = lammps.run("".join(
        f'{start}{extra}{script}\nprint "{end}" append READ\n'.replace("READ", name + side)
        for name, script in scripts.items()
        for side, extra in ((".part", ""), (".whole", WHOLE))), ranks)
    for name in scripts:
        with labelled(name):
            part, whole = (np.array([word for line in open(lammps.folder / (name + side))
                                     if line[0] != "#" for word in line.split()], dtype=float)
                           for side in (".part", ".whole"))
            # The parts of the virial are as accurate as the whole, but not the same sums.
            assert_close((part - whole) / (1 + abs(whole)), 0, 1e-6)
    return [int(count) for count in re.findall(r"barostat reads in (\d+) evaluations", output)]


def test_barostats(lammps):
    tilted = "change_box all triclinic\n"
    partial = check(lammps, {
        "iso": NPT.format("iso") + "run 6",
        "aniso": tilted + NPT.format("aniso") + "run 6",
        "tri": tilted + NPT.format("tri") + "run 6",
        "berendsen": "fix 2 all nve\nfix 1 all press/berendsen iso 1 1 1e6\nrun 6",
    }, ranks=2)
    assert partial == [4, 4, 4]


def test_other_readers_of_the_barostats_pressure(lammps):
    iso = NPT.format("iso")
    partial = check(lammps, {
        "average": iso + 'fix 2 all ave/time 3 1 3 c_1_press[*] file READ format " %.17g"\n'
        "run 7\nunfix 2",
        "print": iso + 'fix 2 all print 4 "$(c_1_press[2]:%.17g) $(c_1_press[6]:%.17g)" '
        "file READ\nrun 6\nunfix 2",
        "variable": iso + "variable push equal 1e-3*c_1_press[4]\n"
        "fix 2 all addforce v_push 0 0\nrun 5",
    })
    assert partial == [3, 3]


@pytest.mark.slow
def test_rigid_bodies_respa_exclusions_and_thermo(lammps):
    iso = NPT.format("iso")
    excluded = "neigh_modify exclude molecule/intra all\n"
    check(lammps, {
        "rigid": excluded + "fix 1 all rigid/npt/small molecule temp 900 900 50 iso 1 1 50\n"
        "run 6",
        "respa": excluded + "run_style respa 2 2\n" + NPT.format("z") + "run 6",
        "shared": iso + "fix_modify 1 press thermo_press\nthermo 4\nrun 7",
    }, ranks=2)


@pytest.mark.since(2022)
def test_pressure_after_a_timeout(lammps):
    """Newer releases let a script read the pressure of the step on which a run stopped."""
    lammps.run(lammps.load(systems.water((3, 3, 3))) + WATER + FIXED + NPT.format("iso") + """
        compute virial all pressure NULL virial
        timer timeout 1 every 3
        run 1000000
        timer timeout off
        print "$(c_virial[1]) $(c_virial[4])" file stopped
        thermo_style custom step c_virial[1]
        run 0
        print "$(c_virial[1]) $(c_virial[4])" file again
    """)
    stopped, again = (np.loadtxt(lammps.folder / name) for name in ("stopped", "again"))
    assert_close(stopped, again, 0.1)
