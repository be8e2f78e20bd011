"""Fixtures of the system tests; harness.py shows their use."""
import sys

import pytest

from harness import ROOT, Program

sys.path[:0] = [str(ROOT / "python"), str(ROOT / "validation")]


@pytest.fixture(name="abut")
def program(tmp_path):
    """The program, working in the test's own folder."""
    return Program(tmp_path)


@pytest.fixture(scope="module")
def module_abut(tmp_path_factory):
    """The program, for runs that the tests of one file share."""
    return Program(tmp_path_factory.mktemp("shared"))
