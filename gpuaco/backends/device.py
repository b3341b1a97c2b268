"""What a back end provides: memory, and launches of the kernels."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import Key

T = TypeVar("T")
Jobs = NDArray[np.void]


class Buffer(Protocol):
    """Device memory, freed with this object."""

    @property
    def address(self) -> int: ...

    def write(self, offset: int, values: NDArray[Any]) -> None: ...

    def read(self, offset: int, size: int) -> NDArray[np.uint8]:
        """A copy of `size` bytes."""


class Launch(NamedTuple):
    """Jobs for one kernel variant. Running them updates the arrays in place."""

    kernel: str
    """`construct`, `rebuild` and `cooperate` take `Ant` records, and `trails` takes `Update` records."""
    flags: tuple[str, ...]
    jobs: Sequence[Jobs]
    overtime: bool = False
    """Rebuilding ants may take more than their `steps`, rather than wait for slower ones."""

    @property
    def workers(self) -> int:
        """How many it can keep busy: one for each job, or for each ant of a team."""
        if self.kernel == "cooperate":
            return sum(int(teams["team"]["size"].sum()) for teams in self.jobs)
        return sum(map(len, self.jobs))

    def records(self) -> bytes:
        """Of all the jobs, one after another."""
        return b"".join(jobs.tobytes() for jobs in self.jobs)

    def take_records(self, records: bytes | NDArray[np.uint8]) -> None:
        """Copies `records` back as bytes, many times quicker than NumPy's copy field by field."""
        values, start = np.frombuffer(records, np.uint8), 0
        for jobs in self.jobs:
            jobs.view(np.uint8)[:] = values[start : start + jobs.nbytes]
            start += jobs.nbytes


Task = Generator[Launch, None, T]
"""Host work that yields whenever it needs a kernel, so that many tasks can share a launch."""


class Device(Protocol):
    name: str
    workers: int
    """How many ants it takes to keep the device busy."""
    trip_seconds: float
    """How long a solve's ants stand idle each time that they come back to the host, if that is long."""

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        """The compiled host code that it needs for this variant."""

    def prepare(self, flags: tuple[str, ...]) -> None:
        """Does any other one-time work for this variant."""

    def allocate(self, size: int) -> Buffer:
        """Uninitialised memory."""

    def upload(self, values: NDArray[Any]) -> Buffer:
        """Memory that holds these values. The caller leaves the array alone from then on."""

    def launch(self, launch: Launch) -> None: ...

    def close(self) -> None: ...


def run(task: Task[T], device: Device) -> T:
    """Runs a task alone. Ctrl-C during a launch is passed on to the task."""
    try:
        while True:
            try:
                device.launch(next(task))
            except KeyboardInterrupt as interrupt:
                task.throw(interrupt)
    except StopIteration as stop:
        return stop.value
