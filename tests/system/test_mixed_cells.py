"""The keys of `scheme`: relaxed mixed cells, sharpening and the limiters."""
import random

import numpy as np
import pytest

import drift_sweep
import riemann_sweep
from abut import Run, Snapshot
from flows import (
    CLOSED_BOX,
    PERIODIC,
    WATER,
    assert_conserved,
    assert_same_bits,
    box,
    changed,
    circle,
    gas,
    l1_error,
    last,
    tube,
)
from harness import CASES, ROOT, parse_table
from launcher import RELAXED, SCHEMES, SHARPENED
from mixed_cells import least_radius

HARD = ROOT / "tests" / "cases"
RELAXED_SCHEMES = ["relaxed", "relaxed and sharpened"]
NEW_SCHEMES = ["sharpened", *RELAXED_SCHEMES]
AIR = {"use": "air"}


@pytest.mark.parametrize("scheme", RELAXED_SCHEMES)
@pytest.mark.parametrize("solid, density, exact", [("lx17", 1905, 1427), ("copper", 8900, 1761)])
@pytest.mark.parametrize("width", [0.5, 1, 2])
def test_true_temperatures_after_a_shock_crosses_a_spread_interface(
    abut, scheme, solid, density, exact, width
):
    """The exact temperature is that of the liquid behind the reflected shock."""
    share = f"0.5 * (1 + tanh((x - 0.5) * 400 / {width}))"
    mixture = {
        "liquid": {"fraction": {"formula": f"1 - {share}"}, "density": 1134},
        "solid": {"fraction": {"formula": share}, "density": density},
    }
    case = {
        "mesh": {"upper": [1], "cells": [400]},
        "materials": {
            "liquid": {"use": "nitromethane", "rate": "none"},
            "solid": {"use": solid, "rate": "none"},
        },
        "regions": [
            {"mixture": mixture, "pressure": 1e5},
            {
                "material": "liquid",
                "density": 1934,
                "velocity": [2000],
                "pressure": 10.98e9,
                **box([0], [0.3]),
            },
        ],
        "time": {"end": 9e-5},
    }
    snapshot = last(abut.run(case, *SCHEMES[scheme]))
    liquid = snapshot["volume_fraction_liquid"]
    assert snapshot["temperature_liquid"][(liquid > 0.01) & (snapshot.centres(0) > 0.48)] == pytest.approx(
        exact, rel=0.2
    )
    assert snapshot["temperature_solid"][liquid < 0.99].min() > 0


def drifting(inside, density, shape, velocity, cells, crossings):
    state = {"pressure": 1e5, "velocity": velocity}
    return {
        "mesh": {"upper": [1] * len(velocity), "cells": [cells] * len(velocity)},
        "boundaries": dict(list(PERIODIC.items())[: 2 * len(velocity)]),
        "materials": {"inside": inside, "air": AIR},
        "regions": [
            {"material": "air", "density": 1.2, **state},
            {"material": "inside", "density": density, **state, **shape},
        ],
        "time": {"end": crossings / abs(velocity[0])},
    }


@pytest.mark.parametrize("scheme", ["sharpened", "relaxed and sharpened"])
@pytest.mark.parametrize(
    "inside, density, speed", [(gas(1.67), 0.17, -300), (WATER, 1000, 1000), ({"use": "copper"}, 8900, 4000)]
)
def test_an_interface_is_sharp_after_ten_thousand_cells(abut, scheme, inside, density, speed):
    snapshot = last(
        abut.run(drifting(inside, density, box([0.25], [0.75]), [speed], 20, 500), *SCHEMES[scheme])
    )
    assert (np.abs(snapshot["volume_fraction_inside"] - 0.5) < 0.49).sum() <= 2 * 4
    assert snapshot["pressure"] == pytest.approx(1e5, rel=1e-6)


@pytest.mark.parametrize("scheme", ["sharpened", "relaxed and sharpened"])
@pytest.mark.parametrize("limiter", ["van_leer", "mc"])
@pytest.mark.parametrize("speed, cfl", [(1500, 0.4), (4000, 0.6), (8000, 0.8), (8000, 0.95)])
def test_round_off_does_not_grow_at_a_fast_sharp_interface(abut, scheme, limiter, speed, cfl):
    case = drifting({"use": "copper"}, 8900, box([0.25], [0.75]), [speed], 20, 200)
    run = abut.run(case, *SCHEMES[scheme], "-scheme_limiter", limiter, "-time_cfl", cfl)
    assert run.history["max_pressure"] == pytest.approx(1e5, rel=1e-6)


@pytest.mark.parametrize("scheme", ["sharpened", "relaxed and sharpened"])
@pytest.mark.parametrize("velocity", [[1200, -600], [900, 900]])
def test_a_disc_crosses_the_mesh_at_an_angle_and_stays_round(abut, scheme, velocity):
    snapshot = last(
        abut.run(drifting(WATER, 1000, circle([0.5, 0.5], 0.25), velocity, 40, 2), *SCHEMES[scheme])
    )
    fraction = snapshot["volume_fraction_inside"]
    outside = 40 * (np.hypot(snapshot.centres(0) - 0.5, snapshot.centres(1) - 0.5) - 0.25)  # in cells
    assert fraction[outside < -0.5].min() > 0.5 > fraction[outside > 0.5].max()
    assert np.abs(outside[np.abs(fraction - 0.5) < 0.49]).max() < 2.5
    assert snapshot["pressure"] == pytest.approx(1e5, rel=1e-6)


def test_sharpening_leaves_a_smooth_mixture_alone(abut):
    share = "0.5 + 0.3 * sin(2 * pi * x)"
    mixture = {
        "inside": {"fraction": {"formula": share}, "density": 1000},
        "air": {"fraction": {"formula": f"1 - ({share})"}, "density": 1.2},
    }
    case = changed(
        drifting(WATER, 1000, {}, [1000], 100, 1),
        regions=[{"mixture": mixture, "pressure": 1e5, "velocity": [1000]}],
    )
    assert_same_bits(abut.run(case), abut.run(case, *SHARPENED))


@pytest.mark.parametrize("cells", [25, 50])
def test_sharpening_makes_no_staircase_on_a_coarse_mesh(abut, cells):
    def error(sharpening):
        run = abut.run(HARD / "thinc_staircase.yaml", "-mesh_cells", cells, "-scheme_sharpening", sharpening)
        first = Run(run.directory).snapshot(0)
        return np.abs(last(run)["volume_fraction_air"] - first["volume_fraction_air"]).max()

    assert error("thinc") <= 2 * error("none") < 0.15


@pytest.mark.parametrize("scheme", NEW_SCHEMES)
class TestTheHardCases:
    """Each file in tests/cases states its right value."""

    @pytest.mark.parametrize("name", ["slow_interface", "slow_interface_copper", "level_boundary"])
    def test_uniform_pressure(self, abut, scheme, name):
        run = abut.run(HARD / f"{name}.yaml", *SCHEMES[scheme])
        assert last(run)["pressure"] == pytest.approx(1e5, rel=1e-6)

    def test_water_at_ten_bar(self, abut, scheme):
        snapshot = last(abut.run(HARD / "water_air_10bar.yaml", *SCHEMES[scheme]))
        assert snapshot["velocity_x"].max() == pytest.approx(0.5536, rel=1e-3)

    def test_receding_wall(self, abut, scheme):
        """The fan is ten cells wide, and what lies behind it six."""
        snapshot = last(abut.run(HARD / "receding_wall.yaml", *SCHEMES[scheme]))
        air = snapshot["pressure"][snapshot["volume_fraction_air"] > 0.99]
        assert air.min() == pytest.approx(25867, rel=0.05) and air.max() == pytest.approx(1e5, rel=1e-9)
        assert snapshot["velocity_x"].min() == pytest.approx(-300, rel=2e-3)

    def test_nothing_runs_ahead_of_the_shock_on_a_droplet(self, abut, scheme):
        snapshot = last(abut.run(HARD / "shock_droplet.yaml", *SCHEMES[scheme]))
        assert (
            np.hypot(snapshot["velocity_x"], snapshot["velocity_y"])[snapshot.centres(0) > 0.039].max() < 2.5
        )

    def test_a_gap_opens_in_water(self, abut, scheme):
        run = abut.run(HARD / "cavitation_gap.yaml", *SCHEMES[scheme], "-output_every", 1.85e-4)
        for snapshot in map(Snapshot, run.snapshots):
            assert snapshot["pressure"][snapshot["volume_fraction_air"] > 1e-5].min() > 0
            assert np.abs(snapshot["pressure"]).max() < 1e5 * (1 + 1e-9)
        assert (last(run)["volume_fraction_air"] * last(run).volumes()).sum() == pytest.approx(
            0.372, rel=2e-3
        )

    def test_products_expand_into_thin_air(self, abut, scheme):
        run = abut.run(HARD / "jwl_into_thin_air.yaml", *SCHEMES[scheme])
        assert run.summary["steps"] < 50 and last(run)["velocity_x"].max() < 8019

    def test_riemann_problems(self, tmp_path, scheme):
        for problem in riemann_sweep.draw(12, seed=len(scheme)):
            assert not riemann_sweep.run_problem(problem, 400, tmp_path, *SCHEMES[scheme]).wrong, problem

    def test_drifting_interfaces(self, tmp_path, scheme):
        for drift in random.Random(scheme).sample(drift_sweep.drifts(), 10):
            assert drift_sweep.pressure_error(drift, tmp_path, *SCHEMES[scheme]) < 1e-6, drift


@pytest.mark.parametrize("amr", [{}, {"levels": 1, "patch_size": 8}])
def test_burning_materials_conserve_and_give_the_same_bits_anywhere(abut, amr):
    case = changed(
        CLOSED_BOX,
        mesh={"geometry": "axisymmetric"},
        amr=amr,
        time={"end": 1e-6},
        scheme={"mixed_cells": "relaxed", "sharpening": "thinc", "limiter": "mc"},
    )
    run = abut.run(case)
    assert_conserved(run)
    abut.run(case, "-time_max_steps", 20, directory="resumed", ranks=2, status=75)
    assert_same_bits(run, abut.run(case, "-restart", "latest", directory="resumed", ranks=3))
    assert_same_bits(run, abut.run(case, "-time_skip_undisturbed", "false"))


def test_a_burning_gas_compresses_its_neighbour_along_an_isentrope(abut):
    """In a closed cell, so slowly that the work is reversible."""
    rate = {"type": "arrhenius", "coefficient": 1, "activation_temperature": 0}
    case = {
        "mesh": {"upper": [1], "cells": [2]},
        "scheme": {"mixed_cells": "relaxed"},
        "materials": {"fuel": {**gas(1.3), "heat_release": 30, "rate": rate}, "inert": gas(1.4)},
        "regions": [
            {"mixture": {name: {"fraction": 0.5, "density": 1} for name in ("fuel", "inert")}, "pressure": 1}
        ],
        "time": {"end": 3, "max_dt": 0.01},
    }
    snapshot = last(abut.run(case))
    assert snapshot["pressure"].min() > 5
    assert snapshot["pressure"] == pytest.approx(snapshot["density_inert"] ** 1.4, rel=1e-4)


def test_rayleighs_collapse(abut):
    radius, time = least_radius(Run(abut.run(CASES / "rayleigh_collapse.yaml").directory))
    assert radius == pytest.approx(0.101e-3, rel=0.1) and time == pytest.approx(9.06e-6, rel=0.01)


def test_epoxy_and_spinel(abut):
    snapshot = last(abut.run(CASES / "epoxy_spinel.yaml"))
    assert snapshot.at("pressure", 0.8) == pytest.approx(4.663e9, rel=0.01)
    assert snapshot.at("velocity_x", 0.8) == pytest.approx(553.6, rel=0.01)
    assert snapshot.centres(0)[snapshot["pressure"] > 2.3e9].max() == pytest.approx(0.912, rel=0.01)


def test_cavitation_tube(abut):
    snapshot = last(abut.run(CASES / "cavitation_tube.yaml"))
    assert (snapshot["volume_fraction_air"] * snapshot.volumes()).sum() == pytest.approx(0.3763, rel=0.01)
    assert snapshot["pressure"].min() >= 0 and snapshot.at("pressure", 0.5) < 100


def test_the_limiters_rank_as_they_should_on_sods_tube(abut):
    left, right = {"material": "gas", "density": 1, "pressure": 1}, {
        "material": "gas",
        "density": 0.125,
        "pressure": 0.1,
    }
    case = abut.case(tube(left, right, {"gas": gas()}, 0.2, 200))
    exact = parse_table(abut("riemann", case).stdout)
    errors = [
        l1_error(last(abut.run(case, "-scheme_limiter", name)), exact, "density")
        for name in ("mc", "van_leer", "minmod")
    ]
    assert errors == sorted(set(errors)) and errors[-1] < 0.01


def test_sharpening_a_reacting_material_at_equal_strain_is_warned_of(abut):
    case = abut.case(CLOSED_BOX)
    assert "false hot spots" in abut("check", case, *SHARPENED).stderr
    assert "false hot spots" not in abut("check", case, *SHARPENED, *RELAXED).stderr
    assert "did you mean 'minmod'?" in abut("check", case, "-scheme_limiter", "minmood", status=2).stderr


@pytest.mark.parametrize("seed", range(6))
def test_sharpening_does_not_depend_on_how_the_mesh_is_cut(abut, seed):
    """Each sweep brings the interface to cells that were plain when the step began."""
    rng = random.Random(seed)
    dimensions = 2 + seed % 2

    def state(material):
        velocity = [rng.uniform(-1, 1) for _ in range(dimensions)]
        return {
            "material": material,
            "density": rng.uniform(0.2, 2),
            "pressure": rng.uniform(1, 5),
            "velocity": velocity,
        }

    blobs = [{**state("b"), **circle([rng.random() for _ in range(dimensions)], 0.25)} for _ in range(3)]
    case = {
        "mesh": {"upper": [1] * dimensions, "cells": [96 if dimensions == 2 else 24] * dimensions},
        "materials": {"a": gas(), "b": gas(1.67)},
        "regions": [state("a"), *blobs],
        "scheme": {"sharpening": "thinc"},
        "time": {"end": 0.02},
    }
    run = abut.run(case)
    assert_same_bits(run, abut.run(case, ranks=3))
    assert_same_bits(run, abut.run(case, "-amr_patch_size", 8))
