"""A worker process: `python -m gpuaco.batch.worker`. Messages are pickles on its standard streams.

In come (station, order), then lists of items, or None to interrupt. Out go lists of `Outcome`s,
the number of problems that it would like to hold, log lines as (level, text), and a str as last words.
"""

from __future__ import annotations

import gc
import importlib
import logging
import os
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO, NoReturn

from gpuaco.backends.device import Device, Task
from gpuaco.backends.host import CpuDevice
from gpuaco.batch.attempt import Attempt, out_of_memory
from gpuaco.batch.share import Share
from gpuaco.batch.stations import Station
from gpuaco.batch.work import Item, Order, Outcome
from gpuaco.model.errors import BackendError
from gpuaco.packed.tables import tables

_SECONDS_IN_HAND = 0.5
"""A worker on the CPU holds about this much work, so that it never waits for its next problem."""
_MOST_IN_HAND = 32
_BRIEF_SECONDS, _BRIEF_ITERATIONS = 0.05, 2
_SMALL_BYTES = 1 << 14


class _Line(logging.Handler):
    """To and from the batch's process."""

    def __init__(self) -> None:
        super().__init__()
        # A copy, so that nothing a library prints can get among the messages.
        self._out: BinaryIO = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self.room = 0
        self.stop = threading.Event()

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            with self._sending:
                self._out.write(data)
                self._out.flush()
        except OSError:
            _vanish()

    def deliver(self, *outcomes: Outcome) -> None:
        self.send(list(outcomes))

    def invite(self, room: int) -> None:
        if room != self.room:
            self.room = room
            self.send(room)

    def emit(self, record: logging.LogRecord) -> None:
        self.send((record.levelno, record.getMessage()))

    def receive(self) -> Any:
        try:
            return pickle.load(sys.stdin.buffer)
        except (EOFError, OSError, pickle.UnpicklingError):
            _vanish()

    def listen(self, accept: Callable[[list[Item]], None]) -> None:
        def pass_on() -> None:
            while True:
                items = self.receive()
                if items is None:
                    self.stop.set()
                else:
                    accept(items)

        threading.Thread(target=pass_on, daemon=True).start()


def _vanish() -> NoReturn:
    """The batch is gone. A compiler that this worker started goes too."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _serve_cpu(line: _Line, station: Station, order: Order) -> None:
    device = Share(CpuDevice(station.threads), station.threads, station.reason)
    waiting: queue.SimpleQueue[list[Item]] = queue.SimpleQueue()
    line.listen(waiting.put)
    line.invite(1)
    while True:
        for items in _groups(waiting.get(), order, line.room):
            try:
                _solve_together(line, device, order, items)
            except MemoryError:
                if len(items) > 1:
                    raise  # the batch hands them out again in smaller company
                line.deliver(out_of_memory(items[0]))


def _groups(items: list[Item], order: Order, room: int) -> list[list[Item]]:
    """Only problems that are sure to be quick may keep each other's results waiting."""
    limit, iterations = order.settings.time_limit, order.settings.iterations
    brief = (limit is not None and limit <= _BRIEF_SECONDS) or iterations in range(_BRIEF_ITERATIONS + 1)
    small = all(len(item.payload) < _SMALL_BYTES for item in items)
    # More problems come when half of those in hand are done, and must not wait for the other half.
    size = -(-room // 2) if brief and small else 1
    return [items[start : start + size] for start in range(0, len(items), size)]


def _solve_together(line: _Line, device: Share, order: Order, items: list[Item]) -> None:
    """Stage by stage, since the short stages go a quarter quicker while their code is in the cache."""
    attempts, solved = [Attempt(item, order) for item in items if not line.stop.is_set()], []
    for attempt in attempts:
        attempt.read()
    for attempt in attempts:
        attempt.prepare(device, line.stop)
    for attempt in attempts:
        if not line.stop.is_set():
            _run(attempt.search(), device, line.stop)
            solved.append(attempt)
    for attempt in solved:
        attempt.finish()
    if outcomes := [attempt.outcome() for attempt in solved]:
        seconds = max(sum(outcome.seconds for outcome in outcomes) / len(outcomes), 1e-3)
        line.invite(min(1 + int(_SECONDS_IN_HAND / seconds), _MOST_IN_HAND))
        line.deliver(*outcomes)


def _run(task: Task[None], device: Device, stop: threading.Event) -> None:
    with suppress(StopIteration):
        launch = next(task)
        while True:
            device.launch(launch)
            launch = task.throw(KeyboardInterrupt()) if stop.is_set() else next(task)


def _serve_gpu(line: _Line, index: int, order: Order) -> None:
    from gpuaco.backends.cuda import CudaDevice
    from gpuaco.backends.probe import probe
    from gpuaco.batch.merging import Merger

    found = probe(index)
    if not found.works:
        raise BackendError(found.message)
    # The launching thread must not wait long for the interpreter while others do host work.
    sys.setswitchinterval(2e-4)
    reason = f"GPU {index}: {found.message}"
    merger = Merger(CudaDevice(index), order, line.stop, line.deliver, line.invite, reason)
    line.listen(merger.add)
    merger.serve()


def _load_ahead() -> None:
    """What a first problem would otherwise load within its time limit."""
    for module in ("highspy", "numpy.ma"):  # np.unique and np.median import the last
        importlib.import_module(module)
    tables(False)
    tables(True)
    gc.freeze()  # spares each collection all that is loaded
    gc.set_threshold(20_000)  # more objects than a small problem makes and frees


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    line = _Line()
    logging.getLogger("gpuaco").addHandler(line)
    logging.getLogger("gpuaco").setLevel(logging.INFO)
    try:
        _load_ahead()
        station, order = line.receive()
        order = replace(order, settings=replace(order.settings, threads=station.threads))
        if station.gpu is None:
            _serve_cpu(line, station, order)
        else:
            _serve_gpu(line, station.gpu, order)
    except Exception as error:
        line.send(str(error) if isinstance(error, BackendError) else f"{type(error).__name__}: {error}")
    # Only a new process recovers from a sticky error, and tidying up after one may hang.
    os._exit(1)


if __name__ == "__main__":
    main()
