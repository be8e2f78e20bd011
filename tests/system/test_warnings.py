"""What is doubtful about a run is said: repairs, a step that collapses, and a thin reaction zone."""
import re

import numpy as np
import pytest

from abut import Run
from flows import box, changed, gas, tube
from harness import ROOT

STIFF = ROOT / "tests" / "cases" / "stiff_detonation.yaml"
WRONG_SPEED = "the front's speed may be wrong"


def closing_repairs(run):
    (line,) = re.findall(r"^repairs: (.*)", run.stdout, re.MULTILINE)
    return {name: int(count) for name, count in re.findall(r"(\w+) (\d+)", line)}


@pytest.mark.parametrize("ranks", [1, 2])
def test_each_negative_temperature_that_is_written_as_zero_is_counted(abut, ranks):
    """At this density the products' cold curve lies above 8.3 GPa."""
    state = {"material": "tnt", "density": 1630, "pressure": 8.3e9}
    case = tube(state, state, {"tnt": {"use": "tnt_products"}}, 4e-5, 22)
    case["regions"].append({"solid": True, **box([0.9], [1])})
    run = abut.run(changed(case, output={"probes": {"gauge": [0.3]}}), ranks=ranks)
    snapshots = [Run(run.directory).snapshot(index) for index in (0, 1)]
    written = [snapshot["temperature_tnt"][snapshot["solid"] == 0] for snapshot in snapshots]
    written += [run.probes["gauge.temperature_tnt"], run.history["max_temperature_tnt"]]
    zeros = sum((values == 0).sum() for values in written)
    assert zeros == 2 * 20 + 2 * (run.summary["steps"] + 1)
    assert run.summary["repairs"]["negative_temperature"] == zeros
    assert closing_repairs(run) == {"negative_temperature": zeros}


def test_the_temperature_of_a_trace_is_not_counted(abut):
    air = {"material": "air", "density": 1.2, "pressure": 1e5}
    tnt = {"material": "tnt", "density": 1630, "pressure": 2e10}
    run = abut.run(tube(tnt, air, {"tnt": {"use": "tnt_products"}, "air": {"use": "air"}}, 1e-15, 16))
    assert (Run(run.directory).snapshot(0)["temperature_tnt"] == 0).sum() == 8
    assert run.summary["repairs"]["negative_temperature"] <= 1  # the cell that the products have entered


def test_states_with_no_root_are_in_the_closing_line(abut):
    """Half-burnt explosive is far too cold for its density."""
    state = {"material": "lx17", "density": 1905, "pressure": 1e8, "reactant_fraction": 0.5}
    case = tube(state, state, {"lx17": {"use": "lx17"}}, 1e-6, 16)
    run = abut.run(changed(case, time={"stages": ["hyperbolic"]}))
    assert closing_repairs(run)["no_root"] == run.summary["closure"]["no_root"] > 0


def thinning_atmosphere(folder):
    """A shock speeds up without bound as it climbs through gas that thins exponentially."""
    x = np.linspace(0, 1, 201)
    density = 10 ** (-16 * x)
    np.savetxt(folder / "air.csv", np.c_[x, density, 0 * x, 1e-4 * density, x ** 0], delimiter=",",
               comments="", header="x,density,velocity_x,pressure,reactant_fraction")
    return {
        "mesh": {"upper": [1], "cells": [200]},
        "boundaries": {"x_lower": "reflective"},
        "materials": {"gas": gas()},
        "regions": [
            {"material": "gas", "profile": "air.csv"},
            {"material": "gas", "density": 1, "pressure": 1, **box([0], [0.05])},
        ],
        "time": {"end": 1, "max_steps": 400},
    }


def test_a_step_that_collapses_is_reported_with_its_cell(abut):
    case = thinning_atmosphere(abut.folder)
    run = abut.run(case, status=75)
    pattern = (r"abut: warning: the step has collapsed from (\S+) to (\S+) by step (\d+), .* at position "
               r"x = (\S+), where .* velocity_x (\S+), pressure \S+ sound_speed (\S+),")
    warnings = np.array(re.findall(pattern, run.stderr), dtype=float)
    dt = run.history["dt"]
    assert 300 < dt.max() / dt[1:].min() < 3e4
    assert 1 <= len(warnings) == len(run.stderr.splitlines()) <= 3
    assert 30 < warnings[0, 0] / warnings[0, 1] < 100
    for longest, short, step, _, velocity, sound_speed in warnings:
        assert (longest, short) == pytest.approx((0.8 / 200 / 1.4 ** 0.5, dt[int(step)]), rel=0.01)
        # It is this cell that sets the next step.
        assert 0.8 / 200 / (abs(velocity) + sound_speed) == pytest.approx(dt[int(step) + 1], rel=1e-4)
    assert abut.run(case, ranks=3, status=75).stderr.count(run.stderr) == 1


def test_ignition_is_no_collapse(abut):
    """Gas so cold that burning makes its waves a hundred times faster."""
    rate = {"type": "arrhenius", "coefficient": 1e3, "activation_temperature": 0.06}
    cold = {"material": "gas", "density": 1, "pressure": 1e-3}
    fuel = {"gas": {**gas(), "heat_release": 25, "rate": rate}}
    run = abut.run(tube({**cold, "pressure": 1.1e-3}, cold, fuel, 40, 32), "-time_max_steps", 300, status=75)
    dt = run.history["dt"]
    assert dt.max() > 50 * dt[-100:].max()
    assert "collapsed" not in run.stderr


def test_steps_that_the_user_shortens_are_no_collapse(abut):
    state = {"material": "gas", "density": 1, "pressure": 1}
    case = tube(state, state, {"gas": gas()}, 0.1, 8)
    assert abut.run(case, "-time_max_dt", 1e-3).stderr == ""
    times = [0.09 + 1e-4 * k for k in range(12)]
    assert abut.run(changed(case, output={"times": times})).stderr == ""


def test_a_stiff_detonation_is_warned_of(abut):
    assert abut.run(STIFF, ranks=2).stderr.count(WRONG_SPEED) == 1
    assert abut("check", STIFF).stderr.count(WRONG_SPEED) == 1
    assert abut("check", STIFF, "-amr_levels", 9).stderr == ""


@pytest.mark.parametrize("coefficient, activation, thin", [
    (1e4, 0, True), (1e4, 10, True), (1e6, 50, True), (1e12, 150, True), (1e30, 25, True),
    (1e100, 1000, True), (10, 0, False), (100, 25, False), (1e6, 150, False),
])
def test_any_arrhenius_law_that_burns_within_a_cell_is_warned_of(abut, coefficient, activation, thin):
    """Gas leaves the shock at 1.35 with T = 8, so it burns within about 1.35 exp(T_a / 8) / coefficient."""
    options = ("-materials_gas_rate_coefficient", coefficient,
               "-materials_gas_rate_activation_temperature", activation)
    assert (WRONG_SPEED in abut("check", STIFF, *options).stderr) == thin


def test_fuel_that_only_flows_in_is_warned_of(abut):
    rate = {"type": "arrhenius", "coefficient": 1e5, "activation_temperature": 25}
    state = {"material": "gas", "density": 1, "pressure": 1}
    burnt = {**state, "reactant_fraction": 0}
    case = changed(tube(burnt, burnt, {"gas": {**gas(), "heat_release": 25, "rate": rate}}, 1, 32),
                   boundaries={"x_lower": {"inflow": {**state, "velocity": 7}}})
    assert WRONG_SPEED in abut("check", abut.case(case)).stderr
