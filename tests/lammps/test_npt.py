"""The part of `make npt` that has no thermal noise, on a short run."""

import pytest

import npt
from support.checks import assert_close

BLOCK = 100


@pytest.mark.parametrize("model", ["SPC/E", pytest.param("TIP4P/2005", marks=pytest.mark.slow)])
def test_no_bias_at_constant_pressure(folder, model):
    npt.block_means(model, "fep3m", 2, folder / "frames", BLOCK)
    pressure, energy = npt.frame_differences(model, folder / "frames", BLOCK).mean(axis=0)
    pressure_bound, energy_bound = npt.bias_bounds(model)
    assert_close(energy, 0, energy_bound, "energy")
    assert_close(pressure, 0, pressure_bound, "virial trace")
