"""Open axes and walls."""

import numpy as np

from support import systems
from support.boundaries import between_mirrors, direct_sum, neutral_slab
from support.checks import COULOMB, assert_close, assert_energy, assert_sum, labelled
from support.frames import record, rms
from support.styles import BARE, NO_BONDED, OURS

VOLT = 23.060549  # kcal/mol per electron charge
SHEET = 1.615542626712825
MOVING = "\nvelocity all create 3000 1 loop geom\nfix move all nve\nneigh_modify delay 0\n"


def test_charged_droplet_in_any_box(lammps):
    droplet = systems.water((3, 3, 3))
    droplet.x += 3
    droplet.lengths += 60
    droplet.q[0] += 1
    boundaries = ["f f f", "s s s", "m f s"]
    lammps.run("".join(lammps.load(droplet, f"boundary {boundary}") + BARE + NO_BONDED + OURS
                       + MOVING + "timestep 0.2\ncompute phi all fep3m/atom"
                       + record(str(n), "run 12", "c_phi[1]")
                       for n, boundary in enumerate(boundaries)), ranks=2)
    for n, boundary in enumerate(boundaries):
        with labelled(boundary):
            frame = lammps.frame(str(n))
            exact = direct_sum(frame.x, frame.q, droplet.special_pairs())
            assert_sum(frame, exact)
            assert_close(frame.columns[:, 0] / COULOMB, exact.potential, 1e-6)


def test_molecules_that_have_left_a_droplet(lammps):
    droplet = systems.water((6, 6, 6))
    droplet.x += 3
    droplet.lengths += 9000
    droplet.x[:3, 0] += 8000
    droplet.x[3:6, 2] += 30
    log = lammps.run(lammps.load(droplet, "boundary s s s") + BARE + NO_BONDED + OURS + """
        group leaving id 4:6
        velocity leaving set 0 0 5
        fix move leaving nve
        compute phi all fep3m/atom
    """ + record("out", "run 20", "c_phi[1]"), ranks=2)
    frame = lammps.frame("out")
    exact = direct_sum(frame.x, frame.q, droplet.special_pairs())
    assert_sum(frame, exact)
    assert_close(frame.columns[:, 0] / COULOMB, exact.potential, 1e-6)
    assert log.count("fep3m tuned") == 1


def test_slab_along_each_axis_and_with_any_factor(lammps):
    cases = [("f p p", "", 0), ("p s p", "", 1), ("p p f", "kspace_modify slab 1.5", 2),
             ("p p f", "kspace_modify slab 3", 2)]
    salt = systems.salt((4, 4, 4))
    lammps.run("".join(lammps.load(salt, f"boundary {boundary}") + BARE + f"{OURS}\n{line}"
                       + record(str(n)) for n, (boundary, line, _) in enumerate(cases)), 3)
    for n, (boundary, line, axis) in enumerate(cases):
        with labelled(boundary + line):
            frame = lammps.frame(str(n))
            assert_sum(frame, neutral_slab(frame.cell, frame.x, frame.q, axis))


def test_sheet_of_salt(lammps):
    lammps.run(lammps.load(systems.salt((4, 4, 1), jitter=0), "boundary p p f") + BARE + OURS
               + record("out"))
    assert_energy(lammps.frame("out"), -8 * SHEET / 3, 1e-7)


def test_groups_in_a_cluster(lammps):
    salt = systems.salt((3, 3, 4))
    lammps.run(lammps.load(salt, "boundary s s s") + BARE + OURS + """
        group a id 1:11
        group b id 25:36
        compute ab a group/group b kspace yes
    """ + record("out", values="c_ab c_ab[1] c_ab[2] c_ab[3]"), ranks=2)
    of_b = direct_sum(salt.x, np.where(np.arange(36) >= 24, salt.q, 0))
    expected = salt.q[:11] @ np.column_stack([of_b.potential, of_b.field])[:11]
    assert_close(lammps.frame("out").values / COULOMB, expected, 1e-6)


CHARGES = "\ncompute plates all fep3m/wall\ncompute phi all fep3m/atom\n"
VALUES = " ".join(f"c_plates[{face}]" for face in range(1, 7))


def test_electrolyte_between_plates(lammps):
    salt, dielectric = systems.salt((4, 4, 4)), 2
    salt.q[5] = 0
    salt.x[0, 2] = 0.05
    lammps.run(lammps.load(salt, f"boundary p p f\ndielectric {dielectric}") + BARE + OURS
               + " wall zlo potential -1 wall zhi potential v_ramp\nvariable ramp equal step"
               + CHARGES + "compute pe all pe/atom"
               + record("out", "run 3", "c_phi[1] c_pe", VALUES), ranks=2)
    frame, unit = lammps.frame("out"), COULOMB / dielectric
    q, height, area = frame.q, frame.x[:, 2] / 12, 144
    images = between_mirrors(frame.cell, frame.x, q, -1)
    applied, slope = VOLT * (-1 + 4 * height), VOLT * 4 / 12
    force = unit * images.force - np.outer(q, [0, 0, slope])
    assert rms(frame.force - force) <= 1e-7 * COULOMB
    assert_close(frame.columns[:, 0], unit * images.potential + applied, 1e-6 * COULOMB)
    assert_energy(frame, (unit * images.energy + q @ applied) / COULOMB, 1e-7)
    assert_close(frame.columns[:, 1], q * (unit * images.potential / 2 + applied),
                 1e-6 * COULOMB)
    assert_close(frame.columns[:, 1].sum(), frame.pe, 1e-7)
    empty = area * slope / (4 * np.pi * unit)
    plates = [-q @ (1 - height) - empty, -q @ height + empty]
    assert_close(frame.values, [0, 0, 0, 0, *plates], 1e-5)


def test_empty_capacitor_in_metal_units(lammps):
    probe = systems.ions([10, 12, 20], np.array([[1.0, 2.0, 5.0]]), np.zeros(1))
    lammps.run(lammps.load(probe, "boundary p p f", units="metal") + BARE + OURS
               + " wall zlo potential 0 wall zhi potential 2" + CHARGES
               + record("out", "run 0", "c_phi[*]", VALUES))
    frame, charge = lammps.frame("out"), 120 * 0.1 / (4 * np.pi * 14.399645)
    assert_close(frame.columns[0], [0.5, 0, 0, -0.1], 1e-7)
    assert_close(frame.values, [0, 0, 0, 0, -charge, charge], 1e-7)


def test_given_fields(lammps):
    lammps.run(lammps.load(systems.salt((4, 4, 4)), "boundary p p f") + BARE + OURS
               + " wall zlo field -0.3 wall zhi field 0.3" + record("out"))
    frame = lammps.frame("out")
    force = COULOMB * between_mirrors(frame.cell, frame.x, frame.q, 1).force
    assert rms(frame.force - force - np.outer(frame.q, [0, 0, 0.3 * VOLT])) <= 1e-7 * COULOMB


def test_grounded_box_holds_the_opposite_charge(lammps):
    walls = "".join(f" wall {a}{end} potential 0" for a in "xyz" for end in ("lo", "hi"))
    lammps.run(lammps.load(systems.gas(40, net=7), "boundary f f f") + BARE
               + "kspace_style fep3m 1e-6" + walls + CHARGES
               + record("out", values=VALUES))
    assert_close(lammps.frame("out").values.sum(), -7, 1e-5)


def test_impossible_walls(lammps):
    start = lammps.load(systems.gas(net=1), "boundary p p f") + BARE + OURS
    lammps.assert_refused(start + " wall zlo field 0 wall zhi field 0\nrun 0\n", "Gauss")
    lammps.assert_refused(start + " wall zlo potential 0\nneigh_modify once yes\n"
                          "fix 1 all move linear 0 0 -1 units box\nrun 5\n", "wall", ranks=2)
    lammps.assert_refused(start + " wall zlo potential 0\n"
                          "compute 1 all group/group all kspace yes\nrun 0\n", "group/group")
