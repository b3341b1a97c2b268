"""Moves whole stretches between routes, by annealing coarse problems.

A trial cuts some routes into stretches, anneals those as customers, and mends the seams with a short
anneal of the customers themselves. Its result is kept if it is better.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.near import WIDTH
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.coarse import Coarse, coarsen
from gpuaco.search.colony import Colony
from gpuaco.search.descent import Descent
from gpuaco.search.pace import Pace
from gpuaco.search.parts import Part, cut, extract, joined, neighbouring_routes, roomiest_routes
from gpuaco.search.savings import savings_routes

_PATIENCE = 0.02  # of the time, for each way of choosing routes, where customers are evenly spread
_KEENNESS = 2  # the power of the contrast by which that share grows
_MOST = 0.5  # of the time, in all

_GRAINS = (4, 20)  # customers in a stretch, on average
_STRETCHES = 220  # in a part's coarse problem, if the routes are short enough
_MOST_STRETCHES = 300  # beyond one for each route
_MOST_DEPOTS = 1000  # each has a row in a coarse problem's matrices
_FEWEST_ROUTES = 4  # in a part
_SELECTED = 0.15  # the share of a large plan's routes that one trial takes
_TURNING_CHANCE = 0.5

_COARSE_STEPS, _FINE_STEPS = 60, 15  # for each stretch, and for each customer
_HOT = (1.0, 4.0)  # typical legs of the coarse problem
_ROUTE_HEAT = 0.1  # of a route's cost: the upper end of `_HOT`, if that is more
_FINE_HOT, _COLD = 1.0, 0.1  # typical legs
_PRICE_RISE = 3.0  # for broken rules, twice in the second half of a short anneal
_TOLERANCE = 0.5  # typical coarse legs by which a plan may be dearer, and still be refined
_KICKS = 0.5  # for each stop

Choice = Callable[[Packed, Tours, int, np.random.Generator], NDArray[np.bool_]]
"""Marks so many of a plan's routes."""


def regroup(colony: Colony, plan: Solution, until: float) -> Task[Solution]:
    """Makes trials on a plan, in some of the time before that share of the budget is spent.

    The greater the contrast that trials meet, the more time they get: where customers are evenly spread a
    coarse problem shows nothing that the ants cannot see anyway, and among towns it shows nearly all.
    """
    budget, pace, packed = colony.search.budget, Pace(colony.search), colony.search.packed
    span = until - budget.spent()
    end = budget.spent() + _MOST * span
    steps = _FINE_STEPS * min(packed.customers, _GRAINS[1] * _STRETCHES)
    all_near = packed.customers <= WIDTH // 2
    if all_near or packed.scalars["first_place"] > _MOST_DEPOTS:
        return plan
    if colony.pace.steps_until(end, len(colony.ants)) < steps:
        return plan
    spent: dict[Choice, float] = {roomiest_routes: 0.0, neighbouring_routes: 0.0}
    allowed = dict.fromkeys(spent, 0.0)
    while (now := budget.spent()) < end and (left := [way for way in spent if spent[way] <= allowed[way]]):
        choice = min(left, key=spent.__getitem__)
        grain = _log_uniform(*_GRAINS, colony.random.random()) if spent[choice] else _GRAINS[1]
        plan, contrast = yield from _trial(colony, pace, plan, choice, grain)
        spent[choice] += budget.spent() - now
        allowed[choice] = max(allowed[choice], _PATIENCE * span * contrast**_KEENNESS)
        colony.search.offer(plan)
        colony.search.report()
    return plan


def _trial(
    colony: Colony, pace: Pace, plan: Solution, choice: Choice, grain: float
) -> Task[tuple[Solution, float]]:
    """A plan that is no worse, and the contrast of the coarse problems."""
    packed, random = colony.search.packed, colony.random
    # The share of the plan that makes one coarse problem. Every route is at least one stretch.
    share = _STRETCHES / (packed.customers / grain + len(plan.tours))
    count = max(math.ceil(len(plan.tours) * max(share, _SELECTED)), _FEWEST_ROUTES)
    everything = np.ones(len(plan.tours), np.bool_)
    chosen = choice(packed, plan.tours, count, random) if count < len(everything) else everything
    region = extract(packed, plan.tours, chosen, colony.fleet)
    count = min(round(_SELECTED / share), len(region.tours) // _FEWEST_ROUTES)
    parts = cut(region.packed, region.tours, count, region.fleet, random) if count > 1 else [region.alone()]
    turning = bool(packed.scalars["reversible"]) and random.random() < _TURNING_CHANCE
    before, problems = [], []
    for part in parts:
        colony.search.budget.check()
        before.append(Descent(part.packed).take(part.tours))
        problems.append(_coarsened(colony, part, grain, turning))
    plans = yield from _anneal_coarse(colony, pace, parts, before, problems)
    if any(tours is not None for tours in plans):
        yield from colony.follow(plan.tours)
        after = yield from _refine(colony, parts, plans)
        kept = [new if new and new.score < old.score else old for new, old in zip(after, before, strict=True)]
        score, tours = joined(parts, kept)
        tours = Tours.joined([plan.tours.select(~chosen), tours.renamed(region.packed.members)])
        plan = Solution(plan.score.plus(score, minus=joined(parts, before).score), tours)
    return plan, sum(coarse.contrast for coarse in problems) / len(problems)


def _log_uniform(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _coarsened(colony: Colony, part: Part, grain: float, turning: bool) -> Coarse:
    packed, tours = part.packed, part.tours
    left_out = np.delete(np.arange(packed.customers, dtype=np.int32), tours.stops)
    absent = savings_routes(packed, left_out, colony.search.budget.has_time)
    absent = absent.select(colony.random.permutation(len(absent)) < _STRETCHES)
    count = min(int(packed.customers / grain), _MOST_STRETCHES) + len(tours) + len(absent)
    return coarsen(packed, tours, absent, count, turning, colony.random)


def _anneal_coarse(
    colony: Colony, pace: Pace, parts: Sequence[Part], before: Sequence[Solution], problems: Sequence[Coarse]
) -> Task[list[Tours | None]]:
    """For each part, another plan of its customers that promises to be as good, or None."""
    heat, groups = colony.random.random(), []
    for part, plan, coarse in zip(parts, before, problems, strict=True):
        groups.append(colony.team(Part(coarse.packed, coarse.tours, part.fleet), len(parts)))
        leg, route = coarse.packed.typical_cost, plan.score.cost / max(len(plan.tours), 1)
        hottest = max(_HOT[1] * leg, _ROUTE_HEAT * route)
        groups[-1].jobs["temperature"] = _log_uniform(_HOT[0] * leg, hottest, heat)
    yield from pace.rebuild(groups, 0)
    starts = [ants.scores()[0] for ants in groups]
    found = yield from _quench(colony, pace, groups, _COARSE_STEPS, forgets=True)
    plans: list[Tours | None] = []
    for coarse, start, end in zip(problems, starts, found, strict=True):
        bar = start._replace(cost=start.cost + int(_TOLERANCE * coarse.packed.typical_cost))
        plans.append(coarse.expand(end.tours) if end and start != end.score < bar else None)
    return plans


def _refine(
    colony: Colony, parts: Sequence[Part], plans: Sequence[Tours | None]
) -> Task[list[Solution | None]]:
    """Steps start by choice at the seams, which are the arcs that are off the trails."""
    results: list[Solution | None] = [None] * len(parts)
    changed = {k: plan for k, plan in enumerate(plans) if plan is not None}
    descents, groups = [Descent(parts[k].packed) for k in changed], []
    for descent, (k, plan) in zip(descents, changed.items(), strict=True):
        plan = descent.untangle(plan, colony.search.budget.has_time)
        groups.append(colony.team(parts[k]._replace(tours=plan), len(changed)))
        groups[-1].jobs["temperature"] = _FINE_HOT * parts[k].packed.typical_cost
        colony.guide(groups[-1])
    found = yield from _quench(colony, colony.pace, groups, _FINE_STEPS, forgets=False)
    for descent, k, solution in zip(descents, changed, found, strict=True):
        results[k] = solution and colony.reorder(descent, solution, _KICKS)
    return results


def _quench(
    colony: Colony, pace: Pace, groups: Sequence[Ants], effort: float, forgets: bool
) -> Task[list[Solution | None]]:
    """A short anneal of `effort` steps a customer, from the temperatures that the ants have been given.

    If it `forgets`, only plans from its second half count, so that the result need not be the start.
    """
    steps = 1 + int(effort * max(ants.resident.packed.customers for ants in groups)) // 4
    for ants in groups:
        cold = _COLD * ants.resident.packed.typical_cost
        ants.jobs["cooling"] = (cold / float(ants.jobs["temperature"][0])) ** (0.25 / steps)
    for quarter in range(4):
        for ants in groups if quarter >= 2 else ():
            ants.raise_prices(_PRICE_RISE)
            if forgets and quarter == 2:
                ants.forget()
        yield from pace.rebuild(groups, steps)
    pace.count_iterations(4 * steps)
    return [ants.best() if ants.leaders(1) else None for ants in groups]
