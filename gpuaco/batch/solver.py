"""What a worker or a host process does with a job, and how it reports to its parent."""

from __future__ import annotations

import importlib
import logging
import pickle
import threading
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace

from gpuaco.algorithms.solving import solving
from gpuaco.backends.device import Device, Task
from gpuaco.batch.jobs import BatchOptions, Job, PlanFile, Result, Totals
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


class Connection(logging.Handler):
    """The messages to the parent process. Within `with`, it passes on the log, and any error that ends it."""

    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def send(self, subject: str, content: object) -> None:
        self._parent.send((subject, content))

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, record.getMessage()))

    def __enter__(self) -> Connection:
        log = logging.getLogger("gpuaco")
        log.addHandler(self)
        log.setLevel(logging.INFO)
        warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, Exception):
            return False
        name = "" if isinstance(error, BackendError) else f"{type(error).__name__}: "
        self.send("error", f"{name}{error}")
        return True


def preload() -> None:
    """Import what the first problem would otherwise import within its time limit."""
    for module in ("highspy", "numpy.ma"):  # np.unique and np.median import numpy.ma
        importlib.import_module(module)
