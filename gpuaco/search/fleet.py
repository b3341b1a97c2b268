"""Fleet minimisation: serving everyone with the vehicles there are, and then with fewer.

The ants work in the mode SERVE_ALL, with the absence counters of Christiaens and Vanden Berghe (2020).
"""

from __future__ import annotations

import math

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.layout import SERVE_ALL
from gpuaco.packed.layout_rich import NO_PARTNER
from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search import tuning
from gpuaco.search.colony import Colony
from gpuaco.search.descent import Descent
from gpuaco.search.pace import Pace

_MOST_TRIALS = 20_000


def serve_everyone(colony: Colony, until: float) -> Task[None]:
    """Tries to serve the missing customers, less as many as no vehicle could serve even alone."""
    packed, (score, routes) = colony.search.packed, colony.best
    goal = _unservable_alone(packed, routes, colony.descent) if score.missing else 0
    if score.missing > goal:
        yield from _serve_with(colony, colony.pace, routes, packed.max_routes, goal, until)


def give_up_routes(colony: Colony, plan: Solution, until: float) -> Task[Solution]:
    """A start with few routes for an anneal that will end at `until`. It may be dearer than `plan`.

    An anneal opens a route more readily than it empties one, so it does better to start with too few.
    """
    search, packed = colony.search, colony.search.packed
    fixed_costs = packed.arrays["vehicle_types"]["fixed_cost"][plan.routes.vehicle_types]
    fixed = fixed_costs.sum() / max(plan.score.cost, 1)
    share, patience = (
        low + fixed * (high - low) for low, high in (tuning.FLEET_SHARES, tuning.FLEET_PATIENCE)
    )
    now = search.budget.spent()
    end = now + share * (until - now)
    steps = colony.pace.steps_until(end, len(colony.loners))
    needed = tuning.FLEET_FEWEST_STEPS * packed.customer_count
    if steps * _head_start(colony) < needed or packed.scalars["fewest_vehicles"] or plan.score.missing:
        return plan
    # These steps are slower than an anneal's, so they keep a pace of their own.
    few = len(plan.routes) <= tuning.FEW_ROUTES
    fewest = yield from minimise_fleet(colony, Pace(search), plan, end, patience, at_any_cost=few)
    # Many slow ants give routes up in time, but their anneal would be too short to open them again.
    return colony.best if steps < needed else fewest


def minimise_fleet(
    colony: Colony,
    pace: Pace,
    plan: Solution,
    until: float,
    patience: float = math.inf,
    at_any_cost: bool = True,
) -> Task[Solution]:
    """Gives up the shortest route and fits its customers into the others, for as long as that succeeds.

    `patience` is the steps for each customer that one route may take. Optional customers are given up with
    their route only if fewest vehicles come first.
    """
    packed = colony.search.packed
    weights, fewest = packed.required * packed.weights.astype(np.int64), _fleet_lower_bound(packed, plan)
    while len(routes := plan.routes) > fewest:
        route = int(np.add.reduceat(weights[routes.stops], routes.starts).argmin())
        stops = routes.stops[routes.starts[route] : routes.ends[route]]
        if packed.locked[stops].any() or not (
            packed.required[stops].all() or packed.scalars["fewest_vehicles"]
        ):
            break
        rest = routes.select(np.arange(len(routes)) != route)
        fitted = yield from _serve_with(colony, pace, rest, len(rest), plan.score.missing, until, patience)
        if fitted is None or not (at_any_cost or fitted.score < plan.score):
            break
        plan = fitted
    return plan


def catch_up(colony: Colony) -> Task[None]:
    """Ants that serve fewer customers than the best plan try to serve as many, or else restart from it.

    One ant of each team does that for the rest.
    """
    ants, fleet, (score, routes) = colony.ants, colony.fleet, colony.best
    _order_to_serve_all(ants, fleet, score.missing)
    yield from (colony.pace if ants is colony.loners else Pace(colony.search)).rebuild(
        [ants], tuning.CATCH_UP_STEPS
    )
    best = ants.state["best"]
    for ant in np.flatnonzero((best["missing"] > score.missing) | (best["vehicles"] > fleet)):
        ants.give(int(ant), routes)
    ants.state["restart"] = True


def _head_start(colony: Colony) -> float:
    """About how many times as soon as one of a few ants the luckiest of them all serves everyone."""
    return max(math.sqrt(len(colony.loners) / tuning.ANTS_WHEN_COUNTING), 1.0)


def _order_to_serve_all(ants: Ants, fleet: int, goal: int) -> None:
    ants.orders["fleet"], ants.orders["goal"], ants.orders["cooling"] = fleet, goal, 1.0
    has_shipments = ants.packed.scalars.get("mostly_shipments")
    heat = tuning.SHIPMENT_FLEET_TEMPERATURE if has_shipments else tuning.FLEET_TEMPERATURE
    ants.state["mode"], ants.state["temperature"] = SERVE_ALL, heat * ants.packed.typical_cost


def _serve_with(
    colony: Colony,
    pace: Pace,
    routes: Routes,
    fleet: int,
    goal: int,
    until: float,
    patience: float = math.inf,
) -> Task[Solution | None]:
    """Seeks a plan of `fleet` routes with at most `goal` missing, until that share of the budget is spent."""
    search, ants = colony.search, colony.loners
    ants.give_all([routes])
    _order_to_serve_all(ants, fleet, goal)
    wanted, left = tuning.FLEET_FIRST_STEPS / _head_start(colony), patience * search.packed.customer_count
    while pace.has_time_until(until) and left > 0:
        steps = pace.iteration_steps(len(ants), wanted, until)
        yield from pace.rebuild([ants], steps)
        wanted, left = min(2 * wanted, 4000), left - steps
        found = ants.best()
        search.offer(found)
        if found.score.missing <= goal:
            search.report()
            return found
        search.end_iteration()
    return None


def _unservable_alone(packed: Packed, routes: Routes, descent: Descent) -> int:
    """The weight of the missing jobs that no vehicle can serve even alone; 0 if there are too many to try."""
    leaders, everyone = packed.leaders, np.arange(packed.customer_count)
    waiting = (packed.left_out(routes) & packed.required)[leaders]
    firsts = np.flatnonzero(waiting & (packed.alternatives == leaders))
    vehicle_types = np.flatnonzero(packed.arrays["vehicle_types"]["count"])
    if len(firsts) * len(vehicle_types) > _MOST_TRIALS:
        return 0
    tried = firsts.repeat(len(vehicle_types))
    partners = packed.arrays["jobs"]["partner"][tried] if packed.is_rich else np.full_like(tried, NO_PARTNER)
    stops = np.column_stack([tried, partners])
    present = stops != NO_PARTNER
    columns = np.tile(vehicle_types, len(firsts)), present.sum(axis=1).cumsum(), stops[present]
    costs = descent.route_costs(Routes(*(column.astype(np.int32) for column in columns)))
    waiting[leaders[tried[costs >= 0]]] = False
    return int(packed.weights[waiting & (leaders == everyone)].sum())


def _fleet_lower_bound(packed: Packed, best: Solution) -> int:
    """A lower bound on the routes, from stops and the first load dimension. The heaviest are missing."""
    demands = packed.arrays["customers"]["demand"] * (not packed.scalars.get("has_reloads"))
    np.minimum.at(demands, packed.alternatives, demands.copy())
    demands = np.sort(demands[packed.required & (packed.alternatives == np.arange(len(demands)))])
    demands = demands[: len(demands) - packed.unserved(best)]
    largest = max(int(packed.arrays["vehicle_types"]["capacity"].max()), 1)
    most_stops = max(int(packed.arrays["vehicle_types"]["max_stops"].max()), 1)
    return max(-(-int(demands.sum()) // largest), -(-len(demands) // most_stops))
