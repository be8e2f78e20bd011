"""Integrals, volumes, forces, peaks, vorticity and tracers, against theory and under every disturbance."""
import math
import re

import numpy as np
import pytest

from abut import Run
from cross.keller_miksis import Bubble, lowest
from flows import BLAST, PERIODIC, WALLS, box, changed, circle, gas, last
from harness import BUILD, CASES, Program
from outputs import assert_same_output

MACH = 2
SHOCK_SPEED = MACH * math.sqrt(1.4)
INCIDENT = 1 + 2.8 / 2.4 * (MACH**2 - 1)
REFLECTED = INCIDENT * (3.2 * INCIDENT - 0.4) / (0.4 * INCIDENT + 2.4)  # Landau and Lifshitz, section 100
STILL = {"material": "gas", "density": 1, "pressure": 1}


def shock_on_a_wall(cells, geometry="planar", levels=0):
    """From x = 0.25 to a solid at 0.75, which fills a section of 0.25 a side."""
    rest = len(cells) - 1
    shock = {"shock": {"into": STILL, "mach": MACH}}
    return {
        "mesh": {"geometry": geometry, "upper": [1] + [0.25] * rest, "cells": cells},
        "amr": {"levels": levels},
        "boundaries": {"x_lower": {"inflow": shock}},
        "materials": {"gas": gas()},
        "regions": [STILL, {**shock, "where": "x < 0.25"},
                    {"solid": True, "name": "wall", "where": "x > 0.75"}],
        "time": {"end": 0.45},
        "output": {"fields": ["all", "peak_pressure", "peak_temperature_gas", "arrival_time", "mach_number"]},
    }


@pytest.mark.parametrize("levels", [0, 2])
@pytest.mark.parametrize("cells, geometry, area", [
    ([256], "planar", 1), ([256, 4], "planar", 0.25), ([256, 4], "axisymmetric", math.pi / 16),
    ([256, 4, 4], "planar", 1 / 16)])
def test_a_reflected_shock_gives_its_force_peak_and_arrival(abut, cells, geometry, area, levels):
    run = abut.run(shock_on_a_wall([cells[0] >> levels, *cells[1:]], geometry, levels))
    time, force = run.history["time"], run.history["force_x_wall"]
    impact = 0.5 / SHOCK_SPEED
    assert force[time < impact - 0.02] == pytest.approx(area, rel=1e-9)
    assert force[time > impact + 0.05] == pytest.approx(REFLECTED * area, rel=0.01)
    assert not any(run.history[f"force_{axis}_wall"].any() for axis in "yz"[:len(cells) - 1]
                   if geometry == "planar")

    end = last(run)
    x = end.centres(0)
    passed = (x > 0.55) & (x < 0.72)
    assert end["peak_pressure"][passed] == pytest.approx(REFLECTED, rel=0.02)
    assert end["peak_pressure"][x < 0.2] == pytest.approx(INCIDENT, rel=0.01)
    assert end["arrival_time"][passed] == pytest.approx((x[passed] - 0.25) / SHOCK_SPEED, abs=2e-3)
    assert np.isnan(end["arrival_time"][x < 0.1]).all()
    assert end["peak_temperature_gas"][passed] == pytest.approx(end["temperature_gas"][passed], rel=0.02)
    assert end["mach_number"][x < 0.1] == pytest.approx(1.25 * math.sqrt(8 / 3 / 4.5), rel=1e-3)


@pytest.mark.parametrize("geometry, area",
                         [("cylindrical", 2 * math.pi * 0.75), ("spherical", 4 * math.pi * 0.75**2)])
def test_a_gas_at_rest_presses_on_a_shell_with_its_whole_area(abut, geometry, area):
    case = changed(shock_on_a_wall([32], geometry), time={"end": 0.05})
    del case["boundaries"], case["regions"][1]
    assert abut.run(case).history["force_x_wall"] == pytest.approx(area, rel=1e-12)


@pytest.mark.parametrize("levels", [0, 1])
def test_a_body_takes_the_momentum_that_the_flow_loses(abut, levels):
    run = abut.run({
        "mesh": {"upper": [1, 1], "cells": [64, 64]}, "amr": {"levels": levels}, "boundaries": PERIODIC,
        "materials": {"gas": gas()},
        "regions": [{**STILL, "velocity": [0.8, 0.3]},
                    {"solid": True, "name": "rod", **circle([0.05, 0.5], 0.2)}],
        "time": {"end": 0.5}})
    history = run.history
    for axis in "xy":
        force = history[f"force_{axis}_rod"]
        impulse = (0.5 * (force[1:] + force[:-1]) * history["dt"][1:]).sum()
        assert impulse == pytest.approx(history[f"momentum_{axis}"][0] - history[f"momentum_{axis}"][-1],
                                        rel=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_a_gas_at_rest_puts_no_force_on_a_body_that_crosses_levels(abut, seed):
    rng = np.random.default_rng(seed)
    dimensions = 2 + seed % 3 // 2
    half = np.where(np.arange(dimensions) == rng.integers(dimensions), 0.5, 1)
    coarse = box([0] * dimensions, half) if seed % 2 else box(1 - half, [1] * dimensions)
    run = abut.run({
        "mesh": {"upper": [1] * dimensions, "cells": [16] * dimensions}, "materials": {"gas": gas()},
        "amr": {"levels": 2, "patch_size": 4, "boxes": [{**coarse, "max_level": 0}]}, "time": {"end": 0.01},
        "regions": [STILL, {"solid": True, "name": "a", **circle(rng.uniform(0.4, 0.6, dimensions), 0.23)}]})
    assert all(run.summary["cells_per_level"])
    for axis in "xyz"[:dimensions]:
        assert run.history[f"force_{axis}_a"] == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize("start", np.arange(0.5, 0.625, 0.0125))
def test_a_thin_wall_in_a_coarse_box_bears_the_difference_in_pressure(abut, start):
    run = abut.run({
        "mesh": {"upper": [1, 1], "cells": [16, 16]}, "materials": {"gas": gas()}, "time": {"end": 0.05},
        "amr": {"levels": 2, "patch_size": 4, "boxes": [{**box([0, 0], [1, 1]), "max_level": 0}]},
        "regions": [STILL, {**STILL, "pressure": 2, **box([start + 0.01, 0], [1, 1])},
                    {"solid": True, "name": "a", **box([start, 0], [start + 0.02, 1])}]})
    assert run.history["force_x_a"] == pytest.approx(-1)


def test_a_formula_finds_the_front_by_its_arrival_time(abut):
    case = changed(shock_on_a_wall([256]), time={"end": 0.15},
                   output={"maxima": {"front": "arrival_time <= t ? x : 0"}})
    run = abut.run(case)
    assert run.history["front"][-1] == pytest.approx(0.25 + 0.15 * SHOCK_SPEED, abs=3 / 256)
    assert run.summary["warnings"] == []


def test_a_restart_tells_of_a_new_formula_and_of_new_solids(abut):
    case = changed(shock_on_a_wall([32]), constants={"k": 1}, output={"integrals": {"a": "k * density"}})
    abut.run(case, "-time_max_steps", 2, directory="out", status=75)

    def resume(case, *options, status=75):
        run = abut.run(case, "-restart", "latest", "-time_max_steps", 2, *options, directory="out",
                       status=status)
        return run.stdout + run.stderr

    assert "changed" not in resume(case)
    assert "the measure 'a' has changed" in resume(case, "-constants_k", 2)
    assert "names no longer fit" in resume(case, "-regions_2_where", "x > 0.9", status=2)
    del case["regions"][2]["name"]
    assert "keeps the checkpoint's solid cells" in resume(case, "-regions_2_where", "x > 0.9")


MEASURES = {
    "integrals": {"heft": "density", "kinetic": "0.5 * density * (velocity_x^2 + velocity_y^2)",
                  "=spin, \"2\"": "vorticity^2", "moment": "volume_fraction_hot * x * (1 + t)"},
    "maxima": {"nose": "volume_fraction_hot > 0.5 ? x : 0", "highest": "pressure", "ever": "peak_pressure"},
    "minima": {"thinnest": "density"},
    "fields": ["all", "vorticity", "mach_number", "peak_pressure", "peak_temperature_hot", "arrival_time"],
    "probes": {"p": [0.4, 0.2]}, "probe_fields": ["pressure", "peak_pressure"],
    "tracers": {"in.side": [0.2, 0.1], "in": [0.29, 0.0], "far": [0.5, 0.45]},
    "every": 0.1,
}


def measured_blast(levels, geometry="planar"):
    block = {"solid": True, "name": "block", **box([0.5, 0], [0.625, 0.25])}
    return changed(BLAST, mesh={"cells": [32, 32], "geometry": geometry}, output=MEASURES,
                   amr={"levels": levels, "patch_size": 8} if levels else {},
                   regions=[*BLAST["regions"], block])


@pytest.mark.parametrize("geometry", ["planar", "axisymmetric"])
@pytest.mark.parametrize("levels", [0, 2])
def test_the_history_agrees_with_sums_over_the_snapshots(abut, levels, geometry):
    run = Run(abut.run(measured_blast(levels, geometry)).directory)
    history = run.history
    assert history["heft"] == pytest.approx(history["mass_hot"] + history["mass_cold"], rel=1e-13)
    assert history["highest"] == pytest.approx(history["max_pressure"], rel=1e-13)
    assert history["ever"][-1] >= history["highest"].max()
    assert run.times == pytest.approx([0, 0.1, 0.2])
    for index in range(3):
        cells = run.snapshot(index)
        row = {name: values[history["step"] == cells.step][0] for name, values in history.items()}
        fluid = cells["solid"] == 0
        x, hot = cells.centres(0), cells["volume_fraction_hot"]
        kinetic = 0.5 * cells["density"] * (cells["velocity_x"]**2 + cells["velocity_y"]**2)
        for name, values in {"kinetic": kinetic, "=spin, \"2\"": cells["vorticity"]**2,
                             "moment": hot * x * (1 + cells.time)}.items():
            assert row[name] == pytest.approx((values * cells.volumes())[fluid].sum(), rel=1e-10), name
        assert row["volume_hot"] == pytest.approx((hot * cells.volumes())[fluid].sum(), rel=1e-4)
        assert row["volume_hot"] + row["volume_cold"] == pytest.approx(cells.volumes()[fluid].sum(),
                                                                       rel=1e-12)
        assert row["nose"] == pytest.approx(x[fluid & (hot > 0.5)].max(), rel=1e-13)
        assert row["thinnest"] == cells["density"][fluid].min()
        assert (cells["peak_pressure"] >= cells["pressure"] * (1 - 1e-12))[fluid].all()


@pytest.mark.parametrize("levels", [0, 2])
def test_ranks_restarts_and_shortcuts_change_no_bit_and_measures_leave_the_flow_alone(abut, levels):
    case = measured_blast(levels)
    whole = abut.run(case)
    abut.run(case, "-time_max_steps", 7, directory="parts", ranks=2, status=75)
    checked = Program(abut.folder, BUILD / "bin" / "abut-checked")
    for other in (abut.run(case, "-restart", "latest", directory="parts", ranks=3),
                  checked.run(case, directory="checked")):
        assert_same_output(other, whole)
        assert (other.directory / "tracers.csv").read_text() == (whole.directory / "tracers.csv").read_text()
    plain = last(abut.run({**case, "output": {"every": 0.1}}))
    assert all(np.array_equal(plain[name], last(whole)[name]) for name in plain.fields)


def test_a_step_that_is_redone_leaves_no_peak(abut):
    """A reaction makes the waves faster than the step allows for."""
    case = {
        "mesh": {"upper": 1, "cells": 32}, "amr": {"levels": 2}, "boundaries": {"x_lower": "reflective"},
        "materials": {"gas": {**gas(), "heat_release": 200,
                              "rate": {"type": "arrhenius", "coefficient": 3e3,
                                       "activation_temperature": 40}}},
        "regions": [STILL, {**STILL, "pressure": 3, "where": "x < 0.2"}],
        "time": {"end": 0.05},
        "output": {"fields": ["all", "peak_pressure"], "probes": {"p": 0.1}, "tracers": {"a": 0.15}},
    }
    run = abut.run(case)
    assert run.summary["repairs"]["steps_redone"] > 0
    assert last(run).at("peak_pressure", 0.1) == pytest.approx(run.summary["peak_pressure"]["p"], rel=1e-3)
    assert list(Run(run.directory).tracers["a"]["step"]) == list(range(run.summary["steps"] + 1))


def vortex(abut, cells, *options, added=""):
    """At rest in the box."""
    case = (CASES / "vortex.yaml").read_text() + added
    return Run(abut.run(case, "-mesh_cells", f"{cells},{cells}", "-constants_drift", 0, *options).directory)


@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize("snapshot", [0, pytest.param(1, marks=pytest.mark.xfail(
    strict=True,
    reason="the limiter clips the velocity's extrema, which leaves order 1.6 in its derivatives"))])
def test_the_vorticity_of_the_vortex_is_of_second_order(abut, levels, snapshot):
    quarter = ("amr: {density_jump: 0, pressure_error: 0, velocity_error: 0, "
               "boxes: [{box: {lower: [0.01, 0.01], upper: [2.4, 2.4]}, min_level: 1}]}\n")
    errors = []
    for cells in (32, 64, 128):
        run = vortex(abut, cells, "-output_fields", "vorticity", "-time_end", 0.25, "-amr_levels", levels,
                     "-amr_patch_size", levels * cells // 8, added=quarter)
        flow = run.snapshot(snapshot)
        square = flow.centres(0)**2 + flow.centres(1)**2
        error = np.abs(flow["vorticity"] - 5 / (2 * math.pi) * (2 - square) * np.exp((1 - square) / 2))
        errors.append([(error * flow.volumes()).sum(), error.max()])
    assert (np.log2(errors[:-1]) - np.log2(errors[1:]) > 1.8).all(), errors


def test_the_vorticity_of_a_linear_flow_is_exact_in_3d(abut):
    velocity = [{"formula": formula}
                for formula in ("0.01 * y + 0.02 * z", "0.04 * x + 0.08 * z", "0.16 * x + 0.32 * y")]
    start = Run(abut.run({
        "mesh": {"upper": [1, 2, 3], "cells": [8, 8, 8]}, "materials": {"gas": gas()},
        "amr": {"levels": 1, "patch_size": 4, "boxes": [{**box([0, 0, 0], [0.2, 0.4, 0.6]), "min_level": 1}]},
        "regions": [{**STILL, "velocity": velocity}], "time": {"end": 1e-6},
        "output": {"fields": ["vorticity"]}}).directory).snapshot(0)
    inside = np.all([np.abs(start.centres(axis) / (axis + 1) - 0.5) < 0.375 for axis in range(3)], axis=0)
    for axis, exact in zip("xyz", (0.24, -0.14, 0.03)):
        assert start[f"vorticity_{axis}"][inside] == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("radius, cells, levels", [(0.5, 128, 0), (1, 128, 0), (1.5, 64, 1)])
def test_a_tracer_closes_its_orbit_in_the_vortex(abut, radius, cells, levels):
    period = 4 * math.pi**2 / 5 * math.exp((radius**2 - 1) / 2)
    path = vortex(abut, cells, "-output_tracers_a", f"{radius},0", "-time_end", period,
                  "-amr_levels", levels).tracers["a"]
    assert np.hypot(path["x"], path["y"]) == pytest.approx(radius, rel=0.01)
    assert np.unwrap(np.arctan2(path["y"], path["x"]))[-1] == pytest.approx(2 * math.pi, rel=0.01)


@pytest.mark.parametrize("cells", [[64], [64, 8], [64, 4, 4]])
def test_tracers_follow_a_pistons_flow_through_regrids_and_out_of_the_domain(abut, cells):
    rest = len(cells) - 1
    case = shock_on_a_wall(cells, levels=2)
    case["regions"].pop()
    starts = {"behind": 0.1, "ahead": 0.4, "leaves": 0.9}
    run = abut.run(changed(case,
                           output={"tracers": {name: [x] + [0.1] * rest for name, x in starts.items()}}))
    tracers = Run(run.directory).tracers
    piston = SHOCK_SPEED * (1 - 3 / 8)
    for name, x in starts.items():
        path = tracers[name]
        exact = x + piston * np.maximum(path["time"] - max(x - 0.25, 0) / SHOCK_SPEED, 0)
        assert path["x"][exact < 0.99] == pytest.approx(exact[exact < 0.99], abs=0.3 / 64), name
        assert np.isnan(path["x"][exact > 1.01]).all()
    assert tracers["ahead"]["pressure"][[0, -1]] == pytest.approx([1, INCIDENT], rel=0.01)
    assert run.summary["tracers"]["left_the_domain"] == 1


@pytest.mark.parametrize("levels", [2, 4])
def test_tracers_keep_their_orbits_in_a_vortex_that_is_smaller_than_a_base_cell(abut, levels):
    bell = "exp(0.5 - 0.5 * (x^2 + y^2) / 0.02^2)"
    cooled = f"(1 - 0.8^2 / 7 * {bell}^2)"
    radii = {"a": 0.01, "b": 0.02}
    tracers = Run(abut.run({
        "mesh": {"lower": [-0.125, -0.125], "upper": [0.125, 0.125], "cells": [128 >> levels] * 2},
        "amr": {"levels": levels, "patch_size": 8}, "materials": {"gas": gas()}, "time": {"end": 0.2},
        "regions": [{"material": "gas", "density": {"formula": f"{cooled}^2.5"},
                     "pressure": {"formula": f"{cooled}^3.5"},
                     "velocity": [{"formula": f"{turn} / 0.02 * 0.8 * {bell}"} for turn in ("-y", "x")]}],
        "output": {"tracers": {name: [radius, 0] for name, radius in radii.items()}}}).directory).tracers
    for name, radius in radii.items():
        path = tracers[name]
        angle = 0.8 / 0.02 * math.exp(0.5 - 0.5 * (radius / 0.02)**2) * path["time"]
        assert np.hypot(path["x"], path["y"]) == pytest.approx(radius, rel=0.03)
        assert np.unwrap(np.arctan2(path["y"], path["x"]))[-1] == pytest.approx(angle[-1], rel=0.03)


@pytest.mark.parametrize("speed, thickness", [(10, 0.01), (30, 1 / 256)])
def test_tracers_neither_pass_a_thin_wall_nor_overtake_each_other(abut, speed, thickness):
    starts = {f"t{k}": 0.2 + 0.015 * k for k in range(20)}
    tracers = Run(abut.run({
        "mesh": {"upper": [1], "cells": [16]}, "amr": {"levels": 4, "patch_size": 4},
        "materials": {"gas": gas(1.1)}, "time": {"end": 0.4 / speed}, "output": {"tracers": starts},
        "regions": [STILL, {**STILL, "velocity": speed, "where": "x < 0.5"},
                    {"solid": True, **box([0.5], [0.5 + thickness])}]}, ranks=2).directory).tracers
    places = np.array([tracers[name]["x"] for name in starts])
    assert (places < 0.5).all() and (np.diff(places, axis=0) > 0).all()


@pytest.mark.parametrize("second", [0, 0.06])
def test_the_arrival_time_is_that_of_a_shock_whatever_follows_it(abut, second):
    """The pressure steps up at t = 0, goes on rising, and may step up again at t = 0.05."""
    rise = f"(0.03 + 0.2 * t + {second} * (t > 0.05))"
    sound = math.sqrt(1.4)
    inflow = {"material": "gas", "pressure": {"formula": f"1 + {rise}"},
              "density": {"formula": f"1 + {rise} / 1.4"}, "velocity": [{"formula": f"{rise} / {sound}"}]}
    run = abut.run({
        "mesh": {"upper": 0.4, "cells": 100}, "boundaries": {"x_lower": {"inflow": inflow}},
        "materials": {"gas": gas()}, "regions": [STILL], "time": {"end": 0.3},
        "output": {"fields": ["arrival_time"], "probes": {"p": 0.202}}})
    assert run.summary["arrival_time"]["p"] == pytest.approx(0.202 / sound, abs=0.012)
    assert last(run).at("arrival_time", 0.202) == pytest.approx(run.summary["arrival_time"]["p"], rel=1e-6)


@pytest.mark.parametrize("levels", [0, 1])
def test_a_materials_volume_is_that_of_the_snapshot_where_cells_cavitate(abut, levels):
    run = abut.run({
        "mesh": {"upper": 1, "cells": 96}, "amr": {"levels": levels}, "time": {"end": 1.2e-4},
        "materials": {"water": {"use": "water"}, "air": {"use": "air"}},
        "regions": [{"material": "air", "density": 1, "pressure": 1e5},
                    {"material": "water", "density": 1000, "pressure": 1e9, **box([0.4], [0.6])}]})
    end = last(run)
    assert run.summary["repairs"]["cavitation"] > 0
    shown = (end["volume_fraction_water"] * end.volumes()).sum()
    assert run.history["volume_water"][-1] == pytest.approx(shown, rel=1e-5)


def test_a_hundred_thousand_tracers_drift_across_periodic_sides(abut):
    starts = np.random.default_rng(23).random((100_000, 2)).round(6)
    run = abut.run({
        "mesh": {"upper": [1, 1], "cells": [8, 8]}, "boundaries": PERIODIC, "materials": {"gas": gas()},
        "regions": [{**STILL, "velocity": [2, -1]}], "time": {"end": 0.1},
        "output": {"probe_fields": [], "tracers": {f"t{k}": start for k, start in enumerate(starts)}}},
                   ranks=2)
    ends = np.array((run.directory / "tracers.csv").read_text().splitlines()[-1].split(",")[2:], dtype=float)
    assert np.abs((ends.reshape(-1, 2) - starts - [0.2, -0.1] + 0.5) % 1 - 0.5).max() < 1e-12


def test_the_volume_of_a_collapsing_bubble_follows_keller_and_miksis(abut):
    history = abut.run(CASES / "rayleigh_collapse.yaml").history
    radius = np.cbrt(history["volume_air"] * 3 / (4 * math.pi)) / 1e-3
    times, radii, _ = Bubble(1e5, 1.4, 1e7, 1000, math.sqrt(4.4 * 6.1e8 / 1000)).history(9.2e-3, 40000)
    time = history["time"] / 1e-3
    # Their equation is of first order in the Mach number. On any mesh it is 0.005 off before the last plunge.
    assert radius[time < 8.5e-3] == pytest.approx(np.interp(time, times, radii)[time < 8.5e-3], abs=0.01)
    (when, least), (exact_when, exact_least) = lowest(time, radius), lowest(times, radii)
    assert when == pytest.approx(exact_when, rel=0.01)
    assert least == pytest.approx(exact_least, rel=0.05)


def test_a_tracer_in_a_solid_cell_but_outside_the_shape_is_refused_with_its_line(abut):
    case = changed(shock_on_a_wall([32]), output={"tracers": {"a": 0.755}})
    run = abut.run(case, "-regions_2_where", "x > 0.76", status=2)
    assert re.search(r"yaml:\d+: output.tracers.a: the tracer is in a solid cell", run.stderr), run.stderr


@pytest.mark.parametrize("output, message", [
    ({"integrals": {"k": "densty"}}, r"output.integrals.k: .*unknown name 'densty'; did you mean 'density'"),
    ({"maxima": {"k": "velocity_z"}}, r"output.maxima.k: .*unknown name 'velocity_z'"),
    ({"minima": {"energy": "x"}}, "output.minima.energy: history.csv already has a column of this name"),
    ({"tracers": {"a": [0.55, 0.1]}}, "output.tracers.a: the tracer is in a solid"),
    ({"tracers": {"a": [2, 0.1]}}, "output.tracers.a: the tracer is outside the domain"),
    ({"probe_fields": ["vorticity"]}, "output.probe_fields: a probe reads one cell"),
    ({"fields": ["peak_presure"]}, "did you mean 'peak_pressure'"),
])
def test_a_bad_measure_is_refused_before_anything_is_written(abut, output, message):
    run = abut.run({**measured_blast(0), "boundaries": WALLS, "output": output}, status=2)
    assert re.search(r"yaml:\d+: .*" + message, run.stderr), run.stderr
    assert not run.directory.exists()
