"""Dense matter at a high pressure meets thin gas, in cut cells too."""
import numpy as np
import pytest

from abut import Run
from cross.sums import speed
from flows import changed, l1_error, last, tube
from harness import ROOT, parse_table
from launcher import RELAXED, SCHEMES
from substances import SUBSTANCES

HARD = ROOT / "tests" / "cases"


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_cut_cell_starts_in_equilibrium(abut, scheme):
    """Under equal strain the air of the cut cell is as stiff as its water, and the first waves are 1% off."""
    relaxed, sharpening = ("relaxed" in scheme), ("sharpened" in scheme)
    run = abut.run(
        HARD / "cut_cell_relaxed.yaml",
        "-scheme_mixed_cells", "relaxed" if relaxed else "equal_strain",
        "-scheme_sharpening", "thinc" if sharpening else "none",
    )
    assert last(run)["velocity_x"].max() == pytest.approx(6.07, rel=0.005 if relaxed else 0.02)
    first = Run(run.directory).snapshot(0)
    assert first.at("temperature_air", 0.5025) == pytest.approx(first.at("temperature_air", 0.9), rel=0.01)


def test_cut_cells_throw_no_spray_into_a_bubble(abut):
    snapshot = last(abut.run(HARD / "bubble_spray.yaml"))
    inside = np.hypot(snapshot.centres(0), snapshot.centres(1)) < 0.08e-3
    assert snapshot["volume_fraction_air"][inside].min() > 1 - 1e-6
    assert 4.1e3 < snapshot["pressure"][inside].min() and snapshot["pressure"][inside].max() < 4.7e3
    assert speed(snapshot).max() < 1.15 * 23


def test_shocked_aluminium_releases_into_air(abut):
    run = abut.run(HARD / "relaxed_release_spray.yaml")
    assert run.stderr == "" and last(run)["velocity_x"].max() == pytest.approx(1518, rel=0.015)


@pytest.mark.parametrize("air_pressure", [1e5, 1e3])
@pytest.mark.parametrize("pressure", [10e9, 100e9])
@pytest.mark.parametrize("name", ["aluminium", "copper", "water"])
def test_relaxation_finishes_against_thin_gas(abut, name, pressure, air_pressure):
    dense = {"material": name, "density": SUBSTANCES[name].isentrope_density(pressure), "pressure": pressure}
    air = {"material": "air", "density": 1.2e-5 * air_pressure, "pressure": air_pressure}
    case = tube(dense, air, {key: SUBSTANCES[key].definition for key in (name, "air")}, 2e-5, 400)
    exact = parse_table(abut("riemann", abut.case(case)).stdout)["velocity_x"].max()
    run = abut.run(changed(case, mesh={"painting": "volume"}), *RELAXED)
    assert run.summary["repairs"]["unrelaxed"] == 0
    assert run.stderr == ""
    assert last(run)["velocity_x"].max() == pytest.approx(exact, rel=0.05)


def test_water_at_100_gpa_warns_of_spray_under_equal_strain(abut):
    water = {"material": "water", "density": SUBSTANCES["water"].isentrope_density(1e11), "pressure": 1e11}
    air = {"material": "air", "density": 1.2, "pressure": 1e5}
    case = tube(water, air, {key: SUBSTANCES[key].definition for key in ("water", "air")}, 2e-5, 400)
    assert "false spray" in abut.run(case).stderr


@pytest.mark.parametrize("thin", ["air", "other"])
@pytest.mark.parametrize("ratio", [1e3, 1e6])
def test_a_gas_that_expands_into_a_near_vacuum_is_right_or_warns(abut, thin, ratio):
    dense = {"material": "air", "density": 1200, "pressure": 1e8}
    light = {"material": thin, "density": 1200 / ratio, "pressure": 1e8 / ratio}
    case = tube(dense, light, {key: {"use": "air"} for key in ("air", thin)}, 1.5e-4, 1600)
    exact = parse_table(abut("riemann", abut.case(case)).stdout)["velocity_x"].max()
    run = abut.run(case)
    assert ("expands into a near vacuum" in run.stderr) == (ratio > 1e3)
    assert (last(run)["velocity_x"].max() == pytest.approx(exact, rel=0.1)) == (ratio == 1e3)


@pytest.mark.parametrize("share", [0.03, 0.5, 0.97])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_cut_cell_does_not_boil(abut, scheme, share):
    density = SUBSTANCES["aluminium"].isentrope_density(70e9)
    metal = {"material": "metal", "density": density, "pressure": 70e9}
    air = {"material": "air", "density": 1.2, "pressure": 1e5}
    materials = {"metal": {"use": "aluminium"}, "air": {"use": "air"}}
    case = tube(metal, air, materials, 2e-5, 400, 0.5 + share / 400)
    exact = parse_table(abut("riemann", abut.case(case)).stdout)["velocity_x"].max()
    run = abut.run(changed(case, mesh={"painting": "volume"}), *SCHEMES[scheme])
    assert last(run)["velocity_x"].max() == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("scheme", [(), RELAXED])
def test_a_dense_gas_bursts_into_air(abut, scheme):
    """Release 1.0.0 had an error of 0.019."""
    case = HARD / "dense_gas_release.yaml"
    snapshot = last(abut.run(case, *scheme))
    assert l1_error(snapshot, parse_table(abut("riemann", case).stdout), "velocity_x") < 0.019
    front = snapshot.centres(0)[snapshot["velocity_x"] > 2510].max()
    assert front == pytest.approx(0.7415, abs=0.004 if scheme else 0.002)


def test_a_relaxed_foam_is_pulled_apart_in_two_fans(abut):
    snapshot = last(abut.run(HARD / "foam_expansion.yaml", *RELAXED))
    x = snapshot.centres(0) - 0.5
    assert snapshot["pressure"][np.abs(x) > 0.09] == pytest.approx(1e5, rel=1e-3)
    assert (snapshot["velocity_x"] * np.sign(x)).min() > -0.5
