"""Probes see every step of their cells: the peak, the arrival, and the rows of `probe_steps: fine`."""
import zlib

import h5py
import numpy as np
import pytest

from abut import Run
from flows import box, changed, gas, tube
from harness import ROOT

EVENTS = ("peak_pressure", "arrival_time")
FINE = ("-output_probe_steps", "fine")
# A thin slab of hot gas sends out a blast, which is over within a few coarse steps. It never reaches `far`.
BLAST = {
    "mesh": {"upper": [2], "cells": [32]},
    "amr": {"levels": 4, "patch_size": 4},
    "boundaries": {"x_lower": "reflective"},
    "materials": {"gas": gas()},
    "regions": [
        {"material": "gas", "density": 1, "pressure": 1},
        {"material": "gas", "density": 1, "pressure": 1000, **box([0], [1 / 64])},
    ],
    "time": {"end": 0.04},
    "output": {"probes": {"near": [0.101], "gauge": [0.301], "far": [1.9]}},
}
UNREFINED = ("-amr_levels", 0, "-amr_patch_size", 4, "-mesh_cells", 512)


def assert_same_probes(run, reference):
    assert (run.directory / "probes.csv").read_bytes() == (reference.directory / "probes.csv").read_bytes()
    assert [run.summary[key] for key in EVENTS] == [reference.summary[key] for key in EVENTS]


@pytest.fixture(scope="module")
def coarse(module_abut):
    return module_abut.run(BLAST)


@pytest.fixture(scope="module")
def fine(module_abut):
    return module_abut.run(BLAST, *FINE)


def test_a_spherical_blast_has_the_peak_of_the_uniform_mesh(abut):
    run = abut.run(ROOT / "tests" / "cases" / "probe_peak.yaml")
    assert run.summary["peak_pressure"]["gauge"] == pytest.approx(25.65, rel=0.01)
    assert run.probes["gauge.pressure"].max() < 0.9 * 25.65


def test_the_peak_and_the_arrival_are_those_of_the_finest_cells_everywhere(abut, coarse):
    unrefined = abut.run(BLAST, *UNREFINED)
    for name in ("near", "gauge"):
        peak = unrefined.probes[f"{name}.pressure"].max()
        assert unrefined.summary["peak_pressure"][name] == peak
        assert coarse.summary["peak_pressure"][name] == pytest.approx(peak, rel=0.01)
        arrival = unrefined.summary["arrival_time"][name]
        assert coarse.summary["arrival_time"][name] == pytest.approx(arrival, rel=0.005)
    assert coarse.summary["peak_pressure"]["far"] == pytest.approx(1)
    assert coarse.summary["arrival_time"]["far"] is None


def test_fine_rows_lie_between_the_coarse_ones_and_change_nothing_else(coarse, fine):
    assert [fine.summary[key] for key in EVENTS] == [coarse.summary[key] for key in EVENTS]
    assert (fine.directory / "history.csv").read_bytes() == (coarse.directory / "history.csv").read_bytes()
    for name, column in coarse.probes.items():
        np.testing.assert_array_equal(fine.probes[name][::16], column, err_msg=name)
    history = fine.history
    np.testing.assert_array_equal(fine.probes["step"][1:], history["step"][1:].repeat(16))
    np.testing.assert_allclose(np.diff(fine.probes["time"]), history["dt"][1:].repeat(16) / 16, rtol=1e-9)
    for name, peak in fine.summary["peak_pressure"].items():
        assert fine.probes[f"{name}.pressure"].max() == peak


def test_a_probe_on_a_coarser_level_is_linear_between_its_steps(abut):
    boxes = [{**box([0.125], [2]), "max_level": 2}]
    pressure = abut.run(changed(BLAST, amr={"boxes": boxes}), *FINE).probes["gauge.pressure"]
    own_steps = np.arange(0, len(pressure), 4)
    assert pressure.max() > 10
    np.testing.assert_allclose(pressure, np.interp(np.arange(len(pressure)), own_steps, pressure[own_steps]))


def test_probes_cost_one_collective_in_a_coarse_step(abut, coarse, fine):
    bare = abut.run({**BLAST, "output": {}}, *FINE).summary
    assert bare["peak_pressure"] == {}
    for run in (coarse, fine):
        assert run.summary["parallel"]["collectives"] - bare["parallel"]["collectives"] == bare["steps"] + 1


def test_probes_do_not_depend_on_the_ranks_or_on_a_restart(abut, fine):
    half = fine.summary["steps"] // 2
    stopped = abut.run(BLAST, *FINE, "-time_max_steps", half, ranks=3, status=75)
    (checkpoint,) = stopped.directory.glob("checkpoint_*")
    assert_same_probes(abut.run(BLAST, *FINE, "-restart", "latest", directory=stopped.directory), fine)
    # The rows after the checkpoint are cut off first.
    assert_same_probes(abut.run(BLAST, *FINE, "-restart", checkpoint, directory=stopped.directory), fine)


def test_a_rejected_step_leaves_no_trace(abut):
    """The gas explodes within the first step, whose waves then outrun it. A shorter step replaces it."""
    rate = {"type": "arrhenius", "coefficient": 100, "activation_temperature": 0}
    state = {"material": "gas", "density": 1, "pressure": 1}
    case = changed(tube(state, state, {"gas": {**gas(), "heat_release": 25, "rate": rate}}, 0.02, 16),
                   amr={"levels": 3, "boxes": [{**box([0], [1]), "min_level": 3}]},
                   output={"probes": {"gauge": [0.3]}})
    first = abut.run(case, *FINE, "-time_max_steps", 1, status=75)
    assert first.summary["repairs"]["steps_redone"] > 0
    time, pressure = first.probes["time"], first.probes["gauge.pressure"]
    assert len(time) == 9 and first.summary["peak_pressure"]["gauge"] == pressure[-1]
    burnt_for = time + np.r_[0, np.full(7, time[1] / 2), 0]
    np.testing.assert_allclose(pressure, 1 + 0.4 * 25 * (1 - np.exp(-100 * burnt_for)), rtol=1e-3)


def forget_peaks(checkpoint):
    """Makes a checkpoint like those of abut 1.0, and seals it as docs/output.md describes."""
    with h5py.File(checkpoint, "r+") as file:
        keys = file["state/keys"]
        keys[:] = [key.replace(b"peak", b"none") for key in keys[:]]
    rest = checkpoint.read_bytes()[512:]
    lines = f"abut checkpoint\nformat 1\nbytes {512 + len(rest)}\n".encode()
    checkpoint.write_bytes((lines + b"crc32 %08x\n" % zlib.crc32(lines + rest)).ljust(512, b"\0") + rest)


def test_a_checkpoint_with_no_peaks_takes_them_from_the_table(abut, coarse):
    stopped = abut.run(BLAST, "-time_max_steps", coarse.summary["steps"] - 1, status=75)
    forget_peaks(*stopped.directory.glob("checkpoint_*"))
    run = abut.run(BLAST, "-restart", "latest", directory=stopped.directory, ranks=2)
    assert run.stdout.count("kept no peak_pressure") == 1
    assert run.summary["peak_pressure"]["near"] == coarse.probes["near.pressure"].max()
    assert run.summary["arrival_time"] == coarse.summary["arrival_time"]


def test_probes_can_join_a_run_of_format_1(abut):
    kept = ROOT / "tests" / "data" / "format1"
    options = ("-amr_levels", 1, "-amr_patch_size", 4, "-time_end", 0.5, "-output_probes_gauge", "0.7,0.3",
               "-restart", kept / "adaptive" / "checkpoint_00000001.h5", *FINE)
    run = abut.run(kept / "case.yaml", *options)
    assert run.probes["time"][0] == 0.1 and len(run.probes["time"]) == 2 * len(run.history["time"]) - 1
    assert run.summary["peak_pressure"]["gauge"] == run.probes["gauge.pressure"].max() > 1.1
    assert_same_probes(abut.run(kept / "case.yaml", *options, ranks=2), run)


def test_fine_rows_are_read_and_drawn(abut, fine):
    gauge = Run(fine.directory).probes["gauge"]
    np.testing.assert_array_equal(gauge["time"], fine.probes["time"])
    assert gauge["pressure"].max() == fine.summary["peak_pressure"]["gauge"]
    assert "probes.png" in abut("plot", fine.directory).stdout


@pytest.mark.parametrize("case, value, message", [
    (BLAST, "finest", "did you mean 'fine'"),
    (changed(BLAST, amr={"levels": 12}, output={"probes": {f"p{k}": [1] for k in range(250)}}), "fine",
     "1024000 samples in a coarse step"),
], ids=["misspelt", "too many"])
def test_bad_probe_steps_are_refused(abut, case, value, message):
    refusal = abut("check", abut.case(case), "-output_probe_steps", value, status=2).stderr
    assert "probe_steps" in refusal and message in refusal
