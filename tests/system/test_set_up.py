"""Constants, temperatures, shocks, and a start from another run's snapshot."""
import math
import re

import numpy as np
import pytest

from abut import Run
from flows import WATER, box, changed, circle, gas, last
from harness import parse_table

LIBRARY = {"air": 1.2, "water": 1000, "copper": 8900, "aluminium": 2790, "lx17": 1905, "nitromethane": 1134}


def first(run):
    return Run(run.directory).snapshot(0)


def line(materials, *regions, end=1e-12, cells=8):
    return {"mesh": {"upper": 1, "cells": cells}, "materials": materials, "regions": list(regions),
            "time": {"end": end}}


def test_a_constant_stands_for_any_number_and_has_an_option(abut):
    case = """
constants: {n: 8, radius: 250 mm, level: {formula: 2 * n}}
mesh: {upper: {formula: 4 * radius}, cells: level}
materials: {gas: {eos: {type: ideal_gas, gamma: 1.4, cv: n}}}
regions:
  - {material: gas, density: 1, pressure: level}
  - {material: gas, density: {formula: n + x}, pressure: 1, where: x < radius}
time: {end: 1e-9}
"""
    start = first(abut.run(case, "-constants_n", 16, "-constants_radius", "0.5m"))
    x = (np.arange(32) + 0.5) / 16
    assert start["density"].ravel() == pytest.approx(np.where(x < 0.5, 16 + x, 1))
    assert start["pressure"].ravel() == pytest.approx(np.where(x < 0.5, 1, 32))
    assert np.array_equal(first(abut.run(start.case, "-output_overwrite"))["density"], start["density"])


def test_a_temperature_gives_an_ideal_gas_its_density_or_its_pressure(abut):
    air = {"air": {"eos": {"type": "ideal_gas", "gamma": 1.4, "cv": 717.5}}}
    start = first(abut.run(line(air, {"material": "air", "pressure": "1 bar", "temperature": "300 K"},
                                {"material": "air", "density": 2, "temperature": {"formula": "300 + 100 * x"},
                                 "where": "x > 0.5"})))
    x = start.centres(0)
    assert start["density"] == pytest.approx(np.where(x > 0.5, 2, 1e5 / (287 * 300)), rel=1e-12)
    assert start["pressure"] == pytest.approx(np.where(x > 0.5, 2 * 287 * (300 + 100 * x), 1e5), rel=1e-12)


@pytest.mark.parametrize("name", LIBRARY)
@pytest.mark.parametrize("pressure, temperature", [(1e5, 300), (2e9, 600)])
def test_every_material_takes_the_temperature_that_it_is_given(abut, name, pressure, temperature):
    start = first(abut.run(line({name: {"use": name}}, {"material": name, "pressure": pressure,
                                                        "temperature": temperature})))
    assert start[f"temperature_{name}"] == pytest.approx(temperature, rel=1e-8)
    assert start["pressure"] == pytest.approx(pressure, rel=1e-8)


@pytest.mark.parametrize("strength", [{"mach": 3}, {"pressure": 31 / 3}, {"piston_speed": 20 / 9}])
def test_a_shock_in_an_ideal_gas_has_the_tables_state(abut, strength):
    into = {"material": "gas", "density": 1.4, "pressure": 1, "velocity": [1, 0]}
    case = line({"gas": gas()}, {"shock": {"into": into, "direction": [-3, 4], **strength}})
    start = first(abut.run(changed(case, mesh={"upper": [1, 1], "cells": [2, 2]})))
    for name, value in {"density": 1.4 * 27 / 7, "pressure": 31 / 3, "velocity_x": 1 - 0.6 * 20 / 9,
                        "velocity_y": 0.8 * 20 / 9}.items():
        assert start[name] == pytest.approx(value, rel=1e-9), name


@pytest.mark.parametrize("name", LIBRARY)
@pytest.mark.parametrize("mach", [1.01, 1.6])
def test_a_shock_in_any_material_is_one_wave_at_its_mach_number(abut, name, mach):
    into = {"material": name, "density": LIBRARY[name], "pressure": 1e5}
    case = line({name: {"use": name, "rate": "none"}}, into,
                {"shock": {"into": into, "mach": mach}, "where": "x < 0.25"},
                cells=200)
    start = first(abut.run(case))
    speed = mach * start.at("sound_speed", 0.9)
    end = last(abut.run(changed(case, time={"end": 0.5 / speed})))
    behind = start.at("pressure", 0.1)
    assert end["pressure"][end.centres(0) < 0.65] == pytest.approx(behind, rel=0.02)
    assert ((end["pressure"] - 1e5) / (behind - 1e5)).mean() == pytest.approx(0.75, abs=0.005)


@pytest.mark.parametrize("side", ["x_upper", "y_lower", "y_upper"])
def test_a_shock_at_an_inflow_runs_into_the_domain(abut, side):
    still = {"material": "gas", "density": 1.4, "pressure": 1}
    case = changed(line({"gas": gas()}, still, end=0.25), mesh={"upper": [1, 1], "cells": [64, 64]},
                   boundaries={side: {"inflow": {"shock": {"into": still, "mach": 2}}}})
    assert last(abut.run(case))["pressure"].mean() == pytest.approx((1 + 4.5) / 2, rel=0.01)


def test_an_option_puts_a_temperature_in_place_of_a_density(abut):
    case = line({"gas": gas()}, {"material": "gas", "density": 1, "pressure": 1})
    start = first(abut.run(case, "-regions_0_temperature", 5, "-regions_0_density", "none"))
    assert start["density"] == pytest.approx(0.5)


def test_what_a_snapshot_cannot_hand_over_is_warned_of(abut):
    case = line({"gas": gas()}, {"material": "gas", "density": 1, "pressure": 1})
    again = changed(case, regions=[{"snapshot": {"file": abut.run(case).snapshots[0]}}])
    assert abut.run(again).summary["warnings"] == []
    (warning,) = abut.run(again, "-materials_gas_eos_gamma", 1.2).summary["warnings"]
    assert "gamma was 1.4 and is now 1.2" in warning and "not its energy" in warning


BURST = {
    "mesh": {"geometry": "spherical", "upper": 1.8, "cells": 128, "painting": "volume"},
    "amr": {"levels": 2},
    "materials": {"hot": gas(1.25), "cold": gas()},
    "regions": [{"material": "cold", "density": 1, "pressure": 1},
                {"material": "hot", "density": 4, "pressure": 20, **circle([0], 0.2)}],
    "time": {"end": 0.25},
    "output": {"times": [0.1]},
}
MESHES = {
    "axisymmetric": ({"geometry": "axisymmetric", "upper": [1, 1], "cells": [32, 32]}, 2, 2),
    "3D": ({"upper": [1, 1, 1], "cells": [48, 48, 48]}, 0, 8),
}


@pytest.fixture(scope="module")
def burst(module_abut):
    return module_abut.run(BURST)


def continued(snapshot, mesh, levels, end=0.15):
    return {"mesh": mesh, "amr": {"levels": levels}, "materials": {"cold": gas(), "hot": gas(1.25)},
            "boundaries": {f"{axis}_lower": "reflective" for axis in "xyz"[:len(mesh["cells"])]},
            "regions": [{"snapshot": {"file": snapshot}}], "time": {"end": end}}


def excess(history, row=0):
    """Each mass and the energy, beyond those of the cold gas at rest in the same volume."""
    volume = history["volume_hot"][row] + history["volume_cold"][row]
    return np.array([history["mass_hot"][row], history["mass_cold"][row] - volume,
                     history["energy"][row] - 2.5 * volume])


@pytest.mark.parametrize("name", MESHES)
def test_a_spherical_burst_ends_alike_when_it_goes_on_in_more_dimensions(abut, burst, name):
    mesh, levels, parts = MESHES[name]
    run = abut.run(continued(burst.snapshots[1], mesh, levels), ranks=2)
    assert parts * excess(run.history) == pytest.approx(excess(burst.history), rel=1e-3)
    end = last(run)
    radius = np.sqrt(sum(end.centres(axis)**2 for axis in range(end.dimensions)))
    for field, most in {"pressure": 0.02, "density": 0.03}.items():
        whole = last(burst).at(field, radius)
        error = np.abs(end[field] - whole)
        assert (error * end.volumes()).sum() < most * (whole * end.volumes()).sum(), field
    assert parts * run.history["volume_hot"][-1] == pytest.approx(burst.history["volume_hot"][-1], rel=0.03)


def test_an_axisymmetric_snapshot_turns_into_3d_with_the_same_bits_on_any_ranks(abut, burst):
    flat = abut.run(continued(burst.snapshots[1], *MESHES["axisymmetric"][:2], end=0.02))
    case = continued(flat.snapshots[-1], {"upper": [0.7, 0.7, 0.7], "cells": [16, 16, 16]}, 1, end=1e-6)
    one, three = abut.run(case), abut.run(case, ranks=3)
    assert 8 * excess(one.history) == pytest.approx(excess(burst.history), rel=1e-3)
    assert all(first(one)[field].tobytes() == first(three)[field].tobytes() for field in first(one).fields)


@pytest.mark.parametrize("cells, levels", [([24, 20], 0), ([16, 16], 2), ([200, 150], 0)])
@pytest.mark.parametrize("mixed_cells", ["equal_strain", "relaxed"])
def test_water_and_air_keep_their_masses_and_energy_on_another_mesh(abut, cells, levels, mixed_cells):
    case = {"mesh": {"upper": [1, 1], "cells": [32, 32]}, "amr": {"levels": 1},
            "scheme": {"mixed_cells": mixed_cells},
            "materials": {"water": WATER, "air": gas()}, "time": {"end": 1e-4},
            "regions": [{"material": "water", "density": 1000, "pressure": 1e5},
                        {"material": "air", "density": 100, "pressure": 1e9, **circle([0.4, 0.5], 0.2)}]}
    source = abut.run(case)
    history = abut.run(changed(case, mesh={"cells": cells}, amr={"levels": levels},
                               regions=[{"snapshot": {"file": source.snapshots[-1]}}])).history
    for name in ("mass_water", "mass_air", "energy"):
        assert history[name][0] == pytest.approx(source.history[name][-1], rel=1e-3), name


@pytest.fixture(scope="module")
def blast_near_its_edge(module_abut):
    """Its front is at 0.187."""
    still = {"material": "gas", "density": 1, "pressure": 1}
    return module_abut.run({"mesh": {"geometry": "spherical", "upper": 0.2, "cells": 200},
                            "materials": {"gas": gas()}, "time": {"end": 4.6e-3},
                            "regions": [still, {**still, "pressure": 1e5, "where": "x < 0.02"}]})


@pytest.mark.parametrize("cells", [4, 7, 16, 25])
@pytest.mark.parametrize("geometry, dimensions, parts", [("axisymmetric", 2, 2), ("planar", 3, 8)])
def test_a_snapshot_in_a_shape_keeps_its_energy_in_the_cut_cells(abut, blast_near_its_edge, cells, geometry,
                                                                 dimensions, parts):
    laid = {"snapshot": {"file": blast_near_its_edge.snapshots[-1]}, **circle([0] * dimensions, 0.2)}
    history = abut.run({
        "mesh": {"geometry": geometry, "upper": [0.25] * dimensions, "cells": [cells] * dimensions,
                 "painting": "volume"},
        "materials": {"gas": gas()}, "time": {"end": 1e-9},
        "regions": [{"material": "gas", "density": 1, "pressure": 1}, laid]}).history
    source = blast_near_its_edge.history
    assert parts * (history["energy"][0] - 2.5 * history["volume_gas"][0]) == pytest.approx(
        source["energy"][-1] - 2.5 * source["volume_gas"][-1], rel=1e-3)
    assert history["mass_gas"][0] == pytest.approx(history["volume_gas"][0], rel=1e-3)


def test_a_planar_line_is_laid_along_x_in_its_region_alone(abut):
    still = {"material": "gas", "density": 1, "pressure": 1}
    source = abut.run(line({"gas": gas()}, {**still, "density": {"formula": "2 + x"}}, cells=16))
    case = line({"gas": gas()}, still,
                {"snapshot": {"file": source.snapshots[0], "center": [1, 0]}, **box([1, 0], [2, 0.5])})
    start = first(abut.run(changed(case, mesh={"upper": [2, 1], "cells": [16, 4]})))
    x, y = start.centres(0), start.centres(1)
    assert start["density"] == pytest.approx(np.where((x > 1) & (y < 0.5), 1 + x, 1), rel=1e-12)


def test_what_sample_prints_is_a_profile(abut):
    source = abut.run(line({"gas": gas()},
                           {"material": "gas", "density": {"formula": "2 + x"}, "pressure": 3}))
    table = abut("sample", source.snapshots[0]).stdout
    abut.case(table, "line.csv")
    run = abut.run(line({"gas": gas()}, {"material": "gas", "profile": "line.csv"}))
    assert first(run)["density"].ravel() == pytest.approx(parse_table(table)["density"])
    assert run.summary["warnings"] == []


def refusal(abut, case):
    run = abut.run(case, status=2)
    assert not run.directory.exists()
    return re.fullmatch(r"abut: error: \S+yaml:\d+: (.*)\n", run.stderr)[1]


@pytest.mark.parametrize("change, message", [
    ({"materials": {"cold": gas()}}, "has the material 'hot', which this case lacks"),
    ({"materials": {"cold": gas(), "hot": gas(), "third": gas()}}, "lacks the material 'third'"),
    ({"mesh": {"upper": [2, 2]}}, "does not cover this region"),
    ({"mesh": {"geometry": "planar", "upper": [1], "cells": [8]}},
     "cannot be laid on a mesh that is 1D and planar"),
    ({"regions": [{"snapshot": {"file": "absent.h5"}}]}, "absent.h5"),
])
def test_a_snapshot_that_does_not_fit_is_refused(abut, burst, change, message):
    case = continued(burst.snapshots[1], *MESHES["axisymmetric"][:2])
    case = {**changed(case, mesh=change.get("mesh", {})), "boundaries": {},
            **{key: change[key] for key in ("materials", "regions") if key in change}}
    assert re.match(r"regions\[0\].snapshot: .*" + re.escape(message), refusal(abut, case))


AHEAD = {"material": "gas", "density": 1, "pressure": 1}


@pytest.mark.parametrize("region, message", [
    ({"shock": {"into": AHEAD, "mach": 0.9}}, "shock.mach: a shock is faster than sound"),
    ({"shock": {"into": AHEAD, "pressure": 0.5}}, "shock.pressure: a shock raises the pressure"),
    ({"shock": {"into": AHEAD, "piston_speed": -1}}, "a piston that withdraws makes no shock"),
    ({"shock": {"into": AHEAD, "mach": 2, "pressure": 9}},
     "needs exactly one of mach, pressure and piston_speed"),
    ({"shock": {"into": AHEAD, "mach": 2, "direction": 0}}, "shock.direction: must not be zero"),
    ({"shock": {"into": AHEAD, "mach": 2}, "density": 1}, "density: cannot be given with a shock"),
    ({**AHEAD, "temperature": 300}, "two of density, pressure and temperature"),
    ({**AHEAD, "pressure": "strenght"}, "did you mean the constant 'strength'"),
    ({**AHEAD, "pressure": "radius"}, "length"),
    ({**AHEAD, "name": "air"}, "only a solid has a name"),
])
def test_a_bad_state_is_refused_with_its_key(abut, region, message):
    case = {"constants": {"strength": math.e, "radius": "2 mm"}, **line({"gas": gas()}, region)}
    found = refusal(abut, case)
    assert found.startswith("regions[0]") and message in found
