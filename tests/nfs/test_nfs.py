"""Runs stop and resume across two clients of a real NFS server, and end as they do on a local disk."""
import shlex
import sys
from pathlib import Path

import pytest

sys.path[:0] = [str(Path(__file__).resolve().parents[2] / path) for path in ("tests/system", "python")]
from flows import BLAST, changed  # noqa: E402
from harness import BUILD, PROGRAM, ROOT, Program, Run, execute  # noqa: E402
from outputs import assert_same_output  # noqa: E402

VERSIONS = ("3", "4.2")
BRIEF = changed(
    BLAST,
    time={"end": 0.006},
    output={"every": 0.002, "probes": {"a": [0.3, 0.1]}},
    checkpoint={"every": 0.002},
)
CASES = {"uniform": changed(BRIEF, mesh={"cells": [101, 75]}), "adaptive": changed(BRIEF, amr={"levels": 1})}
# The first part has a writer on each client. In the second the clients change places, and one rank writes.
JOB = """\
set -e
source {folder}/clients.sh
set -a; source {environment}; set +a
start_server {folder}
for version in {versions}; do
  mount_clients $version
  for mesh in {meshes}; do
    run=({program} run {folder}/$mesh.yaml -output_directory $mesh-$version -restart latest)
    across a b "${{run[@]}}" -output_writers 2 -time_max_steps 2 || echo "$mesh-$version stopped with $?"
    across b a "${{run[@]}}" && echo "$mesh-$version finished"
  done
done
cp -r /export/. {folder}
"""


@pytest.fixture(scope="module")
def abut(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("nfs"))


@pytest.fixture(scope="module")
def console(abut):
    for mesh, case in CASES.items():
        abut.case(case, f"{mesh}.yaml")
    paths = {"folder": abut.folder, "program": PROGRAM, "environment": ROOT / "tests/support/mpi.env"}
    quoted = {name: shlex.quote(str(path)) for name, path in paths.items()}
    abut.case(JOB.format(**quoted, versions=" ".join(VERSIONS), meshes=" ".join(CASES)), "job.sh")
    return execute(ROOT / "tests/nfs/boot.sh", BUILD / "guest", abut.folder, timeout=3000).stdout


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("mesh", CASES)
def test_a_run_is_resumed_across_two_clients(abut, console, mesh, version):
    name = f"{mesh}-{version}"
    assert console.count(f"rw,relatime,vers={version},") == 2, console
    assert f"{name} stopped with 75" in console and f"{name} finished" in console, console
    assert f"resuming from {name}/checkpoint_00000002.h5" in console, console
    assert_same_output(Run(0, "", "", abut.folder / name), abut.run(CASES[mesh]))
