"""Moves whole segments between routes, by annealing coarse problems.

A trial cuts some routes into segments, anneals those as customers, and repairs the seams with a short
anneal of the customers themselves. Its result is kept if it is better.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.neighbours import WIDTH
from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search import tuning
from gpuaco.search.coarse import Coarse, coarsen
from gpuaco.search.colony import Colony
from gpuaco.search.descent import Descent
from gpuaco.search.pace import Pace
from gpuaco.search.parts import Part, cut, extract, joined, neighbouring_routes, roomiest_routes
from gpuaco.search.savings import savings_routes
from gpuaco.search.teams import speed_up

Choice = Callable[[Packed, Routes, int, np.random.Generator], NDArray[np.bool_]]
"""A way of choosing routes: it marks a given number of a plan's routes."""


def regroup(colony: Colony, plan: Solution, until: float) -> Task[Solution]:
    """Makes trials on a plan, in some of the time before that share of the budget is spent.

    The greater the contrast that trials meet, the more time they get: where customers are evenly spread a
    coarse problem shows nothing that the ants cannot see anyway, and among towns it shows nearly all.
    """
    budget, pace, packed = colony.search.budget, Pace(colony.search), colony.search.packed
    span = until - budget.spent()
    end = budget.spent() + tuning.MOST_REGROUP_SHARE * span
    steps = tuning.FINE_STEPS * min(packed.customer_count, tuning.GRAINS[1] * tuning.SEGMENTS)
    all_neighbours = packed.customer_count <= WIDTH // 2
    if all_neighbours or not packed.forms_segments or packed.scalars["first_place"] > tuning.MOST_DEPOTS:
        return plan
    faster = speed_up(colony.workers, packed.customer_count)
    if faster * colony.pace.steps_until(end, len(colony.loners)) < steps:
        return plan
    # In a GPU's batch, a trial's trips to the host alone can take longer than even geography is allowed.
    trips = tuning.TRIAL_TRIPS * colony.search.device.trip_seconds / (budget.seconds or math.inf)
    least_contrast = (trips / max(tuning.REGROUP_SHARE * span, 1e-9)) ** (1 / tuning.CONTRAST_POWER)
    spent: dict[Choice, float] = {roomiest_routes: 0.0, neighbouring_routes: 0.0}
    allowed = dict.fromkeys(spent, 0.0)
    while (now := budget.spent()) < end and (left := [way for way in spent if spent[way] <= allowed[way]]):
        choice = min(left, key=spent.__getitem__)
        grain = _log_uniform(*tuning.GRAINS, colony.random.random()) if spent[choice] else tuning.GRAINS[1]
        plan, contrast = yield from _trial(colony, pace, plan, choice, grain, least_contrast)
        spent[choice] += budget.spent() - now
        allowed[choice] = max(allowed[choice], tuning.REGROUP_SHARE * span * contrast**tuning.CONTRAST_POWER)
        colony.search.offer(plan)
        colony.search.report()
    return plan


def _trial(
    colony: Colony, pace: Pace, plan: Solution, choice: Choice, grain: float, least_contrast: float
) -> Task[tuple[Solution, float]]:
    """Makes one trial. Returns a plan that is no worse, and the coarse problems' mean contrast.

    With less contrast than the least, it makes none and returns 0.
    """
    packed, random = colony.search.packed, colony.random
    # The share of the plan that makes one coarse problem. Every route is at least one segment.
    share = tuning.SEGMENTS / (packed.customer_count / grain + len(plan.routes))
    count = max(math.ceil(len(plan.routes) * max(share, tuning.SELECTED)), tuning.FEWEST_ROUTES)
    everything = np.ones(len(plan.routes), np.bool_)
    chosen = choice(packed, plan.routes, count, random) if count < len(everything) else everything
    region = extract(packed, plan.routes, chosen, colony.fleet)
    count = min(round(tuning.SELECTED / share), len(region.routes) // tuning.FEWEST_ROUTES)
    parts = cut(region.packed, region.routes, count, region.fleet, random) if count > 1 else [region.alone()]
    either_way = bool(packed.scalars["reversible"]) and random.random() < tuning.EITHER_WAY_CHANCE
    before, problems = [], []
    for part in parts:
        colony.search.budget.check()
        before.append(Descent(part.packed).take(part.routes))
        problems.append(_coarsened(colony, part, grain, either_way))
    # Routes taken from all over the map are far apart merely because the others are missing.
    density = float(chosen.mean()) if choice is roomiest_routes and len(chosen) else 1.0
    contrast = density * sum(coarse.contrast for coarse in problems) / len(problems)
    if contrast < least_contrast:
        return plan, 0.0
    plans = yield from _anneal_coarse(colony, pace, parts, before, problems)
    if any(routes is not None for routes in plans):
        yield from colony.lay_trail(plan.routes, afresh=True)
        after = yield from _refine(colony, parts, plans)
        kept = [new if new and new.score < old.score else old for new, old in zip(after, before, strict=True)]
        score, routes = joined(parts, kept)
        routes = Routes.joined([plan.routes.select(~chosen), routes.renamed(region.packed.members)])
        plan = Solution(plan.score.plus(score, minus=joined(parts, before).score), routes)
    return plan, contrast


def _log_uniform(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _coarsened(colony: Colony, part: Part, grain: float, either_way: bool) -> Coarse:
    packed, routes = part.packed, part.routes
    left_out = np.delete(np.arange(packed.customer_count, dtype=np.int32), routes.stops)
    absent = savings_routes(packed, left_out, colony.search.budget.has_time)
    absent = absent.select(colony.random.permutation(len(absent)) < tuning.SEGMENTS)
    count = min(int(packed.customer_count / grain), tuning.MOST_SEGMENTS) + len(routes) + len(absent)
    return coarsen(packed, routes, absent, count, either_way, colony.random)


def _anneal_coarse(
    colony: Colony, pace: Pace, parts: Sequence[Part], before: Sequence[Solution], problems: Sequence[Coarse]
) -> Task[list[Routes | None]]:
    """For each part, another plan of its customers that promises to be as good, or None."""
    heat, groups = colony.random.random(), []
    for part, plan, coarse in zip(parts, before, problems, strict=True):
        groups.append(colony.ants_for(Part(coarse.packed, coarse.routes, part.fleet), len(parts)))
        leg, route = coarse.packed.typical_cost, plan.score.cost / max(len(plan.routes), 1)
        hottest = max(tuning.COARSE_HOT[1] * leg, tuning.ROUTE_HEAT * route)
        groups[-1].state["temperature"] = _log_uniform(tuning.COARSE_HOT[0] * leg, hottest, heat)
    yield from pace.rebuild(groups, 0)
    starts = [ants.scores()[0] for ants in groups]
    found = yield from _quench(colony, pace, groups, tuning.COARSE_STEPS, forgets=True)
    plans: list[Routes | None] = []
    for coarse, start, end in zip(problems, starts, found, strict=True):
        bar = start._replace(cost=start.cost + int(tuning.COARSE_TOLERANCE * coarse.packed.typical_cost))
        plans.append(coarse.expand(end.routes) if end and start != end.score < bar else None)
    return plans


def _refine(
    colony: Colony, parts: Sequence[Part], plans: Sequence[Routes | None]
) -> Task[list[Solution | None]]:
    """Anneals the expanded plans briefly. Steps favour the seams, which are the arcs with no trail."""
    results: list[Solution | None] = [None] * len(parts)
    changed = {k: plan for k, plan in enumerate(plans) if plan is not None}
    descents, groups = [Descent(parts[k].packed) for k in changed], []
    for descent, (k, plan) in zip(descents, changed.items(), strict=True):
        plan = descent.untangle(plan, colony.search.budget.has_time)
        groups.append(colony.ants_for(parts[k]._replace(routes=plan), len(changed)))
        groups[-1].state["temperature"] = tuning.FINE_HOT * parts[k].packed.typical_cost
        colony.use_trails(groups[-1])
    found = yield from _quench(colony, colony.pace_of(groups), groups, tuning.FINE_STEPS, forgets=False)
    for descent, k, solution in zip(descents, changed, found, strict=True):
        results[k] = solution and colony.reorder(descent, solution, tuning.TRIAL_KICKS)
    return results


def _quench(
    colony: Colony, pace: Pace, groups: Sequence[Ants], effort: float, forgets: bool
) -> Task[list[Solution | None]]:
    """A short anneal of `effort` steps a customer, from the temperatures that the ants have been given.

    With `forgets`, only plans from its second half count, so that the result need not be the start.
    """
    steps = 1 + int(effort * max(ants.packed.customer_count for ants in groups)) // 4
    colds = [tuning.TRIAL_COLD * ants.packed.typical_cost for ants in groups]
    cooling = [
        (cold / ants.state["temperature"].item(0)) ** 0.25 for cold, ants in zip(colds, groups, strict=True)
    ]
    for quarter in range(4):
        for ants in groups if quarter >= 2 else ():
            ants.raise_prices(tuning.PRICE_RISE)
            if forgets and quarter == 2:
                ants.forget_best()
        yield from pace.rebuild(groups, steps, cooling)
    pace.count_iterations(4 * steps // groups[0].team_size)
    return [ants.best() if ants.leaders(1) else None for ants in groups]
