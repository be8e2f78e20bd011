"""abut plot on slices and lines in 3D, with four materials, and with only some fields."""
import numpy as np
import pytest
from matplotlib.image import imread

from abut import Run, Snapshot
from abut.plot.command import open_view, snapshot_pages
from abut.plot.options import parse_options
from abut.plot.series import probe_pages
from made_snapshots import linear, usual_fields, write_snapshot

GAS = {"eos": {"type": "ideal_gas", "gamma": 1.4, "cv": 718}}
AWKWARD_NAME = 'hé, "2" \\ b'


def made_run(folder, *arguments, **keywords):
    (folder / "made").mkdir()
    return write_snapshot(folder / "made" / "snapshot_0000.h5", *arguments, **keywords).parent


def page_of(directory, *options, program="no program"):
    pages = snapshot_pages(program, Run(directory), parse_options([str(directory), *options]))
    return list(pages)[-1][1]


def maps_of(page):
    return {axes.get_title(): axes for axes in page.axes if axes.images}


def pixels(axes):
    """The coordinates and the values of a map's cells."""
    values = np.ma.filled(axes.images[0].get_array(), np.nan)
    left, right, bottom, top = axes.images[0].get_extent()
    j, i = np.indices(values.shape) + 0.5
    return left + i * (right - left) / values.shape[1], bottom + j * (top - bottom) / values.shape[0], values


def outline(axes):
    return np.concatenate([path.vertices for lines in axes.collections for path in lines.get_paths()])


def moving(level, x, y, z):
    return usual_fields(level, x, y, z) | {"velocity_x": 2, "velocity_y": -3, "velocity_z": 6}


@pytest.mark.parametrize("options, labels, title, point", [
    ([], ("x (m)", "y (m)"), "z = 0.26 m", lambda x, y: (x, y, 0.28)),
    (["-slice", "y=30mm"], ("x (m)", "z (m)"), "y = 0.03 m", lambda x, z: (x, 0.0375, z)),
    (["-slice", "x=-0.3"], ("y (m)", "z (m)"), "x = -0.3 m", lambda y, z: (-0.275, y, z)),
    (["-slice", "x", "-window", "0.05,0.18,0.1,0.3"], ("y (m)", "z (m)"), "x = 0 m",
     lambda y, z: (0.025, y, z)),
])
def test_slice_has_each_value_in_its_place(tmp_path, options, labels, title, point):
    page = page_of(made_run(tmp_path, 3, 0, fields=moving), *options)
    maps = maps_of(page)
    assert list(maps) == ["density (kg/m³)", "pressure (Pa)", "schlieren", "speed (m/s)"]
    assert page.texts[0].get_text().endswith(title)
    pressure = maps["pressure (Pa)"]
    assert (pressure.get_xlabel(), pressure.get_ylabel()) == labels
    across, up, values = pixels(pressure)
    assert np.allclose(values, linear(*point(across, up)), rtol=1e-14)
    assert "-window" not in options or values.shape == (3, 2)
    assert (pixels(maps["speed (m/s)"])[2] == 7).all()


def test_refined_slice_shows_its_levels_patches_and_interface(tmp_path):
    directory = made_run(tmp_path, 3, 2)
    level, density = maps_of(page_of(directory, "-slice", "y=0.01", "-fields", "level,density", "-interface",
                                     "-patches")).values()
    assert np.array_equal(pixels(level)[2], pixels(density)[2])
    assert np.unique(pixels(level)[2]).tolist() == [0, 1, 2]
    patches, interface = (lines.get_paths()[0].vertices for lines in level.collections)
    assert np.allclose(interface[:, 0], 0) and np.ptp(interface[:, 1]) == pytest.approx(0.31)
    whole = Snapshot(directory / "snapshot_0000.h5")
    assert np.array_equal(patches[1::4], whole.patch_lower[whole.patch_lower[:, 1] == 0][:, ::2])


def test_line_through_three_dimensions(tmp_path):
    ends = ["-from", "-0.3,0,100mm", "-to", "0.1,0.2,0.42"]
    page = page_of(made_run(tmp_path, 3, 0), "-fields", "pressure", *ends)
    distance, pressure = page.axes[0].lines[0].get_data()
    along = (np.arange(8) + 0.5) / 8
    assert np.allclose(distance, along * np.linalg.norm([0.4, 0.2, 0.32]))
    assert np.allclose(pressure, linear(-0.3 + 0.4 * along, 0.2 * along, 0.1 + 0.32 * along))


@pytest.mark.parametrize("levels", [0, 1])
def test_pictures_of_a_run_in_three_dimensions(abut, levels):
    centre = np.array([0.5, 0.25, 0.625])
    run = abut.run({
        "mesh": {"lower": [0, 0, 0], "upper": [1, 0.5, 1], "cells": [16, 8, 16]},
        "amr": {"levels": levels, "patch_size": 4} if levels else {},
        "materials": {"air": GAS, "ball": GAS},
        "regions": [{"material": "air", "density": 1, "pressure": 1, "velocity": [0, 0, -1]},
                    {"material": "ball", "density": 2, "pressure": 1, "velocity": [0, 0, -1],
                     "sphere": {"center": centre, "radius": 0.2}}],
        "time": {"end": 0.125}, "output": {"probes": {"middle": centre}}})
    result = abut("plot", run.directory, "-slice", "y=250mm", "-interface", "-patches", "-width", 400)
    assert [line.rpartition("/")[2] for line in result.stdout.splitlines()] == [
        "fields_0000.png", "fields_0001.png", "history.png", "probes.png"]
    picture = run.directory / "plots" / "fields_0001.png"
    assert picture.read_bytes()[25] in (2, 6), "PNG's colour type is not true colour"
    assert imread(picture).shape[1] == 400

    density, = maps_of(page_of(run.directory, "-slice", "y", "-fields", "density", "-interface")).values()
    assert np.linalg.norm(outline(density) - [0.5, 0.5], axis=1) == pytest.approx(0.2, abs=0.04)
    probes = next(probe_pages(Run(run.directory).probes, ""))
    velocity, = (axes for axes in probes.axes if axes.get_ylabel() == "velocity z (m/s)")
    assert velocity.lines[0].get_ydata() == pytest.approx(-1)


@pytest.mark.parametrize("dimensions, options, cause", [
    (3, ["-slice", "w=1"], "-slice takes x, y or z and a position"),
    (3, ["-slice", "z=1GPa"], "-slice: '1GPa' is not a length"),
    (3, ["-slice", "z=0.5mm"], "z = 0.0005 is outside the domain, which runs from 0.1 to 0.42"),
    (2, ["-slice", "z=0"], "only a 3D snapshot has slices, and this is 2D"),
    (3, ["-slice", "z", "-to", "0,0,0.2"], "-slice cannot be given with -from or -to"),
    (3, ["-slice", "y", "-window", "0,0,0,1,1,1"], "-window takes XMIN,ZMIN,XMAX,ZMAX"),
    (3, ["-from", "0,0"], "-from: a point in 3D has 3 coordinates"),
    (3, ["-to", "0,0,0"], "-to: z = 0 is outside the domain"),
    (3, ["-fields", "speed"], "'speed' needs velocity_x, velocity_y, velocity_z"),
])
def test_bad_options_get_one_message_and_no_pictures(abut, dimensions, options, cause):
    directory = made_run(abut.folder, dimensions, 1)
    result = abut("plot", directory, *options, status=2)
    assert cause in result.stderr and result.stderr.count("\n") == 1
    assert not (directory / "plots").exists()


def four_materials(level, x, y):
    """a, b and c in bands of x, then a band in which d has the most, but less than half."""
    band = np.digitize(x, [-0.15, 0, 0.15])
    fractions = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0.2, 0.2, 0.2, 0.4]])[band]
    return {f"{kind}_{name}": values for index, name in enumerate("abcd") for kind, values in (
        ("volume_fraction", fractions[..., index]), ("temperature", 100 * (index + 1)))}


def test_four_materials_are_outlined_and_each_has_its_temperature(tmp_path):
    directory = made_run(tmp_path, fields=four_materials)
    temperature, = maps_of(page_of(directory, "-fields", "temperature", "-interface")).values()
    x, _, values = pixels(temperature)
    assert np.array_equal(values, 100 * (1 + np.digitize(x, [-0.15, 0, 0.15])))
    assert np.unique(outline(temperature)[:, 0].round(2)).tolist() == [-0.15, 0, 0.15]
    line = page_of(directory, "-fields", "temperature", "-interface", "-from", "-0.3,0.1").axes[0]
    assert len({curve.get_color() for curve in line.lines}) == 4
    assert np.unique(outline(line)[:, 0]) == pytest.approx([-0.15, 0, 0.15], abs=0.013)


def test_one_of_two_volume_fractions_is_enough(tmp_path):
    def fields(level, x, y):
        return {name: usual_fields(level, x, y)[name] for name in ("volume_fraction_a", "temperature_b")}

    directory = made_run(tmp_path, fields=fields, materials="ab", dtype=np.float32)
    temperature, = maps_of(page_of(directory, "-fields", "temperature", "-interface")).values()
    x, _, values = pixels(temperature)
    assert np.array_equal(values, np.where(x > 0, 300, np.nan), equal_nan=True)
    assert np.allclose(outline(temperature)[:, 0], 0, atol=1e-8)


def test_run_that_wrote_only_some_fields(abut):
    own = f"temperature_{AWKWARD_NAME}"
    run = abut.run({
        "mesh": {"lower": [0, 0], "upper": [1, 1], "cells": [8, 8]},
        "materials": {"air": GAS, AWKWARD_NAME: GAS},
        "regions": [{"material": AWKWARD_NAME, "density": 1, "pressure": 1},
                    {"material": "air", "density": 2, "pressure": 2,
                     "circle": {"center": [0, 0], "radius": 0.5}}],
        "time": {"end": 0.05}, "output": {"fields": ["pressure", own], "precision": "single"}})
    last = open_view(run.snapshots[-1], parse_options(["."]))
    assert last.materials == ["air", AWKWARD_NAME]
    with pytest.raises(KeyError, match="has no field .*volume_fraction_h"):
        last.masked(own)
    assert list(maps_of(page_of(run.directory))) == ["pressure (Pa)", f"temperature of {AWKWARD_NAME} (K)"]
    warning = abut("plot", run.directory, "-snapshots", "all", "-width", 400).stderr
    assert f"{own} is drawn even where there is no" in warning and warning.count("\n") == 1
    for options, cause in ((["-interface"], "-interface needs volume_fraction_air or"),
                           (["-fields", "schlieren"], "'schlieren' needs density, which output.fields"),
                           (["-fields", "temperature_air"], "is not a field of")):
        assert cause in abut("plot", run.directory, *options, status=2).stderr


@pytest.mark.parametrize("geometry", ["cylindrical", "spherical"])
def test_radial_line_has_no_exact_solution(tmp_path, geometry):
    directory = made_run(tmp_path, 1, geometry=geometry, lower=np.zeros(1))
    axes, = page_of(directory, "-fields", "pressure").axes
    assert axes.get_xlabel() == "r (m)" and len(axes.lines) == 1
