"""A plane shock stays plane, and what keeps it so leaves contacts and shear layers alone."""
import numpy as np
import pytest

from flows import assert_same_bits, box, gas, last
from harness import ROOT


def duct(mach, axis, seed=1e-6, gamma=1.4, frame=0.0, **sections):
    """A shock in gas with a sound speed of 1, which meets one denser cell. `frame` is in shock speeds."""

    def along(x, y):
        return [x, y] if axis == 0 else [y, x]

    density = (gamma + 1) * mach**2 / ((gamma - 1) * mach**2 + 2)
    ahead = {"material": "gas", "density": 1, "pressure": 1 / gamma, "velocity": along(-frame * mach, 0)}
    behind = {
        "material": "gas",
        "density": density,
        "pressure": (2 * gamma * mach**2 - gamma + 1) / (gamma + 1) / gamma,
        "velocity": along(mach * (1 - 1 / density - frame), 0),
    }
    return {
        "mesh": {"upper": along(240, 16), "cells": along(240, 16)},
        "boundaries": {f"{'yx'[axis]}_{side}": "reflective" for side in ("lower", "upper")},
        "materials": {"gas": gas(gamma)},
        "regions": [
            ahead,
            {**behind, **box([0, 0], along(20, 16))},
            {**ahead, "density": 1 + seed, **box(along(30, 7), along(31, 8))},
        ],
        "time": {"end": 200 / mach},
        **sections,
    }


def rows(run, field, axis):
    values = last(run).grid(field, level=0).values
    return values if axis == 0 else values.T


def stripes(density):
    return (np.ptp(density, axis=0) / density.max(axis=0)).max()


def test_quirks_duct(abut):
    snapshot = last(abut.run(ROOT / "tests" / "cases" / "odd_even.yaml"))
    assert np.abs(snapshot["velocity_y"]).max() < 1e-6
    assert stripes(snapshot["density"][0]) < 1e-6
    assert np.median(snapshot["density"][0][:, 320:360]) == pytest.approx(7.3756, rel=1e-3)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    "mach, gamma, frame, cfl",
    [(1.5, 1.4, 0, 0.8), (6, 1.4, 0, 0.95), (20, 1.4, 0, 0.8), (20, 1.1, 0, 0.4), (10, 5 / 3, 0.97, 0.8)],
)
def test_a_seed_does_not_grow(abut, axis, mach, gamma, frame, cfl):
    run = abut.run(duct(mach, axis, gamma=gamma, frame=frame), "-time_cfl", cfl)
    assert stripes(rows(run, "density", axis)) < 1e-5


@pytest.mark.parametrize("axis, mach", [(0, 6), (1, 20)])
def test_beside_a_level_boundary(abut, axis, mach):
    """The shock is thinner on the finer side, which leaves a narrow streak along the boundary."""
    half = box([0, 0], [240, 8] if axis == 0 else [8, 240])
    amr = {"levels": 1, "patch_size": 4, "density_jump": 0, "boxes": [{**half, "min_level": 1}]}
    seeded, plain = (rows(abut.run(duct(mach, axis, seed, amr=amr)), "density", axis) for seed in (1e-6, 0))
    assert np.abs(seeded / plain - 1).max() < 1e-3
    behind = plain[:, 205:214]
    assert stripes(behind) < 0.05
    assert stripes(behind[np.r_[0:4, 12:16]]) < 0.005


def test_same_bits_on_any_ranks(abut):
    case = duct(20, 0, seed=0.1)
    assert_same_bits(abut.run(case), abut.run(case, "-da_processors_y", 3, ranks=3))


def test_a_contact_and_a_shear_layer_along_the_mesh_stay_one_cell_sharp(abut):
    lower = {"material": "gas", "density": 1, "pressure": 1, "velocity": [3, 0]}
    upper = {**lower, "density": 10, "velocity": [-2, 0], **box([0, 0.5], [1, 1])}
    case = {
        "mesh": {"upper": [1, 1], "cells": [16, 16]},
        "materials": {"gas": gas()},
        "regions": [lower, upper],
        "time": {"end": 1},
    }
    snapshot = last(abut.run(case))
    above = snapshot.centres(1) > 0.5
    assert snapshot["density"] == pytest.approx(np.where(above, 10, 1), rel=1e-12)
    assert snapshot["velocity_x"] == pytest.approx(np.where(above, -2, 3), rel=1e-12)
