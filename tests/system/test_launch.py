"""`abut.launch`, and the package as pip installs it."""
import shutil
import sys

import numpy as np
import pytest

from abut import launch
from flows import BLAST, changed
from harness import CASES, PROGRAM, ROOT, environment, execute


@pytest.fixture(autouse=True)
def in_own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name, value in environment({"ABUT": PROGRAM}).items():
        monkeypatch.setenv(name, value)


def test_a_dict_runs_on_ranks_with_overrides():
    run = launch(changed(BLAST, time={"end": np.float64(0.02)}), directory="out/a b", ranks=2,
                 overrides={"mesh_cells": np.array([16, 8]), "output_every": 0.01,
                            "time_skip_undisturbed": False})
    assert run.summary["ranks"] == 2 and run.snapshot().shape == (1, 8, 16)
    assert list(run.times) == [0, 0.01, 0.02] and run.tracers == {}


def test_a_file_runs_into_its_own_directory_and_may_stop_and_resume(tmp_path):
    run = launch(CASES / "copper_tube.yaml", overrides={"time_max_steps": 3})
    assert run.directory == tmp_path / "out" / "copper_tube" and run.summary["status"] == "stopped"
    with pytest.raises(ValueError, match="overwrite"):
        launch(CASES / "copper_tube.yaml")
    assert launch(CASES / "copper_tube.yaml", overrides={"restart": "latest"}).summary["status"] == "finished"


def test_errors_and_warnings_carry_abuts_message():
    with pytest.raises(ValueError, match="^time: unknown key 'ned'"):
        launch(changed(BLAST, time={"ned": 1}))
    inflow = {"material": "cold", "density": {"formula": "t < 0.05 ? 1 : -1"}, "pressure": 1}
    with pytest.raises(RuntimeError, match="density.formula: must be positive"):
        launch(changed(BLAST, boundaries={"x_upper": {"inflow": inflow}}), "failed")
    with pytest.warns(UserWarning, match="longer than the run"):
        launch(changed(BLAST, output={"every": 100}), "warned")


@pytest.mark.parametrize("from_git", [False, True])
def test_pip_installs_the_package(tmp_path, from_git):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT / "python", checkout / "python")
    if from_git:
        for words in (["init"], ["add", "."],
                      ["-c", "user.name=a", "-c", "user.email=a@b.invalid", "commit", "-m", "a"]):
            execute("git", *words, cwd=checkout)
    source = f"git+{checkout.as_uri()}#subdirectory=python" if from_git else checkout / "python"
    execute(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
            "--target", tmp_path / "site", source)
    script = f"import abut, abut.plot.command; print(abut.__file__, abut.launch({BLAST}).times[-1])"
    printed = execute(sys.executable, "-c", script, env={"PYTHONPATH": tmp_path / "site"}).stdout
    assert printed.split() == [str(tmp_path / "site" / "abut" / "__init__.py"), "0.2"]
