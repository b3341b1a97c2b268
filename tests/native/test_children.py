"""Child processes start the same way whatever the host prints, and say how they ended."""

import logging
import os
import queue
import signal
import sys

import psutil
import pytest

from gpuaco import BackendError
from gpuaco.native.children import Call, Child
from tests.batch.samples import has_ended, until
from tests.native.samples import ROOT, run

EVALUATING = """
import ctypes, os, sys, time
import gpuaco
from gpuaco.native.children import Call

def main(parent):
    parent.answer(lambda expression: eval(expression))
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such thing")


@pytest.fixture(autouse=True)
def evaluating(home):
    (home / "evaluating.py").write_text(EVALUATING)


def ask(expression):
    return Call("evaluating", expression).result()


def test_what_is_printed_at_start_up_or_later_is_logged_and_is_no_message(home, monkeypatch, caplog, capfd):
    (home / "sitecustomize.py").write_text("import os\nprint('Welcome')\nos.write(2, b'\\xff' * 200_000)")
    monkeypatch.setenv("PYTHONPATH", str(home))
    with caplog.at_level(logging.DEBUG, "gpuaco"):
        assert ask("print('x' * 200_000) or b'\\r\\n\\x1a' * 100_000") == b"\r\n\x1a" * 100_000
    assert "evaluating: Welcome" in caplog.text
    assert capfd.readouterr() == ("", "")


def test_standard_input_is_empty():
    assert ask("sys.stdin.read()") == ""


def test_a_child_has_the_parents_path_and_gpuaco_whatever_else_is_on_the_path(home, monkeypatch):
    odd = home / f"a{os.pathsep}b é"
    (odd / "gpuaco").mkdir(parents=True)
    (odd / "gpuaco" / "__init__.py").write_text("raise ImportError('another copy')")
    (odd / "mine.py").write_text("VALUE = 7")
    monkeypatch.setattr(sys, "path", [home / "ignored", None, b"bytes", str(odd), *sys.path])
    assert ask("__import__('mine').VALUE, gpuaco.__file__") == (7, str(ROOT / "gpuaco" / "__init__.py"))


def test_a_module_in_the_current_folder_is_not_imported(home, monkeypatch):
    (home / "here").mkdir()
    (home / "here" / "queue.py").write_text("raise ImportError('not the standard one')")
    monkeypatch.chdir(home / "here")
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert ask("1 + 1") == 2


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("print('last words') or os._exit(70)", r"ended with status 70, after printing:\nlast words$"),
        ("1 / 0", r"(?s)status 1, after printing:.*ZeroDivisionError"),
        pytest.param("ctypes.string_at(1, 9)", r"signal 11 \(Segmentation fault", marks=posix),
        pytest.param("os.kill(os.getpid(), 9)", "signal 9 .*lack of memory", marks=posix),
    ],
)
def test_a_child_that_gives_no_answer_has_its_ending_told(expression, message):
    with pytest.raises(BackendError, match=message):
        ask(expression)


@pytest.mark.parametrize("executable", ["", None, "no-such-python"])
def test_a_missing_interpreter_is_named(executable, monkeypatch):
    monkeypatch.setattr(sys, "executable", executable)
    with pytest.raises(BackendError, match=f"cannot start Python as {executable!r}"):
        ask("1")


@posix
def test_ctrl_c_is_left_to_the_parent():
    assert ask(f"os.kill(os.getpid(), {signal.SIGINT.value}) or os.getpgrp()") != os.getpgrp()


@posix
def test_a_parent_with_its_standard_streams_closed_gets_its_answer(home):
    script = """
import os
from gpuaco.native.children import Call
os.closerange(0, 3)
os._exit(Call("evaluating", "print('hello') or 42").result())
"""
    assert run(script, home).returncode == 42


def test_a_busy_grandchild_ends_when_its_parent_is_killed(home):
    started = home / "started"
    busy = f"open({str(started)!r}, 'w').close() or time.sleep(600)"
    messages = queue.SimpleQueue()
    child = Child("evaluating", f"Call('evaluating', {busy!r}).result()", messages.put)
    until(started.exists)
    below = psutil.Process(child.pid).children(recursive=True)
    child.end()
    assert below
    until(lambda: all(map(has_ended, below)))
    assert messages.get(timeout=60) is None
