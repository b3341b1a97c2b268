"""The default algorithm: ants that rebuild their plans a little at a time, guided by shared trails."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.model.problem import Problem
from gpuaco.packed.packed import Packed, Tours
from gpuaco.search import descent, route_order, stretches
from gpuaco.search.colony import Colony, Cooling
from gpuaco.search.fleet import minimise_fleet, serve_everyone
from gpuaco.search.generations import evolve
from gpuaco.search.outline import outline
from gpuaco.search.regroup import regroup
from gpuaco.search.rounds import anneal_in_parts
from gpuaco.search.savings import savings_plan
from gpuaco.search.state import Search

HOT, COLD = 2.8, 0.15
"""Temperatures of a single anneal, in typical legs."""

_STEPS_FOR_FULL_HEAT = 200  # for each customer
_WARM_HEAT = 0.2
_MOST_HEAT = 2.3
_SHORT_ROUTE = 20  # stops
_LONG_ROUTE = 200  # stops: 3-opt chains get a quarter of the time on such routes, and more on longer ones
_GENERATION = 2.5  # steps, over the square of the customers, of an anneal that is worth repeating
_PART = 600  # customers
_ANTS_WHEN_COUNTING = 4
_PROBE = 0.004  # share of the time that measures the pace
_TINY = 10  # customers: such a problem ends early


@dataclass(frozen=True)
class ColonyParams(Params):
    ants: int | None = bounded(None, least=1, most=1 << 16)
    trails: Literal["focus", "toll", "restart", "off"] = "focus"
    descent: bool = True
    recombination: bool = True
    cutting: bool = True


def colony(search: Search, params: ColonyParams) -> Task[None]:
    packed, budget = search.packed, search.budget
    workers = params.ants or (search.device.workers if budget.iterations is None else _ANTS_WHEN_COUNTING)
    nest = Colony(search, workers, params.trails, params.descent)
    warm = search.best is not None and len(search.best.tours.stops) > packed.customers / 2
    if not warm and not (yield from _start(nest)):
        return
    search.report()
    yield from serve_everyone(search, nest.pace, nest.ants, nest.descent, until=0.5)
    if packed.scalars["fewest_vehicles"]:
        yield from minimise_fleet(search, nest.pace, nest.ants, nest.best, until=0.7)
    yield from _improve(nest, params, warm)
    nest.descend(nest.best)


def _start(nest: Colony) -> Task[bool]:
    """The ants' plans, and then one by savings. False if time ran out before there was any."""
    search, budget = nest.search, nest.search.budget
    if not (yield from nest.trails.construct(nest.ants, go_on=budget.has_time)):
        return False
    search.offer(nest.ants.best())
    search.report()
    if budget.remains():
        routes = savings_plan(search.packed, budget.has_time)
        if budget.has_time() and (mended := nest.descent.repair(routes, budget.has_time)):
            search.offer(mended)
    return True


def _improve(nest: Colony, params: ColonyParams, warm: bool) -> Task[None]:
    """Several short anneals if each can be long enough for the problem's size; otherwise one."""
    budget, pace, customers = nest.search.budget, nest.pace, nest.search.packed.customers
    start = nest.best
    nest.ants.deal([start.tours])
    if budget.iterations is None:
        yield from nest.anneal(Cooling(COLD, COLD, 0.0, min(budget.spent() + _PROBE, 1.0)))
    reordering = _reordering_share(nest.search.packed, start.tours) if params.descent else 0.0
    until = 0.99 - reordering * (0.99 - min(budget.spent(), 0.99))
    steps, enough = pace.steps_until(until, len(nest.ants)), 1000 * customers**2
    if customers <= _TINY and budget.iterations is None and steps > enough:
        until = budget.spent() + (1 - budget.spent()) * enough / steps
        steps = enough
    generations = min(int(steps / (_GENERATION * customers**2 + 1000)), 200)
    if generations >= 2 and generations * len(nest.ants) >= 4:
        yield from evolve(nest, generations, until, params.recombination)
    else:
        start = yield from (regroup if warm else outline)(nest, nest.best, until)
        yield from _anneal(nest, start.tours, until, _WARM_HEAT if warm else 1.0, params.cutting)
    if reordering:
        yield from nest.reorder_until(0.99)


def _anneal(nest: Colony, tours: Tours, until: float, heat: float, cutting: bool) -> Task[None]:
    packed, ants = nest.search.packed, nest.ants
    heat *= _heat(packed, tours, nest.pace.steps_until(until, len(ants)) * len(ants))
    cooling = Cooling(max(HOT * heat, COLD), COLD, nest.search.budget.spent(), until)
    parts = min(_parts(packed.customers, nest.workers), len(tours) // 4) if cutting else 1
    if parts > 1:
        yield from anneal_in_parts(nest, tours, cooling, parts)
    else:
        ants.deal([tours])
        yield from nest.anneal(cooling)


def _reordering_share(packed: Packed, tours: Tours) -> float:
    """Of the budget. The longer a route whose order is free, the more 3-opt chains do for it than ants."""
    sizes = tours.sizes[route_order.free_routes(packed, tours)]
    return float((sizes * (sizes / (sizes + _LONG_ROUTE)) ** 2).sum()) / packed.customers


def _heat(packed: Packed, tours: Tours, steps: float) -> float:
    """A short anneal starts cooler. Windows fix the shape of a long route early, so it starts hotter."""
    heat = min(max(steps / (_STEPS_FOR_FULL_HEAT * packed.customers), 0.05), 1.0)
    length = len(tours.stops) / max(len(tours), 1) if packed.scalars["timed"] else 0.0
    return heat * min(max(length / _SHORT_ROUTE, 1.0), _MOST_HEAT)


def _parts(customers: int, workers: int) -> int:
    """If there are more parts than workers, each worker gets as many."""
    parts = max(customers // _PART, min(workers, customers // 100))
    return workers * round(parts / workers) if parts > workers else parts


def default_seconds(problem: Problem) -> float:
    customers = len(problem.customers)
    return min(1 + 0.02 * customers, 30 + 0.002 * customers)


ALGORITHM = Algorithm(
    colony,
    ColonyParams,
    (descent.LIBRARY,),
    default_seconds,
    common_libraries=(stretches.LIBRARY, route_order.LIBRARY),
)
