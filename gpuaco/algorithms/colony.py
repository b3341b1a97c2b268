"""The default algorithm."""

from __future__ import annotations

from dataclasses import dataclass

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.model.problem import Problem
from gpuaco.packed.layout import RELAXED, STRICT
from gpuaco.search import descent
from gpuaco.search.descent import Descent
from gpuaco.search.fleet import reduce_fleet, squeeze
from gpuaco.search.guides import neighbour_trails
from gpuaco.search.pace import Pace
from gpuaco.search.state import Search


@dataclass(frozen=True)
class ColonyParams(Params):
    ants: int | None = bounded(None, least=1, most=1 << 20)


def colony(search: Search, params: ColonyParams) -> Task[None]:
    packed, budget, pace = search.packed, search.budget, Pace(search)
    ants = Ants(
        search.resident,
        params.ants or (search.device.workers if budget.iterations is None else 2),
        [search.seed],
    )
    if search.best is None:
        if not (yield from neighbour_trails(search.resident).construct(ants, go_on=budget.has_time)):
            return
        search.offer(ants.best())
    assert search.best is not None
    search.report()
    if search.best.score.missing:
        yield from squeeze(search, pace, ants, search.best.tours, packed.slots, 0.4)
    if packed.scalars["fewest_vehicles"] and not search.best.score.missing:
        yield from reduce_fleet(search, pace, ants, 0.7)
    for ant in range(len(ants)):
        ants.give(ant, search.best.tours)
    ants.jobs["mode"] = STRICT if search.best.score.missing else RELAXED
    ants.jobs["fleet"] = (
        search.best.score.vehicles
        if search.best.score.vehicles and not search.best.score.missing
        else packed.slots
    )
    start = budget.spent()
    while budget.spent() < 0.98:
        ants.jobs["temperature"] = packed.typical_cost * 0.03 ** ((budget.spent() - start) / (1 - start))
        yield from pace.rebuild([ants], pace.iteration_steps(len(ants), 0.01))
        search.offer(ants.best())
        search.end_iteration()
    search.offer(Descent(packed).improve(search.best, budget.has_time))


def default_seconds(problem: Problem) -> float:
    customers = len(problem.customers)
    return min(0.1 + 0.03 * customers, 30 + 0.002 * customers)


ALGORITHM = Algorithm(colony, ColonyParams, (descent.LIBRARY,), default_seconds)
