"""The worker processes of one machine: starts them, keeps them supplied, and replaces those that die.

`worker.py` lists the messages.
"""

from __future__ import annotations

import logging
import math
import queue
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from gpuaco.batch.jobs import BatchOptions, Job, JobQueue, Result
from gpuaco.model.errors import BackendError
from gpuaco.native.children import Child
from gpuaco.native.library import announce_compiling

GRACE_SECONDS = 1.0
"""How long interrupted workers get to return their best plans."""
POLL_SECONDS = 0.1
_MOST_CRASHES = 2
_MOST_FAILED_STARTS = 2

_log = logging.getLogger("gpuaco")


class WorkerSlot(NamedTuple):
    """The hardware of one worker, and the reason for its back end. `gpu` is None on the CPU."""

    gpu: int | None
    threads: int
    reason: str


def worker_slots(gpus: list[int], reason: str, threads: int, problems: float) -> list[WorkerSlot]:
    """A slot for each GPU, or else for each core. With fewer problems, the spare cores become threads."""
    if gpus:
        return [WorkerSlot(gpu, max(threads // len(gpus), 1), reason) for gpu in gpus]
    count = int(min(threads, problems))
    return [WorkerSlot(None, len(range(k, threads, count)), reason) for k in range(count)]


class Pool:
    """A worker process for each slot. They run until `close`."""

    def __init__(self, slots: Sequence[WorkerSlot], options: BatchOptions) -> None:
        self._options = options
        self._inbox: queue.SimpleQueue[tuple[_Worker, str, Any]] = queue.SimpleQueue()
        self._logged: set[str] = set()
        self._workers: list[_Worker] = []
        try:
            self._workers.extend(_Worker(slot, options, self._inbox) for slot in slots)
        except BaseException:
            self.close()
            raise

    def capacity(self) -> int:
        """How many jobs the workers would like to hold. Waits until all have started."""
        while not all(worker.capacity for worker in self._workers):
            self._receive(JobQueue(()))
        return sum(worker.capacity for worker in self._workers)

    def run(self, jobs: JobQueue, stop: threading.Event, seconds: float = math.inf) -> Iterator[Result]:
        """Yield results as they come. Once `seconds` have passed and one has come, no more jobs are begun.

        When `stop` is set, the running jobs return their best plans so far, and the workers end.
        """
        deadline, any_finished, result = time.perf_counter() + seconds, False, None
        while True:
            supplying = not stop.is_set() and (not any_finished or time.perf_counter() < deadline)
            if supplying:
                self._supply(jobs)  # first, so that the worker is busy while the caller handles its result
            if result is not None:
                yield result
            if stop.is_set():
                break
            if not self._running() and not (supplying and jobs.remaining()):
                return
            result = self._receive(jobs)
            any_finished = any_finished or result is not None
        yield from self._interrupt(jobs)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().end()

    def _interrupt(self, jobs: JobQueue) -> Iterator[Result]:
        for worker in self._workers:
            if worker.jobs:
                worker.send(None)
        deadline = time.perf_counter() + GRACE_SECONDS
        while self._running() and time.perf_counter() < deadline:
            if (result := self._receive(jobs)) is not None:
                yield result
        self.close()

    def _running(self) -> int:
        return sum(len(worker.jobs) for worker in self._workers)

    def _supply(self, jobs: JobQueue) -> None:
        largest = max(worker.capacity for worker in self._workers)
        share = jobs.fair_share(largest, len(self._workers), self._running())
        for worker in self._workers:
            limit = min(worker.capacity, share)
            if len(worker.jobs) < limit and (more := jobs.take(limit, worker.jobs.values())):
                worker.jobs.update((job.number, job) for job in more)
                worker.send(more)

    def _receive(self, jobs: JobQueue) -> Result | None:
        """Wait briefly for one message, and act on it. Returns the result that it brings, if any."""
        try:
            worker, subject, content = self._inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return None
        match subject:
            case "result":
                del worker.jobs[content.number]
                return content
            case "capacity":
                worker.capacity = content
            case "log" if content[1] not in self._logged:
                self._logged.add(content[1])
                if content[1].startswith("Compiling "):
                    announce_compiling(content[1])
                else:
                    _log.log(*content)
            case "error":
                worker.error = content
            case "ended":
                return self._replace(worker, jobs)
        return None

    def _replace(self, worker: _Worker, jobs: JobQueue) -> Result | None:
        """Replace a dead worker, and retry its jobs in groups a quarter the size.

        That isolates a job which kills workers. Returns its failure once it has killed enough by itself.
        """
        self._workers.remove(worker)
        ending, lost = worker.end(), list(worker.jobs.values())
        cause = worker.error or ending
        name = "A worker" if worker.slot.gpu is None else f"The worker on GPU {worker.slot.gpu}"
        failed_starts = 0 if worker.capacity else worker.failed_starts + 1
        if failed_starts < _MOST_FAILED_STARTS:
            self._workers.append(_Worker(worker.slot, self._options, self._inbox, failed_starts))
        elif self._workers:
            _log.warning("%s cannot start, so the others take its share: %s", name, cause)
        else:
            raise BackendError(f"no worker could start: {cause}")
        if lost:
            _log.warning("%s failed, and a new one takes over: %s", name, cause)
        for job in lost:
            job.group_size = max(len(lost) // 4, 1)
            job.crashes += len(lost) == 1
        if lost and lost[0].crashes >= _MOST_CRASHES:
            failure = BackendError(f"{_MOST_CRASHES} workers failed on this problem alone: {cause}")
            return Result(lost[0].number, failure)
        jobs.put_back(lost)
        return None


class _Worker(Child):
    """One worker process. Its messages go into `inbox` as (this, subject, content). The last is "ended"."""

    def __init__(
        self, slot: WorkerSlot, options: BatchOptions, inbox: queue.SimpleQueue[Any], failed_starts: int = 0
    ) -> None:
        self.slot, self.failed_starts = slot, failed_starts
        self.jobs: dict[int, Job] = {}
        """Those sent to it and not yet finished, by number."""
        self.capacity = 0
        """How many jobs it would like to hold; 0 until it has started."""
        self.error = ""
        """Why it is about to exit, if it has said."""
        options = replace(options, settings=replace(options.settings, threads=slot.threads))
        super().__init__(
            "gpuaco.batch.worker",
            (slot.gpu, slot.reason, options),
            lambda message: inbox.put((self, *(message or ("ended", None)))),
        )
