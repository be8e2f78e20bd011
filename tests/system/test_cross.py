"""A sample of validation/cross, and the covering, the verdicts and the references that it rests on."""
import itertools
import json
import math
import random
import sys
from dataclasses import replace

import numpy as np
import pytest

from cross import acoustics, drop, shear, source
from cross.catalogue import PROBLEMS, SWEEP, trials_of
from cross.keller_miksis import Bubble, lowest, ringing
from cross.media import AIR, MEDIA, WATER, Medium
from cross.problem import Measure
from cross.report import report
from cross.trial import Outcome, run_trials
from harness import ROOT, execute


def sample(name):
    """A run under each treatment of mixed cells. The costly ones are left to the whole cross."""
    def cheap(settings):
        plane = "1D" in PROBLEMS[name].geometries
        return settings.dimensions == 1 or settings.cfl > 0.5 and (plane or settings.dimensions == 2)

    trials = [trial for trial in trials_of(name) if cheap(trial.settings)]
    random.Random(name).shuffle(trials)
    return list({trial.settings.mixed_cells: trial for trial in trials}.values())


def wrong_runs(trials):
    return [str(outcome) for outcome in run_trials(trials, 1) if outcome.verdict == "wrong"]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_sample_of_the_cross_is_right_or_warned(name):
    trials = sample(name)
    assert len(trials) == 2
    assert wrong_runs(trials) == []


def test_a_sample_of_the_settings_sweep_is_right():
    assert wrong_runs(trials_of(SWEEP.name)[:8]) == []


@pytest.mark.parametrize("number", [77, 146, 745, 756, 833, 977, 994])
def test_the_hardest_releases_of_the_settings_sweep_are_right(number):
    assert wrong_runs([trials_of(SWEEP.name)[number]]) == []


def pairs_in(rows):
    return {pair for row in rows for pair in itertools.combinations(enumerate(row), 2)}


@pytest.mark.parametrize("name", [*PROBLEMS, SWEEP.name])
def test_every_pair_of_settings_meets(name):
    problem = PROBLEMS.get(name, SWEEP)
    met = pairs_in(trial.settings for trial in trials_of(name))
    assert met == pairs_in(problem.all_settings())
    # What does not apply is a geometry with some side or level, and never a setting of the scheme.
    values = [(k, value) for k, column in enumerate(problem.values()) for value in column]
    unmet = {(a, b) for a, b in itertools.combinations(values, 2) if a[0] != b[0]} - met
    fields = problem.all_settings()[0]._fields
    assert {(fields[a[0]], fields[b[0]]) for a, b in unmet} <= {("geometry", "side"), ("levels", "geometry")}


def test_a_case_has_the_settings_of_its_run(tmp_path):
    for trial in trials_of("sound_in_foam") + trials_of("drop"):
        settings, (_, case) = trial.settings, trial.prepare(tmp_path)
        assert case == trial.prepare(tmp_path)[1]
        assert tuple(case["scheme"].values()) == settings[:3]
        assert (case["mesh"]["painting"], case["amr"]["levels"], case["time"]["cfl"]) == settings[3:6]
        assert len(case["mesh"]["cells"]) == settings.dimensions
        assert settings.side in json.dumps(case["boundaries"])
        assert len(case["materials"]) == settings.materials


@pytest.mark.parametrize(
    "name, mixed_cells, error, warning, verdict",
    [
        ("sound_in_foam", "equal_strain", 0.01, "set relaxed", "right"),
        ("sound_in_foam", "equal_strain", 1, "set relaxed", "warned"),
        ("sound_in_foam", "equal_strain", 1, "something else", "wrong"),
        ("sound_in_foam", "equal_strain", math.nan, "set relaxed", "wrong"),
        ("sound_in_foam", "equal_strain", None, "set relaxed", "wrong"),
        ("sound_in_foam", "relaxed", 1, "a relaxed cell failed", "wrong"),
        ("sound_in_gas", "equal_strain", 1, "set relaxed", "wrong"),
    ],
)
def test_only_a_limit_of_the_model_excuses_a_run(name, mixed_cells, error, warning, verdict):
    trial = next(trial for trial in trials_of(name) if trial.settings.mixed_cells == mixed_cells)
    outcome = Outcome(trial, [error], [warning]) if error else Outcome(trial, [], [warning], "status 1")
    assert outcome.verdict == verdict
    text = report([outcome])
    assert (trial.name in text) == (verdict == "wrong")
    assert f"needlessly: {int(verdict == 'right')}." in text


def test_the_case_of_a_wrong_run_is_kept_and_stands_alone(abut, tmp_path):
    trial = next(trial for trial in trials_of("detonation_in_gas") if trial.settings.geometry == "1D")
    strict = replace(trial, problem=replace(trial.problem, measures=(Measure("anything", -1),)))
    run_trials([strict], 1, keep=tmp_path / "kept")
    (path,) = (tmp_path / "kept").iterdir()
    assert abut.run(path, "-time_end", 1e-8).summary["status"] == "finished"


def test_the_command_runs_a_part():
    command = sys.executable, "-m", "cross", "sound_in_gas", "--count", 1
    assert "| sound_in_gas |" in execute(*command, env={"PYTHONPATH": ROOT / "validation"}).stdout


def test_standing_waves_have_the_tabulated_roots():
    """Those of sin x, J1(x) and tan x = x."""
    for power, roots in enumerate([(math.pi, 2 * math.pi), (3.8317060, 7.0155867), (4.4934095, 7.7252518)]):
        assert acoustics.wave_numbers(power, 3)[1:] == pytest.approx(roots, abs=1e-6)


def test_pulses_agree_with_closed_forms():
    def bell(x):
        return np.exp(-18 * x**2)

    r, plane = acoustics.pulse(0, 1 / 6, 1, 1.6)
    assert plane == pytest.approx((bell(r - 0.4) + bell(r + 0.4) + bell(r - 1.6)) / 2, abs=1e-6)
    r, sphere = acoustics.pulse(2, 1 / 6, 2, 0.6)
    assert 2 * r * sphere == pytest.approx((r - 0.6) * bell(r - 0.6) + (r + 0.6) * bell(r + 0.6), abs=1e-6)
    # On the axis it is 1 - 2 s F(s), with s = t / (width sqrt 2) and Dawson's integral F(1) = 0.5380795.
    assert acoustics.pulse(1, 1 / 6, 2, 2**0.5 / 6)[1][0] == pytest.approx(1 - 2 * 0.5380795, abs=1e-4)


def test_woods_speed_of_an_even_foam():
    foam = Medium((replace(WATER, fraction=0.5), replace(AIR, fraction=0.5)), 1e5)
    assert foam.sound_speed == pytest.approx(math.sqrt(4 * 1.4e5 / 1001.2), rel=1e-4)


def test_a_shock_at_mach_2():
    gas = MEDIA["gas"]
    behind, velocity, speed = gas.shocked(4.5 * gas.pressure)
    assert behind.density / gas.density == pytest.approx(8 / 3)
    assert (velocity, speed) == pytest.approx((1.25 * gas.sound_speed, 2 * gas.sound_speed))


@pytest.mark.parametrize("medium", MEDIA.values(), ids=MEDIA)
def test_a_faint_shock_runs_at_woods_speed(medium):
    assert medium.shocked(1.0001 * medium.pressure)[2] == pytest.approx(medium.sound_speed, rel=1e-4)


def test_dirichlets_ellipse():
    """Its energy gives the time in closed form: sqrt 2 t is the integral of sqrt(1 + a^-4)."""
    long, short = drop.half_axes([1, -1], 0.4)
    a = np.linspace(1, long, 2001)
    middles = (a[1:] + a[:-1]) / 2
    assert (np.sqrt(1 + middles**-4) * np.diff(a)).sum() == pytest.approx(0.4 * 2**0.5, rel=1e-6)
    assert long * short == pytest.approx(1)
    assert drop.half_axes([1, -0.25, -0.75], 0.4).prod() == pytest.approx(1)


def test_rayleighs_time_of_collapse():
    times, radii, _ = Bubble(0, 1.4, 1, 1, 1e9).history(0.9145, 20000)
    # The last of the way goes as R^(5/2).
    assert times[-1] + 0.4 * math.sqrt(1.5) * radii[-1] ** 2.5 == pytest.approx(0.914681, abs=1e-5)


def test_the_least_radius_keeps_the_energy():
    least = lowest(*Bubble(0.1, 1.4, 1, 1, 1e9).history(1.5)[:2])[1]
    assert 0.1 / 0.4 * (least**-1.2 - 1) == pytest.approx(1 - least**3, rel=1e-4)


def test_a_bubble_rings_at_minnaerts_period_and_radiates():
    bubble = Bubble(1.0001e5, 1.4, 1e5, 1000, 1500)
    period, kept = ringing(*bubble.history(1.2 * bubble.period)[:2])
    # The first jolt brings the return forward by R / c.
    assert 1 / (period + 1 / 1500) == pytest.approx(3.2617, abs=0.001)
    assert kept == pytest.approx(math.exp(-2 * math.pi**2 / (1500 * period)), abs=1e-3)


def test_the_source_agrees_with_the_tables_of_isentropic_flow():
    """At Mach 0.5 the density is 0.88517 and the temperature 0.95238 of those at rest."""
    flux = 0.88517 * 0.5 * math.sqrt(0.95238)
    assert source.density_ratio(np.array([flux])) == pytest.approx(0.88517, abs=1e-5)


def test_the_shear_layer_grows_at_blumens_rate():
    assert shear.growth_rate(20, 40, 60) == pytest.approx(0.141, abs=0.001)
