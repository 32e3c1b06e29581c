"""Unit styles, the dielectric constant, and the two ways to ask for an accuracy."""

import dataclasses
import re

import numpy as np

from support import systems
from support.bounds import energy_bound
from support.checks import COULOMB, assert_close, assert_same, labelled
from support.ewald import ewald
from support.frames import record, rms
from support.styles import BARE

# Per style: 1 Angstrom, the electron's charge, and Coulomb's constant, as LAMMPS defines them.
UNITS = {
    "lj": (1, 1, 1),
    "real": (1, 1, 332.06371),
    "metal": (1, 1, 14.399645),
    "si": (1e-10, 1.6021765e-19, 8.9876e9),
    "cgs": (1e-8, 4.8032044e-10, 1),
    "electron": (1.88972612, 1, 1),
    "micro": (1e-4, 1.6021765e-7, 8.987556e6),
    "nano": (0.1, 1, 230.7078669),
}


def test_every_style(lammps):
    salt = systems.salt()
    exact = ewald(np.diag(salt.lengths), salt.x, salt.q)
    script = ""
    for units, (length, charge, _) in UNITS.items():
        scaled = dataclasses.replace(salt, lengths=salt.lengths * length, x=salt.x * length,
                                     q=salt.q * charge)
        # The style is made before the units are known, so it must not remember any.
        start = lammps.load(scaled, units=units)
        script += start.replace("\nunits", "\nkspace_style fep3m 1e-5\nunits") + f"""
            pair_style coul/long {5 * length}
            pair_coeff * *
            pair_modify table 0
            neighbor {length} bin
            compute phi all fep3m/atom
        """ + record(units, columns="c_phi[*]")
    lammps.run(script)
    for units, (length, charge, constant) in UNITS.items():
        with labelled(units):
            frame, energy = lammps.frame(units), constant * charge**2 / length
            assert rms(frame.force / (energy / length) - exact.force) <= 1e-5
            assert_close(frame.pe / energy, exact.energy, energy_bound(frame, 1e-5) / length)
            assert_close(frame.columns[:, 0] / (energy / charge), exact.potential, 1e-4)


def test_dielectric_and_absolute_accuracy_set_between_runs(lammps):
    output = lammps.run(lammps.load(systems.gas()) + BARE + "kspace_style fep3m 1e-3\nrun 0\n"
                        + "dielectric 0.25\nkspace_modify force 1e-4" + record("out"))
    frame = lammps.frame("out")
    exact = ewald(frame.cell, frame.x, frame.q)
    assert rms(frame.force - 4 * COULOMB * exact.force) <= 1e-4
    assert_close(frame.pe, 4 * COULOMB * exact.energy, energy_bound(frame, 1e-4))
    requested = float(re.findall(r"\((\S+) requested\)", output)[-1])
    assert_close(requested * COULOMB, 1e-4, 1e-6)


def test_pppm_tuning_keywords_warn_and_change_nothing(lammps):
    settings = ["mesh 8 8 8", "order 5", "minorder 2", "overlap yes",
                "fftbench no", "collective yes", "diff ik", "cutoff/adjust yes",
                "kmax/ewald 3 3 3", "pressure/scalar yes", "mesh/disp 8 8 8", "order/disp 5",
                "gewald/disp 0.2", "mix/disp pair", "force/disp/real 0.1",
                "force/disp/kspace 0.1", "eigtol 0.1", "disp/auto yes"]
    output = lammps.run(lammps.load(systems.salt()) + "pair_style coul/long 5\npair_coeff * *\n"
                        + "kspace_style fep3m 1e-5" + record("plain")
                        + "kspace_modify " + " ".join(settings) + " gewald 0.3"
                        + record("tuned"))
    ignored = re.findall(r"WARNING: fep3m ignores kspace_modify (.*): it", output)
    assert ignored == [", ".join(setting.split()[0] for setting in settings)]
    assert output.count("WARNING: fep3m ignores kspace_modify gewald") == 1
    assert_same(lammps.frame("tuned"), lammps.frame("plain"), 1e-12)
