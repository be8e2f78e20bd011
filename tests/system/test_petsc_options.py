"""PETSc's options are used, refused or warned about, and no error leaves a rank waiting."""
import re

import numpy as np
import pytest

from flows import BLAST, changed, last
from harness import MPIEXEC, execute

TUBE = {"mesh": {"upper": 1, "cells": 32}, "materials": {"gas": {"use": "air"}},
        "regions": [{"material": "gas", "density": 1, "pressure": 1}], "time": {"end": 0.1}}


def unused(result):
    return sorted(re.findall(r"abut: warning: PETSc did not use the option (\S+)", result.stderr))


def only_error(result):
    message, = re.findall(r"^abut: error: (.*)$", result.stderr, re.MULTILINE)
    return message


def test_each_option_without_effect_is_named_once(abut):
    run = abut.run(TUBE, "-dm_vec_type", "standard", "-vec_type", "cuda", "-vec_view", "-dm_view",
                   "-memory_view", "-options_view", "-sf_type", "basic", "-da_processors_x", 2, ranks=2,
                   env={"PETSC_OPTIONS": "-dm_mat_type nonsense"})
    assert unused(run) == ["-dm_mat_type", "-vec_type", "-vec_view"]
    for sign_of_use in ("DM Object", "Summary of Memory Usage", "PETSc Option Table"):
        assert sign_of_use in run.stdout


@pytest.mark.parametrize("options, cause", [
    (("-dm_vec_type", "cuda"), "must be standard, and not 'cuda'"),
    (("-dm_vec_type", "seq"), "must be standard, and not 'seq'"),
    (("-da_bd_x", "periodic"), "follow from the case's boundaries"),
])
def test_options_of_the_dmda_that_abut_cannot_follow_are_refused(abut, options, cause):
    run = abut.run(TUBE, *options, ranks=2, status=2)
    assert cause in only_error(run) and not run.directory.exists()


def test_the_uniform_meshs_options_are_named_where_there_is_no_such_mesh(abut):
    options = ["-da_processors_x", 1, "-dm_view"]
    assert unused(abut.run(TUBE, "-amr_levels", 1, *options)) == ["-da_processors_x", "-dm_view"]
    assert unused(abut("check", abut.case(TUBE), *options)) == ["-da_processors_x", "-dm_view"]


def test_petscs_own_allocator_finds_no_fault_and_no_leak(abut):
    """A debug PETSc always uses it."""
    run = abut.run(TUBE, "-malloc_debug", "-malloc_dump", "-log_view", "-log_view_memory", ranks=2)
    assert run.stderr == ""
    assert "Malloc Mbytes" in run.stdout
    assert not re.search(r"^\[ *\d+\] *\d+ bytes", run.stdout, re.MULTILINE)


@pytest.mark.parametrize("options, message", [
    (["-on_error_abort", "-sf_type", "nonsense"], "option -sf_type: PETSc has no star forest 'nonsense'"),
    (["-fp_trap"], "option -fp_trap: abut makes NaNs"),
    (["-malloc_debug", "perhaps"], "Unknown logical value: perhaps"),
    (["-mpi_linear_solver_server"], "takes the ranks that abut needs"),
])
def test_an_option_that_cannot_work_is_refused(abut, options, message):
    run = abut.run(TUBE, *options, ranks=2, status=2)
    assert message in only_error(run)
    assert not run.directory.exists()


def test_an_options_file_that_only_petsc_looks_for(abut):
    run = abut.run(TUBE, ranks=2, status=2, env={"PETSC_OPTIONS": "-options_file absent.txt"})
    assert "absent.txt" in only_error(run)


@pytest.mark.parametrize("ranks, option, status, more", [
    (1, "-log_view", 1, []), (2, "-log_view", 1, []), (2, "-dm_view", 1, []),
    (2, "-log_view", 75, ["-time_max_steps", 1])])
def test_a_view_that_cannot_be_written_ends_every_rank(abut, ranks, option, status, more):
    run = abut.run(TUBE, option, ":absent/view.txt", *more, ranks=ranks, status=status)
    assert "absent/view.txt" in only_error(run)


def test_an_error_of_one_rank_alone_ends_the_others(abut):
    script = 'test "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" = 0 || set -- "$@" -time_ned 1; exec "$0" "$@"'
    result = execute(MPIEXEC, "-n", 2, "sh", "-c", script, abut.path, "run", abut.case(TUBE), cwd=abut.folder,
                     status=2)
    assert "unknown option -time_ned" in only_error(result)


def test_solution_view_shows_the_fields_in_their_natural_order(abut):
    """PETSc's binary vectors are big-endian, each after its class and its length."""
    case = changed(BLAST, mesh={"cells": [24, 16]}, time={"end": 0.05})
    snapshot = last(abut.run(case, "-solution_view", "binary:fields.dat", ranks=3))
    stored = (abut.folder / "fields.dat").read_bytes()
    size = len(stored) // len(snapshot.fields)
    first = np.frombuffer(stored[size - 8 * 24 * 16:size], ">f8")
    assert np.array_equal(first, snapshot["density"].ravel())
    abut.run(case, "-solution_view", "vtk:fields.vts")
    assert b'Name="pressure' in (abut.folder / "fields.vts").read_bytes()
    assert unused(abut.run(case, "-amr_levels", 1, "-solution_view")) == ["-solution_view"]
