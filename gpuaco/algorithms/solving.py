"""One whole solve as a task: pack, search, and re-price the result."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpuaco.algorithms.registry import find
from gpuaco.algorithms.settings import Settings
from gpuaco.backends.device import Device, Task
from gpuaco.model.assemble import assemble
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.plan import Progress, Run, Solution
from gpuaco.model.pricing import Tour
from gpuaco.model.problem import Problem
from gpuaco.native import library
from gpuaco.packed.chart import LOOPS
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Packed, Tours
from gpuaco.plan import Plan
from gpuaco.search import descent
from gpuaco.search.budget import Budget, OutOfTime
from gpuaco.search.departures import departures
from gpuaco.search.reserve import guessed_seconds, keeps_departures
from gpuaco.search.state import Search

_ENDINGS: dict[object, str] = {OutOfTime: "time", KeyboardInterrupt: "interrupted"}


class Solve:
    """`prepare`, `search` and `finish`, in that order. The time between them is off the clock.

    A KeyboardInterrupt, raised in a stage or thrown in, ends the search and still gives a plan.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        device: Device,
        *,
        reason: str = "",
        initial: Sequence[Tour] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        started: float | None = None,
    ) -> None:
        self._problem, self._settings, self._device, self._reason = problem, settings, device, reason
        self._initial, self._on_progress = initial, on_progress
        self._algorithm = find(settings.algorithm)
        self._algorithm.check(problem)
        unlimited = settings.time_limit is None and settings.iterations is None
        seconds = self._algorithm.default_seconds(problem) if unlimited else settings.time_limit
        self._paused = time.perf_counter()
        self._budget = Budget(seconds, settings.iterations, self._paused if started is None else started)
        self._budget.reserve = guessed_seconds(problem, seconds)
        self._search: Search | None = None
        self._stopped = "done"

    def __enter__(self) -> None:
        self._budget.started += time.perf_counter() - self._paused

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self._paused = time.perf_counter()
        if kind in _ENDINGS:
            self._stopped = _ENDINGS[kind]
        return kind in _ENDINGS

    def prepare(self) -> None:
        problem, budget, device = self._problem, self._budget, self._device
        with self:
            if problem.customers:
                packed = _pack(problem, budget, self._compile)
                self._search = Search(problem, packed, device, self._settings.seed, budget, self._on_progress)

    def _compile(self, flags: tuple[str, ...]) -> None:
        """No time limit counts this."""
        started, device = time.perf_counter(), self._device
        modules = [*self._algorithm.libraries, *([descent.LIBRARY] if self._initial else [])]
        keys = [*device.libraries(flags), *[(module, flags) for module in modules]]
        library.prepare([*keys, *[(module, ()) for module in (LOOPS, *self._algorithm.common_libraries)]])
        device.prepare(flags)
        self._budget.started += time.perf_counter() - started

    def search(self) -> Task[None]:
        with self:
            if self._search is not None and self._stopped == "done":
                if self._initial:
                    _warm_start(self._search, self._initial)
                yield from self._algorithm.run(self._search, self._settings.params)
                self._search.report()
                self._stopped = _why_stopped(self._budget)

    def finish(self) -> Plan:
        problem, search, plan = self._problem, self._search, None
        with self:
            plan = _plan(problem, search, self._stopped)
        # After Ctrl-C during the pricing, the search's plan must not be lost.
        plan = plan or _plan(problem, search, self._stopped)
        run = Run(
            algorithm=self._settings.algorithm,
            backend=self._device.name,
            seed=self._settings.seed,
            seconds=self._budget.elapsed(),
            rounding=problem.travel.rounding,
            backend_reason=self._reason,
            threads=self._settings.threads,
            iterations=self._budget.iteration,
            steps=search.steps if search else 0,
            stopped=self._stopped,
            history=tuple(search.history) if search else (),
        )
        return Plan(problem, plan.routes, plan.unserved, plan.cost, run)


def solving(problem: Problem, settings: Settings, device: Device, **options: Any) -> Task[Plan]:
    """All the stages of a `Solve`, whose options these are."""
    solve = Solve(problem, settings, device, **options)
    solve.prepare()
    yield from solve.search()
    return solve.finish()


def _pack(problem: Problem, budget: Budget, prepare: Callable[[tuple[str, ...]], None]) -> Packed:
    """A small problem takes a millisecond or two, and is always packed."""
    customers = len(problem.customers)
    if customers <= 200:
        return pack(problem, prepare=prepare)
    budget.check()
    return pack(problem, budget.check, hurried=budget.seconds_left() < 1 + 1e-4 * customers, prepare=prepare)


def _warm_start(search: Search, initial: Sequence[Tour]) -> None:
    mended = descent.Descent(search.packed).repair(
        _within_fleet(search.packed, initial), search.budget.has_time
    )
    if mended is not None:
        search.offer(mended)


def _within_fleet(packed: Packed, initial: Sequence[Tour]) -> Tours:
    """Each customer once. A route with no vehicle left takes another type's, or is given up."""
    numbers, spare = np.argsort(packed.members).astype(np.int32), packed.arrays["kinds"]["count"].copy()
    seen: set[int] = set()
    routes, homeless = [], []
    for kind, customers, _ in sorted(initial, key=lambda tour: -len(tour.customers)):
        new = [customer for customer in dict.fromkeys(customers) if customer not in seen]
        seen.update(new)
        if new and spare[kind] > 0:
            spare[kind] -= 1
            routes.append((kind, numbers[new]))
        elif new:
            homeless.append(numbers[new])
    routes += zip(np.repeat(np.arange(len(spare)), spare).tolist(), homeless, strict=False)
    return Tours.of(routes)


def _why_stopped(budget: Budget) -> str:
    if budget.iterations is not None and budget.iteration >= budget.iterations:
        return "iterations"
    return "time" if budget.seconds is not None and budget.spent() > 0.9 else "done"


def _plan(problem: Problem, search: Search | None, stopped: str) -> Solution:
    tours: list[Any] = []
    keeping = False
    if search is not None and search.best is not None:
        tours = list(search.best.tours.renamed(search.packed.members))
        if keeping := keeps_departures(problem, search.budget.seconds):
            times = departures(search.resident, search.best.tours)
            tours = [(*tour, departure) for tour, departure in zip(tours, times, strict=True)]
    hurried = search is None or search.steps < 20 * len(problem.customers)
    out_of_time = hurried and stopped in ("time", "interrupted")
    with CollectorPaused():
        return assemble(problem, tours, out_of_time=out_of_time, keep_departures=keeping)
