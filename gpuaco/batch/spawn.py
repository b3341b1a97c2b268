"""Starts and ends the interpreters that workers run in.

Each is fresh, as CUDA needs. Unlike one from `multiprocessing`, it never imports the user's script, and a
daemonic process such as a Dask worker may start it.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

# Each worker has its own cores: a pool of threads for linear algebra would only take time to start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_PIPE_BYTES = 1 << 18
_MOST_WIDENED = 32  # workers, whose pipes are then a quarter of what Linux allows a user

_ahead: list[subprocess.Popen[bytes]] = []


@contextmanager
def head_start() -> Iterator[None]:
    """The first worker that is wanted inside has been loading since the start, on a core that was idle."""
    _ahead.append(_interpreter())
    try:
        yield
    finally:
        while _ahead:
            with _ahead.pop() as unused:
                kill(unused)


def spawn() -> subprocess.Popen[bytes]:
    return _ahead.pop() if _ahead else _interpreter()


def kill(process: subprocess.Popen[bytes]) -> None:
    """With any compiler that it started."""
    if process.returncode is None:
        with suppress(OSError):
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)


def _interpreter() -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "gpuaco.batch.worker"],
        env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": _search_path()},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # In a group of its own, Ctrl-C reaches the batch alone, which decides what becomes of the work.
        process_group=None if sys.platform == "win32" else 0,
    )
    _widen(process.stdin, process.stdout)
    return process


def _widen(*pipes: Any) -> None:
    """So that neither side waits for the other to read a hand of small problems, or of their plans."""
    if sys.platform == "linux" and (os.cpu_count() or 1) <= _MOST_WIDENED:
        import fcntl

        with suppress(OSError):
            for pipe in pipes:
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _search_path() -> str:
    """The worker imports this same gpuaco, even if it was found through the current folder."""
    root = str(Path(__file__).resolve().parents[2])
    return os.pathsep.join([*([] if root in sys.path else [root]), *filter(None, sys.path)])
