"""How snapshots and checkpoints are written and read, as a shared file system sees it."""
import re
from collections import defaultdict

import pytest

from flows import BLAST, changed
from outputs import assert_same_output, checkpoints

PAGE = 1 << 16
BLOCK = 1 << 22
MESHES = {
    "uniform": changed(BLAST, mesh={"cells": [400, 300]}),
    "adaptive": changed(BLAST, mesh={"cells": [128, 128]}, amr={"levels": 3}),
    "tiny": changed(BLAST, mesh={"cells": [16, 8]}),
}


def logged(abut, preload, case, *options, **keywords):
    """The run, and for each call and HDF5 file, the process, offset and size of every transfer."""
    log = abut.folder / "transfers.log"
    env = {**preload, "FAIL_UNDER": abut.folder, "TRANSFER_LOG": log}
    run = abut.run(case, *options, env=env, status=75, **keywords)
    transfers = defaultdict(list)
    pattern = r"(pread|pwrite)(?:64)? (\d+) (\d+) (\d+) \S*/(\.?\w+\.h5)"
    for call, *numbers, name in re.findall(pattern, log.read_text()):
        transfers[call, name].append(tuple(map(int, numbers)))
    return run, transfers


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize("writers", [0, 3])
def test_a_few_ranks_write_each_page_once_in_large_blocks(abut, preload, mesh, writers):
    options = ("-time_max_steps", 1, "-output_writers", writers)
    run, transfers = logged(abut, preload, MESHES[mesh], *options, ranks=4)
    for path in run.directory.glob("*.h5"):
        size = path.stat().st_size
        writes = sorted(transfers["pwrite", f".{path.name}"], key=lambda each: each[1])
        processes, offsets, sizes = zip(*writes)
        block = sizes[0]
        assert offsets == tuple(range(0, size, block)) and sum(sizes) == size
        assert block == size or block % PAGE == 0 and block >= min(BLOCK, size // (2 * writers or 1))
        assert len(set(processes)) == min(max(writers, 1), len(offsets))
        assert mesh == "tiny" or len(set(processes)) == max(writers, 1)
        assert sum(size for _, _, size in transfers["pread", f".{path.name}"]) == size


@pytest.mark.parametrize("mesh", MESHES)
def test_a_restart_reads_its_file_little_more_than_twice(abut, preload, mesh):
    (path,) = checkpoints(abut.run(MESHES[mesh], "-time_max_steps", 1, status=75).directory)
    options = ["-time_max_steps", 2, "-restart", path] + ["-da_processors_x", 6] * (mesh == "uniform")
    _, transfers = logged(abut, preload, MESHES[mesh], *options, ranks=6)
    assert 1 < sum(size for _, _, size in transfers["pread", path.name]) / path.stat().st_size <= 2.5


def test_the_writers_change_no_result_and_may_change_at_a_restart(abut):
    output = {"every": 0.01, "probes": {"a": [0.3, 0.1]}}
    case = changed(BLAST, amr={"levels": 1}, time={"end": 0.02}, output=output)
    abut.run(case, "-time_max_steps", 3, "-output_writers", 2, directory="out", ranks=2, status=75)
    resumed = abut.run(case, "-restart", "latest", "-output_writers", 100, directory="out", ranks=3)
    assert_same_output(resumed, abut.run(case))
    assert "output.writers: must be at least 0" in abut.run(case, "-output_writers", -1, status=2).stderr
