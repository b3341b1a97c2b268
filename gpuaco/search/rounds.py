"""One long anneal of a large plan, cut afresh into parts for each round."""

from __future__ import annotations

import time

import numpy as np

from gpuaco.backends.ants import FIRST_WEIGHT, Ants, Resident
from gpuaco.backends.device import Task
from gpuaco.packed.packed import Score, Solution, Tours
from gpuaco.search.colony import Colony, Cooling
from gpuaco.search.pace import STEPS_PER_ITERATION
from gpuaco.search.parts import cut

_ROUNDS = 150
_FEWEST_ROUNDS = 6
_WORK_TO_CUTTING = 20
_WEIGHTS = ("load_weight", "time_weight")
_SETTLING = 0.9
"""From this share of the anneal on, a part keeps the best plan of its round, and not the latest."""


def anneal_in_parts(colony: Colony, tours: Tours, cooling: Cooling, count: int, ants: int) -> Task[None]:
    """`ants` work on each part, and the best of them carries it on."""
    search, budget = colony.search, colony.search.budget
    weights = [FIRST_WEIGHT, FIRST_WEIGHT]
    cutting = 0.0
    while budget.spent() < cooling.end and budget.seconds_left() > 2 * cutting:
        started = time.perf_counter()
        parts = cut(search.packed, tours, count, colony.fleet, colony.random)
        groups = []
        for index, part in enumerate(parts):
            if not budget.has_time():
                return
            group = Ants(
                Resident(search.device, part.packed, search.resident),
                ants,
                [search.seed, budget.iteration, index],
            )
            group.deal([part.tours])
            colony.brief(group, part.fleet)
            for name, weight in zip(_WEIGHTS, weights, strict=True):
                group.jobs[name] = weight
            groups.append(group)
        cutting = time.perf_counter() - started
        results = yield from _round(colony, groups, cooling, cutting)
        if results is None:
            return
        plans = [
            result.tours.renamed(part.packed.members) for result, part in zip(results, parts, strict=True)
        ]
        tours = Tours.joined(plans)
        score = Score(*map(sum, zip(*(result.score for result in results), strict=True)))
        search.offer(Solution(score, tours))
        weights = [min(float(np.median([group.jobs[name][0] for group in groups])), 1e4) for name in _WEIGHTS]
        colony.ants.give(0, tours)
        yield from colony.lay_trails(colony.ants.jobs["plan"][:1].tolist())
        search.report()


def _round(
    colony: Colony, groups: list[Ants], cooling: Cooling, cutting: float
) -> Task[list[Solution] | None]:
    """Each part's plan after a round: two iterations or more, long enough to dwarf the time spent cutting."""
    pace, budget, ants = colony.pace, colony.search.budget, sum(map(len, groups))
    if budget.iterations is None:
        total = pace.steps_in(1.0, ants)
        steps = min(
            max(total / _ROUNDS, _WORK_TO_CUTTING * cutting * pace.rate / ants), total / _FEWEST_ROUNDS
        )
        steps = min(steps, pace.steps_until(cooling.end, ants))
        stretches = [0.8 * steps, 0.2 * steps]
    else:
        stretches = [STEPS_PER_ITERATION] * min(max(budget.iterations // 40, 2), 20)
    results: list[Solution | None] = [None] * len(groups)
    for index, wanted in enumerate(stretches):
        if index and not budget.remains():
            break
        if index == len(stretches) - 1 and budget.spent() < cooling.start + _SETTLING * (
            cooling.end - cooling.start
        ):
            for group in groups:
                group.forget()
        yield from colony.iterate(groups, cooling, wanted)
        colony.search.end_iteration()
        results = [
            group.best() if group.leaders(1) else result
            for group, result in zip(groups, results, strict=True)
        ]
    return None if None in results else [result for result in results if result]
