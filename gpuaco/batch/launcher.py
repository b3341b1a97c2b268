"""Puts the launches that many solves ask for together, and cuts long ones into slices.

A launch lasts as long as its slowest ant, and a solve sizes its next request by how long the last took.
Uncut, a small request would be timed as the largest beside it, and would never grow.
"""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gpuaco.algorithms.settings import Settings
from gpuaco.backends.device import Device, Jobs, Launch
from gpuaco.native.structs import dtype
from gpuaco.packed.layout import Ant, Update

USUAL_TIME_LIMIT = 2.0
_SLICE_SHARE, _SHORTEST_SLICE, _LONGEST_SLICE = 0.01, 0.005, 0.04
"""A slice lasts this share of the time limit, within these bounds in seconds."""
_SIZE_CLASSES = (250, 2500)  # bounds, in customers
_FIRST_SLICE_STEPS, _FEWEST_SLICE_STEPS, _SLICE_GROWTH = 32, 4, 4


class Group(NamedTuple):
    """Requests of one group can share a launch. Within a size class, steps take about equally long."""

    kernel: str
    flags: tuple[str, ...]
    size_class: int


@dataclass
class Request:
    """A launch that one solve waits for. Its ants' `Orders.steps` are those that they have yet to take."""

    group: Group
    records: bytes
    workers: int
    on_done: Callable[[bytes | None], None]
    """Is given the records as the launch has left them, or None if the device had no memory for it."""
    fresh: bool = True
    created: float = field(default_factory=lambda: time.perf_counter())

    @classmethod
    def of(cls, launch: Launch, customers: int, on_done: Callable[[bytes | None], None]) -> Request:
        group = Group(launch.kernel, launch.flags, sum(customers > size for size in _SIZE_CLASSES))
        return cls(group, launch.records(), launch.workers, on_done)


class Launches(Protocol):
    """Where a process sends its solves' requests."""

    def submit(self, request: Request) -> None: ...

    def expect(self, count: int) -> None:
        """Says how many requests there can be at once, for now. With them all in, no launch need wait."""


def time_limit_of(settings: Settings) -> float | None:
    """Of a small problem. None if only iterations are counted."""
    if settings.time_limit is None and settings.iterations is None:
        return USUAL_TIME_LIMIT
    return settings.time_limit


def slice_seconds(settings: Settings) -> float:
    limit = time_limit_of(settings)
    return min(max(_SLICE_SHARE * (math.inf if limit is None else limit), _SHORTEST_SLICE), _LONGEST_SLICE)


class Launcher:
    """Any thread may submit requests, and one calls `launch` again and again."""

    def __init__(self, device: Device, settings: Settings, stop: threading.Event) -> None:
        self._device, self._stop, self._seconds = device, stop, slice_seconds(settings)
        self._rounds_up = settings.iterations is None
        """A request smaller than a slice gets a whole one, which makes the launch no longer.

        That changes the plans, so it is only for searches that end by the clock.
        """
        self._sizes: dict[Group, int] = {}
        """The steps in a slice."""
        self._changed = threading.Condition()  # guards all that follows
        self._waiting: deque[Request] = deque()
        self._workers = self._expected = 0
        self._closed = False

    def submit(self, request: Request) -> None:
        with self._changed:
            self._waiting.append(request)
            self._workers += request.workers
            if len(self._waiting) == 1 or self._is_full():
                self._changed.notify()

    def expect(self, count: int) -> None:
        with self._changed:
            self._expected = count
            if self._is_full():
                self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def launch(self) -> bool:
        """Launches once that would be full, or the oldest request has waited for the length of a slice.

        Returns False after `close`. Raises any error that leaves the device unusable.
        """
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._closed:
                return False
            self._changed.wait_for(lambda: self._is_full() or self._closed, self.patience())
            chosen = self._choose()
        try:
            finished = self._launch_slice(chosen)
        except MemoryError:
            chosen.pop().on_done(None)
            time.sleep(_SHORTEST_SLICE)  # in which that solve's memory is freed
            finished = [False] * len(chosen)
        stopped = self._stop.is_set()
        going_on = [request for request, done in zip(chosen, finished, strict=True) if not (done or stopped)]
        with self._changed:
            self._waiting.extend(going_on)
            self._workers += sum(request.workers for request in going_on)
        for request, done in zip(chosen, finished, strict=True):
            if done or stopped:
                request.on_done(request.records)
        return True

    def patience(self) -> float:
        """For how many more seconds the next launch would wait for requests."""
        if not self._waiting:
            return math.inf
        return (
            0.0
            if self._is_full()
            else max(self._waiting[0].created + self._seconds - time.perf_counter(), 0.0)
        )

    def _is_full(self) -> bool:
        """Whether waiting for the host could not make the next launch any fuller."""
        return len(self._waiting) >= self._expected or self._workers >= self._device.workers

    def _choose(self) -> list[Request]:
        """Takes the oldest request, and as many of its group as the device runs side by side."""
        chosen, rest = [self._waiting.popleft()], []
        group, workers, most = chosen[0].group, chosen[0].workers, self._device.workers
        for request in self._waiting:
            if workers + request.workers <= most and request.group == group:
                chosen.append(request)
                workers += request.workers
            else:
                rest.append(request)
        self._waiting, self._workers = deque(rest), self._workers - workers
        return chosen

    def _launch_slice(self, requests: Sequence[Request]) -> list[bool]:
        """Returns which of them are done. After a MemoryError they are all as they were."""
        kernel, flags, _ = group = requests[0].group
        kind = dtype(Update if kernel == "trails" else Ant)
        memory = bytearray().join(request.records for request in requests)
        jobs = np.frombuffer(memory, kind)
        counts = np.array([len(request.records) for request in requests]) // kind.itemsize
        starts, done = counts.cumsum() - counts, np.ones(len(requests), np.bool_)
        if kernel in ("rebuild", "cooperate"):
            size = self._sizes.get(group, _FIRST_SLICE_STEPS)
            if self._rounds_up:
                _round_up(jobs, np.array([request.fresh for request in requests]).repeat(counts), size)
            self._take_steps(group, jobs, size)
            done = np.maximum.reduceat(jobs["orders"]["steps"], starts) == 0
        else:
            self._device.launch(Launch(kernel, flags, [jobs]))
        results = bytes(memory)
        for request, start in zip(requests, (starts * kind.itemsize).tolist(), strict=True):
            request.records, request.fresh = results[start : start + len(request.records)], False
        return list(done.tolist())

    def _take_steps(self, group: Group, jobs: Jobs, size: int) -> None:
        """The ants take up to `size` of their steps, and the next slice is sized by how long that took."""
        steps = jobs["orders"]["steps"]
        left = np.maximum(steps - size, 0)
        steps -= left
        most, started = int(steps.max()), time.perf_counter()
        self._device.launch(Launch(group.kernel, group.flags, [jobs]))
        took, steps[:] = max(time.perf_counter() - started, 1e-9), left
        # A launch of few steps is mostly overhead, and says little about the time for a step.
        if most == size or (most and took > self._seconds):
            fitting = min(most * self._seconds / took, _SLICE_GROWTH * size)
            self._sizes[group] = max(int(fitting), size // 2, _FEWEST_SLICE_STEPS)


def _round_up(jobs: Jobs, among: NDArray[np.bool_], size: int) -> None:
    steps, cooling = jobs["orders"]["steps"], jobs["orders"]["cooling"]
    short = among & (steps > 0) & (steps < size)
    cooling[short] **= steps[short] / size  # so that the final temperature stays the same
    steps[short] = size
