"""The adaptive mesh, against the uniform one and the conservation laws."""
import numpy as np
import pytest

from abut import Run
from flows import (
    BLAST,
    CLOSED_BOX,
    PERIODIC,
    assert_conserved,
    assert_same_bits,
    assert_undisturbed,
    box,
    changed,
    circle,
    gas,
    l1_error,
    last,
    moving_disc,
)
from harness import CASES, parse_table

REFINED_BOX = changed(
    CLOSED_BOX, mesh={"cells": [24, 16]}, amr={"levels": 2, "patch_size": 4}, output={"every": 4e-7}
)


def meshes(run):
    output = Run(run.directory)
    return [output.snapshot(k).patch_lower.tobytes() for k in range(len(output.snapshot_paths))]


@pytest.mark.parametrize(
    "geometry, time",
    [
        ("planar", {}),
        ("axisymmetric", {}),
        ("axisymmetric", {"stages": ["hyperbolic", "reaction"]}),
        ("planar", {"splitting": "godunov"}),
    ],
)
def test_conserved_through_regrids(abut, geometry, time):
    run = abut.run(changed(REFINED_BOX, mesh={"geometry": geometry}, time=time))
    assert_conserved(run)
    assert len(set(meshes(run))) > 2


def test_conserved_when_fronts_cross_between_levels(abut):
    amr = {"levels": 2, "patch_size": 4, "boxes": [{**box([0.005, 0], [0.012, 0.008]), "max_level": 0}]}
    assert_conserved(abut.run(changed(REFINED_BOX, mesh={"geometry": "axisymmetric"}, amr=amr)))


def test_conserved_when_ignition_has_a_step_redone(abut):
    """The hot ball burns within the first step, and its sound speed trebles."""
    rate = {"type": "arrhenius", "coefficient": 1e6, "activation_temperature": 40}
    case = changed(
        BLAST,
        mesh={"geometry": "axisymmetric", "cells": [32, 32]},
        amr={"levels": 2, "patch_size": 8},
        materials={"hot": {**gas(), "heat_release": 200, "rate": rate}},
        time={"end": 0.1},
        regions=[
            BLAST["regions"][0],
            {"material": "hot", "density": 0.4, "pressure": 1, **circle([0, 0], 0.3)},
        ],
    )
    run = abut.run(case)
    assert run.summary["repairs"]["steps_redone"] > 0
    assert_conserved(run)
    # Nothing of the attempts that were undone is left.
    first = abut.run(case, "-time_end", float(run.history["dt"][1]))
    assert first.summary["repairs"]["steps_redone"] == 0
    assert first.history["max_pressure"][1] == run.history["max_pressure"][1]


@pytest.mark.parametrize(
    "case",
    [changed(CLOSED_BOX, mesh={"geometry": "axisymmetric"}), moving_disc((gas(), 1), (gas(1.67), 0.1), 1, 1)],
)
def test_unrefined_forest_gives_the_uniform_meshs_bits(abut, case):
    forest = abut.run(case, "-amr_patch_size", 8, ranks=2)
    assert last(forest).shape[1:] == (8, 8)
    assert_same_bits(abut.run(case), forest)


def test_same_mesh_and_bits_on_any_ranks_and_with_any_weights(abut):
    # Six base patches, so some of eight ranks have none on a level.
    case = changed(REFINED_BOX, mesh={"geometry": "axisymmetric"}, amr={"patch_size": 8}, time={"end": 8e-7})
    alone = abut.run(case)
    others = [
        abut.run(case, ranks=2),
        abut.run(case, "-amr_reaction_weight", 50, ranks=3),
        abut.run(case, ranks=8),
        abut.run(case, "-time_skip_undisturbed", "false"),
    ]
    for other in others:
        assert meshes(other) == meshes(alone)
        assert_same_bits(alone, other)
        assert (other.directory / "probes.csv").read_bytes() == (alone.directory / "probes.csv").read_bytes()


def test_one_dimension_on_more_ranks_than_patches(abut):
    options = (
        "-mesh_cells",
        32,
        "-amr_levels",
        3,
        "-boundaries_x_lower",
        "periodic",
        "-boundaries_x_upper",
        "periodic",
    )
    alone = abut.run(CASES / "copper_tube.yaml", *options)
    assert_conserved(alone)
    assert_same_bits(alone, abut.run(CASES / "copper_tube.yaml", *options, ranks=3))


def test_moving_interface_passes_through_regrids(abut):
    case = moving_disc(({"use": "copper"}, 8900), ({"use": "tnt_products"}, 1200), 2e9, 2000)
    run = abut.run(changed(case, amr={"levels": 2, "patch_size": 4}))
    snapshot = last(run)
    assert_undisturbed(snapshot, 2e9, 2000)
    assert_conserved(run)
    mixed = np.abs(snapshot["volume_fraction_inside"] - 0.5).min(axis=(1, 2)) < 0.49
    assert set(snapshot.patch_level[mixed]) == {2} and snapshot.patch_level.min() < 2


def test_uniform_flow_passes_through_coarsening_and_a_refined_box(abut):
    case = moving_disc((gas(), 1), (gas(), 1), 1, 1)
    case["regions"][1]["material"] = "outside"
    run = abut.run(
        changed(
            case,
            amr={"levels": 2, "patch_size": 4, "boxes": [{**box([0, 0.5], [0.25, 0.75]), "min_level": 2}]},
        )
    )
    snapshot = last(run)
    assert_undisturbed(snapshot, 1, 1)
    assert (snapshot.patch_level == 2).sum() == 64 < (Run(run.directory).snapshot(0).patch_level == 2).sum()
    assert run.summary["cells_per_level"][2] == 32 * 32


BY_ERROR = {"levels": 2, "patch_size": 4, "density_error": 0.04}


def test_the_error_rule_conserves_and_gives_the_same_mesh_on_any_ranks(abut):
    case = changed(REFINED_BOX, amr=BY_ERROR)
    alone, shared = abut.run(case), abut.run(case, ranks=3)
    assert_conserved(alone)
    assert meshes(shared) == meshes(alone) and len(set(meshes(alone))) > 2
    assert_same_bits(alone, shared)


def test_the_error_rule_leaves_a_straight_ramp_coarse(abut):
    """Neighbours differ by over 4% at its foot, and a linear reconstruction is exact."""
    ramp = {"material": "gas", "density": {"formula": "1 + 8 * x"}, "pressure": 1}
    case = {"mesh": {"upper": [1], "cells": [128]}, "materials": {"gas": gas()}, "regions": [ramp]}
    case = changed(case, time={"end": 0.1}, amr={"levels": 2, "patch_size": 4})

    def level_near_the_foot(run):
        snapshot = last(run)
        return snapshot.patch_level[np.abs(snapshot.patch_lower[:, 0] - 0.15) < 0.04].max()

    assert level_near_the_foot(abut.run(case)) > 0
    assert level_near_the_foot(abut.run(changed(case, amr=BY_ERROR))) == 0


@pytest.mark.parametrize("frame", [-3, -1.75, 0, 3])
@pytest.mark.parametrize("regrid_every", [1, 6])
def test_a_shock_never_outruns_its_one_sided_buffer(abut, frame, regrid_every):
    """Sod's shock, which moves at 1.7522, seen from moving frames."""
    state = {"material": "gas", "velocity": frame}
    case = {
        "mesh": {"lower": [-1.5], "upper": [1.5], "cells": [192]},
        "amr": {**BY_ERROR, "regrid_every": regrid_every, "buffer": 1},
        "materials": {"gas": gas()},
        "regions": [
            {**state, "density": 0.125, "pressure": 0.1},
            {**state, "density": 1, "pressure": 1, **box([-1.5], [0])},
        ],
        "time": {"end": 0.25},
        "output": {"every": 0.02},
    }
    run = Run(abut.run(case).directory)
    for snapshot in map(run.snapshot, range(1, len(run.snapshot_paths))):
        in_shock = (snapshot["pressure"] > 0.12) & (snapshot["pressure"] < 0.28)
        assert set(snapshot.patch_level[in_shock.reshape(len(in_shock), -1).any(axis=1)]) == {2}
        front = snapshot.centres()[snapshot["pressure"] > 0.2].max()
        assert abs(front - (1.7522 + frame) * snapshot.time) < 3 * 3 / 768


@pytest.mark.parametrize("stages", [["reaction", "hyperbolic"], ["hyperbolic", "reaction"]], ids=",".join)
@pytest.mark.parametrize("levels", [1, 2])
def test_a_reacting_stream_is_second_order_across_levels(abut, stages, levels):
    """It burns alike everywhere, so lambda = exp(-2 t), and only the level boundaries can disturb it."""
    rate = {"type": "arrhenius", "coefficient": 2, "activation_temperature": 0}
    only_boxes = {"density_jump": 1e9, "pressure_error": 0, "velocity_error": 0}
    errors = []
    for cells in (64, 128, 256):
        snapshot = last(abut.run({
            "mesh": {"upper": [1], "cells": [cells]},
            "boundaries": {"x_lower": "periodic", "x_upper": "periodic"},
            "amr": {"levels": levels, "patch_size": 8, **only_boxes,
                    "boxes": [{**box([0.38], [0.62]), "min_level": levels}]},
            "reaction": {"tolerance": 1e-8},
            "materials": {"gas": {**gas(), "heat_release": 5, "rate": rate}},
            "regions": [{"material": "gas", "density": 1, "pressure": 1, "velocity": [0.5]}],
            "time": {"end": 0.5, "stages": stages},
        }))
        assert set(snapshot.patch_level) == set(range(levels + 1))
        errors.append(np.abs(snapshot["reactant_fraction_gas"] - np.exp(-1)).max())
    assert np.log2(errors[0] / errors[2]) / 2 > 1.8


def test_a_box_forbids_refinement(abut):
    case = changed(
        BLAST, amr={"levels": 2, "patch_size": 8, "boxes": [{**box([0.5, 0], [1, 1]), "max_level": 1}]}
    )
    snapshot = last(abut.run(case))
    assert snapshot.patch_level[snapshot.patch_lower[:, 0] >= 0.5].max() == 1 and snapshot.finest_level == 2


def test_copper_tube_is_as_good_as_the_uniform_fine_mesh(abut):
    case = CASES / "copper_tube.yaml"
    exact = parse_table(abut("riemann", case).stdout)
    adaptive, uniform = last(abut.run(case)), last(abut.run(case, "-amr_levels", 0, "-mesh_cells", 1024))
    for field in ("density", "velocity_x", "pressure"):
        assert l1_error(adaptive, exact, field) < 1.5 * l1_error(uniform, exact, field), field
    assert adaptive["density"].size < 700


def test_sound_crosses_between_levels_at_second_order(abut):
    x = np.linspace(0, 1, 4097)
    wave = 1e-6 * np.sin(2 * np.pi * x)
    np.savetxt(
        abut.folder / "sound.csv",
        np.column_stack([x, 1 + wave, wave, 1 / 1.4 + wave, x * 0 + 1]),
        delimiter=",",
        header="x,density,velocity_x,pressure,reactant_fraction",
        comments="",
    )
    case = {
        "mesh": {"lower": [0, 0], "upper": [1, 0.25], "cells": [64, 16]},
        "boundaries": PERIODIC,
        "amr": {"levels": 1, "patch_size": 8, "boxes": [{**box([0.25, 0], [0.5, 0.125]), "min_level": 1}]},
        "materials": {"gas": gas()},
        "regions": [{"material": "gas", "profile": "sound.csv"}],
        "time": {"end": 1},
    }
    errors = []
    for cells in ("128,32", "256,64"):
        snapshot = last(abut.run(case, "-mesh_cells", cells))
        error = np.abs(snapshot["velocity_x"] - 1e-6 * np.sin(2 * np.pi * snapshot.centres()))
        errors.append((error * snapshot.volumes()).sum())
    assert np.log2(errors[0] / errors[1]) > 1.8


@pytest.mark.parametrize("boxes", [[], [{**box([0, 0], [1, 1]), "min_level": 12}]])
def test_a_mesh_that_cannot_fit_is_refused_before_anything_is_written(abut, boxes):
    case = changed(BLAST, amr={"levels": 12, "boxes": boxes})
    run = abut.run(case, status=2)
    assert "times the memory" in run.stderr and "amr.levels" in run.stderr
    assert not run.directory.exists()
