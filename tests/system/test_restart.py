"""A run that is stopped, killed or starved of disk, and then resumed, equals one that never stopped."""
import copy
import json
import os
import random
import resource
import shutil
import signal
import time
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from harness import PROGRAM, TIMEOUT, finish, kill
from outputs import assert_same_output, checkpoints, contents, files

UNIFORM = {
    "mesh": {"lower": [0, 0], "upper": ["0.24 mm", "0.08 mm"], "cells": [24, 8]},
    "boundaries": {
        "x_lower": {
            "inflow": {"material": "liquid", "density": 1934, "velocity": [2000, 0], "pressure": "10.98 GPa"},
        },
        "y_lower": "reflective",
    },
    "materials": {
        "bead": {"use": "lx17", "rate": {"ignition": {"a": 0, "up_to": 0.1}}},
        "liquid": {"use": "nitromethane"},
    },
    "regions": [
        {"material": "liquid", "pressure": 1e5},
        {"material": "bead", "circle": {"center": ["0.07 mm", 0], "radius": "0.04 mm"}, "pressure": 1e5},
    ],
    "time": {"end": "40 ns"},
    "output": {"every": "5 ns", "probes": {"top": ["0.07 mm", "0.05 mm"], "core": ["0.07 mm", "0.01 mm"]}},
    "checkpoint": {"every": "3 ns"},
}
ADAPTIVE = {**UNIFORM, "amr": {"levels": 2, "patch_size": 4}}
# With no output to slow it, this one outlasts any test.
ENDLESS = {**UNIFORM, "time": {"end": 1}, "output": {"probes": UNIFORM["output"]["probes"]}, "checkpoint": {}}


def rows(directory):
    try:
        return (directory / "history.csv").read_text().count("\n") - 1
    except FileNotFoundError:
        return 0


def wait_until(process, condition):
    """Returns early if the process ends."""
    deadline = time.monotonic() + TIMEOUT
    while process.poll() is None and not condition():
        if time.monotonic() > deadline:
            kill(process)
            pytest.fail("the run makes no progress")
        time.sleep(0.001)


@pytest.fixture(scope="module")
def references(module_abut):
    runs = {"uniform": module_abut.run(UNIFORM), "adaptive": module_abut.run(ADAPTIVE)}
    for run in runs.values():
        assert run.history["min_reactant_fraction_bead"][-1] < 0.99
    return runs


@pytest.fixture(scope="module")
def half_way(module_abut):
    return module_abut.run(UNIFORM, "-time_max_steps", 20, status=75).directory


@pytest.fixture
def stopped(abut, half_way):
    """The directory of a uniform run that has stopped at step 20."""
    return shutil.copytree(half_way, abut.folder / "out")


both_meshes = pytest.mark.parametrize("mesh, case", [("uniform", UNIFORM), ("adaptive", ADAPTIVE)],
                                      ids=["uniform", "adaptive"])


@both_meshes
def test_resumed_on_other_ranks_equals_uninterrupted(abut, references, mesh, case):
    first = abut.run(case, "-time_max_steps", 7, "-restart", "latest", directory="out", ranks=2, status=75)
    assert first.summary["status"] == "stopped"
    abut.run(case, "-time_max_steps", 22, "-restart", "latest", directory="out", ranks=3, status=75)
    last = abut.run(case, "-restart", checkpoints(first.directory)[-1], directory="out")
    assert_same_output(last, references[mesh])
    assert last.summary["work"]["reacting_cells"] == references[mesh].summary["work"]["reacting_cells"]
    assert len(checkpoints(last.directory)) == 2
    assert list(last.directory.glob("superseded*")) == []


@both_meshes
def test_kills_at_random_moments_lose_nothing(abut, references, mesh, case):
    generator = random.Random(mesh)
    out = abut.folder / "out"
    steps = references[mesh].summary["steps"]
    killed = 0
    for attempt, row in enumerate([1, *sorted(generator.sample(range(2, steps - 8), 4))]):
        leftovers = set(out.glob(".*"))
        process = abut.start("run", abut.case(case), "-output_directory", out, "-restart", "latest",
                             ranks=generator.randint(1, 3))
        wait_until(process, lambda: rows(out) >= row)
        # Two attempts in three die with a file half written.
        partial = (".snapshot_*", ".checkpoint_*", ".*")[attempt % 3]
        wait_until(process, lambda: set(out.glob(partial)) - leftovers)
        time.sleep(generator.uniform(0, 0.002))
        kill(process)
        result = finish(process, status=None)
        assert result.status in (0, -signal.SIGKILL, 128 + signal.SIGKILL), result.stderr
        assert "passing over" not in result.stdout + result.stderr
        killed += result.status != 0

        for path in out.glob("snapshot_*.h5"):
            assert contents(path) == contents(references[mesh].directory / path.name)
        for series in out.glob("snapshots.xdmf"):
            for item in ElementTree.parse(series).iterfind(".//DataItem[@Format='HDF']"):
                assert (out / item.text.split(":")[-2]).exists()
    assert killed > 0
    assert_same_output(abut.run(case, "-restart", "latest", directory="out"), references[mesh])


def rank_processes(launcher):
    ids = [int(name) for name in os.listdir("/proc") if name.isdigit()]
    found = []
    for pid in ids:
        try:
            if os.getsid(pid) == launcher.pid and os.readlink(f"/proc/{pid}/exe") == str(PROGRAM):
                found.append(pid)
        except OSError:  # it has ended
            pass
    return found


@pytest.mark.parametrize("cause, ranks", [("SIGTERM", 1), ("SIGINT", 1), ("SIGUSR1", 2), ("SIGTERM", 3),
                                          ("wall_time", 2)])
def test_a_request_to_stop_leaves_a_checkpoint(abut, cause, ranks):
    out = abut.folder / "out"
    limit = ["-checkpoint_wall_time", 1.5] if cause == "wall_time" else []
    process = abut.start("run", abut.case(ENDLESS), "-output_directory", out, *limit, ranks=ranks)
    if not limit:
        wait_until(process, lambda: rows(out) > 5)
        # mpirun passes on SIGUSR1, but ends the job itself on SIGTERM. One rank that hears it is enough.
        os.kill(max(rank_processes(process)) if ranks == 3 else process.pid, getattr(signal, cause))
    finish(process, status=75)

    with h5py.File(checkpoints(out)[-1]) as checkpoint:
        step = int(checkpoint.attrs["step"])
    assert rows(out) == step + 1
    further = ("-time_max_steps", step + 5)
    resumed = abut.run(ENDLESS, *further, "-restart", "latest", directory=out, status=75)
    assert_same_output(resumed, abut.run(ENDLESS, *further, status=75))


def test_a_signal_on_the_way_out_does_not_spoil_the_status(abut):
    """A launcher sends SIGTERM to the slower ranks. This one waits to write PETSc's log into a pipe."""
    os.mkfifo(abut.folder / "log")
    process = abut.start("run", abut.case(ENDLESS), "-output_directory", "out", "-time_max_steps", 1,
                         "-log_view", ":log")
    next(line for line in process.stdout if line.startswith("stopped"))
    for _ in range(20):
        process.terminate()
        time.sleep(0.01)
    reader = os.open(abut.folder / "log", os.O_RDWR)
    finish(process, status=75)
    os.close(reader)


@pytest.mark.parametrize("damage", ["truncated", "altered"])
def test_a_damaged_checkpoint_is_refused_by_name_and_passed_over(abut, references, stopped, damage):
    newest = checkpoints(stopped)[-1]
    if damage == "truncated":
        os.truncate(newest, newest.stat().st_size // 2)
    else:
        with h5py.File(newest, "r+") as file:
            field = next(iter(file["fields"].values()))
            field[0, 3, 5] = np.nextafter(field[0, 3, 5], np.inf)
    before = files(stopped)
    refusal = abut.run(UNIFORM, "-restart", newest, directory=stopped, status=2).stderr
    assert f"{newest.name} is damaged" in refusal and damage in refusal
    assert files(stopped) == before

    run = abut.run(UNIFORM, "-restart", "latest", directory=stopped, ranks=2)
    assert (run.stdout + run.stderr).count(f"{newest.name} is damaged") == 1
    assert_same_output(run, references["uniform"])


def test_with_no_whole_checkpoint_the_run_starts_over_and_keeps_the_old_files(abut, references, stopped):
    for path in checkpoints(stopped):
        os.truncate(path, 1000)
    before = files(stopped)
    run = abut.run(UNIFORM, "-restart", "latest", directory=stopped)
    assert "superseded_0001" in run.stdout + run.stderr
    assert files(stopped / "superseded_0001") == before
    assert_same_output(run, references["uniform"])


def test_the_end_time_and_the_output_may_change(abut, stopped):
    earlier = files(stopped)
    case = copy.deepcopy(UNIFORM)
    case["time"]["end"] = "50 ns"
    case["output"] = {"times": ["1 ns", "44 ns"], "probes": {"top": ["0.07 mm", "0.05 mm"], "new": [0, 0]}}
    run = abut.run(case, "-restart", "latest", directory=stopped)

    *old, second_last, last = run.snapshots
    assert all(path.read_bytes() == earlier[path.name] for path in old)
    times = [np.frombuffer(contents(path)["time"])[0] for path in (second_last, last)]
    assert times == pytest.approx([44e-9, 50e-9], rel=1e-14, abs=0)
    assert list(run.history["step"]) == list(run.probes["step"]) == list(range(run.summary["steps"] + 1))
    for name, column in list(run.probes.items())[2:]:
        assert list(np.flatnonzero(np.isnan(column))) == (list(range(21)) if "new" in name else []), name
    assert (stopped / "superseded_0001" / "probes.csv").read_bytes() == earlier["probes.csv"]


def test_resuming_a_finished_run_changes_nothing(abut, references):
    shutil.copytree(references["adaptive"].directory, abut.folder / "out")
    assert_same_output(abut.run(ADAPTIVE, "-restart", "latest", directory="out"), references["adaptive"])


def test_a_run_can_branch_into_another_directory(abut, references, half_way):
    branch = abut.run(UNIFORM, "-restart", checkpoints(half_way)[-1])
    reference = references["uniform"]
    later = reference.snapshots[len(list(half_way.glob("snapshot_*"))):]
    assert [path.name for path in branch.snapshots] == [path.name for path in later]
    assert list(map(contents, branch.snapshots)) == list(map(contents, later))
    for name in ("history.csv", "probes.csv"):
        header, *lines = (reference.directory / name).read_text().splitlines()
        assert (branch.directory / name).read_text().splitlines() == [header, *lines[20:]]


@pytest.mark.parametrize("change, cause", [
    ({"mesh": {**UNIFORM["mesh"], "cells": [48, 8]}}, "mesh.cells"),
    ({"amr": {"levels": 1}}, "amr.levels"),
    ({"materials": {**UNIFORM["materials"], "bead": {"use": "lx17", "heat_release": 1e6}}},
     "bead.heat_release"),
])
def test_a_change_of_mesh_or_materials_is_refused(abut, stopped, change, cause):
    before = files(stopped)
    assert cause in abut.run({**UNIFORM, **change}, "-restart", "latest", directory=stopped, status=2).stderr
    assert files(stopped) == before


def test_an_earlier_run_is_safe_from_mistakes(abut, stopped):
    before = files(stopped)
    assert "-output_overwrite" in abut.run(UNIFORM, directory=stopped, status=2).stderr
    mistaken = abut.run(UNIFORM, "-restart", stopped / "snapshot_0001.h5", directory=stopped, status=2)
    assert "is a snapshot" in mistaken.stderr
    assert files(stopped) == before


def test_a_full_disk_fails_the_run_and_it_can_be_resumed(abut):
    out = abut.folder / "out"
    process = abut.start("run", abut.case(ENDLESS), "-output_directory", out, "-checkpoint_every", "1 ns",
                         ranks=2)
    wait_until(process, lambda: checkpoints(out))
    for pid in rank_processes(process):  # not from the start, since MPI's shared memory is a file too
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (10000, 10000))
    message = finish(process, status=1).stderr
    assert message.count(f"cannot write {out}") == 1 and ("File too large" in message or "full" in message)
    assert json.loads((out / "summary.json").read_text())["status"] == "failed"

    further = ("-time_max_steps", rows(out) + 5)
    resumed = abut.run(ENDLESS, *further, "-restart", "latest", directory=out, status=75)
    assert "resuming from" in resumed.stdout and "passing over" not in resumed.stdout
    assert_same_output(resumed, abut.run(ENDLESS, *further, status=75))


@pytest.mark.parametrize("case", [UNIFORM, ADAPTIVE])
def test_a_sparse_history_keeps_the_rows_of_its_ends_and_checkpoints(abut, case):
    case = {**case, "checkpoint": {}}
    whole = abut.run(case)
    lines = (whole.directory / "history.csv").read_text().splitlines()
    steps = whole.summary["steps"]
    every = next(n for n in (5, 6, 7) if steps % n != 0)
    sparse = abut.run(case, "-output_history_steps", every, "-time_max_steps", every + 2, status=75)
    sparse = abut.run(case, "-output_history_steps", every, "-restart", "latest", directory=sparse.directory)
    kept = sorted({*range(0, steps, every), every + 2, steps})
    assert (sparse.directory / "history.csv").read_text().splitlines()[1:] == [lines[1 + k] for k in kept]
    assert (sparse.directory / "probes.csv").read_text() == (whole.directory / "probes.csv").read_text()
    assert sparse.summary["ignition_time"] == whole.summary["ignition_time"]
    assert "output.history_steps" in abut.run(case, "-output_history_steps", 0, status=2).stderr
