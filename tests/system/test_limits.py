"""A case that the model cannot do justice to is warned of at the start, with its remedy."""
import numpy as np
import pytest

from flows import WATER, box, changed, circle, gas, last, tube
from harness import CASES, ROOT

HARD = ROOT / "tests" / "cases"
TWO_MATERIALS = "give its two sides as two materials"
RELAXED = "set scheme.mixed_cells: relaxed"
NITROGEN = {"eos": {"type": "van_der_waals", "gamma": 1.4, "a": 174, "covolume": 1.38e-3, "cv": 743}}


def warnings_of(abut, case, *options):
    return abut("check", abut.case(case), *options).stderr


@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_no_shipped_case_is_warned_of(abut, path):
    assert warnings_of(abut, path) == ""


def test_a_contact_in_a_real_gas_is_warned_of_and_the_remedy_works(abut):
    run = abut.run(HARD / "real_gas_contact.yaml", "-time_max_steps", 1, status=75, ranks=2)
    (warning,) = run.summary["warnings"]
    assert warning.startswith("a contact within 'nitrogen', at x = 0.30") and TWO_MATERIALS in warning
    state = {"velocity": 100, "pressure": 5e6}
    sides = {"material": "cold", "density": 500, **state}, {"material": "warm", "density": 60, **state}
    run = abut.run(tube(*sides, {"cold": NITROGEN, "warm": NITROGEN}, 3e-3, 200, 0.3))
    assert run.stderr == "" and np.abs(last(run)["pressure"] / 5e6 - 1).max() < 1e-8


def drifting(material, densities, pressure=1e5):
    state = {"material": "m", "velocity": 100, "pressure": pressure}
    left, right = ({**state, "density": density} for density in densities)
    return tube(left, right, {"m": material}, 1e-4, 100)


@pytest.mark.parametrize("material, densities, warns", [
    ({"use": "aluminium"}, (2785, 2700), True),
    ({"use": "aluminium"}, (2785, 2784.9), False),
    (NITROGEN, (1.2, 0.6), False),
    (gas(), (1000, 1), False),
    (WATER, (1000, 500), False),
])
def test_a_contact_is_warned_of_if_its_pressure_goes_wrong(abut, material, densities, warns):
    run = abut.run(drifting(material, densities))
    assert (TWO_MATERIALS in run.stderr) == warns
    assert (np.abs(last(run)["pressure"] / 1e5 - 1).max() > 0.05) == warns


def test_a_contact_is_found_in_a_small_ball_a_formula_and_an_inflow(abut):
    warm = {"material": "m", "density": 60, "pressure": 5e6}
    cold = {**warm, "density": 500}
    case = {"mesh": {"upper": [1] * 3, "cells": [256] * 3}, "materials": {"m": NITROGEN}, "time": {"end": 1}}
    ball = {**cold, **circle([0.3] * 3, 0.005)}
    assert TWO_MATERIALS in warnings_of(abut, {**case, "regions": [warm, ball]})
    case = changed(case, mesh={"upper": [1], "cells": [20000]}, regions=[warm])
    assert TWO_MATERIALS in warnings_of(abut, changed(case, boundaries={"x_lower": {"inflow": cold}}))
    for density, warns in (("x < 0.4 ? 500 : 60", True), ("60 + 440 * x", False)):
        text = warnings_of(abut, changed(case, regions=[{**warm, "density": {"formula": density}}]))
        assert (TWO_MATERIALS in text) == warns
    apart = [warm, {**cold, **box([0], [0.5])}, {"solid": True, **box([0.4], [0.6])}]
    assert warnings_of(abut, changed(case, regions=apart)) == ""


def test_a_foam_under_equal_strain_is_warned_of(abut):
    """Wood's speed is 1 / sqrt(500.5 (0.5 / 1.4e5 + 0.5 / 2.64e9)) = 23.7 m/s."""
    (warning,) = abut.run(HARD / "foam_expansion.yaml", "-time_end", 1e-5).summary["warnings"]
    assert warning.startswith("the mixture at x = ") and "23.7 m/s" in warning and RELAXED in warning
    assert warnings_of(abut, HARD / "foam_expansion.yaml", "-scheme_mixed_cells", "relaxed") == ""


def mixture(fraction, heavy=1000):
    parts = {"a": {"fraction": {"formula": fraction}, "density": 1.2},
             "b": {"fraction": {"formula": f"1 - ({fraction})"}, "density": heavy}}
    return {"pressure": 1e5, "mixture": parts}


@pytest.mark.parametrize("other, density, fraction, warns", [
    (gas(5 / 3), 0.17, "0.5", False),
    (WATER, 1000, "0.5 + 0.5 * tanh((x - 0.5) / 0.01)", False),
    (WATER, 1000, "0.5 + 0.5 * tanh((sqrt((x - 0.5)^2 + (y - 0.5)^2) - 0.25) / 0.03)", False),
    (WATER, 1000, "1e-6 + 0 * x", False),
    (WATER, 1000, "1e-3", True),
    (WATER, 1000, "0.1 * exp(-((x - 0.5)^2 + (y - 0.5)^2) / 0.01)", True),
])
def test_only_a_bulk_mixture_with_the_wrong_sound_speed_is_warned_of(abut, other, density, fraction, warns):
    case = {"mesh": {"upper": [1, 1], "cells": [128, 128]}, "materials": {"a": gas(), "b": other},
            "regions": [mixture(fraction, density)], "time": {"end": 1}}
    assert (RELAXED in warnings_of(abut, case)) == warns


def test_a_foam_that_only_flows_in_is_warned_of(abut):
    air = {"material": "a", "density": 1.2, "pressure": 1e5}
    case = changed(tube(air, air, {"a": gas(), "b": WATER}, 1, 32),
                   boundaries={"x_lower": {"inflow": mixture("0.5")}})
    assert RELAXED in warnings_of(abut, case)
