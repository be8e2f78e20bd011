"""Materials at rest at one pressure stay exactly at rest, and cost nothing until a wave reaches them."""
import itertools
import random

import numpy as np
import pytest

from flows import assert_conserved, assert_same_bits, box, circle, last, tube
from substances import SUBSTANCES


def at_rest(name, pressure):
    return {"material": name, "pressure": pressure, "density": SUBSTANCES[name].isentrope_density(pressure)}


def resting_case(rng):
    dimensions = rng.choice([1, 2, 2, 3])
    names = rng.sample([name for name in SUBSTANCES if name != "tnt_products"], rng.choice([2, 2, 3, 4]))
    pressure = rng.choice([1e5, 3.3e6])
    levels = rng.choice([0, 1] if dimensions == 3 else [0, 1, 2])
    regions = [at_rest(names[0], pressure)]
    for name in names[1:]:
        centre = [rng.uniform(0.5, 0.8) for _ in range(dimensions)]
        regions.append({**at_rest(name, pressure), **circle(centre, 0.15)})
    if dimensions > 1 and rng.random() < 0.3:
        regions.append({"solid": True, **circle([0.6] * dimensions, 0.08)})
    return {
        "mesh": {
            "upper": [1] * dimensions,
            "cells": [{1: 1024, 2: 192, 3: 48}[dimensions] >> levels] * dimensions,
            "painting": rng.choice(["centre", "volume"]),
            **({"geometry": "axisymmetric"} if dimensions == 2 and rng.random() < 0.3 else {}),
        },
        "amr": {"levels": levels, "patch_size": 8} if levels else {},
        "boundaries": {f"{axis}_{side}": "reflective" for axis in "xyz"[:dimensions]
                       for side in ("lower", "upper")},
        "materials": {name: SUBSTANCES[name].definition for name in names},
        "regions": regions,
        "scheme": {
            "mixed_cells": rng.choice(["equal_strain", "relaxed"]),
            "sharpening": rng.choice(["none", "thinc"]),
        },
        "time": {"end": 1, "max_steps": 8},
    }


@pytest.mark.parametrize("seed", range(12))
def test_nothing_moves_and_nothing_is_swept(abut, seed):
    case = resting_case(random.Random(seed))
    swept = abut.run(case, "-time_skip_undisturbed", "false", status=75)
    for name, column in swept.history.items():
        if name.startswith("momentum"):
            assert not column.any(), name
        elif name not in ("step", "time", "dt"):
            assert (column == column[0]).all(), name
    skipped = abut.run(case, ranks=1 + seed % 2, status=75)
    assert (skipped.directory / "history.csv").read_text() == (swept.directory / "history.csv").read_text()
    assert skipped.summary["cell_updates"] == 0


@pytest.mark.parametrize("seed", range(6))
def test_a_wave_wakes_what_it_reaches(abut, seed):
    case = resting_case(random.Random(100 + seed))
    dimensions = len(case["mesh"]["cells"])
    first = case["regions"][0]
    speed = SUBSTANCES[first["material"]].sound_speed(first["density"])
    case["regions"].append({**first, "pressure": 2 * first["pressure"], **circle([0.4] * dimensions, 0.06)})
    case["time"] = {"end": 1 / speed, "max_steps": 48 >> case["amr"].get("levels", 0)}
    swept = abut.run(case, "-time_skip_undisturbed", "false", status=75)
    skipped = abut.run(case, ranks=1 + seed % 3, status=75)
    assert (skipped.directory / "history.csv").read_text() == (swept.directory / "history.csv").read_text()
    assert_conserved(skipped)
    assert 0 < skipped.summary["cell_updates"] <= swept.summary["cell_updates"]


@pytest.mark.parametrize("left, right", itertools.permutations(["air", "water", "copper"], 2))
def test_a_faint_jump_in_pressure_still_sends_its_waves(abut, left, right):
    """It is 1e-12 of the stiffer material's modulus. The velocity is that of acoustics."""
    sides = [at_rest(left, 1e5), at_rest(right, 1e5)]
    speeds = [SUBSTANCES[side["material"]].sound_speed(side["density"]) for side in sides]
    jump = 1e-12 * max(side["density"] * speed**2 for side, speed in zip(sides, speeds))
    sides[0]["pressure"] += jump
    materials = {name: SUBSTANCES[name].definition for name in (left, right)}
    case = tube(*sides, materials, end=0.4 / max(speeds), cells=400)
    run = abut.run(case)
    exact = jump / sum(side["density"] * speed for side, speed in zip(sides, speeds))
    behind = 0.5 + (0.1 if speeds[1] > speeds[0] else -0.1)
    assert last(run).at("velocity_x", np.array([behind]))[0] == pytest.approx(exact, rel=0.1)
    assert_same_bits(run, abut.run(case, "-time_skip_undisturbed", "false"))


def test_a_detonation_runs_along_an_interface_that_was_skipped(abut):
    case = {
        "mesh": {"upper": [0.024, 0.008], "cells": [96, 32]},
        "amr": {"levels": 2, "patch_size": 8},
        "materials": {"petn": {"use": "petn"}, "lx17": {"use": "lx17"}},
        "regions": [
            {"material": "petn", "pressure": 1e5},
            {"material": "lx17", "pressure": 1e5, **box([0, 0], [1, 0.004])},
            {"material": "lx17", "pressure": 3.37e10, **box([0, 0], [0.002, 0.004])},
        ],
        "time": {"end": 0.6e-6},
    }
    run = abut.run(case)
    swept = abut.run(case, "-time_skip_undisturbed", "false", ranks=2)
    assert_same_bits(run, swept)
    assert run.summary["cell_updates"] < 0.6 * swept.summary["cell_updates"]
