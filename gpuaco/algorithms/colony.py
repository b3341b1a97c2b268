"""The default algorithm: ants that ruin and recreate their plans under annealing, guided by shared trails.

docs/algorithms.md explains each step. The settings are all in search/tuning.py.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from gpuaco.algorithms.params import Params, bounded
from gpuaco.algorithms.registry import Algorithm
from gpuaco.backends.device import Task
from gpuaco.model.problem import Problem
from gpuaco.packed.packed import Routes, Solution
from gpuaco.search import descent, route_order, schedule, segments, tuning
from gpuaco.search.colony import Colony
from gpuaco.search.fleet import catch_up, give_up_routes, minimise_fleet, serve_everyone
from gpuaco.search.pool import RoutePool
from gpuaco.search.population import children, fittest
from gpuaco.search.prizes import Rehearsal, lacks_huge_prize
from gpuaco.search.regroup import regroup
from gpuaco.search.rounds import anneal_in_parts
from gpuaco.search.savings import savings_plan
from gpuaco.search.schedule import Cooling
from gpuaco.search.state import Search
from gpuaco.search.teams import largest_team


@dataclass(frozen=True)
class ColonyParams(Params):
    ants: int | None = bounded(None, least=1, most=1 << 16)
    trails: Literal["focus", "toll", "restart", "off"] = "focus"
    descent: bool = True
    recombination: bool = True
    cutting: bool = True


def run(search: Search, params: ColonyParams) -> Task[None]:
    packed, budget = search.packed, search.budget
    workers = params.ants or (
        search.device.workers if budget.iterations is None else tuning.ANTS_WHEN_COUNTING
    )
    colony = Colony(search, workers, params.trails, params.descent)

    # 1. Start from the user's plan, or else from the best of the ants' plans and one by savings.
    warm = search.best is not None and len(search.best.routes.stops) > packed.customer_count / 2
    if not warm:
        if not (yield from colony.construct()):
            return
        if budget.remains() and packed.forms_segments:
            colony.offer_repaired(savings_plan(packed, budget.has_time))
    search.report()

    # 2. Serve everyone, and if the objective says so, with the fewest vehicles.
    yield from serve_everyone(colony, tuning.SERVING_UNTIL)
    if packed.scalars["fewest_vehicles"]:
        yield from minimise_fleet(colony, colony.pace, colony.best, tuning.FEWEST_VEHICLES_UNTIL)

    # 3. If huge prizes decide who is served, settle that first, with smaller ones.
    if lacks_huge_prize(packed, colony.best) and budget.remains():
        rehearsal = Colony(Rehearsal(search), workers, params.trails, params.descent)
        yield from improve(rehearsal, params, warm, tuning.REHEARSING_UNTIL)

    # 4. Improve, and polish with a variable neighbourhood descent.
    yield from improve(colony, params, warm, tuning.IMPROVING_UNTIL)
    colony.descend(colony.best)


def improve(colony: Colony, params: ColonyParams, warm: bool, last: float) -> Task[None]:
    """By generations of short anneals if there is time for several, and otherwise by one long one.

    Long routes then get 3-opt chains, until the share `last` of the budget is spent.
    """
    start, ants = colony.best, len(colony.loners)
    yield from colony.measure_pace()
    reordering = schedule.reordering_share(colony.search.packed, start.routes) if params.descent else 0.0
    until, generations, team_size = schedule.outline(colony.pace, ants, colony.workers, reordering, last)
    if generations > 1:
        colony.form_teams(team_size)
        yield from evolve(colony, generations, until, params.recombination)
    else:
        start = colony.best if warm else (yield from give_up_routes(colony, colony.best, until))
        start = yield from regroup(colony, start, until)
        yield from anneal(colony, start.routes, until, warm, params.cutting)
    if reordering:
        yield from colony.reorder_until(last)


def anneal(colony: Colony, routes: Routes, until: float, warm: bool, cutting: bool) -> Task[None]:
    """A large plan is cut into parts, which are annealed side by side."""
    packed, ants = colony.search.packed, len(colony.ants)
    hot = schedule.first_temperature(packed, routes, colony.pace.steps_until(until, ants) * ants, warm)
    cooling = Cooling(hot, tuning.COLD, colony.search.budget.spent(), until)
    parts = schedule.part_count(packed, routes, colony.workers) if cutting else 1
    if parts > 1:
        yield from anneal_in_parts(colony, routes, cooling, parts)
    else:
        colony.form_teams(largest_team(colony.workers, packed.customer_count))
        colony.ants.give_all([routes])
        yield from colony.anneal(cooling)


def evolve(colony: Colony, generations: int, until: float, recombines: bool) -> Task[None]:
    """The first generations explore from a hot start. Later ones start warm, from the elite's children."""
    budget, packed = colony.search.budget, colony.search.packed
    pooled = recombines and packed.customer_count <= tuning.LONGEST_POOLED * len(colony.best.routes)
    pool = RoutePool(packed) if pooled else None
    elite: list[Solution] = []
    for generation in range(generations):
        exploring = generation < tuning.EXPLORING * generations
        end = budget.spent() + (until - budget.spent()) / (generations - generation)

        if exploring and generation and colony.trail_use == "restart":
            yield from colony.trails.construct(colony.ants, closes_early=True)
            colony.ants.state["restart"] = True  # so that all of a team take up its first ant's plan
        elif exploring and generation % 2 == 0:
            start = yield from give_up_routes(colony, colony.best, end)
            start = yield from regroup(colony, start, end)
            colony.ants.give_all([start.routes])
        else:
            colony.ants.give_all(children(colony, elite, generation, recombines and not exploring))

        hot = tuning.GENERATION_HOT if exploring else tuning.GENERATION_WARM
        cooling = Cooling(hot, tuning.GENERATION_COLD, budget.spent(), end)
        yield from catch_up(colony)
        found = yield from colony.anneal(cooling, pool)
        elite = fittest([*elite, *map(colony.descend, found[:1]), *found[1:]])

        due = generation + 1 in (math.ceil(tuning.FIRST_RECOMBINATION * generations), generations)
        if due and pool is not None and (better := pool.recombine(colony.best, colony.descent, budget)):
            elite = fittest([*elite, colony.descend(better)])
        if not budget.remains():
            return


def default_seconds(problem: Problem) -> float:
    customers = len(problem.customers)
    return min(1 + 0.02 * customers, 30 + 0.002 * customers)


ALGORITHM = Algorithm(
    run,
    ColonyParams,
    (descent.LIBRARY,),
    default_seconds,
    common_libraries=(segments.LIBRARY, route_order.LIBRARY),
)
