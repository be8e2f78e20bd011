"""Drives the program from tests.

    def test_tube(abut):                        # the fixture: a Program that works in tmp_path
        run = abut.run(CASE, "-time_end", 0.1, ranks=2)   # CASE is a dict, YAML text or a Path
        assert run.summary["steps"] == run.history["step"][-1]
        assert "cfl" in abut.run(CASE, "-time_cfl", 2, status=2).stderr
        assert "copper" in abut("materials").stdout

ABUT names the program (default build/bin/abut) and ABUT_MPIEXEC the launcher (default mpiexec).
"""
import csv
import json
import os
import shlex
import signal
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "config" / "cases"
BUILD = Path(os.environ.get("ABUT_BUILD_DIR", ROOT / "build")).resolve()
PROGRAM = Path(os.environ.get("ABUT", BUILD / "bin" / "abut")).resolve()
MPIEXEC = os.environ.get("ABUT_MPIEXEC", "mpiexec")
TIMEOUT = float(os.environ.get("ABUT_TEST_TIMEOUT", 600)) / 2


def environment(extra=None):
    """The caller's environment with the tests' MPI settings, and `extra` over both."""
    lines = (ROOT / "tests" / "support" / "mpi.env").read_text().splitlines()
    settings = dict(line.split("=", 1) for line in lines if line[:1].isupper())
    return {**os.environ, **settings, **{name: str(value) for name, value in (extra or {}).items()}}


def _plain(value):
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else os.fspath(value)


def write_case(path, case):
    """Saves a dict (as JSON, which is YAML) or text, and returns the path."""
    if not isinstance(case, str):
        case = json.dumps(case, indent=1, ensure_ascii=False, default=_plain) + "\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(case, encoding="utf-8")
    return path


def parse_table(text):
    """CSV text as a dict of arrays by column. Lines that start with # are skipped."""
    header, *rows = csv.reader(line for line in text.splitlines() if line and not line.startswith("#"))
    table = {}
    for index, name in enumerate(header):
        column = [row[index] for row in rows]
        try:
            table[name] = np.array([float(entry or "nan") for entry in column])
        except ValueError:
            table[name] = np.array(column)
    return table


@dataclass
class Result:
    status: int
    stdout: str
    stderr: str


@dataclass
class Run(Result):
    directory: Path

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))

    @property
    def history(self):
        return parse_table((self.directory / "history.csv").read_text(encoding="utf-8"))

    @property
    def probes(self):
        return parse_table((self.directory / "probes.csv").read_text(encoding="utf-8"))

    @property
    def snapshots(self):
        return sorted(self.directory.glob("snapshot_*.h5"))


def start(command, cwd=None, env=None):
    """Starts any command in a session of its own, with its output piped."""
    return subprocess.Popen([str(word) for word in command], cwd=cwd, env=environment(env),
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                            encoding="utf-8", errors="replace", start_new_session=True)


def signal_session(process, sent):
    """Signals all that `start` began. Open MPI gives each rank its own process group, but no session."""
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if os.getsid(int(entry.name)) == process.pid:
                os.kill(int(entry.name), sent)
        except ProcessLookupError:
            pass


def kill(process):
    signal_session(process, signal.SIGKILL)


def finish(process, status=0, timeout=TIMEOUT):
    """Waits for a started command, and asserts its exit status unless `status` is None."""
    command = shlex.join(process.args)
    try:
        stdout, stderr = process.communicate(timeout=timeout)
    except subprocess.TimeoutExpired:
        kill(process)
        stdout, stderr = process.communicate()
        raise AssertionError(f"{command}\nhung for {timeout:g} s\n{stdout}\n{stderr}") from None
    except KeyboardInterrupt:
        kill(process)
        raise
    if status is not None and process.returncode != status:
        raise AssertionError(f"{command}\nexited with {process.returncode}, not {status}\n{stdout}\n{stderr}")
    return Result(process.returncode, stdout, stderr)


def execute(*command, status=0, timeout=TIMEOUT, cwd=None, env=None):
    """Runs any command to its end."""
    return finish(start(command, cwd, env), status, timeout)


def wait_until(condition, what, timeout=TIMEOUT, pause=0.05):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, f"waited {timeout:g} s for {what}"
        time.sleep(pause)


class Program:
    """The abut program, working in one folder."""

    def __init__(self, folder, path=PROGRAM):
        self.folder = Path(folder)
        self.path = path
        self._runs = 0
        self._cases = 0

    def case(self, case, name=None):
        """The path of a case given as a dict, text or a Path."""
        if isinstance(case, Path):
            return case
        self._cases += 1
        return write_case(self.folder / (name or f"case{self._cases}.yaml"), case)

    def start(self, *arguments, ranks=1, env=None):
        """Starts `abut ARGUMENTS` without waiting; pass the process to `finish` or `kill`."""
        launcher = [MPIEXEC, "-n", ranks] if ranks > 1 else []
        return start([*launcher, self.path, *arguments], self.folder, env)

    def __call__(self, *arguments, ranks=1, status=0, timeout=TIMEOUT, env=None):
        """Runs `abut ARGUMENTS`. The exit status must be `status`, unless that is None."""
        return finish(self.start(*arguments, ranks=ranks, env=env), status, timeout)

    def run(self, case, *options, directory=None, **keywords):
        """Runs a case into `directory`, by default a new one."""
        self._runs += 1
        directory = self.folder / (directory or f"run{self._runs}")
        result = self("run", self.case(case), "-output_directory", directory, *options, **keywords)
        return Run(result.status, result.stdout, result.stderr, directory)
