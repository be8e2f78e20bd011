"""Bad states: first-order fluxes, a shorter step, a failure that says where. And seeded random cases."""
import random
import re

import numpy as np
import pytest

from flows import PERIODIC, assert_conserved, assert_same_bits, box, changed, circle, gas, last, tube

# A cold, dense disc at Mach 10000: its internal energy is a small difference of large numbers.
HYPERSONIC = {
    "mesh": {"lower": [0, 0], "upper": [1, 1], "cells": [64, 64]},
    "boundaries": PERIODIC,
    "materials": {"light": gas(), "heavy": gas(1.1)},
    "regions": [
        {"material": "light", "density": 1, "pressure": 1e-5},
        {
            "material": "heavy",
            "density": 1000,
            "pressure": 1e-5,
            "velocity": [1, 0.7],
            **circle([0.7, 0.7], 0.25),
        },
    ],
    "time": {"end": 0.2},
}


@pytest.mark.parametrize("amr", [{}, {"levels": 1, "patch_size": 8}])
def test_first_order_fluxes_conserve_and_do_not_depend_on_the_ranks(abut, amr):
    run = abut.run(changed(HYPERSONIC, amr=amr))
    assert run.summary["repairs"]["first_order_cells"] > 0
    assert "first_order_cells" in run.stdout
    assert_conserved(run)
    assert last(run)["pressure"].min() > 0
    assert_same_bits(run, abut.run(changed(HYPERSONIC, amr=amr), ranks=3))


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_state_that_cannot_be_saved_fails_once_and_says_where(abut, ranks):
    """The reaction takes in more heat than the gas has: its pressure reaches zero at t = ln 2."""
    cooling = {
        **gas(),
        "heat_release": -5,
        "rate": {"type": "arrhenius", "coefficient": 1, "activation_temperature": 0},
    }
    state = {"material": "gas", "density": 1, "pressure": 1}
    run = abut.run(tube(state, state, {"gas": cooling}, 1, 64), ranks=ranks, status=1)
    assert run.summary["time"] == pytest.approx(np.log(2), rel=0.01)
    pattern = r"step \d+ failed at time .*first-order.* at position x = [\d.]+, where the state is .*pressure"
    assert len(re.findall(pattern, run.stderr)) == 1
    assert run.summary["status"] == "failed" and run.summary["repairs"]["steps_redone"] >= 8
    # First-order fluxes cannot mend a uniform gas, so they were tried only in steps that were thrown away.
    assert run.summary["repairs"]["first_order_cells"] == 0
    assert last(run).time == run.summary["time"] and last(run)["pressure"].min() > 0


def test_a_step_that_failed_after_its_regrid_is_resumed_on_that_mesh(abut):
    """The gas cools to nothing, so every run fails in the end; with no retries it fails sooner."""
    rate = {"type": "arrhenius", "coefficient": 350, "activation_temperature": 0}
    state = {"material": "gas", "density": 1, "pressure": 1}
    materials = {"gas": {**gas(), "heat_release": -2.6, "rate": rate}}
    case = changed(tube({**state, "pressure": 1000}, state, materials, 0.04, 16, split=1 / 64),
                   amr={"levels": 4, "patch_size": 4, "regrid_every": 1},
                   output={"probes": {"gauge": [0.15]}, "probe_steps": "fine"})
    whole = abut.run(case, status=1)
    early = abut.run(case, "-time_max_retries", 0, status=1)
    assert 0 < early.summary["steps"] < whole.summary["steps"]
    resumed = abut.run(case, "-restart", "latest", directory=early.directory, ranks=2, status=1)
    assert_same_bits(resumed, whole)
    assert (resumed.directory / "probes.csv").read_bytes() == (whole.directory / "probes.csv").read_bytes()


def test_too_many_ranks_for_the_mesh_is_bad_input(abut):
    run = abut.run(changed(HYPERSONIC, mesh={"cells": [4, 4]}), ranks=3, status=2)
    assert run.stderr.count("3 ranks cannot share a mesh of 4 by 4") == 1


# Each with a usual density, and whether it bears tension.
MATERIALS = [
    ({"use": "copper"}, 8900, True),
    ({"use": "tnt_products"}, 1000, False),
    ({"use": "air"}, 1.2, False),
    ({"use": "nitromethane"}, 1134, True),
    ({"use": "lx17"}, 1905, True),
    ({"use": "petn"}, 1778, True),
    ({"use": "uf_tatb"}, 1800, True),
    ({"eos": {"type": "stiffened_gas", "gamma": 4.4, "p_inf": 6e8, "cv": 4186}}, 1000, True),
]


def random_case(seed):
    rng = random.Random(seed)
    chosen = dict(zip("ab", rng.sample(MATERIALS, 2)))

    def region(name):
        _, density, condensed = chosen[name]
        pressure = 10 ** rng.uniform(4.5, 10.5)
        if condensed and rng.random() < 0.15:
            pressure = -(10 ** rng.uniform(5, 8))
        if not condensed:
            density *= 10 ** rng.uniform(-4, 0)
            pressure = min(pressure, 1e8 * density)
        return {
            "material": name,
            "density": density,
            "pressure": pressure,
            "velocity": [rng.choice([0, rng.uniform(-2000, 2000)]) for _ in range(2)],
        }

    def shape():
        x, y, size = rng.uniform(0, 0.01), rng.uniform(0, 0.01), rng.uniform(0.001, 0.004)
        return rng.choice([circle([x, y], size), box([x - size, y - size], [x + size, y + size])])

    regions = [region("a"), {**region("b"), **shape()}, {**region(rng.choice("ab")), **shape()}]
    if rng.random() < 0.3:
        regions.append({"solid": True, **shape()})
    return {
        "mesh": {
            "geometry": rng.choice(["planar", "axisymmetric"]),
            "lower": [0, 0],
            "upper": [0.01, 0.01],
            "cells": [24, 24],
        },
        "amr": rng.choice([{}, {"levels": 1, "patch_size": 4}]),
        "boundaries": {
            side: rng.choice(["reflective", "transmissive"]) for side in ("x_lower", "x_upper", "y_upper")
        },
        "materials": {name: entry[0] for name, entry in chosen.items()},
        "regions": regions,
        "time": {"end": 1.5e-6},
    }


@pytest.fixture(scope="module")
def random_runs(module_abut):
    return [module_abut.run(random_case(seed), status=None) for seed in range(30)]


def test_every_random_case_finishes_unless_it_tears_a_material_apart(random_runs):
    """Past a spinodal the equations are not hyperbolic, and the run must say so."""
    whole = [run for run in random_runs if run.summary["repairs"]["sound_speed_floor"] == 0]
    assert len(whole) >= 12
    for run in whole:
        assert run.status == 0 and last(run).time == 1.5e-6, run.stderr
    assert sum("pulled past its spinodal" in run.stderr for run in random_runs) == 30 - len(whole)
    assert sum(run.status != 0 for run in random_runs) <= 2


@pytest.mark.parametrize("seed", range(30))
def test_a_random_case_finishes_or_says_where_it_failed(random_runs, seed):
    run = random_runs[seed]
    assert run.status == 0 or (run.status == 1 and "at position x =" in run.stderr), run.stderr
    snapshot = last(run)
    assert all(np.isfinite(snapshot[name]).all() for name in snapshot.fields)
    assert all(np.isfinite(column).all() for column in run.history.values())
