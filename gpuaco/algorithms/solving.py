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
from gpuaco.model.plan import PricedPlan, Progress, Run
from gpuaco.model.pricing import Tour
from gpuaco.model.problem import Problem
from gpuaco.native import library
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Packed, Routes
from gpuaco.packed.travel_data import LOOPS
from gpuaco.plan import Plan
from gpuaco.search import descent
from gpuaco.search.budget import Budget, OutOfTime
from gpuaco.search.departures import departures
from gpuaco.search.reserve import guessed_seconds, keeps_departures
from gpuaco.search.state import Search


def solving(
    problem: Problem,
    settings: Settings,
    device: Device,
    *,
    reason: str = "",
    initial: Sequence[Tour] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    started: float | None = None,
) -> Task[Plan]:
    """A KeyboardInterrupt, raised inside or thrown in, ends the search and still gives a plan."""
    algorithm = find(settings.algorithm)
    algorithm.check(problem)
    unlimited = settings.time_limit is None and settings.iterations is None
    seconds = algorithm.default_seconds(problem) if unlimited else settings.time_limit
    budget = Budget(seconds, settings.iterations, time.perf_counter() if started is None else started)
    budget.reserve = guessed_seconds(problem, seconds)

    def compile_off_the_clock(flags: tuple[str, ...]) -> None:
        before, modules = time.perf_counter(), [*algorithm.libraries, *([descent.LIBRARY] if initial else [])]
        keys = [*device.libraries(flags), *[(module, flags) for module in modules]]
        library.prepare([*keys, (LOOPS, ()), *algorithm.common_libraries])
        device.prepare(flags)
        budget.started += time.perf_counter() - before

    search, stopped = None, "done"
    try:
        if problem.customers:
            packed = _pack(problem, budget, compile_off_the_clock)
            search = Search(problem, packed, device, settings.seed, budget, on_progress)
            if initial:
                _warm_start(search, initial)
            yield from algorithm.run(search, settings.params)
            search.report()
            stopped = _why_stopped(budget)
    except OutOfTime:
        stopped = "time"
    except KeyboardInterrupt:
        stopped = "interrupted"
    try:
        plan = _plan(problem, search, stopped)
    except KeyboardInterrupt:  # the search's plan must not be lost
        plan = _plan(problem, search, stopped := "interrupted")
    run = Run(
        algorithm=settings.algorithm,
        backend=device.name,
        seed=settings.seed,
        seconds=budget.elapsed(),
        rounding=problem.travel.rounding,
        backend_reason=reason,
        threads=settings.threads,
        iterations=budget.iteration,
        steps=search.steps if search else 0,
        stopped=stopped,
        history=tuple(search.history) if search else (),
    )
    return Plan(problem, plan.routes, plan.unserved, plan.cost, run)


def _pack(problem: Problem, budget: Budget, prepare: Callable[[tuple[str, ...]], None]) -> Packed:
    """Packs within the budget. A small problem takes a millisecond or two, and is always packed."""
    customers = len(problem.customers)
    if customers <= 200:
        return pack(problem, prepare=prepare)
    budget.check()
    return pack(problem, budget.check, hurried=budget.seconds_left() < 1 + 1e-4 * customers, prepare=prepare)


def _warm_start(search: Search, initial: Sequence[Tour]) -> None:
    repaired = descent.Descent(search.packed).repair(
        _within_fleet(search.packed, initial), search.budget.has_time
    )
    if repaired is not None:
        search.offer(repaired)


def _within_fleet(packed: Packed, initial: Sequence[Tour]) -> Routes:
    """The warm start with each customer once. A route with no vehicle takes another type's, or is dropped."""
    numbers, spare = (
        np.argsort(packed.members).astype(np.int32),
        packed.arrays["vehicle_types"]["count"].copy(),
    )
    seen: set[int] = set()
    routes, without_vehicle = [], []
    for vehicle_type, customers, *_ in sorted(initial, key=lambda tour: -len(tour.customers)):
        new = [customer for customer in dict.fromkeys(customers) if customer not in seen]
        seen.update(new)
        if new and spare[vehicle_type] > 0:
            spare[vehicle_type] -= 1
            routes.append((vehicle_type, numbers[new]))
        elif new:
            without_vehicle.append(numbers[new])
    routes += zip(np.repeat(np.arange(len(spare)), spare).tolist(), without_vehicle, strict=False)
    return Routes.of(routes)


def _why_stopped(budget: Budget) -> str:
    if budget.iterations is not None and budget.iteration >= budget.iterations:
        return "iterations"
    return "time" if budget.seconds is not None and budget.spent() > 0.9 else "done"


def _plan(problem: Problem, search: Search | None, stopped: str) -> PricedPlan:
    routes: list[Any] = []
    keeping = False
    if search is not None and search.best is not None:
        routes = list(search.best.routes.renamed(search.packed.members))
        if keeping := keeps_departures(problem, search.budget.seconds):
            times = departures(search.on_device, search.best.routes)
            routes = [(*route, departure) for route, departure in zip(routes, times, strict=True)]
    hurried = search is None or search.steps < 20 * len(problem.customers)
    out_of_time = hurried and stopped in ("time", "interrupted")
    with CollectorPaused():
        return assemble(problem, routes, out_of_time=out_of_time, keep_departures=keeping)
