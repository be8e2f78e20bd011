"""Sound and slow flow in mixtures and at free surfaces. Each file in tests/cases states its right value."""
import numpy as np
import pytest

from abut import Run
from cross.keller_miksis import Bubble, ringing
from cross.sums import kinetic_energy
from flows import PERIODIC, WALLS, WATER, assert_conserved, assert_same_bits, changed, circle, gas, last
from harness import ROOT
from launcher import RELAXED, SCHEMES

HARD = ROOT / "tests" / "cases"
# Each is its definition, its density, and gamma and p_inf.
FLUIDS = {
    "water": (WATER, 1000, 4.4, 6e8),
    "air": (gas(), 1.2, 1.4, 0),
    "helium": (gas(5 / 3), 0.16, 5 / 3, 0),
    "heavy": (gas(1.1), 6, 1.1, 0),
}


def energy_kept(run):
    results = Run(run.directory)
    return kinetic_energy(results.snapshot(-1)) / kinetic_energy(results.snapshot(0))


def test_sound_in_bubbly_water_keeps_its_amplitude(abut):
    run = abut.run(HARD / "mixture_sound_damped.yaml")
    assert run.stderr == "" and 97 < np.abs(last(run)["pressure"] - 1e5).max() < 100.1


def test_sound_in_a_mixture_of_gases_does_not_grow(abut):
    snapshot = last(abut.run(HARD / "gas_mixture_sound.yaml"))
    impedance = 3.08 * 207.4
    amplitude = np.hypot(snapshot["velocity_x"].max(), (snapshot["pressure"].max() - 1e5) / impedance)
    assert 0.0098 < amplitude < 0.01001


@pytest.mark.parametrize("fractions", [
    {"water": 0.999, "air": 0.001},
    {"water": 0.9, "air": 0.1},
    {"water": 0.01, "air": 0.99},
    {"helium": 0.5, "heavy": 0.5},
    {"water": 0.5, "air": 0.2, "helium": 0.3},
    {"water": 0.1, "air": 0.2, "helium": 0.3, "heavy": 0.4},
], ids=str)
def test_sound_runs_at_woods_speed_to_second_order(abut, fractions):
    fluids = [(share, *FLUIDS[name][1:]) for name, share in fractions.items()]
    density = sum(share * own for share, own, _, _ in fluids)
    speed = (density * sum(share / (gamma * (1e5 + p_inf)) for share, _, gamma, p_inf in fluids)) ** -0.5
    state = {
        "mixture": {name: {"fraction": z, "density": FLUIDS[name][1]} for name, z in fractions.items()},
        "pressure": {"formula": "1e5 + 0.1 * sin(2 * pi * x)"},
        "velocity": {"formula": f"{0.1 / (density * speed)} * sin(2 * pi * x)"},
    }
    errors = []
    for cells in (24, 48):
        snapshot = last(abut.run({
            "mesh": {"upper": [1], "cells": [cells]},
            "boundaries": {"x_lower": "periodic", "x_upper": "periodic"},
            "materials": {name: FLUIDS[name][0] for name in fractions},
            "regions": [state],
            "time": {"end": 0.5 / speed},
        }, *RELAXED))
        exact = -np.sin(2 * np.pi * snapshot.centres(0))
        errors.append(np.abs((snapshot["pressure"] - 1e5) / 0.1 - exact).mean())
    assert errors[1] < 0.01 and np.log2(errors[0] / errors[1]) > 1.7


@pytest.mark.parametrize("name, options", [
    ("bubbly_vortex", ()),
    ("bubbly_vortex", ("-time_cfl", 0.2, "-scheme_sharpening", "thinc")),
    ("gas_mixture_vortex", ()),
    ("gas_mixture_vortex", ("-materials_air_eos_gamma", 1.1)),
])
def test_a_vortex_in_a_relaxed_mixture_is_steady(abut, name, options):
    run = abut.run(HARD / f"{name}.yaml", *options)
    assert run.stderr == "" and 0.9 < energy_kept(run) <= 1
    assert_conserved(run)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_stretched_drop_stays_whole(abut, scheme):
    run = abut.run(HARD / "stretching_drop.yaml", *SCHEMES[scheme])
    assert run.stderr == "" and 0.9 < energy_kept(run) <= 1
    snapshot = last(run)
    x, y, water = snapshot.centres(0), snapshot.centres(1), snapshot["volume_fraction_water"]
    assert water[np.hypot(x * 1.465, y / 1.465) < 0.5].min() > 0.9999
    # An ellipse's half-axis is twice the root mean square of that coordinate.
    assert 2 * np.sqrt(np.average(y**2, weights=water)) == pytest.approx(1.465, rel=0.02)
    assert_conserved(run)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_drop_that_bursts_is_not_held_together(abut, scheme):
    assert 0.97 < energy_kept(abut.run(HARD / "bursting_drop.yaml", *SCHEMES[scheme])) <= 1


@pytest.mark.parametrize("scheme", ["equal_strain", "relaxed"])
@pytest.mark.parametrize("dimensions, amr", [(2, {}), (2, {"levels": 1, "patch_size": 8}), (3, {})])
def test_what_waits_for_the_last_sweep_has_the_same_bits_anywhere(abut, scheme, dimensions, amr):
    rates = [60, -60] if dimensions == 2 else [80, -20, -60]
    velocity = [{"formula": f"{rate} * {axis}"} for rate, axis in zip(rates, "xyz")]
    case = {
        "mesh": {"upper": [2] * dimensions, "cells": [48 if dimensions == 2 else 24] * dimensions},
        "amr": amr,
        "boundaries": WALLS | ({"z_lower": "reflective", "z_upper": "reflective"} if dimensions == 3 else {}),
        "materials": {"water": WATER, "air": gas()},
        "regions": [
            {"material": "air", "density": 1.2, "pressure": 1e5},
            {"material": "water", "density": 1000, "pressure": 1e5, "velocity": velocity,
             **circle([0] * dimensions, 1)},
        ],
        "scheme": {"mixed_cells": scheme},
        "time": {"end": 1.5e-3},
    }
    run = abut.run(case)
    assert_conserved(run)
    abut.run(case, "-time_max_steps", 15, directory="resumed", ranks=2, status=75)
    assert_same_bits(run, abut.run(case, "-restart", "latest", directory="resumed", ranks=3))
    assert_same_bits(run, abut.run(case, "-time_skip_undisturbed", "false"))


BUBBLE = Bubble(1.1e5, 1.4, 1e5, 1000, (4.4 * 6.001e8 / 1000) ** 0.5)
RINGING = {
    "mesh": {"geometry": "spherical", "upper": [64], "cells": [1024]},
    "boundaries": {"x_upper": "non_reflecting"},
    "materials": {"water": WATER, "air": gas()},
    "regions": [
        {"material": "water", "density": 1000, "pressure": 1e5},
        {"material": "air", "density": 1.2, "pressure": 1.1e5, "sphere": {"center": [0], "radius": 1}},
    ],
    "time": {"end": 1.2 * BUBBLE.period},
    "output": {"probes": {"bubble": [0.2]}},
}


@pytest.mark.parametrize("options", [(), ("-scheme_sharpening", "thinc"), ("-scheme_limiter", "minmod")])
def test_a_ringing_bubble_loses_what_it_radiates_at_16_cells_to_its_radius(abut, options):
    run = abut.run(RINGING, *RELAXED, *options, "-output_every", BUBBLE.period / 20)
    results = Run(run.directory)
    snapshots = [results.snapshot(k) for k in range(len(run.snapshots))]
    volumes = np.array([(each["volume_fraction_air"] * each.volumes()).sum() for each in snapshots])
    period, kept = ringing(np.array([each.time for each in snapshots]), np.cbrt(volumes / volumes[0]))
    exact_period, exact_kept = ringing(*BUBBLE.history(1.2 * BUBBLE.period)[:2])
    assert run.stderr == "" and period == pytest.approx(exact_period, rel=0.01)
    assert kept < 1 and kept == pytest.approx(exact_kept, abs=0.03)


def test_a_bubble_under_equal_strain_is_warned_of(abut):
    case = changed(RINGING, time={"end": 0.3 * BUBBLE.period})
    (warning,) = abut.run(case).summary["warnings"]
    assert "a bubble rings too fast" in warning and "set scheme.mixed_cells: relaxed" in warning


def gresho(abut, mach):
    text = (HARD / "low_mach_vortex.yaml").read_text()
    return energy_kept(abut.run(text.replace("714285.7142857143", repr(1 / (1.4 * mach**2)))))


def test_greshos_vortex_is_kept_at_mach_one_tenth(abut):
    assert 0.9 < gresho(abut, 0.1) <= 1


@pytest.mark.xfail(strict=True, reason="HLLC damps the velocity at the sound speed; see model.md")
def test_greshos_vortex_is_kept_at_mach_one_hundredth(abut):
    assert 0.9 < gresho(abut, 0.01) <= 1


def test_a_gas_elsewhere_does_not_change_how_a_sliding_interface_is_heated(abut):
    def hottest(materials):
        state = {"pressure": 1e9, "velocity": [500, 300]}
        case = {
            "mesh": {"upper": [1, 1], "cells": [32, 32]},
            "boundaries": PERIODIC,
            "materials": {name: {"use": name, "rate": "none"} for name in materials},
            "regions": [
                {"material": "nitromethane", "density": 1300, **state},
                {"material": "copper", "density": 8950, **state, "velocity": [900, 700],
                 "where": "mod(y - x, 1) < 0.5"},
            ],
            "time": {"end": 1e-3},
        }
        snapshot = last(abut.run(case, *SCHEMES["relaxed and sharpened"]))
        return snapshot["temperature_nitromethane"][snapshot["volume_fraction_nitromethane"] > 0.5].max()

    condensed = ["nitromethane", "copper"]
    assert hottest([*condensed, "air"]) == pytest.approx(hottest(condensed), rel=0.01)
