"""Formulas, mixtures and shapes as the mesh holds them at the start, and as abut check adds them up."""
import re
import signal

import numpy as np
import pytest

from abut import Run
from flows import assert_same_bits, box, changed, circle, gas, last
from harness import finish

WATER = {"eos": {"type": "stiffened_gas", "gamma": 4.4, "p_inf": 6e8, "cv": 4186}}
AIR = {"material": "air", "density": 1.2, "pressure": 1e5}
DROP = {"material": "water", "density": 1000, "pressure": 1e5}


def formula(text):
    return {"formula": text}


def case_of(cells, *regions, **mesh):
    return {
        "mesh": {"upper": [1] * len(cells), "cells": cells, **mesh},
        "materials": {"air": gas(), "water": WATER},
        "regions": list(regions),
        "time": {"end": 1e-9},
    }


def first(run):
    return Run(run.directory).snapshot(0)


def amounts(text):
    """Volume, mass and energy: a row for each region, and one for their sum."""
    return np.array(re.findall(r"volume (\S+) m\^3\S*, mass (\S+) kg\S*, energy (\S+) J", text), dtype=float)


def test_formulas_and_mixtures_give_each_cell_its_state(abut):
    mixture = {"air": {"fraction": formula("max(0, min(1, 2 * z - 0.5))"), "density": formula("1 + x * y")},
               "water": {"fraction": formula("1 - max(0, min(1, 2 * z - 0.5))"), "density": 1000}}
    state = {"mixture": mixture, "pressure": formula("1e5 * (1 + y)"),
             "velocity": [formula("-z"), 3, formula("x")]}
    case = changed(case_of([6, 4, 8], state), materials={"unnamed": {"use": "copper"}})
    snapshot = first(abut.run(case))
    x, y, z = (snapshot.centres(axis) for axis in range(3))
    expected = {"pressure": 1e5 * (1 + y), "velocity_x": -z, "velocity_y": 3, "velocity_z": x,
                "density_air": 1 + x * y}
    for name, values in expected.items():
        assert np.abs(snapshot[name] / values - 1).max() < 1e-10, name
    assert np.abs(snapshot["volume_fraction_air"] - np.clip(2 * z - 0.5, 0, 1)).max() < 1e-6
    assert 0 < snapshot["volume_fraction_unnamed"].min() == snapshot["volume_fraction_unnamed"].max() <= 1e-6


@pytest.mark.parametrize("cells, geometry, volume", [
    ([16], "spherical", 4 / 3 * np.pi * 0.4**3), ([16, 16], "planar", np.pi * 0.4**2 / 4),
    ([16, 16], "axisymmetric", 2 / 3 * np.pi * 0.4**3), ([8, 8, 8], "planar", np.pi * 0.4**3 / 6)])
def test_a_drop_painted_by_volume_has_its_mass_and_does_not_ring(abut, cells, geometry, volume):
    case = case_of(cells, AIR, {**DROP, **circle([0] * len(cells), 0.4)},
                   geometry=geometry, painting="volume")
    run = abut.run(case, "-amr_levels", 1, "-amr_patch_size", 4, "-time_end", 4e-4)
    assert run.history["mass_water"][0] == pytest.approx(1000 * volume, rel=1e-4)
    assert np.abs(first(run)["pressure"] / 1e5 - 1).max() < 1e-10
    assert np.abs(last(run)["pressure"] / 1e5 - 1).max() < 1e-9 and run.summary["steps"] > 4


def test_a_cut_cell_keeps_the_pressure_whatever_the_equation_of_state(abut):
    moving = {"velocity": [300, -100], "pressure": 2e9}
    case = case_of([12, 12], {"material": "copper", **moving},
                   {"material": "copper", "density": 8000, "where": "x + y < 0.9", **moving},
                   {"material": "lx17", "reactant_fraction": 0.5, "density": 1500,
                    **circle([0.5, 0.5], 0.3), **moving},
                   {"material": "lx17", **box([0.41, 0.3], [0.9, 0.44]), **moving}, painting="volume")
    case["materials"] = {"copper": {"use": "copper"}, "lx17": {"use": "lx17", "rate": "none"}}
    snapshot = first(abut.run(case))
    assert np.abs(snapshot["pressure"] / 2e9 - 1).max() < 1e-9
    assert np.abs(snapshot["velocity_x"] / 300 - 1).max() < 1e-14


def test_a_cut_cell_holds_the_sums_of_its_shares(abut):
    charge = {"material": "air", "density": 5, "velocity": [40, 0], "pressure": 3e6,
              **box([0.11, 0.2], [0.33, 0.27])}
    case = case_of([8, 8], AIR, charge, painting="volume")
    del case["materials"]["water"]
    history, area = abut.run(case).history, 0.22 * 0.07
    assert history["mass_air"][0] == pytest.approx(1.2 + 3.8 * area, rel=1e-13)
    assert history["momentum_x"][0] == pytest.approx(200 * area, rel=1e-13)
    assert history["energy"][0] == pytest.approx(2.5e5 * (1 - area) + (7.5e6 + 4000) * area, rel=1e-13)


def test_a_solid_takes_the_cells_whose_centres_it_holds(abut):
    wall = {"solid": True, "half_space": {"point": [0.5, 0.52], "normal": [1, -3]}}
    beside = {**AIR, "where": "x - 0.5 < 3 * (y - 0.52)"}
    snapshot = first(abut.run(case_of([16, 16], DROP, beside, wall, painting="volume")))
    solid = snapshot.centres(0) - 0.5 >= 3 * (snapshot.centres(1) - 0.52)
    assert np.array_equal(snapshot["solid"] == 1, solid)
    assert snapshot["volume_fraction_air"][~solid].min() > 1 - 1e-5


@pytest.mark.parametrize("cells, shape", [
    ([16], {"where": "abs(x - 0.505) < 0.004"}),
    ([16, 16], {"where": "(x - 0.505)^2 + (y - 0.255)^2 < 0.01^2"}),
    ([16, 16], {"polygon": {"points": [[0.2, 0.5], [0.8, 0.5], [0.8, 0.51]]}}),
    ([8, 8, 8], {"cylinder": {"from": [0.2, 0.25, 0.5], "to": [0.3, 0.25, 0.5], "radius": 0.02}})])
def test_refinement_finds_a_shape_between_the_coarse_centres(abut, cells, shape):
    case = case_of(cells, AIR, {**DROP, **shape})
    adaptive = abut.run(case, "-amr_levels", 3, "-amr_patch_size", 4, "-time_cfl", 0.1)
    fine = amounts(abut("check", abut.case(case), "-mesh_cells", ",".join(str(8 * n) for n in cells)).stdout)
    assert fine[1, 1] > 0.02
    mass = adaptive.history["mass_water"][0] + adaptive.history["mass_air"][0]
    assert mass == pytest.approx(fine[-1, 1], rel=1e-10)
    assert 0 < adaptive.summary["cells_per_level"][3] < 0.5 * np.prod(cells) * 8**len(cells)


BUSY = case_of(
    [16, 8], AIR,
    {"mixture": {"air": {"fraction": 0.3, "density": 2}, "water": {"fraction": 0.7, "density": 990}},
     "pressure": 2e5, "velocity": [9, 0], "ellipse": {"center": [0.4, 0.1], "radii": [0.3, 0.5]}},
    {"solid": True, "polygon": {"points": [[0.5, 0], [1, 0], [1, 0.4]]}},
    {**DROP, "where": "y > 0.8 + 0.1 * sin(9 * x)"}, geometry="axisymmetric")
LEVELS = {"levels": 2, "patch_size": 4}


@pytest.mark.parametrize("painting", ["centre", "volume"])
@pytest.mark.parametrize("amr, density", [
    ({}, "1 + x * y"), (LEVELS, "1.2"), (LEVELS, "1 + x^2"),
    ({**LEVELS, "boxes": [{**box([0, 0], [0.5, 1]), "max_level": 0}]}, "1.2")])
def test_check_agrees_with_the_history(abut, painting, amr, density):
    case = abut.case(changed(BUSY, mesh={"painting": painting}, amr=amr))
    options = ("-regions_0_density_formula", density)
    printed = abut("check", case, *options).stdout
    found, history = amounts(printed), abut.run(case, *options).history
    assert "about:" not in printed
    assert found[:4, 0].sum() == pytest.approx(np.pi, rel=1e-11)
    assert found[[0, 1, 3]].sum(axis=0) == pytest.approx(found[4], rel=1e-11)
    assert found[4, 2] == pytest.approx(history["energy"][0], rel=1e-11)
    for name in ("mass_air", "mass_water"):
        mass = float(re.findall(name + r" ([^\s,]+)", printed)[0])
        assert mass == pytest.approx(history[name][0], rel=1e-11)


def test_check_estimates_a_huge_mesh(abut):
    case = case_of([10**5] * 3, {**AIR, "density": formula("1 + x * y * z")},
                   {**DROP, **circle([0.5] * 3, 1e-3)})
    printed = abut("check", abut.case(case), timeout=60).stdout
    assert "about:" in printed
    assert amounts(printed)[:2, 0] == pytest.approx([1, 4 / 3 * np.pi * 1e-9], rel=1e-4)


@pytest.mark.parametrize("amr", [{}, LEVELS])
def test_the_same_bits_on_any_ranks(abut, amr):
    case = changed(BUSY, mesh={"painting": "volume"}, amr=amr, time={"end": 1e-4})
    assert_same_bits(abut.run(case), abut.run(case, ranks=3))


def test_a_bad_cell_that_no_sample_meets_is_refused_alike_on_any_ranks(abut):
    hole = "abs(x - 0.7525) < 0.002 && abs(abs(y - 0.5) - 0.3025) < 0.002 ? -1 : 1"
    case = abut.case(case_of([200, 200], {**AIR, "density": formula(hole)},
                             {**DROP, **box([0, 0], [0.1, 0.1])}))
    for ranks in (1, 3):
        run = abut.run(case, ranks=ranks, status=2)
        assert run.stderr.count("abut: error") == 1 and not run.directory.exists()
        assert "density.formula: must be positive, but is -1 (at x = 0.7525, y = 0.1975)" in run.stderr
    assert "but is -1 (at x = 0.7525, y = " in abut("check", case, status=2).stderr


def test_riemann_takes_any_shape_but_only_two_pure_uniform_states(abut):
    def solve(region, status=0):
        case = changed(case_of([64], AIR, region), time={"end": 1e-4})
        return abut("riemann", abut.case(case), status=status)

    left = {**DROP, "pressure": 1e9}
    expected = solve({**left, **box([0], [0.5])}).stdout
    assert solve({**left, "where": "x < 0.5"}).stdout == expected
    assert solve({**left, "half_space": {"point": [0.5], "normal": [-1]}}).stdout == expected
    assert "varies, by a formula" in solve({**left, "where": "x < 0.5", "velocity": formula("x")}, 2).stderr
    assert "changes at x = 0.25 and again" in solve({**left, "where": "abs(x - 0.5) < 0.25"}, 2).stderr
    mixed = {"mixture": BUSY["regions"][1]["mixture"], "pressure": 1, "where": "x < 0.5"}
    assert "has a mixture" in solve(mixed, 2).stderr


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_slow_painting_tells_its_progress_and_answers_a_signal(abut, ranks):
    """The outline crosses every cell many times."""
    case = case_of([32] * 3, AIR, {**DROP, "where": "sin(3000 * x) * sin(3100 * y) * sin(3200 * z) > 0.1"},
                   painting="volume")
    process = abut.start("run", abut.case(case), "-output_directory", "out",
                         ranks=ranks)
    next(line for line in process.stdout if line.startswith("painting the initial state"))
    process.send_signal(signal.SIGUSR1)
    assert "stopped while painting" in finish(process, status=75).stdout
    assert not (abut.folder / "out").exists()
