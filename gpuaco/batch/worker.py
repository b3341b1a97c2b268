"""A worker process, which solves the jobs that a `Pool` sends it.

It receives (GPU or None, reason for that back end, options), and then lists of jobs, or None to interrupt
them. It sends (subject, content):

    "capacity"  how many jobs it would like to hold
    "result"    a `Result`
    "log"       (level, text)
    "error"     why it is about to exit
"""

from __future__ import annotations

import importlib
import logging
import pickle
import queue
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

from gpuaco.algorithms.solving import solving
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Device, Task, run
from gpuaco.batch.jobs import BatchOptions, Job, PlanFile, Result, Totals
from gpuaco.batch.merging import OUT_OF_MEMORY, Merger
from gpuaco.formats import WARNING, load
from gpuaco.model.errors import BackendError, InputError
from gpuaco.model.problem import Problem
from gpuaco.native.children import Parent
from gpuaco.plan import Plan
from gpuaco.report import json_text


@dataclass
class JobSolver:
    """Turns jobs into results. `reason` is why this back end. Setting `stop` interrupts every search."""

    options: BatchOptions
    reason: str = ""
    stop: threading.Event = field(default_factory=threading.Event)

    def solve(
        self, job: Job, device: Device, on_read: Callable[[Problem], None] = lambda problem: None
    ) -> Task[Result]:
        """An error becomes the job's result, except a lack of memory or a sticky CUDA error."""
        notes: tuple[str, ...] = ()
        try:
            problem, notes = self._read(job)
            on_read(problem)
            plan = yield from self._search(problem, device)
            return Result(job.number, _for_sender(plan, job), notes)
        except Exception as error:
            if isinstance(error, MemoryError) or getattr(error, "sticky", False):
                raise
            return Result(job.number, _portable(error), notes)

    def _read(self, job: Job) -> tuple[Problem, tuple[str, ...]]:
        if job.name is None:
            given = pickle.loads(job.payload)
            if isinstance(given, Exception):
                raise given
            return given, ()
        problem, notes = load(job.payload, name=job.name, **self.options.reading)
        return problem, tuple(note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))

    def _search(self, problem: Problem, device: Device) -> Task[Plan]:
        """A solve that takes `stop` for Ctrl-C, after a launch or when it reports progress."""

        def check_stop(_: object) -> None:
            if self.stop.is_set():
                raise KeyboardInterrupt

        task = solving(problem, self.options.settings, device, reason=self.reason, on_progress=check_stop)
        with closing(task):
            try:
                launch = next(task)
                while True:
                    yield launch
                    launch = task.throw(KeyboardInterrupt()) if self.stop.is_set() else next(task)
            except StopIteration as end:
                return end.value


def _for_sender(plan: Plan, job: Job) -> Plan | PlanFile:
    if job.stamp is None:
        return replace(plan, problem=None) if job.name is None else plan  # type: ignore[arg-type]
    document = plan.to_dict()
    document["run"] |= job.stamp
    return PlanFile(b"".join(json_text.pieces(document)), Totals.of(document))


def _portable(error: Exception) -> Exception:
    """A copy of an error that any process can unpickle, and that keeps no device memory alive."""
    for kind in (InputError, BackendError):
        if isinstance(error, kind):
            return kind(str(error))
    return RuntimeError(f"unexpected {type(error).__name__}: {error}")


class _Connection(logging.Handler):
    """The messages to and from the pool. As a log handler, it passes the worker's log on."""

    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def send(self, subject: str, content: object) -> None:
        self._parent.send((subject, content))

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, record.getMessage()))

    def listen(self, on_jobs: Callable[[list[Job]], None], stop: threading.Event) -> None:
        """Receive in a thread, which notices an interrupt even during a search."""
        self._parent.listen(lambda jobs: stop.set() if jobs is None else on_jobs(jobs))


def _serve_cpu(pool: _Connection, options: BatchOptions, reason: str) -> None:
    """Solve one job at a time."""
    solver, device = JobSolver(options, reason), CpuDevice(options.settings.threads)
    waiting: queue.SimpleQueue[list[Job]] = queue.SimpleQueue()
    pool.listen(waiting.put, solver.stop)
    pool.send("capacity", 1)
    while True:
        [job] = waiting.get()
        try:
            result = run(solver.solve(job, device), device)
        except MemoryError:
            result = Result(job.number, MemoryError(OUT_OF_MEMORY))
        pool.send("result", result)


def _serve_gpu(pool: _Connection, options: BatchOptions, gpu: int) -> None:
    """Solve many jobs at once, in merged launches."""
    from gpuaco.backends.cuda import CudaDevice
    from gpuaco.backends.probe import probe

    found = probe(gpu)
    if not found.works:
        raise BackendError(found.message)
    # The launching thread must not wait long for the GIL while other threads do host work.
    sys.setswitchinterval(2e-4)
    solver = JobSolver(options, f"GPU {gpu}: {found.message}")
    merger = Merger(CudaDevice(gpu), options.settings, solver.solve, solver.stop, pool.send)
    pool.listen(merger.add, solver.stop)
    merger.serve()


def _preload() -> None:
    """Import what the first problem would otherwise import within its time limit."""
    for module in ("highspy", "numpy.ma"):  # np.unique and np.median import numpy.ma
        importlib.import_module(module)


def main(parent: Parent) -> None:
    """Serve until the pool ends this process. Only a new one recovers from an error, such as a sticky one."""
    pool, log = _Connection(parent), logging.getLogger("gpuaco")
    log.addHandler(pool)
    log.setLevel(logging.INFO)
    warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
    try:
        _preload()
        gpu, reason, options = parent.receive()
        if gpu is None:
            _serve_cpu(pool, options, reason)
        else:
            _serve_gpu(pool, options, gpu)
    except Exception as error:
        pool.send(
            "error", str(error) if isinstance(error, BackendError) else f"{type(error).__name__}: {error}"
        )
