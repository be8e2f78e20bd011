"""Spellings that work with this machine's libraries and not with others."""
import re

from harness import ROOT

SOURCES = {str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
           for folder in ("include", "src", "tests", "perf") for path in (ROOT / folder).rglob("*.[ch]pp")}


def having(pattern):
    return {name for name, text in SOURCES.items() if re.search(pattern, text)}


def test_fmt_is_included_as_its_version_12_needs():
    assert having(r"<fmt/format\.h>")
    assert having(r"<fmt/core\.h>") == set(), "include <fmt/format.h>"
    assert having(r"fmt::join") - having(r"<fmt/ranges\.h>") == set(), "include <fmt/ranges.h>"


def test_only_the_vocabulary_calls_xsimd_by_name():
    assert having(r"xsimd::(?!aligned_allocator)") == {"include/abut/physics/simd.hpp"}
