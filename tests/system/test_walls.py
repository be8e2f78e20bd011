"""Probes on solids, and solids that are thinner than their cells."""
import numpy as np
import pytest

from flows import WALLS, assert_conserved, assert_same_bits, box, changed, circle, gas, last
from harness import ROOT

HARD = ROOT / "tests" / "cases"
TOO_THIN = "is too thin for the cells"
AIR = {"material": "air", "density": 1, "pressure": 1}


def test_a_probe_on_a_wall_sees_the_reflected_shock(abut):
    run = abut.run(HARD / "probe_on_wall.yaml")
    peaks = run.summary["peak_pressure"]
    assert peaks["front_face"] == pytest.approx(peaks["just_ahead"], rel=1e-9)
    assert peaks["front_face"] == pytest.approx(15.7e5, rel=0.02)
    assert run.summary["arrival_time"]["front_face"] is not None
    assert min(peaks["roof"], peaks["back_face"]) > 1.5e5 and run.stderr == ""


def graded(dimensions, solid, probes, **sections):
    """The density tells where a probe was read."""
    return {
        "mesh": {"upper": [1] * dimensions, "cells": [16] * dimensions},
        "materials": {"air": gas()},
        "regions": [{**AIR, "density": {"formula": " + ".join("1xyz"[:dimensions + 1])}},
                    {"solid": True, **solid}],
        "time": {"end": 1e-6},
        "output": {"probes": {f"p{k}": list(point) for k, point in enumerate(probes)}},
        **sections,
    }


def assert_read_nearby(run, probes, cell):
    assert run.stderr == ""
    for k, point in enumerate(probes):
        assert run.probes[f"p{k}.solid"].max() == 0, point
        assert abs(run.probes[f"p{k}.density"][0] - 1 - sum(point)) <= len(point) * cell, point


COARSE = {"levels": 2, "patch_size": 4, "boxes": [{**box([0, 0], [1, 1]), "max_level": 0}]}


@pytest.mark.parametrize("dimensions, amr, cell", [
    (1, {}, 1 / 16), (2, {}, 1 / 16), (3, {}, 1 / 16), (2, {"levels": 2}, 1 / 64), (2, COARSE, 1 / 16),
])
@pytest.mark.parametrize("lower, upper", [(0.25, 0.75), (0.27, 0.73), (0.3, 0.7)])
def test_every_face_edge_and_corner_reads_the_fluid(abut, dimensions, amr, cell, lower, upper):
    places = np.stack(np.meshgrid(*[[lower, 0.5, upper]] * dimensions), -1).reshape(-1, dimensions)
    probes = [point for point in places.tolist() if set(point) != {0.5}]
    case = graded(dimensions, box([lower] * dimensions, [upper] * dimensions), probes, amr=amr)
    assert_read_nearby(abut.run(case, ranks=dimensions), probes, cell)


def test_probes_round_a_cylinder_read_the_fluid(abut):
    angles = np.linspace(0, 2 * np.pi, 40)
    probes = np.round(0.5 + 0.3 * np.c_[np.cos(angles), np.sin(angles)], 4).tolist()
    sides = {"x_lower": "non_reflecting"}
    assert_read_nearby(abut.run(graded(2, circle([0.5, 0.5], 0.3), probes, boundaries=sides)), probes, 1 / 16)


def test_probes_on_a_wall_of_one_cell_read_their_own_sides(abut):
    probes = abut.run(graded(1, box([0.5], [0.5625]), [[0.5], [0.5625]])).probes
    assert (probes["p0.density"][0], probes["p1.density"][0]) == (1 + 7.5 / 16, 1 + 9.5 / 16)


def test_a_probe_inside_a_solid_is_warned_of(abut):
    run = abut.run(graded(2, box([0.25, 0.25], [0.75, 0.75]), [[0.1, 0.1], [0.26, 0.5], [0.5, 0.5]]), ranks=2)
    (warning,) = run.summary["warnings"]
    assert warning.startswith("the probe 'p1' is inside a solid (with 1 more)")
    assert run.stderr.count(warning) == 1


def test_a_thin_wall_stays_closed_where_refinement_is_forbidden(abut):
    case = HARD / "wall_leaks_in_coarse_box.yaml"
    run = abut.run(case)
    snapshot = last(run)
    assert np.abs(snapshot["pressure"][snapshot.centres(0) > 0.52] - 1).max() < 1e-12 and run.stderr == ""
    assert_conserved(run)
    abut.run(case, "-time_max_steps", 3, directory="resumed", ranks=3, status=75)
    assert_same_bits(run, abut.run(case, "-restart", "latest", directory="resumed", ranks=2))


def divided(solids, **sections):
    """High pressure in the corner at the origin."""
    return changed({
        "mesh": {"upper": [1, 1], "cells": [32, 32]},
        "boundaries": WALLS,
        "materials": {"air": gas()},
        "regions": [AIR, {**AIR, "pressure": 10, **box([0, 0], [0.25, 0.25])}, *solids],
        "time": {"end": 0.6},
    }, **sections)


THIN_WALLS = {
    "straight": [{"solid": True, **box([0.49, 0], [0.51, 1])}],
    "slanted": [{"solid": True, "where": "abs(x + 0.3 * y - 0.6) < 0.008"}],
    "carved": [{"solid": True, **circle([0, 0], 0.612)}, {**AIR, "pressure": 5, **circle([0, 0], 0.6)}],
}


@pytest.mark.parametrize("wall", THIN_WALLS)
@pytest.mark.parametrize("levels, forbidden", [(0, None), (2, [0, 0]), (2, [0, 0.3]), (3, [0.52, 0])])
def test_a_thin_wall_is_closed_or_warned_of(abut, wall, levels, forbidden):
    boxes = [{**box(forbidden, [1, 1]), "max_level": 0}] if forbidden else []
    run = abut.run(divided(THIN_WALLS[wall], amr={"levels": levels, "patch_size": 4, "boxes": boxes}))
    snapshot = last(run)
    behind = (snapshot.centres(0) > 0.65) & (snapshot["solid"] == 0)
    leaks = np.abs(snapshot["pressure"][behind] - 1).max() > 1e-12
    assert leaks == (TOO_THIN in run.stderr) == (levels == 0)
    assert_conserved(run)


@pytest.mark.parametrize("half_width", [0.012, 0.017, 0.025, 0.04])
def test_a_wall_of_any_thickness_is_closed_at_the_rim_of_a_box(abut, half_width):
    amr = {"levels": 2, "patch_size": 4, "boxes": [{**box([0, 0.3], [1, 1]), "max_level": 0}]}
    snapshot = last(abut.run(divided([{"solid": True, "where": f"abs(x + 0.3 * y - 0.6) < {half_width}"}],
                                     amr=amr)))
    behind = (snapshot.centres(0) + 0.3 * snapshot.centres(1) > 0.6) & (snapshot["solid"] == 0)
    assert np.abs(snapshot["pressure"][behind] - 1).max() < 1e-12


@pytest.mark.parametrize("solid", [
    {"polygon": {"points": [[0.3, 0.5], [0.9, 0.4], [0.9, 0.62]]}},
    {"where": "(x - 0.6)^2 + (y - 0.6)^2 < 0.05"},
    {"ellipse": {"center": [0.6, 0.6], "radii": [0.3, 0.1]}},
])
def test_the_tip_or_the_rim_of_a_thick_solid_is_no_leak(abut, solid):
    assert abut("check", abut.case(divided([{"solid": True, **solid}]))).stderr == ""


@pytest.mark.parametrize("dimensions", [1, 3])
def test_a_thin_wall_is_found_in_any_dimension(abut, dimensions):
    wall = box([0.49, 0, 0][:dimensions], [0.51, 1, 1][:dimensions])
    text = abut("check", abut.case(graded(dimensions, wall, []))).stderr
    assert f"the solid of regions[1] {TOO_THIN} at x = 0.5" in text
