"""One long anneal of a large plan, cut afresh into parts for each round."""

from __future__ import annotations

import time

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.layout import STRICT
from gpuaco.packed.packed import Routes, Solution
from gpuaco.search import tuning
from gpuaco.search.colony import Colony
from gpuaco.search.pace import STEPS_PER_ITERATION
from gpuaco.search.parts import cut, joined
from gpuaco.search.schedule import Cooling


def anneal_in_parts(colony: Colony, routes: Routes, cooling: Cooling, count: int) -> Task[None]:
    """Each part has its own ants, and the best of their plans goes on to the next round.

    No ant may break a rule on the way: one that ended its round on an invalid plan would lose the round.
    """
    search, budget = colony.search, colony.search.budget
    cutting = 0.0
    while budget.spent() < cooling.end and budget.seconds_left() > 2 * cutting:
        started = time.perf_counter()
        parts, groups = cut(search.packed, routes, count, colony.fleet, colony.random), []
        for part in parts:
            if not budget.has_time():
                return
            groups.append(colony.ants_for(part, len(parts)))
            groups[-1].state["mode"] = STRICT
        cutting = time.perf_counter() - started
        results = yield from _round(colony, groups, cooling, cutting)
        if results is None:
            return
        search.offer(plan := joined(parts, results))
        routes = plan.routes
        yield from colony.lay_trail(routes)
        search.report()


def _round(
    colony: Colony, groups: list[Ants], cooling: Cooling, cutting: float
) -> Task[list[Solution] | None]:
    """Each part's plan after a round: two iterations or more, long enough to dwarf the time spent cutting."""
    pace, budget, ants = colony.pace_of(groups), colony.search.budget, sum(map(len, groups))
    if budget.iterations is None:
        total = pace.steps_in(1.0, ants)
        # On a wide machine a part soon has nothing more to gain, so cutting may take a larger share.
        least, most = (factor * cutting * pace.rate / ants for factor in tuning.WORK_TO_CUTTING)
        enough = tuning.PART_STEPS * colony.search.packed.customer_count / len(groups)
        steps = max(total / tuning.ROUNDS, min(max(enough, least), most))
        steps = min(steps, total / tuning.FEWEST_ROUNDS, pace.steps_until(cooling.end, ants))
        lengths = [0.8 * steps, 0.2 * steps]
    else:
        lengths = [STEPS_PER_ITERATION] * min(max(budget.iterations // 40, 2), 20)
    results: list[Solution | None] = [None] * len(groups)
    for index, wanted in enumerate(lengths):
        if index and not budget.remains():
            break
        if index == len(lengths) - 1 and budget.spent() < cooling.start + tuning.SETTLING * (
            cooling.end - cooling.start
        ):
            for group in groups:
                group.forget_best()
        yield from colony.iterate(groups, cooling, wanted)
        colony.search.end_iteration()
        results = [
            group.best() if group.leaders(1) else result
            for group, result in zip(groups, results, strict=True)
        ]
    return None if None in results else [result for result in results if result]
