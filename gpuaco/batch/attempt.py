"""The solve of one item, in a worker."""

from __future__ import annotations

import pickle
import threading
import time
from dataclasses import replace

from gpuaco.algorithms.solving import Solve
from gpuaco.backends.device import Task
from gpuaco.batch.share import Share
from gpuaco.batch.work import Document, Figures, Item, Order, Outcome
from gpuaco.formats import WARNING, load
from gpuaco.model.errors import BackendError, InputError
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan
from gpuaco.report import json_text


class Attempt:
    """The stages of one item's solve, to be called in order.

    A failure becomes the outcome, unless it is the device's: a lack of memory, or a sticky error.
    """

    def __init__(self, item: Item, order: Order) -> None:
        self.item, self._order = item, order
        self._problem: Problem
        self._solve: Solve
        self._plan: Plan
        self._result: Plan | Document
        self._error: Exception | None = None
        self._doubts: tuple[str, ...] = ()
        self._seconds = 0.0

    def __enter__(self) -> bool:
        """Times a stage, and says whether all before it went well."""
        self._seconds -= time.perf_counter()
        return self._error is None

    def __exit__(self, _: object, error: BaseException | None, __: object) -> bool:
        self._seconds += time.perf_counter()
        if (
            not isinstance(error, Exception)
            or isinstance(error, MemoryError)
            or getattr(error, "sticky", False)
        ):
            return False
        self._error = _portable(error)
        return True

    def read(self) -> None:
        with self:
            self._problem, self._doubts = _problem(self.item, self._order)

    def prepare(self, device: Share, stop: threading.Event) -> None:
        def heed(_: object) -> None:
            if stop.is_set():
                raise KeyboardInterrupt

        with self as sound:
            if sound:
                device.customers = len(self._problem.customers)
                settings = self._order.settings
                self._solve = Solve(self._problem, settings, device, reason=device.reason, on_progress=heed)
                self._solve.prepare()

    def search(self) -> Task[None]:
        with self as sound:
            if sound:
                yield from self._solve.search()

    def finish(self) -> None:
        with self as sound:
            if sound:
                self._plan = self._solve.finish()
                del self._solve  # and with it the device's memory

    def outcome(self) -> Outcome:
        with self as sound:
            if sound:
                self._result = _result(self._plan, self.item)
        return Outcome(self.item.number, self._error or self._result, self._doubts, self._seconds)


def attempt(item: Item, order: Order, device: Share, stop: threading.Event) -> Task[Outcome]:
    stages = Attempt(item, order)
    stages.read()
    stages.prepare(device, stop)
    yield from stages.search()
    stages.finish()
    return stages.outcome()


def out_of_memory(item: Item) -> Outcome:
    return Outcome(item.number, MemoryError("out of memory, even with no other problem beside it"))


def _problem(item: Item, order: Order) -> tuple[Problem, tuple[str, ...]]:
    if item.name is None:
        given = pickle.loads(item.payload)
        if isinstance(given, Exception):
            raise given
        return given, ()
    problem, notes = load(item.payload, name=item.name, **order.reading)
    return problem, tuple(note.removeprefix(WARNING) for note in notes if note.startswith(WARNING))


def _result(plan: Plan, item: Item) -> Plan | Document:
    if item.stamp is None:
        return replace(plan, problem=None) if item.name is None else plan  # type: ignore[arg-type]
    document = plan.to_dict()
    document["run"] |= item.stamp
    return Document(b"".join(json_text.pieces(document)), Figures.of(document))


def _portable(error: Exception) -> Exception:
    """An error that any process can unpickle, and that keeps no device memory alive."""
    for kind in (InputError, BackendError):
        if isinstance(error, kind):
            return kind(str(error))
    return RuntimeError(f"unexpected {type(error).__name__}: {error}")
