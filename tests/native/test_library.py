"""Compiled code is built once, and again only if its source or its file changes."""

import logging
import sys

import filelock
import numpy as np
import pytest

import gpuaco
from gpuaco import BackendError
from gpuaco.native import library
from gpuaco.native.structs import dtype, fields, record, scalar_code
from gpuaco.packed.layout import Instance
from gpuaco.packed.pack import pack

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


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have their own cache folders")
def test_the_cache_is_in_the_users_cache_folder_unless_another_is_named(home, monkeypatch):
    assert library.cache_folder() == home / "cache"
    monkeypatch.delenv("GPUACO_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "xdg"))
    assert library.cache_folder() == home / "xdg" / "gpuaco"
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setenv("HOME", str(home))
    assert library.cache_folder() == home / ".cache" / "gpuaco"


def test_a_build_holds_its_lock_and_goes_on_where_none_can_be_made(home):
    path = home / "cache" / "adding"
    with library._locked(path), pytest.raises(filelock.Timeout):
        filelock.FileLock(f"{path}.lock").acquire(timeout=0)
    (home / "file").touch()
    with library._locked(home / "file" / "adding"):
        assert (home / "file").is_file()


def test_a_failed_build_says_why(home):
    with pytest.raises(BackendError, match="No module named 'absent'"):
        library.load("absent")


def test_the_fingerprint_follows_imports_however_indirect():
    reached = library._sources("gpuaco.core.twins", {})
    assert {"gpuaco.core.rules.skills", "gpuaco.core.tuning", "gpuaco.native.lowering"} <= set(reached)
    assert "gpuaco.search.colony" not in reached


def test_a_record_has_the_bytes_that_numpy_gives_it():
    values = {
        name: k % 2 if scalar_code(hint) == "u1" else k
        for k, (name, hint) in enumerate(fields(Instance).items())
    }
    wanted = np.zeros(1, dtype(Instance))
    wanted[0] = tuple(values.values())
    assert record(Instance, values).view(dtype(Instance)) == wanted


def test_the_packer_built_for_any_processor_rounds_as_this_ones_does(home, monkeypatch):
    """There rounding is a call to the C library, which loading must find."""
    monkeypatch.setattr(library, "_fingerprint", library._fingerprint.__wrapped__)
    monkeypatch.setenv("GPUACO_PORTABLE", "1")
    portable = pack(gpuaco.generate(30)).arrays
    monkeypatch.undo()
    for name, array in pack(gpuaco.generate(30)).arrays.items():
        assert (array == portable[name]).all()
