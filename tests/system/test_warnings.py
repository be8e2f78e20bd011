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


def printed_warnings(run):
    return re.findall(r"^abut: warning: (.*)", run.stderr, re.MULTILINE)


def verdict(run):
    return run.stdout.splitlines()[-2]


def test_a_sound_run_says_so(abut):
    state = {"material": "gas", "density": 1, "pressure": 1}
    run = abut.run(tube({**state, "pressure": 1.1}, state, {"gas": gas()}, 0.1, 32))
    assert (run.summary["warnings"], run.stderr, verdict(run)) == ([], "", "no repairs were needed")
    run = abut.run(ROOT / "config" / "cases" / "cavitation_tube.yaml")
    assert (run.summary["warnings"], run.stderr) == ([], "")
    assert closing_repairs(run) and verdict(run).startswith("these repairs do not matter")


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_summary_lists_the_warnings_of_the_reader_and_of_the_start(abut, ranks):
    run = abut.run(STIFF, "-output_times", 1e9, ranks=ranks)
    assert run.summary["warnings"] == printed_warnings(run) and len(printed_warnings(run)) == 2
    assert verdict(run).endswith("heed the 2 warnings, which summary.json lists")


def test_repairs_that_matter_are_warnings_and_outlast_a_restart(abut):
    state = {"material": "liquid", "pressure": 1e5}
    case = tube({**state, "velocity": -800}, {**state, "velocity": 800}, {"liquid": {"use": "nitromethane"}},
                2e-5, 100)
    case = changed(case, time={"stages": ["hyperbolic"]})
    stopped = abut.run(case, "-time_max_steps", 5, directory="torn", status=75)
    assert stopped.summary["warnings"] == printed_warnings(stopped)
    assert stopped.summary["warnings"][0].startswith("a material was pulled past")
    assert verdict(stopped).startswith("these repairs matter")
    resumed = abut.run(case, "-restart", "latest", directory="torn", status=None)
    assert resumed.summary["warnings"] == printed_warnings(resumed)
    assert resumed.summary["warnings"][0].startswith("a material was pulled past")


def test_a_collapse_is_listed_and_is_recalled_after_a_restart(abut):
    case = thinning_atmosphere(abut.folder)
    run = abut.run(case, directory="air", status=75)
    assert run.summary["warnings"] == printed_warnings(run) != []
    resumed = abut.run(case, "-restart", "latest", "-time_max_steps", 401, directory="air", status=75)
    (warning,) = resumed.summary["warnings"]
    assert warning.startswith("before this restart, the step had collapsed")


def test_a_failed_run_lists_its_warnings(abut):
    run = abut.run(ROOT / "tests" / "cases" / "real_gas_contact.yaml", status=1)
    assert run.summary["status"] == "failed" and run.summary["warnings"] == printed_warnings(run) != []
    assert run.summary["warnings"][0].startswith("a contact within")
