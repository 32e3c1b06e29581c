"""An error of four times the request fails the tests, each by the check that is meant for it.
plant.c says what the errors are."""

import re
import sys

import pytest

from support import host

ENERGY, FORCE = r"energy\) .* above|Error: energy differs", "force.* above|Error: force differs"
VIRIAL = r"virial_(trace_)?error.* above|Error: virial (trace )?differs"
MESSAGES = {"force": FORCE, "energy": ENERGY, "energy-ratio": ENERGY, "shear": VIRIAL,
            "pressure": VIRIAL, "virial-ratio": VIRIAL}

# A relative error shows only where the energy is large, which it is in crystals.
ADDED = ["energy", "shear", "pressure"]
ERRORS = {
    "core/test_accuracy.c::random_charges": ADDED,
    "core/test_accuracy.c::water_with_exclusions": ADDED,
    "core/test_accuracy.c::warm_crystal": list(MESSAGES),
    "core/test_tilted.c::every_accuracy": ADDED,
    "core/test_open.c::every_choice_of_open_axes": ["energy"],
    "core/test_split_mpi.c::liquids_and_crystals_from_loose_to_tight[2]": ["energy", "shear"],
    "lammps/test_accuracy.py::test_each_accuracy[water]": ADDED,
    "lammps/test_force_fields.py::test_no_pair_style_at_all": list(MESSAGES),
    "lammps/test_npt.py::test_no_bias_at_constant_pressure[SPC/E]": ["energy", "pressure"],
}


def run_with(error: str, *arguments: object) -> host.Run:
    return host.execute([sys.executable, *arguments, f"--build={host.paths.build}/planted"],
                        host.ROOT, environment={"PLANTED_ERROR": error, "PYTEST_ADDOPTS": ""})


@pytest.mark.parametrize("test, error",
                         [(test, error) for test in ERRORS for error in ERRORS[test]])
def test_the_error_is_found(test: str, error: str) -> None:
    run = run_with(error, "-m", "pytest", "--tb=short", f"tests/{test}")
    assert run.status == 1 and re.search(MESSAGES[error], run.output), run.output


def test_the_same_programs_pass_without_one() -> None:
    run = run_with("none", "-m", "pytest", *(f"tests/{test}" for test in ERRORS))
    assert f"{len(ERRORS)} passed, 0 failed" in run.output


@pytest.mark.parametrize("error, verdict", [("none", "1 passed"), ("force", "1 failed")])
def test_heating_is_found(error: str, verdict: str) -> None:
    assert verdict in run_with(error, "tests/lammps/drift.py", "--steps=4000", "1e-4").output
