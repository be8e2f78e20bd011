"""Each of ParaView's XDMF readers shows every value of every snapshot in the cell where it belongs."""
import json
import shutil

import h5py
import numpy as np
import pytest

from harness import MPIEXEC, ROOT, execute

simple = pytest.importorskip("paraview.simple", reason="ParaView's Python package is not installed")
to_numpy = pytest.importorskip("vtkmodules.util.numpy_support").vtk_to_numpy
filters = pytest.importorskip("vtkmodules.vtkFiltersCore")

AWKWARD_NAME = "hé <1> & \"2\", b"
READERS = {"XDMFReader": "FileNames", "Xdmf3ReaderS": "FileName", "Xdmf3ReaderT": "FileName"}
BOUNDS = [-1, 3, 2, 3.5, -3, -1.4]
# VTK's order for a hexahedron. A quadrilateral has the first four, and a line the first two.
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]])


def blast(dimensions, levels, precision):
    """Off centre, in a domain that is neither square nor at the origin, with cells that are not square."""
    gas = {"eos": {"type": "ideal_gas", "gamma": 1.4, "cv": 1}}
    return {
        "mesh": {"lower": BOUNDS[:2 * dimensions:2], "upper": BOUNDS[1:2 * dimensions:2],
                 "cells": [40, 12, 8][:dimensions]},
        "amr": {"levels": levels, "patch_size": 4} if levels else {},
        "materials": {"outer": gas, AWKWARD_NAME: gas},
        "regions": [
            {"material": "outer", "density": 1, "pressure": 1},
            {"material": AWKWARD_NAME, "density": 2, "pressure": 10,
             "box": {"lower": [-0.6, 2.25, -3][:dimensions], "upper": [-0.2, 2.75, -2.6][:dimensions]}},
        ],
        "time": {"end": 0.3},
        "output": {"every": 0.1, "precision": precision},
    }


@pytest.fixture(scope="module", ids="{0[0]}D, {0[1]} levels, {0[2]}".format, params=[
    (1, 0, "double"), (1, 2, "double"), (2, 0, "double"), (2, 1, "double"), (2, 1, "single"),
    (3, 0, "double"), (3, 0, "single"), (3, 1, "double"), (3, 1, "single")])
def run(request, module_abut):
    directory = "résultats {} {} {}".format(*request.param)
    run = module_abut.run(blast(*request.param), directory=directory, ranks=2)
    with h5py.File(run.snapshots[0]) as snapshot:
        assert snapshot["fields/density"].dtype == request.param[2]
    return run


def cell_centres(snapshot):
    lower, spacing = snapshot["patches/lower"][()], snapshot["patches/spacing"][()]
    patch, *index = (each.ravel() for each in np.indices(snapshot["fields/density"].shape))
    return lower[patch] + (np.stack(index[::-1], axis=1)[:, :lower.shape[1]] + 0.5) * spacing[patch]


def apply(algorithm, grid):
    algorithm.SetInputData(grid)
    algorithm.Update()
    return algorithm.GetOutput()


def grid_at(reader, time):
    reader.UpdatePipeline(time)
    grid = reader.GetClientSideObject().GetOutputDataObject(0)
    in_pieces = grid.IsA("vtkCompositeDataSet")
    if not in_pieces:
        return grid, False
    joined = filters.vtkAppendFilter()
    pieces = grid.NewIterator()
    pieces.InitTraversal()
    while not pieces.IsDoneWithTraversal():
        joined.AddInputData(pieces.GetCurrentDataObject())
        pieces.GoToNextItem()
    joined.Update()
    return joined.GetOutput(), True


@pytest.mark.parametrize("reader_name", READERS)
def test_reader_sees_each_value_in_its_place(run, reader_name):
    reader = getattr(simple, reader_name)(**{READERS[reader_name]: [str(run.directory / "snapshots.xdmf")]})
    reader.UpdatePipelineInformation()
    assert len(reader.TimestepValues) == len(run.snapshots) == 4
    cell_counts = set()
    for time, path in zip(reader.TimestepValues, run.snapshots):
        grid, in_pieces = grid_at(reader, time)
        cell_counts.add(grid.GetNumberOfCells())
        with h5py.File(path) as snapshot:
            assert time == snapshot.attrs["time"]
            adaptive = len(snapshot["patches/level"]) > 1
            expected = cell_centres(snapshot)
            dimensions = expected.shape[1]
            assert in_pieces == (adaptive and dimensions == 3)
            seen = to_numpy(apply(filters.vtkCellCenters(), grid).GetPoints().GetData())
            np.testing.assert_allclose(seen, np.pad(expected, [(0, 0), (0, 3 - dimensions)]), atol=1e-6)
            assert grid.GetBounds()[:2 * dimensions] == pytest.approx(BOUNDS[:2 * dimensions])

            assert f"density_{AWKWARD_NAME}" in snapshot["fields"]
            assert grid.GetCellData().GetNumberOfArrays() == len(snapshot["fields"]) + 1
            velocity = np.stack([snapshot[f"fields/velocity_{axis}"][()].ravel()
                                 for axis in "xyz"[:dimensions]])
            np.testing.assert_array_equal(to_numpy(grid.GetCellData().GetArray("velocity")),
                                          np.pad(velocity.T, [(0, 0), (0, 3 - dimensions)]))
            for name, values in snapshot["fields"].items():
                np.testing.assert_array_equal(to_numpy(grid.GetCellData().GetArray(name)), values[()].ravel())

            if adaptive:  # corners in the wrong order would give the right centres, but twisted cells
                points = to_numpy(grid.GetPoints().GetData())[:, :dimensions]
                seen = points[to_numpy(grid.GetCells().GetConnectivityArray()).reshape(len(expected), -1)]
                spacing = snapshot["patches/spacing"][()].repeat(snapshot["fields/density"][0].size, axis=0)
                offsets = (CORNERS[:2**dimensions, :dimensions] - 0.5) * spacing[:, None]
                np.testing.assert_allclose(seen, expected[:, None] + offsets, atol=1e-6)
    assert (len(cell_counts) > 1) == adaptive
    simple.Delete(reader)


def test_a_stride_thins_out_a_uniform_mesh(abut):
    run = abut.run(blast(3, 0, "double"))
    reader = simple.XDMFReader(FileNames=[str(run.directory / "snapshots.xdmf")], Stride=[2, 2, 2])
    grid, _ = grid_at(reader, 0.3)
    with h5py.File(run.snapshots[-1]) as snapshot:
        expected = snapshot["fields/pressure"][0, ::2, ::2, ::2].ravel()
    np.testing.assert_array_equal(to_numpy(grid.GetCellData().GetArray("pressure")), expected)
    simple.Delete(reader)


# Prints, for each series and reader, what the ranks hold of the last snapshot.
BATCH = """
import json, sys
from paraview import servermanager, simple
ranks = servermanager.vtkProcessModule.GetProcessModule().GetNumberOfLocalPartitions()
for path in sys.argv[2:]:
    for name, key in json.loads(sys.argv[1]).items():
        reader = getattr(simple, name)(**{key: [path]})
        reader.UpdatePipelineInformation()
        for time in (reader.TimestepValues[0], reader.TimestepValues[-1]):
            reader.UpdatePipeline(time)
        cells = [reader.GetRankDataInformation(rank).GetNumberOfCells() for rank in range(ranks)]
        ranges = {field.GetName(): field.GetRange() for field in reader.CellData}
        print("held", json.dumps([path, name, cells, ranges]))
"""


@pytest.fixture(scope="module")
def series(module_abut):
    """With one that release 1.1.0 began."""
    runs = [module_abut.run(blast(axes, levels, "double")) for axes in (1, 2, 3) for levels in (0, 1)]
    kept = ROOT / "tests" / "data" / "format1_3d"
    old = shutil.copytree(kept, module_abut.folder / "old")
    runs.append(module_abut.run(kept / "case.yaml", "-restart", "latest", "-time_end", 0.2, directory=old))
    return {str(run.directory / "snapshots.xdmf"): run.snapshots[-1] for run in runs}


@pytest.mark.parametrize("ranks", [2, 3])
def test_parallel_readers_lose_nothing_and_the_xdmf_reader_shares_out(abut, series, ranks):
    script = abut.case(BATCH, "batch.py")
    output = execute(MPIEXEC, "-n", ranks, "pvbatch", script, json.dumps(READERS), *series).stdout
    found = [json.loads(line[5:]) for line in output.splitlines() if line.startswith("held ")]
    assert len(found) == len(series) * len(READERS)
    for path, reader, cells, ranges in found:
        with h5py.File(series[path]) as snapshot:
            fields = {name: values[()] for name, values in snapshot["fields"].items()}
        expected = {name: [values.min(), values.max()] for name, values in fields.items()}
        assert ranges.pop("velocity", None) == expected.get("velocity_x"), (path, reader)
        assert ranges == expected, (path, reader)
        is_uniform = len(fields["density"]) == 1
        in_pieces = fields["density"].ndim == 4 and not is_uniform
        if reader == "XDMFReader" or (reader == "Xdmf3ReaderT" and in_pieces):
            assert sum(cells) == fields["density"].size, (path, reader)
            assert not (is_uniform or in_pieces) or max(cells) < 1.4 * sum(cells) / ranks, (path, reader)


def test_no_field_is_stored_twice(series):
    for path in series.values():
        with h5py.File(path) as snapshot:
            shared = {None, *(values.id.get_offset() for values in snapshot["fields"].values())}
            own = [name for name, values in snapshot["xdmf"].items() if values.id.get_offset() not in shared]
        assert sorted(own) in (["cells", "points"], ["x", "y", "z"])
