"""The operator and the observer of tests/examples, which docs/architecture.md walks through."""
import re

import h5py
import numpy as np
import pytest

from flows import BLAST, PERIODIC, box, changed, circle, gas, last, tube
from harness import BUILD, ROOT, Program

STAGES = [
    ["body_force", "hyperbolic"],
    ["hyperbolic", "body_force"],
    ["reaction", "body_force", "hyperbolic"],
    ["body_force", "hyperbolic", "reaction"],
    ["hyperbolic", "reaction", "body_force"],
]
ONLY_BOXES = {"patch_size": 8, "density_jump": 1e9, "pressure_error": 0, "velocity_error": 0}


@pytest.fixture(name="extended")
def program_with_the_examples(tmp_path):
    return Program(tmp_path, BUILD / "bin" / "abut-examples")


def free_fall(cells, splitting, stages, lower, upper, levels=1):
    """A periodic box of gas falls at 1 m/s² for 0.5 s, with that part of it refined."""
    return {
        "mesh": {"upper": [1, 1], "cells": [cells, cells]},
        "boundaries": PERIODIC,
        "amr": {**ONLY_BOXES, "levels": levels, "boxes": [{**box(lower, upper), "min_level": levels}]},
        "materials": {"gas": gas()},
        "regions": [{"material": "gas", "density": 1, "pressure": 1}],
        "time": {"end": 0.5, "splitting": splitting, "stages": stages},
    }


def fall_error(run):
    snapshot = last(run)
    return max(np.abs(snapshot["velocity_x"] - 0.5).max(), np.abs(snapshot["pressure"] - 1).max())


@pytest.mark.parametrize("stages", STAGES, ids=",".join)
@pytest.mark.parametrize("splitting", ["strang", "godunov"])
def test_a_free_fall_on_a_refined_mesh(extended, splitting, stages):
    """It is exact within a level. Where levels meet, their fluxes differ by the splitting's own error."""
    whole = extended.run(free_fall(16, splitting, stages, [0, 0], [1, 1], levels=2))
    assert whole.summary["cells_per_level"] == [0, 0, 64**2] and fall_error(whole) < 1e-13

    runs = [extended.run(free_fall(n, splitting, stages, [0.26] * 2, [0.74] * 2)) for n in (32, 64)]
    assert all(min(run.summary["cells_per_level"]) > 0 for run in runs)
    coarse, fine = map(fall_error, runs)
    dt = runs[0].history["dt"].max()
    assert coarse < (dt**2 if splitting == "strang" else dt) / 2
    assert coarse / fine > (2.5 if splitting == "strang" else 1.7)
    history = runs[1].history
    assert history["momentum_x"] == pytest.approx(history["time"], abs=1e-6)


@pytest.mark.xfail(strict=True, raises=AssertionError,
                   reason="one coarse step and two fine ones sample an accelerating flux at different times")
@pytest.mark.parametrize("splitting", ["strang", "godunov"])
def test_a_free_fall_is_exact_where_levels_meet(extended, splitting):
    assert fall_error(extended.run(free_fall(32, splitting, STAGES[0], [0.26] * 2, [0.74] * 2))) < 1e-13


@pytest.mark.parametrize("splitting", ["strang", "godunov"])
def test_a_falling_drop_drags_its_levels_along_on_any_ranks(extended, splitting):
    case = changed(
        free_fall(32, splitting, STAGES[0], [0, 0], [1, 1]),
        amr={"levels": 2, "boxes": []},
        materials={"drop": gas(1.67)},
        time={"end": 0.6},
    )
    case["regions"].append({"material": "drop", "density": 5, "pressure": 1, **circle([0.3, 0.5], 0.1)})
    run = extended.run(case)
    snapshot = last(run)
    mass = snapshot["volume_fraction_drop"] * snapshot.volumes()
    dt = run.history["dt"].max()
    fallen = (mass * snapshot.centres(0)).sum() / mass.sum() - 0.3
    assert fallen == pytest.approx(0.5 * 0.6**2, abs=1e-3 if splitting == "strang" else 1e-3 + 0.3 * dt)
    other = extended.run(case, ranks=3)
    assert last(other)["velocity_x"].tobytes() == snapshot["velocity_x"].tobytes()


def test_the_shipped_program_has_no_body_force(abut):
    refusal = abut.run(free_fall(16, "strang", STAGES[0], [0, 0], [1, 1]), status=2)
    assert "time.stages" in refusal.stderr and "body_force" in refusal.stderr


def highest_pressures(run):
    """Each cell's centre along x, and its record, from the last checkpoint."""
    with h5py.File(max(run.directory.glob("checkpoint_*.h5"))) as file:
        highest = file["fields/highest_pressure"][...]
        lower, spacing = (file[f"patches/{name}"][:, 0][:, None, None] for name in ("lower", "spacing"))
    return np.broadcast_to(lower + spacing * (np.arange(highest.shape[-1]) + 0.5), highest.shape), highest


# Sod's tube. The fine levels pass with its waves, and leave.
PASSING_SHOCK = changed(
    tube({"material": "gas", "density": 1, "pressure": 1},
         {"material": "gas", "density": 0.125, "pressure": 0.1}, {"gas": gas()}, 0.2, 128),
    amr={"levels": 2, "patch_size": 8, "density_error": 0.04},
    checkpoint={"every": 0.15},
)


@pytest.mark.parametrize("amr", [{}, {"levels": 0, "patch_size": 0}])
def test_a_record_survives_regrids_and_a_restart_on_other_ranks(extended, amr):
    case = changed(PASSING_SHOCK, amr=amr)
    whole = extended.run(case)
    x, highest = highest_pressures(whole)
    assert highest[x < 0.45] == pytest.approx(1, rel=1e-3)
    assert highest[(x > 0.6) & (x < 0.82)] == pytest.approx(0.30313, rel=0.03)
    assert highest[x > 0.9] == pytest.approx(0.1, rel=1e-6)
    if not amr:
        assert last(whole).patch_level[last(whole).patch_lower[:, 0] < 0.45].min() < 2

    extended.run(case, "-time_max_steps", 21, directory="resumed", ranks=2, status=75)
    resumed = extended.run(case, "-restart", "latest", directory="resumed", ranks=3)
    assert highest_pressures(resumed)[1].tobytes() == highest.tobytes()


def test_a_record_keeps_nothing_of_a_step_that_is_redone(extended):
    """The gas ignites within the first step, whose fine steps have then been seen and are undone."""
    rate = {"type": "arrhenius", "coefficient": 1e6, "activation_temperature": 40}
    hot = {"material": "hot", "density": 0.4, "pressure": 1, **circle([0, 0], 0.3)}
    case = changed(
        BLAST,
        mesh={"cells": [32, 32]},
        amr={"levels": 2, "patch_size": 8},
        materials={"hot": {**gas(), "heat_release": 200, "rate": rate}},
        regions=[BLAST["regions"][0], hot],
        time={"max_steps": 1},
    )
    redone = extended.run(case, status=75)
    assert redone.summary["repairs"]["steps_redone"] > 0 and redone.summary["work"]["steps_rechecked"] > 0
    direct = extended.run(case, "-time_max_dt", float(redone.history["dt"][1]), status=75)
    assert direct.summary["repairs"]["steps_redone"] == 0
    assert highest_pressures(redone)[1].tobytes() == highest_pressures(direct)[1].tobytes()


def test_a_record_starts_afresh_from_a_checkpoint_that_lacks_it(abut, extended):
    abut.run(PASSING_SHOCK, "-time_max_steps", 20, directory="run", status=75)
    x, highest = highest_pressures(extended.run(PASSING_SHOCK, "-restart", "latest", directory="run"))
    assert highest[(x > 0.49) & (x < 0.5)].max() < 0.5 and highest[x < 0.1] == pytest.approx(1)


def test_the_manual_quotes_the_examples():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    quotes = re.findall(r"<!-- (tests/examples/\S+) -->\n```cpp\n(.*?)```", manual, re.DOTALL)
    assert len(quotes) == len(re.findall("```cpp", manual)) >= 4
    for path, text in quotes:
        assert text in (ROOT / path).read_text(), path
