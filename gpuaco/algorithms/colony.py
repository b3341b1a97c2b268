"""The default algorithm: ants that rebuild their plans a little at a time, guided by shared trails."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.model.problem import Problem
from gpuaco.packed.packed import Packed, Tours
from gpuaco.search import descent
from gpuaco.search.colony import Colony, Cooling
from gpuaco.search.fleet import reduce_fleet, serve_everyone, vehicles_are_dear
from gpuaco.search.generations import evolve
from gpuaco.search.lean import lean_start
from gpuaco.search.punctual import has_fees, start_punctually
from gpuaco.search.rounds import anneal_in_parts
from gpuaco.search.state import Search

HOT, COLD = 2.8, 0.13
"""Temperatures of a single anneal, in typical legs."""

_STEPS_FOR_FULL_HEAT = 200  # for each customer
_WARM_HEAT = 0.2
_MOST_HEAT = 2.3
_SHORT_ROUTE = 20  # stops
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
    # Every ant holds a whole plan, so a large problem has few until it is cut.
    nest = Colony(search, max(min(workers, 400_000 // packed.customers), 1), params.trails, params.descent)
    warm = search.best is not None and len(search.best.tours.stops) > packed.customers / 2
    if not warm:
        if not (yield from nest.trails.construct(nest.ants, go_on=budget.has_time)):
            return
        search.offer(nest.ants.best())
        if has_fees(packed):
            yield from start_punctually(nest, until=min(budget.spent() + 0.06, 1.0))
    search.report()
    yield from serve_everyone(search, nest.pace, nest.ants, nest.descent, until=0.5)
    if packed.scalars["fewest_vehicles"]:
        yield from reduce_fleet(search, nest.pace, nest.ants, until=0.7)
    elif vehicles_are_dear(packed) and not warm:
        yield from reduce_fleet(search, nest.pace, nest.ants, until=budget.spent() + 0.25)
    yield from _improve(nest, params, workers, warm)
    nest.descend(nest.best)


def _improve(nest: Colony, params: ColonyParams, workers: int, warm: bool) -> Task[None]:
    """Several short anneals if each can be long enough for the problem's size; otherwise one."""
    budget, pace, customers = nest.search.budget, nest.pace, nest.search.packed.customers
    nest.ants.deal([nest.best.tours])
    if budget.iterations is None:
        yield from nest.anneal(Cooling(COLD, COLD, 0.0, min(budget.spent() + _PROBE, 1.0)))
    steps = pace.steps_until(1.0, len(nest.ants))
    until, enough = 0.99, 1000 * customers**2
    if customers <= _TINY and budget.iterations is None and steps > enough:
        until = budget.spent() + (1 - budget.spent()) * enough / steps
        steps = enough
    generations = min(int(steps / (_GENERATION * customers**2 + 1000)), 200)
    if generations >= 2 and generations * len(nest.ants) >= 4:
        yield from evolve(nest, generations, until, params.recombination)
        return
    tours = nest.best.tours
    if not warm:
        tours = yield from lean_start(nest.search, pace, nest.ants, nest.best)
        nest.ants.deal([tours])
    heat = _heat(nest.search.packed, tours, steps * len(nest.ants)) * (_WARM_HEAT if warm else 1.0)
    cooling = Cooling(max(HOT * heat, COLD), COLD, budget.spent(), until)
    parts = min(_parts(customers, workers), len(tours) // 4) if params.cutting else 1
    if parts > 1:
        yield from anneal_in_parts(nest, tours, cooling, parts, max(workers // parts, 1))
    else:
        yield from nest.anneal(cooling)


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


ALGORITHM = Algorithm(colony, ColonyParams, (descent.LIBRARY,), default_seconds)
