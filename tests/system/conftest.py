"""Fixtures of the system tests; harness.py shows their use."""
import os
import sys

import pytest

from harness import ROOT, Program, execute

sys.path[:0] = [str(ROOT / "python"), str(ROOT / "validation")]


@pytest.fixture(name="abut")
def program(tmp_path):
    """The program, working in the test's own folder."""
    return Program(tmp_path)


@pytest.fixture(scope="module")
def module_abut(tmp_path_factory):
    """The program, for runs that the tests of one file share."""
    return Program(tmp_path_factory.mktemp("shared"))


@pytest.fixture(scope="module")
def preload(module_abut):
    """The environment in which the program's calls on files can be logged, or made to fail."""
    library = module_abut.folder / "failing_calls.so"
    source = ROOT / "tests" / "mpi" / "io" / "failing_calls.cpp"
    execute(os.environ.get("CXX", "c++"), "-std=c++20", "-shared", "-fPIC", source, "-o", library, "-ldl")
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": library, "ASAN_OPTIONS": sanitizer}
