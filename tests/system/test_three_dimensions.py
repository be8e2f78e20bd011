"""3D runs, against 1D and axisymmetric ones, exact solutions and the conservation laws."""
import re

import numpy as np
import pytest

from abut import Run
from flows import assert_conserved, assert_same_bits, box, changed, circle, gas, last
from harness import PROGRAM, execute
from outputs import assert_same_output, checkpoints

SIDES = [f"{axis}_{end}" for axis in "xyz" for end in ("lower", "upper")]
WALLS = {side: "reflective" for side in SIDES}
PERIODIC = {side: "periodic" for side in SIDES}


def tube_along(axis, dimensions):
    """A detonation in LX-17 meets copper, and then a solid. The cells across the tube are wide."""

    def point(along, across):
        return [along if k == axis else across for k in range(dimensions)]

    def slab(start, end):
        return box(point(start, 0), point(end, 1))

    inflow = {"material": "lx17", "density": 2400, "pressure": 27e9, "reactant_fraction": 0}
    return {
        "mesh": {"upper": point(0.01, 1), "cells": point(64, 4)},
        "boundaries": {"xyz"[axis] + "_lower": {"inflow": {**inflow, "velocity": point(1800, 0)}}},
        "materials": {"lx17": {"use": "lx17"}, "copper": {"use": "copper"}},
        "regions": [
            {"material": "lx17", "pressure": 1e5},
            {"material": "copper", "pressure": 1e5, **slab(0.005, 0.01)},
            {"solid": True, **slab(0.0075, 0.01)},
        ],
        "time": {"end": 1.5e-6},
        "closure": {"tolerance": 1e-9},  # or the idle sweeps would improve its last step
        "output": {"probes": {"gauge": point(0.0051, 0.3)}},
    }


@pytest.mark.parametrize("axis", [0, 1, 2])
@pytest.mark.parametrize("options", [(), ("-amr_levels", 1, "-amr_patch_size", 4)])
def test_a_tube_along_any_axis_gives_the_1d_result(abut, axis, options):
    line, volume = abut.run(tube_along(0, 1), *options), abut.run(tube_along(axis, 3), *options)
    assert volume.summary["steps"] == line.summary["steps"]
    for field in ("density", "pressure", "reactant_fraction_lx17", "velocity_x"):
        expected = last(line).grid(field).values.ravel()
        found = last(volume).grid(field.replace("_x", "_" + "xyz"[axis])).values
        assert np.abs(np.moveaxis(found, 2 - axis, -1) - expected).max() <= 1e-12 * np.abs(expected).max()
    assert volume.probes["gauge.pressure"] == pytest.approx(line.probes["gauge.pressure"], rel=1e-12)


def test_sedovs_blast_is_round_and_of_the_right_size(abut):
    case = {
        "mesh": {"upper": [1.2, 1.2, 1.2], "cells": [40, 40, 40]},
        "boundaries": WALLS,
        "materials": {"gas": gas()},
        "regions": [
            {"material": "gas", "density": 1, "pressure": 1e-6},
            {
                "material": "gas",
                "density": 1,
                "pressure": 47,
                "sphere": {"center": [0, 0, 0], "radius": 0.12},
            },
        ],
        "time": {"end": 1},
    }
    run = abut.run(case)
    exact = (8 * run.history["energy"][0] / 0.851072) ** 0.2
    radii = np.linspace(0.5, 1.19, 1000)
    for direction in ([1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [0, 1, 1], [1, 1, 1], [3, 1, 2]):
        points = np.outer(direction, radii) / np.linalg.norm(direction)
        front = radii[last(run).at("density", *points) > 2].max()
        assert front == pytest.approx(exact, abs=1.5 * 0.03), direction  # cells
    assert_conserved(run)


def shocked_sphere(dimensions, cells):
    def point(x, across):
        return [x] + [across] * (dimensions - 1)

    shocked = {"material": "air", "density": 1.862, "velocity": point(0.822, 0), "pressure": 2.458}
    return {
        "mesh": {
            "geometry": "planar" if dimensions == 3 else "axisymmetric",
            "upper": point(2, 1),
            "cells": point(2 * cells, cells),
        },
        "boundaries": {
            "x_lower": {"inflow": shocked},
            **{f"{a}_lower": "reflective" for a in "yz"[: dimensions - 1]},
        },
        "materials": {"air": gas(), "helium": gas(1.667)},
        "regions": [
            {"material": "air", "density": 1, "pressure": 1},
            {"material": "helium", "density": 0.14, "pressure": 1, **circle(point(0.6, 0), 0.4)},
        ],
        "time": {"end": 0.5},
    }


def test_a_sphere_agrees_with_the_axisymmetric_run(abut):
    """Better than that run agrees with itself on half as many cells."""
    sphere = last(abut.run(shocked_sphere(3, 32)))
    ring, coarse_ring = (last(abut.run(shocked_sphere(2, cells))) for cells in (32, 16))
    x, r = ring.centres(0).ravel(), ring.centres(1).ravel()
    for field in ("pressure", "density"):
        allowed = 0.5 * np.abs(coarse_ring.at(field, x, r) - ring[field].ravel()).mean()
        for angle in (0, 0.4, np.pi / 4, np.pi / 2):
            found = sphere.at(field, x, r * np.cos(angle), r * np.sin(angle))
            assert np.abs(found - ring[field].ravel()).mean() < allowed, (field, angle)


def test_second_order_on_an_oblique_sound_wave_in_a_stream(abut):
    """It runs along (1, 1, 1) at unit speed, in a stream that is along no axis either."""
    wave, stream, amplitude = "sin(2 * pi * (x + y + z))", [0.3, -0.2, 0.4], 1e-6
    state = {
        "density": {"formula": f"1 + {amplitude} * {wave}"},
        "pressure": {"formula": f"1 / 1.4 + {amplitude} * {wave}"},
        "velocity": [{"formula": f"{u} + {amplitude} / sqrt(3) * {wave}"} for u in stream],
    }
    errors = []
    for cells in (24, 48):
        case = {
            "mesh": {"upper": [1, 1, 1], "cells": [cells] * 3},
            "boundaries": PERIODIC,
            "materials": {"gas": gas()},
            "regions": [{"material": "gas", **state}],
            "time": {"end": 0.3},
            "output": {"fields": ["density"]},
        }
        snapshot = last(abut.run(case))
        phase = sum(snapshot.centres(axis) for axis in range(3)) - 0.3 * (np.sqrt(3) + sum(stream))
        errors.append(np.abs(snapshot["density"] - 1 - amplitude * np.sin(2 * np.pi * phase)).mean())
    assert np.log2(errors[0] / errors[1]) > 1.8


# The ball burns within the first step, which is redone. It is off every axis, and beside a solid.
IGNITING_BALL = {
    "mesh": {"upper": [1, 0.75, 0.5], "cells": [16, 12, 8]},
    "amr": {"levels": 1, "patch_size": 4, "regrid_every": 1, "buffer": 0, "density_jump": 0.2},
    "boundaries": {**WALLS, "z_lower": "periodic", "z_upper": "periodic"},
    "materials": {
        "cold": gas(),
        "hot": {
            **gas(),
            "heat_release": 200,
            "rate": {"type": "arrhenius", "coefficient": 1e6, "activation_temperature": 40},
        },
    },
    "regions": [
        {"material": "cold", "density": 1, "pressure": 1},
        {"material": "hot", "density": 0.4, "pressure": 1, **circle([0.1, 0.15, 0.1], 0.12)},
        {"solid": True, **box([0.3, 0, 0], [0.4, 0.1, 0.2])},
    ],
    "time": {"end": 0.12},
    "output": {"every": 0.04, "probes": {"near": [0.3, 0.3, 0.4]}},
}


@pytest.fixture(scope="module", name="refined_ball")
def run_refined_ball(module_abut):
    return module_abut.run(IGNITING_BALL)


def test_conserved_through_regrids_and_a_redone_step(refined_ball):
    assert refined_ball.summary["repairs"]["steps_redone"] > 0
    output = Run(refined_ball.directory)
    meshes = [output.snapshot(k) for k in range(len(output.snapshot_paths))]
    assert len({mesh.patch_lower.tobytes() for mesh in meshes}) > 2 and set(meshes[1].patch_level) == {0, 1}
    assert_conserved(refined_ball)


@pytest.mark.parametrize("ranks", [2, 3, 8])
def test_refined_bits_on_any_ranks(abut, refined_ball, ranks):
    assert_same_output(abut.run(IGNITING_BALL, ranks=ranks), refined_ball)


def test_refined_bits_across_a_restart(abut, refined_ball):
    abut.run(IGNITING_BALL, "-time_max_steps", 7, directory="resumed", ranks=2, status=75)
    assert_same_output(
        abut.run(IGNITING_BALL, "-restart", "latest", directory="resumed", ranks=3), refined_ball
    )


def test_uniform_bits_on_any_ranks_across_a_restart_and_on_a_forest(abut):
    """With more cells in z than a tile has."""
    case = changed(
        IGNITING_BALL,
        mesh={"cells": [16, 12, 40]},
        amr={"levels": 0, "patch_size": 0},
        time={"end": 0.04},
        output={"every": 0.02},
    )
    alone = abut.run(case)
    assert_conserved(alone)
    for ranks in (2, 3, 8):
        assert_same_output(abut.run(case, ranks=ranks), alone)
    abut.run(case, "-time_max_steps", 7, "-da_processors_y", 3, directory="resumed", ranks=3, status=75)
    assert_same_output(abut.run(case, "-restart", "latest", directory="resumed", ranks=2), alone)
    assert_same_bits(alone, abut.run(case, "-amr_patch_size", 4))


def test_a_drifting_ball_passes_between_levels_undisturbed(abut):
    state = {"velocity": [900, -600, 400], "pressure": 1e5}
    case = {
        "mesh": {"upper": [1, 1, 1], "cells": [16, 16, 16]},
        "amr": {"levels": 1, "patch_size": 4, "boxes": [{**box([0.5, 0, 0], [1, 1, 1]), "max_level": 0}]},
        "boundaries": PERIODIC,
        "materials": {"copper": {"use": "copper"}, "air": {"use": "air"}},
        "regions": [
            {"material": "air", "density": 1.2, **state},
            {"material": "copper", **state, **circle([0.35, 0.6, 0.4], 0.2)},
        ],
        "time": {"end": 2e-4},
    }
    run = abut.run(case)
    assert last(run)["pressure"] == pytest.approx(1e5, rel=1e-6)
    assert_conserved(run)
    for axis in "xyz":
        assert run.history[f"momentum_{axis}"] == pytest.approx(run.history[f"momentum_{axis}"][0], rel=1e-11)


def test_chosen_fields_in_single_precision(abut):
    case = shocked_sphere(3, 8)
    whole = abut.run(case)
    chosen = abut.run(case, "-output_fields", "velocity_z,pressure", "-output_precision", "single", ranks=2)
    assert sorted(last(chosen).fields) == ["pressure", "velocity_z"]
    assert np.array_equal(last(chosen)["pressure"], last(whole)["pressure"].astype(np.float32))
    assert chosen.snapshots[-1].stat().st_size < whole.snapshots[-1].stat().st_size / 4


def test_a_mesh_that_would_not_fit_is_refused_with_one_that_would(abut):
    case = abut.case(shocked_sphere(3, 20000))
    run = abut.run(case, status=2)
    fitting = re.search(r"at most -mesh_cells (\d+,\d+,\d+),", run.stderr)[1]
    assert not run.directory.exists()
    assert "memory" not in abut("check", case, "-mesh_cells", fitting).stderr


@pytest.mark.parametrize("megabytes", [80, 120, 132, 200])
def test_refinement_that_outgrows_memory_stops_with_a_checkpoint(abut, megabytes):
    """A blast grows from a corner. The run has that much beyond what its libraries map."""
    case = shocked_sphere(3, 16)
    case["regions"][1].update(pressure=100, **circle([0, 0, 0], 0.05))
    case = abut.case(changed(case, amr={"levels": 3, "patch_size": 8, "buffer": 12}, boundaries=WALLS))

    def within(limit, *options, status):
        command = (PROGRAM, "run", case, "-output_directory", "out", *options)
        # Each further arena maps 64 MB, or none, as chance aligns it.
        return execute("prlimit", f"--as={int(limit)}", *command, cwd=abut.folder, status=status,
                       env={"MALLOC_ARENA_MAX": "1"})

    # What the libraries map depends on the limit, so that is approached in steps.
    limit = 4 * 2**30
    for _ in range(6):
        refusal = within(limit, "-mesh_cells", "8000,8000,8000", status=2).stderr
        amount, unit = re.search(r"this job has ([\d.]+) ([MG])iB", refusal).groups()
        spare = float(amount) * 2 ** (20 if unit == "M" else 30) - megabytes * 1e6
        if abs(spare) < 6e6:
            break
        limit -= spare
    result = within(limit, status=1)
    assert "times the memory that a rank has" in result.stderr and "amr.levels" in result.stderr
    assert len(checkpoints(abut.folder / "out")) == 1
    steps = Run(abut.folder / "out").summary["steps"]
    options = ("-restart", "latest", "-amr_buffer", 0, "-time_max_steps", steps + 1)
    assert abut.run(case, *options, directory="out", status=75).summary["steps"] == steps + 1
