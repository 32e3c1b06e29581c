"""Debian's examples with one line changed, published reference systems, and the shipped inputs."""

import gzip
import re
import shutil

import numpy as np
import pytest

from support import host, systems
from support.checks import COULOMB, assert_close, assert_energy, labelled
from support.frames import record, rms
from support.styles import BARE, NO_BONDED

# Converged Coulomb energies in kcal/mol of NIST's SPC/E configurations.
NIST = {"cubic1": -1167.1192192992, "cubic2": -2496.5537006784, "cubic3": -4097.1957788172,
        "cubic4": -7053.1465491748, "triclinic1": -1646.9302138463,
        "monoclinic2": -1077.5329562632, "triclinic3": -678.3114910986,
        "monoclinic4": -368.7361152191}
# The requests for each of ScaFaCoS's systems, whose names give the number of periodic axes.
SCAFACOS = {**{f"cloud_wall_{periodic}p.txt": [1e-3, 1e-5, 1e-8] for periodic in range(4)},
            **{f"silica_melt_{periodic}p.txt.gz": [1e-5] for periodic in range(3)},
            "silica_melt_3p.txt.gz": [1e-3, 1e-5, 1e-7]}

SLOW = [pytest.mark.slow, pytest.mark.debian_only]


@pytest.mark.parametrize("example, accuracy, steps, ranks", [
    ("peptide/in.peptide", 1e-4, 20, 2),
    *(pytest.param("peptide/in.peptide", 1e-4, 100, ranks, marks=SLOW) for ranks in (1, 2, 3, 4)),
    *(pytest.param("rdf-adf/in.spce", 1e-6, 20, ranks, marks=SLOW) for ranks in (1, 2, 3, 4))])
def test_debians_example(lammps, example, accuracy, steps, ranks):
    """The forces at the end of a short run, against a tight PPPM at the same positions."""
    path = host.EXAMPLES / example
    shutil.copytree(path.parent, lammps.folder, dirs_exist_ok=True)
    start = re.split(r"(?m)^run\s", path.read_text())[0]
    start = host.fresh() + re.sub(r"(?m)^(kspace_style\s+)pppm", r"\1fep3m", start)
    # Constraint forces are not part of the comparison.
    start = re.sub(r"(?m)^fix\s", "fix raw all store/force\nfix ", start, count=1)
    tight = "pair_modify table 0\nkspace_style pppm 3e-8\nkspace_modify order 7"
    output = lammps.run(start + record("ours", f"run {steps}", "f_raw[*]") + tight
                        + record("tight", columns="f_raw[*]"), ranks)
    assert f"({accuracy:g} requested)" in output
    ours, exact = lammps.frame("ours"), lammps.frame("tight")
    assert rms(ours.columns - exact.columns) / COULOMB <= accuracy
    assert_energy(ours, exact.pe / COULOMB, accuracy)


@pytest.mark.slow
@pytest.mark.debian_only
@pytest.mark.parametrize("name", SCAFACOS)
def test_scafacos_system(lammps, reference_systems, name):
    path, accuracies = reference_systems / name, SCAFACOS[name]
    text = (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
    rows = [line.split() for line in text.decode().splitlines() if not line.startswith("#")]
    header = {row[0]: np.array(row[1:], dtype=float) for row in rows[:3]}
    table = np.array(rows[3:], dtype=float)
    q, potential, field = table[:, 3], table[:, 4], table[:, 5:]
    boundary = " ".join("p" if periodic else "m" for periodic in header["periodic"])
    script = lammps.load(systems.ions(header["box"], table[:, :3] - header["origin"], q),
                         f"boundary {boundary}") + BARE
    lammps.run(script + "".join(f"kspace_style fep3m {accuracy}" + record(str(accuracy))
                                for accuracy in accuracies), ranks=2)
    for accuracy in accuracies:
        with labelled(accuracy):
            frame = lammps.frame(str(accuracy))
            assert rms(frame.force / COULOMB - q[:, None] * field) <= accuracy
            assert_energy(frame, q @ potential / 2, accuracy)


@pytest.mark.slow
@pytest.mark.debian_only
def test_nist_water(lammps, reference_systems):
    lammps.run("".join(f"""{host.fresh()}
        units real
        atom_style full
        read_data "{reference_systems}/nist_spce_{name}.data"
        {BARE}{NO_BONDED}kspace_style fep3m 1e-8""" + record(name) for name in NIST), ranks=3)
    for name, energy in NIST.items():
        with labelled(name):
            assert_energy(lammps.frame(name), energy / COULOMB, 1e-8)


def run_input(lammps, name, ranks=1, **variables):
    settings = [word for item in variables.items() for word in ("-var", *item)]
    run = host.execute([host.paths.lmp, "-in", host.ROOT / "lammps_inputs" / name, *settings],
                       lammps.folder, ranks,
                       {"LAMMPS_PLUGIN_PATH": str(host.paths.plugin.parent)})
    assert run.status == 0, run.output[-3000:]
    return run.output


def last_thermo(output):
    lines = output.rsplit("Step", 1)[1].split("Loop time")[0].splitlines()
    rows = [line.split() for line in lines if re.fullmatch(r"[-+.e\d\s]+", line)]
    return dict(zip(["Step", *lines[0].split()], map(float, rows[-1])))


def assert_crosscheck(output):
    error = float(re.findall(r"(?m)^\| fep3m +(.*)", output)[-1].split()[2])
    assert 0 < error <= 1e-5, error


def test_water_and_its_crosscheck(lammps):
    last = last_thermo(run_input(lammps, "in.water", 2, cells=7, steps=200))
    assert_close(last["PotEng"] / 7**3, -11.1, 1.0)  # SPC/E's energy at 300 K
    assert_crosscheck(run_input(lammps, "in.crosscheck", data="water.data", steps=1))


@pytest.mark.slow
@pytest.mark.debian_only
def test_crosscheck_of_its_own_system_and_of_a_peptide(lammps):
    assert_crosscheck(run_input(lammps, "in.crosscheck", steps=1))
    assert_crosscheck(run_input(lammps, "in.crosscheck", 2, steps=1,
                                data=host.EXAMPLES / "peptide/data.peptide"))


@pytest.mark.slow
@pytest.mark.debian_only
def test_molten_salt(lammps):
    last = last_thermo(run_input(lammps, "in.salt", cells=3, steps=2000))
    assert_close(last["Density"], 1.35, 0.2)  # the melt's is 1.43 g/cm^3
    assert_close([last["c_volts_na"], last["c_volts_cl"]], [-8.2, 8.2], 0.6)


@pytest.mark.slow
@pytest.mark.debian_only
@pytest.mark.parametrize("name, size", [("in.droplet", {"radius": 9}), ("in.slab", {"cells": 3})])
def test_droplet_and_film_stay_whole(lammps, name, size):
    last = last_thermo(run_input(lammps, name, steps=200, **size))
    # The crystal has -4.0 eV per ion, and a gas of NaCl molecules -2.7.
    assert_close(last["PotEng"], -3.65, 0.35)


@pytest.mark.slow
@pytest.mark.debian_only
def test_capacitor(lammps):
    last = last_thermo(run_input(lammps, "in.capacitor", steps=2000))
    assert_close(last["c_plates[5]"], -last["c_plates[6]"], 1e-3)
    # The ions screen the plates, which then hold more than the 3.6 e that they would alone.
    assert last["c_plates[6]"] > 4
    profile = np.loadtxt(lammps.folder / "capacitor.profile", skiprows=4)
    assert_close(profile[[0, -1], 3], [-0.1, 0.1], 0.02)
