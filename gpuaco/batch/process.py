"""The batch's handle on one worker process.

It is a fresh interpreter, as CUDA needs. Unlike one from `multiprocessing`, it never imports the user's
script, and a daemonic process such as a Dask worker may start it.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from gpuaco.batch.stations import Station
from gpuaco.batch.work import Item, Order

# Each worker has its own cores: a pool of threads for linear algebra would only take time to start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_PIPE_BYTES = 1 << 18


class WorkerProcess:
    """Its messages go to `inbox` as (this, message). The last is None, when the process has ended."""

    def __init__(self, station: Station, order: Order, inbox: queue.SimpleQueue[Any]) -> None:
        self.station = station
        self.held: dict[int, Item] = {}
        self.room = 0
        """How many problems it would like to hold; 0 until it is ready."""
        self.last_words = ""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gpuaco.batch.worker"],
            env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": _search_path()},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # In a group of its own, Ctrl-C reaches the batch alone, which decides what becomes of the work.
            process_group=None if sys.platform == "win32" else 0,
        )
        _widen(self._process.stdin, self._process.stdout)
        threading.Thread(target=self._listen, args=(inbox,), name="gpuaco-batch", daemon=True).start()
        self.send((station, order))

    def send(self, message: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # it has died, which `_listen` reports
            self._process.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._process.stdin.flush()

    def _listen(self, inbox: queue.SimpleQueue[Any]) -> None:
        assert self._process.stdout is not None
        try:
            with self._process.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    inbox.put((self, pickle.load(stream)))
        finally:
            inbox.put((self, None))

    def end(self) -> str:
        """Ends the process if it has not ended, and says how it did."""
        assert self._process.stdin is not None
        if self._process.returncode is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            self._process.stdin.close()
        status = self._process.wait()
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return self.last_words or f"its process {how}"


def _widen(*pipes: Any) -> None:
    """So that neither side waits for the other to read a hand of small problems, or of their plans."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # a user may have only so much
            for pipe in pipes:
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _search_path() -> str:
    """The worker imports this same gpuaco, even if it was found through the current folder."""
    root = str(Path(__file__).resolve().parents[2])
    return os.pathsep.join([*([] if root in sys.path else [root]), *filter(None, sys.path)])
