"""The CPU as a device: NumPy arrays for memory, and the twins on a pool of threads."""

from __future__ import annotations

import functools
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.copies import copies_of, hand_back, words
from gpuaco.backends.device import Jobs, Launch, T
from gpuaco.native.library import Key, address, load

TWINS = "gpuaco.core.twins"
_CACHE_LINE = 64
_OVERTIME_SLICES = 48


def _aligned(size: int) -> NDArray[np.uint8]:
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -address(memory) % _CACHE_LINE
    return memory[start : start + size]


def _apart(jobs: Jobs) -> Jobs:
    """A copy on cache lines of its own, since an ant writes to its record at every step."""
    own = _aligned(jobs.nbytes + _CACHE_LINE)[: jobs.nbytes].view(jobs.dtype)
    words(own)[:] = words(jobs)
    return own


def _next_of(waiting: deque[T]) -> T | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


class HostBuffer:
    def __init__(self, values: NDArray[Any]) -> None:
        self._values, self.address = values, address(values)

    @functools.cached_property
    def _bytes(self) -> NDArray[np.uint8]:
        return self._values.reshape(-1).view(np.uint8)

    def write(self, offset: int, values: NDArray[Any]) -> None:
        self._bytes[offset : offset + values.nbytes] = values.reshape(-1).view(np.uint8)

    def read(self, offset: int, size: int) -> NDArray[np.uint8]:
        return self._bytes[offset : offset + size].copy()


class CpuDevice:
    name, trip_seconds = "cpu", 0.0

    def __init__(self, threads: int = 1) -> None:
        self.workers = self._threads = threads
        self._helpers = ThreadPoolExecutor(threads - 1, "gpuaco") if threads > 1 else None

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return [(TWINS, flags)]

    def prepare(self, flags: tuple[str, ...]) -> None:
        load(TWINS, flags)

    def allocate(self, size: int) -> HostBuffer:
        return HostBuffer(_aligned(size))

    def upload(self, values: NDArray[Any]) -> HostBuffer:
        return HostBuffer(np.ascontiguousarray(values))

    def launch(self, launch: Launch) -> None:
        twin = getattr(load(TWINS, launch.flags), launch.kernel)
        if launch.kernel == "cooperate":
            self._run_teams(twin, [teams for teams in launch.jobs if len(teams)])
        elif self._helpers is None:
            for jobs in launch.jobs:
                twin(jobs, 0, len(jobs))
        else:
            self._share_out(twin, launch)

    def _share_out(self, twin: Callable[..., int], launch: Launch) -> None:
        total = sum(map(len, launch.jobs))
        share = 1 + total // (8 * self._threads)
        chunks = [jobs[k : k + share] for jobs in launch.jobs for k in range(0, len(jobs), share)]
        waiting, running = deque(chunks), set[int]()

        def work() -> None:
            while (chunk := _next_of(waiting)) is not None:
                own = _apart(chunk)
                try:
                    running.add(id(chunk))
                    twin(own, 0, len(own))
                finally:
                    running.discard(id(chunk))
                if launch.overtime and not waiting:
                    own["orders"]["steps"] = 1 + own["orders"]["steps"] // _OVERTIME_SLICES
                    while running:
                        twin(own, 0, len(own))
                words(chunk)[:] = words(own)

        self._on_threads(work, len(chunks))

    def _run_teams(self, twin: Callable[..., int], groups: list[Jobs]) -> None:
        """A thread for each copy. They are taken in order, so the first unfinished team has all it needs."""
        copies = [copies_of(teams, self._threads) for teams in groups]
        waiting: deque[tuple[Jobs, NDArray[np.uint8]]] = deque()
        for jobs in copies:
            for k, copy in enumerate(jobs["team"]["copy"].tolist()):
                if copy == 0:
                    arrivals = _aligned(_CACHE_LINE)
                    arrivals[:] = 0
                waiting.append((jobs[k : k + 1], arrivals))
        failed = threading.Event()

        def work() -> None:
            while not failed.is_set() and (copy := _next_of(waiting)) is not None:
                job, arrivals = copy
                own, turn = _apart(job), 0
                while (turn := twin(own, arrivals, turn)) and not failed.is_set():
                    time.sleep(0)  # the copy that it waits for may need this core
                words(job)[:] = words(own)

        self._on_threads(work, len(waiting), failed.set)
        for jobs, teams in zip(copies, groups, strict=True):
            hand_back(jobs, teams)

    def _on_threads(
        self, work: Callable[[], None], most: int, stop: Callable[[], None] = lambda: None
    ) -> None:
        """Runs `work` here and on the helpers. If any of them fails, as by Ctrl-C, it calls `stop`."""

        def guarded() -> None:
            try:
                work()
            except BaseException:
                stop()
                raise

        helping = []
        try:
            for _ in range(min(self._threads, most) - 1):
                assert self._helpers is not None
                helping.append(self._helpers.submit(guarded))
            work()
        except BaseException:
            stop()
            raise
        finally:
            for future in helping:
                future.result()

    def close(self) -> None:
        if self._helpers is not None:
            self._helpers.shutdown()
