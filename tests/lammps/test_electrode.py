"""fix electrode/*, against ewald/electrode, closed forms and equivalent systems."""

from dataclasses import replace

import numpy as np
import pytest

from support import host, systems
from support.bounds import energy_bound
from support.checks import COULOMB, PEER_TOLERANCE, assert_close, assert_energy, labelled
from support.frames import record, rms
from support.styles import OURS, TIP4P_BONDS

VOLT = 23.060549 / COULOMB  # in e / Angstrom
ETA = 1.979
PEER = "pair_modify table 0\nkspace_style ewald/electrode 1e-9"
PAIR = "pair_style lj/cut/coul/long 8\npair_coeff * * 0.1 2.6\n"
GROUPS = "group low type 1\ngroup high type 2\ngroup ions type 3 4\n"
CONP = f"fix metal low electrode/conp -0.5 {ETA} couple high 1.0"

pytestmark = pytest.mark.packages("ELECTRODE")


def between(lengths, sheet, heights, inside=None, tilt=()):
    """Two copies of a sheet of sites as types 1 and 2, and then the types of `inside` from 3 on."""
    plates = np.vstack([np.column_stack([sheet, np.full(len(sheet), z)]) for z in heights])
    types = [1] * len(sheet) + [2] * len(sheet)
    if not inside:
        return systems.System(np.array(lengths), plates, np.zeros(len(plates)), types, tilt=tilt)
    shift = len(plates)
    return systems.System(
        np.array(lengths), np.vstack([plates, inside.x]), np.append(np.zeros(shift), inside.q),
        types + [t + 2 for t in inside.types],
        [0] * shift + inside.molecules if inside.molecules else [],
        [tuple(i + shift for i in bond) for bond in inside.bonds],
        [tuple(i + shift for i in angle) for angle in inside.angles], tilt=tilt)


def square_sheet(side, spacing=3.0):
    return spacing * (systems.grid((side, side)) + 0.25)


def capacitor():
    salt = systems.salt((4, 4, 2))
    return between([12.0, 12.0, 18.0], square_sheet(4), (2.5, 15.5),
                   replace(salt, x=salt.x + [0, 0, 6]))


def with_groups(lammps, system, boundary="p p f"):
    return lammps.load(system, f"boundary {boundary}") + PAIR + GROUPS


def against_ewald(lammps, scripts, ranks=1, tolerance=PEER_TOLERANCE):
    """Not in the pressure, to which Ewald's slab correction adds nothing."""
    lammps.run("".join(
        (script.rsplit("\n", 1)[0] + record(f"{name}.{side}", script.rsplit("\n", 1)[1])
         ).replace("KSPACE", style)
        for name, script in scripts.items()
        for side, style in (("ours", OURS), ("peer", PEER))),
        ranks)
    for name in scripts:
        with labelled(name):
            ours, peer = lammps.frame(f"{name}.ours"), lammps.frame(f"{name}.peer")
            assert np.abs(ours.q[:16]).max() > 1e-3
            assert rms(ours.q - peer.q) <= tolerance
            assert rms(ours.force - peer.force) / COULOMB <= tolerance
            assert_energy(ours, peer.pe / COULOMB, tolerance)


def slab(lammps, fix, run="run 3"):
    return (with_groups(lammps, capacitor()) + "KSPACE\nkspace_modify slab 5\nfix move ions nve\n"
            f"velocity ions create 300 1 loop geom\n{fix}\n{run}")


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_fix_with_each_algorithm(lammps, ranks):
    fixes = {"thermo": f"fix metal low electrode/thermo -0.5 {ETA} couple high 1.0 "
                       "temp 300 100 7 symm on"}
    for algo in ("mat_inv", "mat_cg 1e-13", "cg 1e-13"):
        name = algo.split()[0]
        fixes[f"conp-{name}"] = f"{CONP} symm on algo {algo}"
        fixes[f"conq-{name}"] = (f"fix metal low electrode/conq -0.6 {ETA} couple high 0.6 "
                                 f"algo {algo}")
    against_ewald(lammps, {name: slab(lammps, fix) for name, fix in fixes.items()}, ranks)


def test_options_of_the_fix(lammps):
    widths = ("fix widths all property/atom d_eta ghost yes\nset group low d_eta 1.2\n"
              "set group high d_eta 2.5\n")
    against_ewald(lammps, {
        "etypes": slab(lammps, f"{CONP} symm on etypes on"),
        "etypes-cg": slab(lammps, f"{CONP} symm on etypes on algo cg 1e-13"),
        "eta": slab(lammps, f"{widths}{CONP} symm on eta d_eta"),
        "wide": slab(lammps, CONP.replace(str(ETA), "0.7") + " symm on"),
        "qtotal": slab(lammps, f"{CONP} qtotal 0"),
        "thomas-fermi": slab(lammps, f"{CONP} symm on\nfix_modify metal tf 1 1.0 18\n"
                             "fix_modify metal tf 2 0.5 18"),
        "ffield": with_groups(lammps, capacitor(), "p p p")
        + f"KSPACE\nfix move ions nve\n{CONP} symm on ffield yes\nrun 3",
        "late": slab(lammps, f"run 1\nvariable v equal ramp(1,3)\n{CONP[:-3]} v_v symm on"),
        "newton-off": slab(lammps, f"{CONP} symm on").replace("boundary", "newton off\nboundary"),
    }, 2)


def test_ew2d_wire_and_amat(lammps):
    salt = systems.salt((2, 2, 4))
    rods = between([12.0, 12.0, 12.0], np.array([[1.5, 6.0], [10.5, 6.0]]), (0, 3),
                   replace(salt, x=salt.x * [0.8, 1, 1] + [3.6, 3, 0]))
    rods.x[:4] = [[1.5, 6, 1], [1.5, 6, 7], [10.5, 6, 1], [10.5, 6, 7]]
    against_ewald(lammps, {
        "ew2d": slab(lammps, f"{CONP} symm on", "run 0").replace("slab 5", "slab 5 slab ew2d")})
    lammps.run(with_groups(lammps, rods, "f f p") + f"{OURS}\nkspace_modify wire 3 amat twostep\n"
               f"{CONP} symm on\n{with_potentials('wire')}")
    assert_equipotential(lammps.frame("wire"), 4, difference=1.5)


def with_potentials(name):
    return "compute phi all fep3m/atom\n" + record(name, columns="c_phi[1]")


def assert_equipotential(frame, count, difference=None, values=None):
    """A Gaussian's own potential comes on top of that of all others."""
    volts = (frame.columns[:count, 0] / COULOMB
             + np.sqrt(2 / np.pi) * ETA * frame.q[:count]) / VOLT
    low, high = np.split(volts, 2)
    expected = values or (low.mean(), low.mean() + difference)
    assert_close(np.append(low - expected[0], high - expected[1]), 0, 2e-5)


def test_beside_a_wall_and_in_a_cluster(lammps):
    script = (with_groups(lammps, capacitor())
              + f"{OURS} wall zlo potential 0.3\n{CONP} algo ALGO\n"
              + with_potentials("wall") + with_groups(lammps, capacitor(), "f f f")
              + f"{OURS}\n{CONP} algo ALGO\n" + with_potentials("cluster"))
    for algo in ("mat_inv", "cg 1e-13"):
        lammps.run(script.replace("ALGO", algo), 2)
        for name in ("wall", "cluster"):
            assert_equipotential(lammps.frame(name), 32, values=(-0.5, 1.0))


def test_an_empty_capacitor_meets_its_closed_form(lammps):
    """The potential at a site of a square lattice of unit charges and spacing a is -3.9003 / a,
    from 4 zeta(1/2) beta(1/2). The gap is wide enough for the plates to see no ripple."""
    side, spacing, gap = 5, 3.0, 16.0
    plates = between([side * spacing, side * spacing, gap + 4], square_sheet(side),
                     (2, gap + 2))
    lammps.run(lammps.load(plates, "boundary p p f") + PAIR + "group low type 1\n"
               f"group high type 2\n{OURS}\n{CONP} symm on\n" + record("empty"))
    own = np.sqrt(2 / np.pi) * ETA - 3.900264920001955 / spacing
    charge = 1.5 * VOLT / (2 * own + 4 * np.pi * gap / spacing**2)
    assert_close(lammps.frame("empty").q / charge, np.repeat([-1, 1], side**2), 1e-6)


def test_a_hexagonal_cell_gives_what_its_orthogonal_supercell_gives(lammps):
    a, n, height = 2.46, 4, 16.0
    cell = np.array([[a, 0], [a / 2, a * np.sqrt(3) / 2]])
    sheet = np.vstack([(systems.grid((n, n)) + site) @ cell for site in (0.1, 0.1 + 1 / 3)])
    ions = systems.ions([1, 1, 1], np.array([[4.0, 3.0, 5.5], [8.0, 5.0, 9.5]]),
                        np.array([1.0, -1.0]))
    lengths = [n * a, n * cell[1, 1], height]
    hexagonal = between(lengths, sheet, (2, 14), ions, tilt=(n * a / 2, 0.0, 0.0))
    doubled = replace(hexagonal, lengths=hexagonal.lengths * [1, 2, 1], tilt=(),
                      x=np.vstack([hexagonal.x, hexagonal.x + [*n * cell[1], 0]]),
                      q=np.tile(hexagonal.q, 2), types=2 * hexagonal.types)
    for algo, ranks in (("mat_inv", 1), ("cg 1e-13", 2)):
        lammps.run("".join(
            with_groups(lammps, system) + f"{OURS}\n{CONP} symm on algo {algo}\n" + record(name)
            for name, system in (("hexagonal", hexagonal), ("doubled", doubled))), ranks)
        one, two = lammps.frame("hexagonal"), lammps.frame("doubled")
        assert rms(np.tile(one.q, 2) - two.q) <= 2e-7
        assert rms(np.tile(one.force, (2, 1)) - two.force) / COULOMB <= 2e-7
        assert_energy(two, 2 * one.pe / COULOMB, 2e-7)


def tip4p(lammps, boundary="p p f"):
    water = systems.tip4p_water((4, 4, 2))
    system = between([12.8, 12.8, 16.0], square_sheet(4, 3.2), (2, 14),
                     replace(water, x=water.x + [0, 0, 6]))
    return system, (lammps.load(system, f"boundary {boundary}") + TIP4P_BONDS + GROUPS
                    + "pair_style lj/cut/tip4p/long 3 4 1 1 0.1546 8\npair_coeff * * 0 1\n")


def test_tip4p_gives_what_charges_on_its_m_sites_give(lammps):
    system, start = tip4p(lammps)
    x = system.x.copy()
    oxygens, bisector = x[32::3], x[33::3] + x[34::3] - 2 * x[32::3]
    oxygens += 0.1546 * bisector / np.linalg.norm(bisector, axis=1)[:, None]
    explicit = (lammps.load(replace(system, x=x), "boundary p p f") + GROUPS + TIP4P_BONDS
                + "pair_style lj/cut/coul/long 8\npair_coeff * * 0 1\n"
                + f"{PEER}\nkspace_modify slab 5\n{CONP} symm on\n" + record("explicit"))
    for mode in ("whole", "split"):
        lammps.run(start + f"{OURS} coulomb {mode}\n{CONP} symm on\n" + record("tip4p")
                   + explicit, 2)
        ours, peer = lammps.frame("tip4p"), lammps.frame("explicit")
        assert rms(ours.q[:32] - peer.q[:32]) <= PEER_TOLERANCE
        assert rms(ours.force[:32] - peer.force[:32]) / COULOMB <= PEER_TOLERANCE
        assert_close(ours.coulomb / COULOMB, peer.coulomb / COULOMB,
                     energy_bound(ours, PEER_TOLERANCE))


def test_matrices_are_written_and_read(lammps):
    files = {"mat": "write_mat ours.mat write_inv ours.inv write_vec ours.vec",
             "read-mat": "read_mat ours.mat", "read-inv": "read_inv ours.inv"}
    lammps.run("".join(slab(lammps, f"{CONP} {option}", record(name)).replace("KSPACE", OURS)
                       for name, option in files.items())
               + slab(lammps, f"{CONP} write_mat peer.mat", "run 0").replace("KSPACE", PEER)
               .replace("slab 5", "slab 5 slab ew2d"))
    for name in files:
        assert_close(lammps.frame(name).q, lammps.frame("mat").q, 1e-9)
    assert_close(*(np.loadtxt(lammps.folder / name, skiprows=1)
                   for name in ("ours.mat", "peer.mat")), 1e-6)


def test_the_forces_are_the_gradient_of_the_energy_at_fixed_potential(lammps):
    step = 1e-3
    script = (with_groups(lammps, capacitor()) + f"kspace_style fep3m 1e-5\n{CONP} symm on\n"
              "group moved id 40\n" + record("middle"))
    for name, shift in (("up", step), ("down", -2 * step)):
        script += f"displace_atoms moved move 0 0 {shift} units box\n"
        script += record(name, values="f_metal")
    lammps.run(script)
    up, down = (lammps.frame(name).pe + lammps.frame(name).values[0] for name in ("up", "down"))
    slope = (up - down) / (2 * step)
    assert_close(-slope / COULOMB, lammps.frame("middle").force[39, 2] / COULOMB, 1e-5)


def test_the_example_stores_more_charge_at_each_higher_voltage(lammps):
    example = (host.ROOT / "lammps_inputs/in.electrodes").read_text()
    lammps.run(host.fresh() + example, arguments=("-var", "steps", "20"))
    volts, charge = np.loadtxt(lammps.folder / "charge.txt").T
    vacuum = 18**2 / (4 * np.pi * 27) * VOLT
    assert (np.diff(charge) / np.diff(volts) > 0.9 * vacuum).all(), charge


def test_what_cannot_work_is_refused(lammps):
    start, fix = with_groups(lammps, capacitor()), f"\n{CONP} symm on\nrun 0"
    low = replace(capacitor(), x=capacitor().x - [0, 0, 2.5])
    for script, message in (
            (with_groups(lammps, low) + f"{OURS} wall zlo potential 0" + fix,
             r"Electrode atom \d+ of fix metal is on or beyond the wall zlo"),
            (start + f"{OURS}\nneigh_modify exclude group low high" + fix,
             "lose their Coulomb term"),
            (tip4p(lammps, "p p p")[1] + OURS + fix.replace("symm on", "symm on ffield yes"),
             "not to the M sites"),
            (tip4p(lammps)[1] + OURS + fix.replace(str(ETA), "0.8"), "reach the water")):
        lammps.assert_refused(script, message, 2)
