"""The elite plans that one generation of `colony` hands to the next."""

from __future__ import annotations

from gpuaco.packed.packed import Routes, Solution
from gpuaco.search import tuning
from gpuaco.search.colony import Colony
from gpuaco.search.crossover import exchange_routes


def children(colony: Colony, elite: list[Solution], generation: int, crossing: bool) -> list[Routes]:
    """The ants' starts: the best plan, or with `crossing`, two times in three a cross of two of the elite."""
    starts = []
    for turn in range(generation, generation + min(len(colony.ants), tuning.MOST_CHILDREN)):
        if crossing and len(elite) > 1 and turn % 3:
            base, donor = (elite[k].routes for k in colony.random.choice(len(elite), 2, replace=False))
            starts.append(exchange_routes(colony.search.packed, base, donor, colony.random))
        else:
            starts.append(colony.best.routes)
    return starts


def fittest(solutions: list[Solution]) -> list[Solution]:
    """The best plans with distinct scores, less any that serve fewer customers or use more vehicles."""
    distinct = {solution.score: solution for solution in solutions}
    scores = sorted(distinct)[: tuning.ELITE]
    return [distinct[score] for score in scores if score[:2] == scores[0][:2]]
