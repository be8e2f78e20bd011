"""Whichever call on its files fails, and whenever it is killed, a run resumes to the bits of an unbroken one.

This takes a seeded sample. With ABUT_EXHAUSTIVE=1 it fails every call in turn, and kills 200 runs.
"""
import itertools
import os
import random
import re
import shutil
import time

import pytest

from flows import box, gas
from harness import finish, kill, wait_until
from outputs import assert_same_output, checkpoints, files

EXHAUSTIVE = "ABUT_EXHAUSTIVE" in os.environ
CASE = {
    "description": "long enough to give each of two writers a block " * 1500,
    "mesh": {"upper": [1], "cells": [16]},
    "amr": {"levels": 2, "patch_size": 4},
    "materials": {"gas": gas()},
    "regions": [
        {"material": "gas", "density": 1, "pressure": 1},
        {"material": "gas", "density": 1, "pressure": 10, **box([0], [0.25])},
    ],
    "time": {"end": 0.12},
    "output": {"every": 0.06, "probes": {"gauge": [0.4]}, "probe_steps": "fine", "writers": 2},
    "checkpoint": {"every": 0.04},
}
# The most dangerous way to resume: with no checkpoint it removes everything.
RESUME = ("-restart", "latest", "-output_overwrite")


def newest_step(directory):
    return max((int(path.stem.split("_")[1]) for path in checkpoints(directory)), default=None)


def assert_resumes(abut, directory, reference, *options):
    """From the newest checkpoint, since a run that started afresh would have the same bits too."""
    step = newest_step(directory)
    run = abut.run(CASE, *RESUME, *options, directory=directory)
    assert "passing over" not in run.stdout and "lost its rows" not in run.stdout
    assert ("starting afresh" if step is None else f"at step {step},") in run.stdout
    assert_same_output(run, reference)


@pytest.fixture(scope="module")
def reference(module_abut):
    return module_abut.run(CASE)


@pytest.fixture(scope="module")
def interrupted(module_abut, reference):
    """A directory whose rows go beyond its newest checkpoint, as after a kill."""
    run = module_abut.run(CASE, "-time_max_steps", reference.summary["steps"] - 1, status=75)
    checkpoints(run.directory)[-1].unlink()
    return run.directory


@pytest.mark.parametrize("ranks, rank, lasting", [(1, 0, False), (2, 0, True), (2, 1, False)])
def test_a_call_that_fails_loses_nothing(abut, reference, interrupted, preload, ranks, rank, lasting):
    out = abut.folder / "out"
    stride = 1 if EXHAUSTIVE else 97 if rank == 0 else 7
    failures = 0
    for call in itertools.count(random.Random(ranks + rank).randint(1, stride), stride):
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(interrupted, out)
        plan = {"FAIL_UNDER": out, "FAIL_CALL": call, "FAIL_RANK": rank, "FAIL_LASTING": int(lasting)}
        run = abut.run(CASE, *RESUME, directory=out, ranks=ranks, status=None, env={**preload, **plan})
        if "made to fail" not in run.stderr:
            break
        errors = re.findall(r"abut: error: .*", run.stderr)
        assert run.status in (0, 1, 2) and len(errors) == (run.status != 0), run.stderr
        assert all(str(out) in text and re.search("Input/output error|HDF5: ", text) for text in errors)
        assert newest_step(out) >= newest_step(interrupted), run.stderr
        failures += run.status != 0
        assert_resumes(abut, out, reference)
    assert run.status == 0 and failures > 0
    print(f"{failures} failures among the first {call - 1} calls stopped the run")


@pytest.mark.parametrize("name", ["checkpoint", "history.csv"])
def test_a_file_that_is_away_stops_the_run_and_nothing_is_removed(abut, reference, interrupted, name):
    out = shutil.copytree(interrupted, abut.folder / "out")
    (path,) = out.glob(name + "*")
    archive = path.rename(abut.folder / "archive")
    path.symlink_to(abut.folder / "mounted")
    before = files(out)
    refusal = abut.run(CASE, *RESUME, directory=out, ranks=2, status=2).stderr
    assert refusal.count(f"cannot read {path}: No such file") == 1
    assert files(out) == before and path.is_symlink()
    archive.rename(abut.folder / "mounted")
    assert_resumes(abut, out, reference)


def test_a_kill_at_any_moment_loses_nothing(abut):
    """Every other kill strikes a restart. Most of this run's time goes on its files."""
    often = ("-output_every", 0.02, "-checkpoint_every", 0.01)
    reference = abut.run(CASE, *often)
    stopped = abut.run(CASE, *often, "-time_max_steps", 4, status=75).directory
    checkpoints(stopped)[-1].unlink()
    generator = random.Random(0)
    out = abut.folder / "out"
    wanted, kills, longest = 200 if EXHAUSTIVE else 4, 0, reference.summary["seconds"]["total"]
    while kills < wanted:
        shutil.rmtree(out, ignore_errors=True)
        if kills % 2:
            shutil.copytree(stopped, out)
        process = abut.start("run", abut.case(CASE, "case.yaml"), "-output_directory", out, *RESUME, *often,
                             ranks=generator.choice([1, 1, 2]))
        wait_until(lambda: (out / ".abut.lock").exists() or process.poll() is not None, "the run to start",
                   pause=0.001)
        time.sleep(generator.uniform(0, longest))
        kill(process)
        result = finish(process, status=None)
        assert "abut: error" not in result.stderr
        if "finished at time" in result.stdout:
            longest *= 0.8
            continue
        longest *= 1.02
        kills += 1
        assert_resumes(abut, out, reference, *often)
