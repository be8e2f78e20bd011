"""abut plot, end to end. Pictures are checked by what is drawn in them."""
import shutil
import sys

import h5py
import numpy as np
import pytest
from matplotlib.colors import LogNorm, SymLogNorm
from matplotlib.image import imread
from PIL import Image, ImageSequence

from abut import Run
from abut.plot.lines import exact_solution, line_page
from abut.plot.maps import SOLID_GREY, map_page
from abut.plot.options import parse_options
from abut.plot.quantities import values_of
from abut.plot.series import history_page
from abut.plot.style import is_scaled, unit_for
from flows import BLAST, changed
from harness import execute
from made_snapshots import linear, write_snapshot

ODD_NAME = r"_$\frac{a$ & b"
SOD = {
    "mesh": {"lower": [0], "upper": [1], "cells": [200]},
    "materials": {name: {"eos": {"type": "ideal_gas", "gamma": 1.4, "cv": 2.5}} for name in ("a", ODD_NAME)},
    "regions": [{"material": ODD_NAME, "density": 0.125, "pressure": 0.1},
                {"material": "a", "box": {"lower": [0], "upper": [0.5]}, "density": 1, "pressure": 1}],
    "time": {"end": 0.2},
    "output": {"times": [0.1], "probes": {ODD_NAME + ", 1.5": [0.6]}},
}


@pytest.fixture(scope="module")
def tube(module_abut):
    return module_abut.run(SOD).directory


@pytest.fixture
def plane(tmp_path):
    """A made-up adaptive run, solid where x > 0.2."""
    (tmp_path / "plane").mkdir()
    path = write_snapshot(tmp_path / "plane" / "snapshot_0003.h5")
    solid = Run(path.parent).snapshot().centres() > 0.2
    with h5py.File(path, "a") as file:
        file["fields/solid"] = solid.astype(float)
    return path.parent


def test_a_case_in_scaled_units_is_told_by_its_specific_heats(tube, abut):
    assert is_scaled(Run(tube).snapshot().case)
    air = {**SOD, "materials": {"a": {"use": "air"}, ODD_NAME: SOD["materials"]["a"]}, "time": {"end": 0.1}}
    assert not is_scaled(Run(abut.run(air).directory).snapshot().case)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_default_pictures_need_no_screen(abut, tube):
    result = abut("plot", tube, env={"DISPLAY": "", "MPLBACKEND": "TkAgg"})
    assert names_in(tube / "plots") == [
        "history.png", "line_0000.png", "line_0001.png", "line_0002.png", "probes.png"]
    assert len(result.stdout.splitlines()) == 5 and result.stderr == ""
    assert imread(tube / "plots" / "probes.png").shape[1] == 1600


def test_line_out_lies_on_the_exact_solution_of_its_own_time(abut, tube):
    snapshot = Run(tube).snapshot(1)
    solution = exact_solution(str(abut.path), snapshot)
    page = line_page(snapshot, ["pressure"], "", parse_options(["."]), solution)
    computed, exact = page.axes[0].lines
    assert (page.axes[0].get_xlabel(), page.axes[0].get_ylabel()) == ("x (m)", "pressure (Pa)")
    assert np.interp(0.6, *exact.get_data()) == pytest.approx(0.30313, abs=1e-5)
    x, pressure = computed.get_data()
    assert np.abs(pressure - np.interp(x, *exact.get_data())).mean() < 5e-3


def test_map_has_each_value_in_its_place_and_hides_an_absent_material(plane):
    page = map_page(Run(plane).snapshot(), ["pressure", "temperature_b"], "", parse_options(["."]))
    pressure, temperature = (axes.images[0] for axes in page.axes if axes.images)
    assert pressure.get_extent() == pytest.approx([-0.3, 0.3, 0, 0.2]) and pressure.origin == "lower"
    assert pressure.get_array()[0, 0] == pytest.approx(linear(-0.3 + 0.05 / 16, 0.025 / 16))
    hidden = temperature.get_array().mask[0]
    x = -0.3 + 0.6 * (np.arange(len(hidden)) + 0.5) / len(hidden)
    assert np.array_equal(hidden, (x < 0) | (x > 0.2))


def test_options_choose_what_is_drawn_and_where(abut, plane):
    def picture(*options):
        abut("plot", plane, "-snapshots", "0003", "-fields", "pressure", "-width", 800, "-output", "here",
             *options)
        assert names_in(abut.folder / "here") == ["fields_0003.png"]
        return imread(abut.folder / "here" / "fields_0003.png")[..., :3]

    def share(image, colour):
        return (np.abs(image - colour).max(axis=2) < 0.1).mean()

    whole, part = picture(), picture("-window", "-100mm,0,0.1,0.1", "-interface", "-patches")
    assert whole.shape[1] == 800
    assert share(whole, SOLID_GREY) > 0.05 > share(part, SOLID_GREY)
    # Only the interface is much more green than red.
    assert (part[..., 1] - part[..., 0] > 0.3).sum() > 200
    assert not (whole[..., 1] - whole[..., 0] > 0.3).any()


@pytest.mark.parametrize("symbol, largest, shown", [
    ("m", 5e-4, "µm"), ("m", 0.12, "mm"), ("m", 1, "m"), ("Pa", 3.7e10, "GPa"), ("Pa", 1000, "Pa"),
    ("s", 5.5e-8, "ns"), ("s", 0.2, "s"), ("s", 0, "s"), ("K", 1e4, "K")])
def test_units_suit_the_values(symbol, largest, shown):
    assert unit_for(symbol, largest).symbol == shown


@pytest.mark.parametrize("options, cause", [
    (["-feilds", "density"], "did you mean '-fields'"),
    (["-fields", "densty"], "did you mean 'density'"),
    (["-snapshots", "4"], "no snapshot '4'"),
    (["-window", "1,1,2,2"], "no part of the domain"),
    (["-to", "1 GPa,0"], "is not a length"),
])
def test_bad_options_get_one_message_and_no_pictures(abut, plane, options, cause):
    result = abut("plot", plane, *options, status=2)
    assert cause in result.stderr and result.stderr.count("\n") == 1
    assert not (plane / "plots").exists()


def test_other_folders_are_refused(abut):
    assert "not a run's output directory" in abut("plot", ".", status=2).stderr


def test_missing_python_or_modules_are_named(abut, plane):
    bare = abut.folder / "bare_python"
    assert "cannot start" in abut("plot", plane, env={"ABUT_PYTHON": bare}, status=1).stderr
    bare.write_text(f'#!{shutil.which("sh")}\nexec "{sys.executable}" -I -S "$@"\n')
    bare.chmod(0o755)
    assert "needs the Python module numpy" in abut("plot", plane, env={"ABUT_PYTHON": bare}, status=1).stderr


@pytest.fixture(scope="module")
def blast(module_abut):
    output = {"every": 0.05, "fields": ["all", "vorticity", "mach_number"],
              "integrals": {ODD_NAME: "pressure"}}
    return Run(module_abut.run(changed(BLAST, output=output)).directory)


def test_derived_fields_are_those_that_a_run_writes(abut, blast):
    plain = Run(abut.run(changed(BLAST, output={"every": 0.05})).directory).snapshot()
    for name in ("vorticity", "mach_number"):
        assert name not in plain.fields
        assert values_of(plain, name) == pytest.approx(blast.snapshot()[name], abs=1e-10)


def test_a_log_scale_and_the_users_columns(blast):
    page = map_page(blast.snapshot(), ["pressure", "vorticity"], "", parse_options(["here", "-log"]))
    assert [type(axes.images[0].norm) for axes in page.axes if axes.images] == [LogNorm, SymLogNorm]
    drawn = [line.get_ydata() for axes in history_page(blast.history, "").axes for line in axes.lines]
    assert any(np.array_equal(values, blast.history[ODD_NAME]) for values in drawn)


def test_a_movie_has_every_snapshot_under_one_colour_scale(abut, blast):
    abut("plot", blast.directory, "-fields", "pressure", "-movie", "films/a.gif", "-width", 500)
    with Image.open(abut.folder / "films" / "a.gif") as movie:
        frames = np.array([np.asarray(frame.convert("RGB")) for frame in ImageSequence.Iterator(movie)])
    assert len(frames) == 5
    # The top of the scale, the first frame's pressure of 20, is pale yellow, and is never reached again.
    palest = (np.abs(frames - np.array([252, 253, 191])).sum(axis=-1) < 20).sum(axis=(1, 2))
    assert palest[0] > 10 * palest[-1] > 0
    assert "ends in .gif or .mp4" in abut("plot", blast.directory, "-movie", "a.avi", status=2).stderr


def test_an_mp4_needs_ffmpeg(abut, blast):
    command = ("plot", blast.directory, "-fields", "density", "-movie", "a.mp4", "-width", 501)
    assert "needs the program ffmpeg" in abut(*command, env={"PATH": ""}, status=1).stderr
    if not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    abut(*command)
    frames = execute("ffprobe", "-show_entries", "stream=nb_frames", "-of", "csv=p=0", abut.folder / "a.mp4")
    assert frames.stdout.strip() == "5"
