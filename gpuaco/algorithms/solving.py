"""One whole solve as a task: pack, search, and re-price the result."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from gpuaco.algorithms.registry import find
from gpuaco.algorithms.settings import Settings
from gpuaco.backends.device import Device, Task
from gpuaco.model.assemble import assemble
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.plan import PricedPlan, Progress, Run
from gpuaco.model.pricing import Tour
from gpuaco.model.problem import Problem
from gpuaco.model.tours import read_tours
from gpuaco.native import library
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Packed
from gpuaco.packed.travel_data import LOOPS
from gpuaco.plan import Plan
from gpuaco.search import descent
from gpuaco.search.budget import Budget, OutOfTime
from gpuaco.search.departures import departures
from gpuaco.search.reserve import guessed_seconds, keeps_departures
from gpuaco.search.state import Search
from gpuaco.search.warm_start import reloads_of, starting_routes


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
    if not initial and problem._origin is not None:
        initial = read_tours(problem, problem._origin.routes, lenient=True)
    starts_warm = initial or problem.first_stop_of
    unlimited = settings.time_limit is None and settings.iterations is None
    seconds = algorithm.default_seconds(problem) if unlimited else settings.time_limit
    budget = Budget(seconds, settings.iterations, time.perf_counter() if started is None else started)
    budget.reserve = guessed_seconds(problem, seconds)

    def compile_off_the_clock(flags: tuple[str, ...]) -> None:
        before, modules = (
            time.perf_counter(),
            [*algorithm.libraries, *([descent.LIBRARY] if starts_warm else [])],
        )
        keys = [*device.libraries(flags), *[(module, flags) for module in modules]]
        library.prepare([*keys, (LOOPS, ()), *algorithm.common_libraries])
        device.prepare(flags)
        budget.started += time.perf_counter() - before

    search, stopped = None, "done"
    try:
        if problem.customers:
            packed = _pack(problem, budget, compile_off_the_clock)
            search = Search(problem, packed, device, settings.seed, budget, on_progress)
            if starts_warm:
                _warm_start(search, initial or ())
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
    """A first stop that the plan lacks may be one that cannot be served, so it is tried with and without."""
    repairs = descent.Descent(search.packed)
    for adds_first_stops in (False, True) if search.problem.first_stop_of else (False,):
        routes = starting_routes(search.packed, initial, adds_first_stops)
        if (repaired := repairs.repair(routes, search.budget.has_time)) is not None:
            search.offer(repaired)


def _why_stopped(budget: Budget) -> str:
    if budget.iterations is not None and budget.iteration >= budget.iterations:
        return "iterations"
    return "time" if budget.seconds is not None and budget.spent() > 0.9 else "done"


def _plan(problem: Problem, search: Search | None, stopped: str) -> PricedPlan:
    routes: list[Tour] = []
    keeping = False
    if search is not None and search.best is not None:
        packed, best = search.packed, search.best.routes
        keeping = keeps_departures(problem, search.budget.seconds)
        is_timed = keeping or packed.scalars.get("has_timetable")
        times = departures(search.on_device, best) if is_timed else [None] * len(best)
        columns = best.renamed(packed.members), times, reloads_of(packed, best)
        routes = [
            Tour(vehicle_type, stops.tolist(), reloads=reloads, hint=time)
            for (vehicle_type, stops), time, reloads in zip(*columns, strict=True)
        ]
    hurried = search is None or search.steps < 20 * len(problem.customers)
    out_of_time = hurried and stopped in ("time", "interrupted")
    with CollectorPaused():
        return assemble(problem, routes, out_of_time=out_of_time, keep_departures=keeping)
