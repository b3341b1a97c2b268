"""Compiled code is built once, and is loaded only if it suits the process."""

import json
import logging
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuaco
from gpuaco import BackendError
from gpuaco.native import cache, library, sources, structs
from gpuaco.native.structs import I32, I64, Ptr, Struct, dtype, fields, record, scalar_code
from gpuaco.packed.layout import Instance
from gpuaco.packed.pack import pack
from tests.native.samples import ADDING, ROOT, run

ADD = """
import numpy
from gpuaco.native import library
print(library.load("adding").total(numpy.array([2**31 - 1, 2, 3], numpy.int32), 3))
"""
PAIR = """
from gpuaco.native.structs import I32, Struct

class Pair(Struct):
    first: I32
    second: I32
"""
FIRST = """
from gpuaco.core.pair import Pair
from gpuaco.native.marks import entry

@entry
def first(pair: Pair) -> int:
    return pair.first
"""


def test_a_banner_does_no_harm_and_only_the_first_use_compiles_and_says_so(home):
    (home / "sitecustomize.py").write_text("print('Welcome')")
    first = run(ADD, home)
    assert (first.stdout, first.stderr) == (f"Welcome\n{2**31 + 4}\n", f"gpuaco: {library.COMPILING}\n")
    (home / "sitecustomize.py").unlink()
    second = run(ADD, home)
    assert (second.stdout, second.stderr) == (f"{2**31 + 4}\n", "")


def test_a_program_that_sets_up_logging_decides_whether_the_notice_is_shown(caplog, capsys, monkeypatch):
    with caplog.at_level(logging.INFO, "gpuaco"):
        library.announce_compiling()
    monkeypatch.setattr(logging.getLogger("gpuaco"), "propagate", False)
    with caplog.at_level(logging.WARNING, "gpuaco"):
        library.announce_compiling()
    assert (caplog.messages, capsys.readouterr().err) == ([library.COMPILING], "")


def test_of_several_processes_one_compiles_even_if_the_named_cache_cannot_be_written_to(home, monkeypatch):
    monkeypatch.setenv("GPUACO_CACHE", str(home / "adding.py" / "cache"))
    (home / "adding.py").write_text(
        f"{ADDING}\nprint('once', file=open({str(home / 'log')!r}, 'a'), flush=True)"
    )
    with ThreadPoolExecutor(3) as threads:
        printed = [done.stdout for done in threads.map(lambda _: run(ADD, home), range(3))]
    assert printed == [f"{2**31 + 4}\n"] * 3
    assert (home / "log").read_text() == "once\n"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("import absent", r"(?s)status 1, after printing:\nnumba [\d.]+.*No module named 'absent'"),
        ("import os; os._exit(70)", "compiling adding failed: its process ended with status 70"),
    ],
)
def test_a_failed_build_says_why_and_stores_nothing(home, source, message):
    (home / "adding.py").write_text(source)
    with pytest.raises(BackendError, match=message):
        library.load("adding")
    assert list(cache.find(library.file_name(("adding", ())))) == []


@pytest.mark.parametrize("other", [{"b": I32, "a": Ptr[I32]}, {"a": Ptr[I64], "b": I32}, {"a": Ptr[I32]}])
def test_stored_code_for_another_layout_is_not_loaded(home, monkeypatch, other):
    monkeypatch.setattr(structs, "_BY_NAME", {})
    key = ("adding", ())
    type("Sample", (Struct,), {"__annotations__": {"a": Ptr[I32], "b": I32}})
    image = json.dumps({"entries": {}, "layouts": structs.layouts()}).encode() + b"\ncode"
    cache.store(cache.writable_folder(), library.file_name(key), image)
    assert library.cached(key) == image
    type("Sample", (Struct,), {"__annotations__": other})
    assert library.cached(key) is None


def test_after_an_update_a_running_process_keeps_its_own_code_and_compiles_none_of_the_new(home):
    shutil.copytree(ROOT / "gpuaco", home / "gpuaco")
    (home / "gpuaco" / "core" / "pair.py").write_text(PAIR)
    (home / "gpuaco" / "core" / "first.py").write_text(FIRST)
    start = """
import pathlib, subprocess, sys
from gpuaco import BackendError
from gpuaco.core import pair
from gpuaco.native import library, structs

def first(*flags):
    return library.load("gpuaco.core.first", flags).first(structs.record(pair.Pair, dict(first=1, second=2)))
"""
    update = f"""
print(first(), flush=True)
source = pathlib.Path(pair.__file__)
source.write_text(source.read_text().replace("    first", "    added: I32\\n    first"))
subprocess.run([sys.executable, "-P", "-c", {start + "print(first())"!r}])
library._loaded.clear()
print(first())
try:
    first("another variant")
except BackendError as error:
    print(error)
"""
    *results, refusal = run(start + update, home).stdout.splitlines()
    assert results == ["1", "1", "1"]
    assert "restart Python" in refusal


def test_code_is_not_kept_if_its_source_changes_while_it_compiles(home, monkeypatch):
    real = sources.fingerprint
    monkeypatch.setattr(sources, "fingerprint", lambda *given: real(*given)[::-1])
    with pytest.raises(BackendError, match="restart Python"):
        library.load("adding")
    assert library.cached(("adding", ())) is None


def test_the_fingerprint_follows_imports_however_indirect():
    reached = set(sources.reached("gpuaco.core.twins"))
    assert {"gpuaco.core.rules.skills", "gpuaco.core.tuning", "gpuaco.native.lowering"} <= reached
    assert not reached & {"gpuaco.search.colony", "gpuaco.native.library"}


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
    monkeypatch.setenv("GPUACO_PORTABLE", "1")
    portable = pack(gpuaco.generate(30)).arrays
    monkeypatch.undo()
    for name, array in pack(gpuaco.generate(30)).arrays.items():
        assert (array == portable[name]).all()
