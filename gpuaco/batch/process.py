"""The batch's handle on one worker process."""

from __future__ import annotations

import pickle
import queue
import threading
from contextlib import suppress
from typing import Any

from gpuaco.batch.spawn import kill, spawn
from gpuaco.batch.stations import Station
from gpuaco.batch.work import Item


class WorkerProcess:
    """Its messages go to `inbox` as (this, message). The last is None, when the process has ended."""

    def __init__(self, station: Station, inbox: queue.SimpleQueue[Any]) -> None:
        self.station = station
        self.held: dict[int, Item] = {}
        self.room = 0
        """How many problems it would like to hold; 0 until it is ready."""
        self.last_words = ""
        self._process = spawn()
        threading.Thread(target=self._listen, args=(inbox,), name="gpuaco-batch", daemon=True).start()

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
        kill(self._process)
        with suppress(OSError):
            self._process.stdin.close()
        status = self._process.wait()
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return self.last_words or f"its process {how}"
