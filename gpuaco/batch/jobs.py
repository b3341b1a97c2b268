"""The jobs of a batch, their results, and the queue in which jobs wait for a worker."""

from __future__ import annotations

import math
import sys
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from gpuaco.algorithms.settings import Settings
    from gpuaco.plan import Plan

_MOST_BYTES = 64 << 20
"""Of input in the queue, and of input that one worker holds, unless a single problem is larger."""


@dataclass(frozen=True)
class BatchOptions:
    """The options that apply to every problem of a batch."""

    settings: Settings
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The options of `gpuaco.read`, with any matrix files as bytes."""


@dataclass
class Job:
    """One problem to solve. `number` is its position in the batch."""

    number: int
    payload: bytes
    """The content of the file `name`. With no name, a pickled problem, or the error met in making one."""
    name: str | None = None
    stamp: Mapping[str, str] | None = None
    """If given, the worker returns a `PlanFile`, with these entries added to the plan's `run`."""
    group_size: int = sys.maxsize
    """The most jobs that a worker may hold while this is one of them. A crash lowers it."""
    crashes: int = 0
    """How many workers have died while holding only this job."""


class Totals(NamedTuple):
    """A plan's columns in the batch's summary."""

    status: str
    cost: float
    distance: float
    vehicles: int
    unserved: int
    seconds: float
    backend: str

    @classmethod
    def of(cls, plan: Mapping[str, Any]) -> Totals:
        run = plan["run"]
        status = "interrupted" if run["stopped"] == "interrupted" else plan["status"]
        figures = plan["cost"], plan["distance"], plan["vehicles"], len(plan["unserved"])
        return cls(status, *figures, round(run["seconds"], 3), run["backend"])


class PlanFile(NamedTuple):
    """A plan as JSON text. Workers make it, so that one process need not format every plan."""

    text: bytes
    totals: Totals


class Result(NamedTuple):
    number: int
    value: Plan | PlanFile | Exception
    """The plan of a pickled problem comes without that problem, which the sender has already."""
    warnings: tuple[str, ...] = ()
    """From reading the file."""


class JobQueue:
    """Draws jobs from an iterable only as needed, so memory does not grow with the batch's length."""

    def __init__(self, jobs: Iterable[Job]) -> None:
        self._source = iter(jobs)
        self._waiting: deque[Job] = deque()
        self._bytes = 0
        self._exhausted = False

    def remaining(self, most: int = 1) -> float:
        """How many jobs are left, reading up to `most` ahead. Infinite until the last has been read."""
        while not self._exhausted and len(self._waiting) < most and self._bytes < _MOST_BYTES:
            job = next(self._source, None)
            if job is None:
                self._exhausted = True
            else:
                self._waiting.append(job)
                self._bytes += len(job.payload)
        return len(self._waiting) if self._exhausted else math.inf

    def fair_share(self, capacity: int, workers: int, running: int) -> int:
        """How many jobs a worker may hold: its `capacity`, or an equal share of the batch's last jobs."""
        return math.ceil(min(capacity, (self.remaining(capacity * workers) + running) / workers))

    def take(self, limit: int, held: Collection[Job] = (), most_bytes: int = _MOST_BYTES) -> list[Job]:
        """Jobs to add to those `held`, to make at most `limit` and to keep within every job's group size."""
        group = list(held)
        limit = min([limit, *(job.group_size for job in group)])
        size = sum(len(job.payload) for job in group)
        while len(group) < limit and size < most_bytes and self.remaining():
            limit = min(limit, self._waiting[0].group_size)
            if len(group) < limit:
                group.append(job := self._waiting.popleft())
                size += len(job.payload)
                self._bytes -= len(job.payload)
        return group[len(held) :]

    def put_back(self, jobs: Sequence[Job]) -> None:
        """Return unfinished jobs to the front of the queue."""
        self._waiting.extendleft(reversed(jobs))
        self._bytes += sum(len(job.payload) for job in jobs)
