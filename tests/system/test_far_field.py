"""A non-reflecting side holds the state that lay along it at the start."""
import numpy as np
import pytest

from flows import WATER, assert_same_bits, box, changed, circle, gas, last
from harness import ROOT

AIR = {"material": "air", "density": 1.4, "pressure": 1}  # its sound speed is 1
OPEN = {side: "non_reflecting" for side in ("x_lower", "x_upper", "y_lower", "y_upper")}


def test_a_bubble_in_open_water_rings_about_its_equilibrium(abut):
    run = abut.run(ROOT / "tests" / "cases" / "open_bubble_runaway.yaml")
    pressure = run.probes["bubble.pressure"]
    assert 0.905e5 < pressure.min() < 0.97e5 and pressure.max() < 1.105e5
    snapshot = last(run)
    volume = (snapshot["volume_fraction_air"] * snapshot.volumes()).sum()
    assert 0.995e-3 < (volume * 3 / (4 * np.pi)) ** (1 / 3) < 1.055e-3


def test_a_steady_source_does_not_drain_the_domain_in_a_thousand_crossings(abut):
    """The flow is all but incompressible: u = 0.01 / r^2, and Bernoulli's pressure is within 1e-4 of 1."""
    case = {
        "mesh": {"geometry": "spherical", "lower": [1], "upper": [5], "cells": [32]},
        "boundaries": {"x_lower": {"inflow": {**AIR, "velocity": [0.01]}}, "x_upper": "non_reflecting"},
        "materials": {"air": gas()},
        "regions": [AIR],
        "time": {"end": 4000},
    }
    whole = abut.run(case)
    assert np.abs(last(whole)["pressure"] - 1).max() < 0.005
    abut.run(case, "-time_max_steps", 1000, directory="resumed", status=75)
    assert_same_bits(whole, abut.run(case, "-restart", "latest", directory="resumed"))


@pytest.mark.parametrize("amr", [{}, {"levels": 1, "patch_size": 8}])
def test_a_stream_comes_back_after_a_blast(abut, amr):
    stream = {**AIR, "velocity": [0.4, 0.1]}
    case = {
        "mesh": {"upper": [1, 1], "cells": [16, 16]},
        "amr": amr,
        "boundaries": OPEN,
        "materials": {"air": gas()},
        "regions": [stream, {**stream, "pressure": 10, **circle([0.5, 0.5], 0.2)}],
        "time": {"end": 30},
    }
    snapshot = last(abut.run(case))
    for field, value in (("pressure", 1), ("density", 1.4), ("velocity_x", 0.4), ("velocity_y", 0.1)):
        assert np.abs(snapshot[field] - value).max() < 2e-3, field


def layers(dimensions, amr):
    """At rest: water under air of varying density, and beyond a wall air at another pressure."""

    def slab(lower, upper):
        return box([-1, lower, -1][:dimensions], [2, upper, 2][:dimensions])

    air = {"material": "air", "density": {"formula": "1 + y"}, "pressure": 1e5}
    sides = {**OPEN, "z_upper": "non_reflecting"} if dimensions == 3 else OPEN
    return {
        "mesh": {"upper": [1] * dimensions, "cells": [8, 24, 4][:dimensions], "painting": "volume"},
        "amr": amr,
        "boundaries": sides,
        "materials": {"air": gas(), "water": WATER},
        "regions": [
            air,
            {"material": "water", "density": 1000, "pressure": 1e5, **slab(-1, 0.27)},
            {**air, "pressure": 3e5, **slab(0.75, 2)},
            {"solid": True, **slab(0.7, 0.8)},
        ],
        "time": {"end": 1e-3 if dimensions == 2 else 1e-4},
    }


@pytest.mark.parametrize("dimensions, amr", [(2, {}), (2, {"levels": 1, "patch_size": 4}), (3, {})])
def test_a_side_that_crosses_regions_a_cut_cell_and_a_solid_stays_at_rest(abut, dimensions, amr):
    snapshot = last(abut.run(layers(dimensions, amr)))
    fluid = snapshot["solid"] == 0
    expected = np.where(snapshot.centres(1) > 0.75, 3e5, 1e5)
    assert np.abs(snapshot["pressure"] / expected - 1)[fluid].max() < 1e-8
    assert np.abs(snapshot["velocity_x"]).max() < 1e-6


def test_each_channel_comes_back_to_its_own_pressure(abut):
    case = {
        "mesh": {"upper": [1, 1], "cells": [16, 16]},
        "boundaries": {**OPEN, "y_lower": "reflective", "y_upper": "reflective"},
        "materials": {"air": gas()},
        "regions": [
            AIR,
            {**AIR, "pressure": 3, **box([0, 0.5], [1, 1])},
            {**AIR, "pressure": 5, **box([0.4, 0], [0.6, 1])},
            {"solid": True, **box([0, 0.4], [1, 0.6])},
        ],
        "time": {"end": 20},
    }
    run = abut.run(case)
    snapshot = last(run)
    expected = np.where(snapshot.centres(1) > 0.5, 3, 1)
    assert np.abs(snapshot["pressure"] / expected - 1)[snapshot["solid"] == 0].max() < 2e-3
    assert_same_bits(run, abut.run(case, "-time_skip_undisturbed", "false", ranks=3))


@pytest.mark.parametrize("source", ["jump", "inflow", "sound", "wall"])
def test_a_plane_wave_along_an_open_side_stays_plane(abut, source):
    case = {
        "mesh": {"upper": [1, 0.25], "cells": [32, 8]},
        "boundaries": {"y_upper": "non_reflecting", "y_lower": "reflective"},
        "materials": {"air": gas()},
        "regions": [AIR],
        "time": {"end": 4},
    }
    driven = {"inflow": 2, "sound": {"formula": "1 + 0.01 * sin(9 * t)"}}
    if source == "jump":
        case["regions"].append({**AIR, "pressure": 10, **box([0, 0], [0.5, 1])})
    elif source == "wall":
        case = changed(case, regions=[{**AIR, "velocity": [0.5, 0]}], boundaries={"x_upper": "reflective"})
    else:
        case = changed(case, boundaries={"x_lower": {"inflow": {**AIR, "pressure": driven[source]}}})
    assert np.abs(last(abut.run(case))["velocity_y"]).max() < 1e-12


def test_water_may_drift_away_along_a_side(abut):
    """The step then grows beyond what the water that the side holds would allow."""
    state = {"pressure": 1e5, "velocity": [200, 0]}
    case = {
        "mesh": {"upper": [1, 0.25], "cells": [32, 8]},
        "boundaries": {"y_upper": "non_reflecting", "y_lower": "reflective"},
        "materials": {"air": gas(), "water": WATER},
        "regions": [{"material": "air", "density": 1.2, **state},
                    {"material": "water", "density": 1000, **state, **box([0.5, 0], [0.8, 1])}],
        "time": {"end": 0.02},
    }
    run = abut.run(case)
    assert np.abs(last(run)["pressure"] / 1e5 - 1).max() < 1e-6
    assert run.summary["repairs"]["steps_redone"] == 0
