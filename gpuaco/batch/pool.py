"""Keeps a machine's workers supplied, and replaces those that die."""

from __future__ import annotations

import logging
import math
import queue
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from gpuaco.batch.feed import MOST_BYTES, Feed
from gpuaco.batch.process import WorkerProcess
from gpuaco.batch.stations import Station
from gpuaco.batch.work import Item, Order, Outcome
from gpuaco.model.errors import BackendError

GRACE_SECONDS = 1.0
"""How long interrupted workers get to hand in their best plans."""
_POLL_SECONDS = 0.1
_MOST_CRASHES = 2
_MOST_FALSE_STARTS = 2

_log = logging.getLogger("gpuaco")


class Pool:
    def __init__(self, stations: Sequence[Station], order: Order) -> None:
        self.order = order
        self._stations = list(stations)
        self._inbox: queue.SimpleQueue[tuple[WorkerProcess, Any]] = queue.SimpleQueue()
        self._workers: dict[int, WorkerProcess] = {}
        """By position in `_stations`."""
        self._false_starts: Counter[int] = Counter()
        self._told: set[str] = set()

    def room(self) -> int:
        """How many problems the workers would like to hold. Starts them, and waits until they say."""
        self._staff(len(self._stations))
        while not all(worker.room for worker in self._workers.values()):
            list(self._handle(*self._inbox.get(), Feed(())))
            self._staff(len(self._stations))
        return sum(worker.room for worker in self._workers.values())

    def run(self, feed: Feed, stop: threading.Event, seconds: float = math.inf) -> Iterator[Outcome]:
        """Outcomes as they come. Problems not begun when `seconds` have passed stay in the feed.

        Once `stop` is set, the problems in play give their best plans so far, and the workers end.
        """
        deadline, finished = time.perf_counter() + seconds, False
        while not stop.is_set():
            supplying = not finished or time.perf_counter() < deadline
            if supplying:
                self._supply(feed)
            if not self._held() and not (supplying and feed.peek()):
                return
            for outcome in self._hear(feed, _POLL_SECONDS):
                finished = True
                yield outcome
        yield from self._interrupt(feed)

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[1].end()

    def _held(self) -> int:
        return sum(len(worker.held) for worker in self._workers.values())

    def _usable(self) -> list[int]:
        return [k for k in range(len(self._stations)) if self._false_starts[k] < _MOST_FALSE_STARTS]

    def _staff(self, count: int) -> None:
        vacant = [position for position in self._usable()[:count] if position not in self._workers]
        for position in vacant:
            self._workers[position] = WorkerProcess(self._stations[position], self._inbox)
        # Sending a large order waits until the worker has loaded, so all are started first.
        for position in vacant:
            self._workers[position].send((self._stations[position], self.order))

    def _supply(self, feed: Feed) -> None:
        places = len(self._usable())
        feed.fill(places * max((worker.room for worker in self._workers.values()), default=0) or places)
        left = len(feed.waiting) + self._held()
        if feed.waiting and len(self._workers) < places:
            self._staff(left if feed.exhausted else places)
        # Near the end, no worker takes more than its share.
        fair = -(-left // places) if feed.exhausted else left + 1
        for worker in sorted(self._workers.values(), key=lambda worker: len(worker.held)):
            if items := _ration(worker, feed, min(worker.room, fair)):
                worker.send(items)

    def _hear(self, feed: Feed, seconds: float) -> Iterator[Outcome]:
        try:
            worker, message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return
        yield from self._handle(worker, message, feed)

    def _handle(self, worker: WorkerProcess, message: Any, feed: Feed) -> Iterator[Outcome]:
        if worker not in self._workers.values():
            return
        if isinstance(message, list):
            for outcome in message:
                del worker.held[outcome.number]
                yield outcome
        elif isinstance(message, int):
            worker.room = message
        elif isinstance(message, str):
            worker.last_words = message
        elif message is None:
            yield from self._bury(worker, feed)
        elif message[1] not in self._told:
            self._told.add(message[1])
            _log.log(*message)

    def _bury(self, worker: WorkerProcess, feed: Feed) -> Iterator[Outcome]:
        """Its problems run again in smaller company, until one that kills workers is found alone."""
        position = next(k for k, other in self._workers.items() if other is worker)
        cause, items = self._workers.pop(position).end(), list(worker.held.values())
        name = "A worker" if worker.station.gpu is None else f"The worker on GPU {worker.station.gpu}"
        self._false_starts[position] = 0 if worker.room else self._false_starts[position] + 1
        if not self._usable():
            raise BackendError(f"no worker could start: {cause}")
        if position not in self._usable():
            _log.warning("%s cannot start, so the others take its share: %s", name, cause)
        elif items:
            _log.warning("%s failed, and a new one takes over: %s", name, cause)
        for item in items:
            item.company = max(len(items) // 4, 1)
            item.crashes += len(items) == 1
        if items and items[0].crashes >= _MOST_CRASHES:
            failure = f"{_MOST_CRASHES} workers failed on this problem alone: {cause}"
            yield Outcome(items[0].number, BackendError(failure))
        else:
            feed.put_back(items)

    def _interrupt(self, feed: Feed) -> Iterator[Outcome]:
        for worker in self._workers.values():
            worker.send(None)
        deadline = time.perf_counter() + GRACE_SECONDS
        while self._held() and time.perf_counter() < deadline:
            yield from self._hear(feed, _POLL_SECONDS)
        self.close()


def _ration(worker: WorkerProcess, feed: Feed, most: int) -> list[Item]:
    """Moves from the feed to the worker's `held` what it can take now."""
    # A GPU replaces each problem as it finishes. A core takes several at once, which disturbs it less.
    if len(worker.held) > (most // 2 if worker.station.gpu is None else most - 1):
        return []
    items = []
    most = min([most, *(item.company for item in worker.held.values())])
    size = sum(len(item.payload) for item in worker.held.values())
    while size < MOST_BYTES and len(worker.held) < most and (item := feed.peek()):
        most = min(most, item.company)
        if len(worker.held) < most:
            items.append(feed.take())
            worker.held[item.number] = item
            size += len(item.payload)
    return items
