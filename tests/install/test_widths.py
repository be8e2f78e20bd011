"""The package's launcher picks the widest build, and its two builds give the same bits."""
import platform
import shutil
from pathlib import Path

import h5py
import pytest

from harness import CASES, MPIEXEC, Program, Run, execute
from installation import PACKAGES

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="other packages hold one build")
HAS_AVX512 = "avx512vl" in Path("/proc/cpuinfo").read_text().split()
needs_avx512 = pytest.mark.skipif(not HAS_AVX512, reason="this processor cannot run the wider build")

LAUNCHER = PACKAGES / "bin/abut"
AVX2, AVX512 = (PACKAGES / f"libexec/abut/x86-64-v{level}/abut" for level in (3, 4))

RUNS = {
    "two detonations, adaptive": ["demo.yaml", "-mesh_cells", "64,32", "-amr_levels", 2],
    "CVODE": ["demo.yaml", "-mesh_cells", "38,21", "-amr_levels", 0, "-reaction_integrator", "cvode"],
    "1D": ["copper_tube.yaml"],
    "gases": ["helium_bubble.yaml", "-mesh_cells", "150,23", "-amr_levels", 0],
    "axisymmetric, desensitised": ["hockey_puck.yaml", "-mesh_cells", "101,67", "-amr_levels", 0],
    "Arrhenius": ["cavity.yaml", "-mesh_cells", "90,45", "-amr_levels", 0],
}


def results(run):
    """Every byte of the history and of the snapshots' numbers."""
    found = {"history": (run.directory / "history.csv").read_bytes()}
    for path in run.snapshots:
        with h5py.File(path) as snapshot:
            names = []
            snapshot.visit(names.append)
            found |= {f"{path.name}/{name}": snapshot[name][()].tobytes() for name in names
                      if isinstance(snapshot[name], h5py.Dataset) and snapshot[name].dtype.kind in "fiu"}
    assert len(found) > 10
    return found


def assert_same(first, second):
    first, second = results(first), results(second)
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


def test_the_launcher_picks_the_widest_that_the_processor_has():
    assert f"vectors of {8 if HAS_AVX512 else 4} doubles" in execute(LAUNCHER, "-version").stdout
    for processor in ("Haswell", "qemu64"):  # qemu runs the launcher, and this processor what that starts
        printed = execute("qemu-x86_64", "-cpu", processor, LAUNCHER, "-version").stdout
        assert "vectors of 4 doubles" in printed


def test_the_launcher_follows_a_link_and_names_a_missing_build(tmp_path):
    (tmp_path / "link").symlink_to(LAUNCHER)
    assert "vectors of" in execute(tmp_path / "link", "-version").stdout
    message = execute(shutil.copy(LAUNCHER, tmp_path), "-version", status=1).stderr
    assert f"cannot start {tmp_path.parent}/libexec/abut/x86-64-v" in message


@needs_avx512
@pytest.mark.parametrize("name", RUNS)
def test_both_widths_give_the_same_bits(name, tmp_path):
    case, *options = RUNS[name]
    assert_same(*(Program(tmp_path, build).run(CASES / case, *options, directory=build.parent.name)
                  for build in (AVX2, AVX512)))


@needs_avx512
def test_unlike_ranks_resume_a_run_to_the_same_bits(tmp_path):
    case, *options = RUNS["two detonations, adaptive"]
    whole = Program(tmp_path, AVX512).run(CASES / case, *options)
    begun = Program(tmp_path, AVX2).run(CASES / case, *options, "-time_max_steps", 9, directory="mixed",
                                        status=75)
    words = ["run", CASES / case, *options, "-output_directory", begun.directory, "-restart", "latest"]
    script = 'exec "$0/x86-64-v$((3 + OMPI_COMM_WORLD_RANK))/abut" "$@"'
    ended = execute(MPIEXEC, "-n", 2, "sh", "-c", script, AVX2.parents[1], *words)
    assert_same(whole, Run(ended.status, ended.stdout, ended.stderr, begun.directory))
