"""What release 1.2.0 stored, with its peaks and tracers, can still be read, resumed and started from."""
import math
import shutil

import numpy as np
import pytest

from abut import Run, Snapshot
from harness import ROOT

KEPT = ROOT / "tests" / "data" / "format1_measures"
SHOCK_SPEED = 2 * math.sqrt(1.4)
PISTON_SPEED = SHOCK_SPEED * 5 / 8


def tracer_at(time):
    return 0.3 + PISTON_SPEED * (time - 0.05 / SHOCK_SPEED)


def test_the_run_opens():
    run = Run(KEPT)
    assert run.summary["status"] == "finished" and run.history["force_x_wall"] == pytest.approx(0.25)
    assert run.tracers["a"]["x"][-1] == pytest.approx(tracer_at(0.1), abs=0.01)
    assert run.snapshot().at("arrival_time", 0.32, 0.1) == pytest.approx(0.07 / SHOCK_SPEED, abs=0.005)


def test_the_checkpoint_resumes_with_its_peaks_and_tracers(abut):
    shutil.copytree(KEPT, abut.folder / "out")
    run = Run(abut.run(KEPT / "case.yaml", "-restart", "latest", "-time_end", 0.15, directory="out",
                       ranks=2).directory)
    assert run.tracers["a"]["x"][[0, -1]] == pytest.approx([0.3, tracer_at(0.15)], abs=0.01)
    assert run.snapshot().at("arrival_time", 0.32, 0.1) == pytest.approx(0.07 / SHOCK_SPEED, abs=0.005)
    assert run.history["heft"] == pytest.approx(run.history["mass_gas"])


def test_a_run_starts_from_the_snapshot(abut):
    text = (KEPT / "case.yaml").read_text()
    path = KEPT / "snapshot_0001.h5"
    run = abut.run(text.replace("  - {solid", f"  - {{snapshot: {{file: '{path}'}}}}\n  - {{solid"))
    assert run.history["mass_gas"][0] == pytest.approx(Run(KEPT).history["mass_gas"][-1], rel=1e-12)
    assert np.nanmax(Snapshot(path).masked("pressure")) == pytest.approx(run.history["max_pressure"][0],
                                                                         rel=0.01)
