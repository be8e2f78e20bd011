"""What other programs make of abut's files: spreadsheets of its tables, and any viewer of its XDMF."""
import csv
import shutil
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from abut import Run
from flows import box, changed, gas, tube
from harness import ROOT
from outputs import assert_same_output

NAMES = ["=1+1", "+a", "-b", "@c", " =d", "'=1+1", "'plain", '=HYPERLINK("e","f")', "g;=2+2", "h,=3+3"]
MATERIAL = "=m;=4+4"
STATE = {"material": MATERIAL, "density": 1, "pressure": 1}
TUBE = changed(tube({**STATE, "pressure": 5}, STATE, {MATERIAL: gas()}, 0.2, 16),
               output={"probes": {name: [0.05 + 0.1 * k] for k, name in enumerate(NAMES)}})


def assert_no_formula(text):
    headings = next(csv.reader(text.splitlines()))
    assert [heading for heading in headings if heading.lstrip()[0] in "=+-@"] == []
    # Some spreadsheets split at a semicolon too, unless it is within quotes.
    assert ";" not in "".join(text.splitlines()[0].split('"')[::2])


@pytest.fixture(scope="module")
def run(module_abut):
    return module_abut.run(TUBE)


def test_no_name_starts_a_cell_as_a_formula(abut, run):
    for name in ("history.csv", "probes.csv"):
        assert_no_formula((run.directory / name).read_text())
    assert_no_formula(abut("riemann", abut.case(TUBE)).stdout)
    with h5py.File(run.snapshots[0]) as original, h5py.File(abut.folder / "edited.h5", "w") as edited:
        edited.attrs.update(original.attrs)
        for name in original:
            original.copy(name, edited)
        edited["fields/=5+5"] = edited["fields/density"]
    sample = abut("sample", "edited.h5").stdout
    assert_no_formula(sample)
    assert "'=5+5" in sample


def test_the_reader_finds_each_probe_under_its_own_name(run):
    reader = Run(run.directory)
    assert list(reader.probes) == NAMES and f"mass_{MATERIAL}" in reader.history
    for name, position in TUBE["output"]["probes"].items():
        assert reader.probes[name]["pressure"][-1] == reader.snapshot().at("pressure", position)[0]


def test_tables_with_the_bare_headings_of_abut_1_0_are_read_and_resumed(abut, run):
    stopped = abut.run(TUBE, "-time_max_steps", 3, status=75).directory
    for table in stopped.glob("*.csv"):
        headings, *rows = csv.reader(table.read_text().splitlines())
        bare = [name[1:] if name[0] == "'" and not name.startswith("'plain") else name for name in headings]
        with table.open("w") as file:
            csv.writer(file, lineterminator="\n").writerows([bare, *rows])
    assert ",+a.density," in (stopped / "probes.csv").read_text()
    assert list(Run(stopped).probes) == NAMES
    resumed = abut.run(TUBE, "-restart", "latest", directory=stopped)
    assert "have changed" not in resumed.stdout
    assert_same_output(resumed, run)


def test_a_uniform_mesh_lists_its_faces_along_each_axis(abut):
    case = {**TUBE, "mesh": {"lower": [-1, 2], "upper": [3, 3.5], "cells": [8, 6]}, "output": {},
            "regions": [STATE, {**STATE, "density": 2, **box([0, 2], [1, 3])}]}
    run = abut.run(case, ranks=2)
    grid = ElementTree.parse(run.directory / "snapshots.xdmf").find(".//Grid[@GridType='Uniform']")
    assert grid.find("Topology").attrib == {"TopologyType": "3DRectMesh", "Dimensions": "2 7 9"}
    assert grid.find("Geometry").get("GeometryType") == "VXVYVZ"
    faces = [np.linspace(-1, 3, 9), np.linspace(2, 3.5, 7), [-0.125, 0.125]]
    for item, expected in zip(grid.find("Geometry"), faces, strict=True):
        file, dataset = item.text.split(":")
        assert int(item.get("Dimensions")) == len(expected)
        with h5py.File(run.directory / file) as snapshot:
            np.testing.assert_array_equal(snapshot[dataset], expected)


def test_a_series_that_abut_1_0_began_is_given_that_form_throughout(abut):
    kept = ROOT / "tests" / "data" / "format1"
    out = shutil.copytree(kept / "uniform", abut.folder / "out")
    abut.run(kept / "case.yaml", "-restart", "latest", "-time_end", 0.2, directory=out)
    old, new = ElementTree.parse(out / "snapshots.xdmf").iterfind(".//Grid[@GridType='Uniform']")
    assert old.find("Topology").attrib == new.find("Topology").attrib
    assert old.find("Geometry").attrib == new.find("Geometry").attrib
    faces = [[float(word) for word in item.text.split()] for item in old.find("Geometry")]
    assert faces == [list(np.linspace(0, 3, 13)), list(np.linspace(0, 1, 5)), [-0.125, 0.125]]
