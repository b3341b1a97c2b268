"""For a problem that there is time to anneal several times: each generation starts from the best so far."""

from __future__ import annotations

import math

from gpuaco.backends.device import Task
from gpuaco.packed.packed import Solution, Tours
from gpuaco.search.colony import Colony, Cooling
from gpuaco.search.crossover import exchange_routes
from gpuaco.search.fleet import fill
from gpuaco.search.outline import outline
from gpuaco.search.pool import RoutePool

HOT, WARM, COLD = 2.5, 0.55, 0.13
_EXPLORING = 0.35
_ELITE = 4
_MOST_CHILDREN = 16
_LONGEST_POOLED = 26


def evolve(colony: Colony, generations: int, until: float, recombines: bool) -> Task[None]:
    """The first generations start hot, every other one from a new outline.

    Later ones start warm, from the best plan or a cross of two.
    """
    budget, packed = colony.search.budget, colony.search.packed
    pooled = recombines and packed.customers <= _LONGEST_POOLED * len(colony.best.tours)
    pool = RoutePool(packed) if pooled else None
    elite: list[Solution] = []
    for generation in range(generations):
        exploring = generation < _EXPLORING * generations
        end = budget.spent() + (until - budget.spent()) / (generations - generation)
        if exploring and generation and colony.trail_use == "restart":
            yield from colony.trails.construct(colony.ants, closes_early=True)
        elif exploring and generation % 2 == 0:
            colony.ants.deal([(yield from outline(colony, colony.best, end)).tours])
        else:
            colony.ants.deal(_starts(colony, elite, generation, recombines and not exploring))
        now = budget.spent()
        yield from fill(colony.pace, colony.ants, colony.fleet, colony.best)
        found = yield from colony.anneal(Cooling(HOT if exploring else WARM, COLD, now, end), pool)
        elite = _fittest([*elite, *map(colony.descend, found[:1]), *found[1:]])
        due = generation + 1 in (math.ceil(0.6 * generations), generations)
        if due and pool is not None and (better := pool.recombine(colony.best, colony.descent, budget)):
            elite = _fittest([*elite, colony.descend(better)])
        if not budget.remains():
            return


def _starts(colony: Colony, elite: list[Solution], generation: int, crossing: bool) -> list[Tours]:
    starts = []
    for turn in range(generation, generation + min(len(colony.ants), _MOST_CHILDREN)):
        if crossing and len(elite) > 1 and turn % 3:
            base, donor = (elite[k].tours for k in colony.random.choice(len(elite), 2, replace=False))
            starts.append(exchange_routes(colony.search.packed, base, donor, colony.random))
        else:
            starts.append(colony.best.tours)
    return starts


def _fittest(solutions: list[Solution]) -> list[Solution]:
    """Plans with one score count as one. Those that serve fewer, or with more vehicles, drop out."""
    distinct = {solution.score: solution for solution in solutions}
    scores = sorted(distinct)[:_ELITE]
    return [distinct[score] for score in scores if score[:2] == scores[0][:2]]
