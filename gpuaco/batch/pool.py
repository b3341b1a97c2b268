"""The worker processes of one machine: starts them, keeps them supplied, and replaces those that die.

Each is a fresh interpreter, as CUDA needs. Unlike one from `multiprocessing`, it never imports the user's
script, and a daemonic process such as a Dask worker may start it. `worker.py` lists the messages.
"""

from __future__ import annotations

import logging
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from gpuaco.batch.gpus import search_path
from gpuaco.batch.jobs import BatchOptions, Job, JobQueue, Result
from gpuaco.model.errors import BackendError

GRACE_SECONDS = 1.0
"""How long interrupted workers get to return their best plans."""
POLL_SECONDS = 0.1
_MOST_CRASHES = 2
_MOST_FAILED_STARTS = 2
# Each worker has its own cores: a pool of threads for linear algebra would only take time to start.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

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
                _log.log(*content)
            case "ended":
                return self._replace(worker, content, jobs)
        return None

    def _replace(self, worker: _Worker, error: str, jobs: JobQueue) -> Result | None:
        """Replace a dead worker, and retry its jobs in groups a quarter the size.

        That isolates a job which kills workers. Returns its failure once it has killed enough by itself.
        """
        self._workers.remove(worker)
        ending, lost = worker.end(), list(worker.jobs.values())
        cause = error or ending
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


class _Worker:
    """One worker process. A thread puts its messages into `inbox`, as (this, subject, content)."""

    def __init__(
        self, slot: WorkerSlot, options: BatchOptions, inbox: queue.SimpleQueue[Any], failed_starts: int = 0
    ) -> None:
        self.slot, self.failed_starts = slot, failed_starts
        self.jobs: dict[int, Job] = {}
        """Those sent to it and not yet finished, by number."""
        self.capacity = 0
        """How many jobs it would like to hold; 0 until it has started."""
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "gpuaco.batch.worker"],
            env=_ONE_THREAD | dict(os.environ) | {"PYTHONPATH": search_path()},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # In its own process group the worker gets no Ctrl-C, and the batch decides when it stops.
            process_group=None if sys.platform == "win32" else 0,
        )
        options = replace(options, settings=replace(options.settings, threads=slot.threads))
        threading.Thread(target=self._listen, args=(options, inbox), name="gpuaco-batch", daemon=True).start()

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with suppress(OSError, ValueError):  # the process has ended, which `_listen` reports
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def end(self) -> str:
        """Kill the process and any compiler that it started, and say how it ended."""
        with suppress(OSError):
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL)
        with suppress(OSError):
            self._process.stdin.close()
        status = self._process.wait()
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return f"its process {how}"

    def _listen(self, options: BatchOptions, inbox: queue.SimpleQueue[Any]) -> None:
        """The last message is always "ended", with the error that the worker reported or else ""."""
        error = ""
        try:
            with self._process.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
                self.send((self.slot.gpu, self.slot.reason, options))
                while (message := pickle.load(stream))[0] != "error":
                    inbox.put((self, *message))
                error = message[1]
        finally:
            inbox.put((self, "ended", error))
