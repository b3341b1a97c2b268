"""The CPU as a device: NumPy arrays for memory, and the twins on a pool of threads."""

from __future__ import annotations

import functools
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Jobs, Launch
from gpuaco.native.library import Key, address, load

TWINS = "gpuaco.core.twins"
_CACHE_LINE = 64
_OVERTIME_SLICES = 48


def _aligned(size: int) -> NDArray[np.uint8]:
    memory = np.empty(size + _CACHE_LINE, np.uint8)
    start = -address(memory) % _CACHE_LINE
    return memory[start : start + size]


def _next_of(waiting: deque[Jobs]) -> Jobs | None:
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
    name = "cpu"

    def __init__(self, threads: int = 1) -> None:
        self.workers = threads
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
        if self._helpers is None:
            for jobs in launch.jobs:
                twin(jobs, 0, len(jobs))
            return
        total = sum(map(len, launch.jobs))
        share = 1 + total // (8 * self.workers)
        chunks = [jobs[k : k + share] for jobs in launch.jobs for k in range(0, len(jobs), share)]
        waiting, running = deque(chunks), set[int]()

        def work() -> None:
            while (chunk := _next_of(waiting)) is not None:
                # A copy apart from the other threads' jobs: an ant writes to its record at every step.
                own = _aligned(chunk.nbytes + _CACHE_LINE)[: chunk.nbytes].view(chunk.dtype)
                own.view(np.uint8)[:] = chunk.view(np.uint8)
                try:
                    running.add(id(chunk))
                    twin(own, 0, len(own))
                finally:
                    running.discard(id(chunk))
                if launch.overtime and not waiting:
                    own["orders"]["steps"] = 1 + own["orders"]["steps"] // _OVERTIME_SLICES
                    while running:
                        twin(own, 0, len(own))
                chunk.view(np.uint8)[:] = own.view(np.uint8)

        helping = [self._helpers.submit(work) for _ in range(min(self.workers, len(chunks)) - 1)]
        try:
            work()
        finally:
            for future in helping:
                future.result()

    def close(self) -> None:
        if self._helpers is not None:
            self._helpers.shutdown()
