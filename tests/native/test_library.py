"""Compiled code is built once, and again only if its source or its file changes."""

import logging

import numpy as np
import pytest

from gpuaco import BackendError
from gpuaco.native import library

SOURCE = """
from gpuaco.native.marks import entry
from gpuaco.native.structs import I32, Ptr

@entry
def total(values: Ptr[I32], count: int) -> int:
    result = 0
    for k in range(count):
        result += values[k]
    return result
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("GPUACO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(library, "_loaded", {})
    return tmp_path


def test_the_first_use_compiles_and_says_so_and_a_damaged_file_is_not_trusted(home, caplog):
    (home / "adding.py").write_text(SOURCE)
    values = np.array([2**31 - 1, 2, 3], np.int32)
    with caplog.at_level(logging.INFO, "gpuaco"):
        for _ in range(2):
            library._loaded.clear()
            assert library.load("adding").total(values, 3) == 2**31 + 4
    assert caplog.text.count("Compiling") == 1
    path = library._path(("adding", ()))
    path.write_bytes(path.read_bytes()[:-1])
    assert library._cached(("adding", ())) is None


def test_a_failed_build_says_why(home):
    with pytest.raises(BackendError, match="No module named 'absent'"):
        library.load("absent")


def test_the_fingerprint_follows_imports_however_indirect():
    reached = library._sources("gpuaco.backends.cpu.twins", {})
    assert {"gpuaco.backends.cpu.legs", "gpuaco.packed.tuning", "gpuaco.native.lowering"} <= set(reached)
    assert "gpuaco.search.colony" not in reached
