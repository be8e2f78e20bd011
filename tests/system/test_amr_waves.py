"""Refinement by pressure and velocity, against the uniform mesh of the finest cells."""
import numpy as np
import pytest

from flows import PERIODIC, WATER, assert_same_bits, box, changed, circle, gas, last, moving_disc
from harness import ROOT

HARD = ROOT / "tests" / "cases"
RULES_OFF = ("-amr_pressure_error", 0, "-amr_velocity_error", 0)


@pytest.mark.parametrize("options, tolerance", [
    ((), 0.01),
    (("-amr_density_error", 0.04), 0.01),
    (("-amr_pressure_error", 0), 0.02),
    (("-amr_velocity_error", 0), 0.02),
])
def test_a_weak_shock_in_water_is_followed(abut, options, tolerance):
    summary = abut.run(HARD / "amr_drops_liquid_shock.yaml", *options).summary
    assert summary["peak_pressure"] == pytest.approx({"near": 4.50e6, "far": 2.22e6}, rel=tolerance)
    assert summary["cells_per_level"][4] < 2048 / 3


def test_a_shear_layer_rolls_up(abut):
    snapshot = last(abut.run(HARD / "amr_misses_shear.yaml"))
    assert np.abs(snapshot["velocity_y"]).max() == pytest.approx(0.051, rel=0.03)
    assert snapshot["density"].size < 128 * 128


def test_zero_turns_the_rules_off(abut):
    assert last(abut.run(HARD / "amr_misses_shear.yaml", *RULES_OFF)).finest_level == 0
    assert "velocity_error" in abut.run(HARD / "amr_misses_shear.yaml", "-amr_velocity_error", -1,
                                        status=2).stderr


BUBBLY = {"water": {"fraction": 0.99, "density": 1000}, "air": {"fraction": 0.01, "density": 1.2}}
# Each with its materials, its state, its pressure and its sound speed.
MEDIA = {
    "gas": ({"air": gas()}, {"material": "air", "density": 1.2}, 1e5, 342),
    "liquid": ({"water": WATER}, {"material": "water", "density": 1000}, 1e5, 1625),
    "mixture": ({"water": WATER, "air": gas()}, {"mixture": BUBBLY}, 1e5, 1560),
    "partly burnt": ({"lx17": {"use": "lx17"}},
                     {"material": "lx17", "density": 2400, "reactant_fraction": 0.5}, 3e10, 7000),
}


@pytest.mark.parametrize("medium", MEDIA)
@pytest.mark.parametrize("amr", [{}, {"density_error": 0.04, "regrid_every": 3}])
def test_a_pulse_of_sound_is_as_on_the_finest_mesh(abut, medium, amr):
    materials, state, pressure, speed = MEDIA[medium]
    pulse = {"formula": f"{pressure} * (1 + 0.01 * exp(-((x - 0.5) / 0.006)^2))"}
    case = {
        "mesh": {"upper": [1], "cells": [128]},
        "amr": {"levels": 3, "patch_size": 4, **amr},
        "materials": materials,
        "regions": [{**state, "pressure": pulse, "velocity": [0.2 * speed]}],
        "time": {"end": 0.3 / speed, "stages": ["hyperbolic"]},
    }
    adaptive = last(abut.run(case))
    uniform = last(abut.run(case, "-amr_levels", 0, "-amr_patch_size", 0, "-mesh_cells", 1024))
    error = np.abs(adaptive.at("pressure", uniform.centres(0)) - uniform["pressure"]).max()
    assert error < 0.1 * (uniform["pressure"].max() - pressure)
    assert adaptive["pressure"].size < 700


@pytest.mark.parametrize("inside, outside, pressure, speed", [
    ((WATER, 1000), (gas(), 1.2), 1e5, 100),
    (({"use": "copper"}, 8900), (gas(), 1.2), 1e5, 2000),
    (({"use": "copper"}, 8900), ({"use": "tnt_products"}, 1200), 2e9, 2000),
])
@pytest.mark.parametrize("scheme", [{}, {"mixed_cells": "relaxed", "sharpening": "thinc"}])
@pytest.mark.parametrize("drifts", [True, False])
def test_round_off_at_an_interface_is_not_refined(abut, inside, outside, pressure, speed, scheme, drifts):
    case = changed(moving_disc(inside, outside, pressure, speed), amr={"levels": 1, "patch_size": 4},
                   mesh={"painting": "volume"}, scheme=scheme, time={"end": 0.1 / max(speed, 500)})
    case["regions"][1].update(circle([0.7, 0.3], 0.1))
    for region in case["regions"]:
        region["velocity"] = region["velocity"] if drifts else [0, 0]
    with_rules, without = abut.run(case), abut.run(case, *RULES_OFF)
    assert with_rules.summary["cell_updates"] == without.summary["cell_updates"]
    assert with_rules.summary["cells_per_level"][0] > 0


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_mesh_does_not_depend_on_ranks_or_a_restart(abut, dimensions):
    water = {"material": "water", "density": 1000}
    case = {
        "mesh": {"upper": [2, 1, 0.25][:dimensions], "cells": [32, 16, 4][:dimensions]},
        "amr": {"levels": 4 - dimensions, "patch_size": 4, "regrid_every": 1, "density_error": 0.04},
        "boundaries": PERIODIC,
        "materials": {"water": WATER},
        "regions": [
            {**water, "pressure": 1e5},
            {**water, "pressure": 1e6, **circle([0.3, 0.5, 0.1][:dimensions], 0.1)},
            {"solid": True, **box([0.5, 0.25, 0][:dimensions], [0.625, 0.5, 1][:dimensions])},
        ],
        "time": {"end": 2.5e-4},
    }
    alone = abut.run(case)
    assert alone.summary["cells_per_level"] != abut.run(case, *RULES_OFF).summary["cells_per_level"]
    abut.run(case, "-time_max_steps", 3, directory="resumed", ranks=3, status=75)
    assert_same_bits(alone, abut.run(case, "-restart", "latest", directory="resumed", ranks=2))
    assert_same_bits(alone, abut.run(case, "-time_skip_undisturbed", "false"))
