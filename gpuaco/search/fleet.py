"""Serving everyone with the vehicles there are, and then with fewer."""

from __future__ import annotations

import math

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.layout import REQUIRED, SQUEEZE
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.descent import Descent
from gpuaco.search.pace import Pace
from gpuaco.search.state import Search

_TEMPERATURE = 1.0
_FILLING_STEPS = 500
_MOST_TRIALS = 20_000


def serve_everyone(search: Search, pace: Pace, ants: Ants, descent: Descent, until: float) -> Task[None]:
    """Squeezes in those left out, but for as many as could not be served even alone."""
    assert search.best is not None
    packed, (score, tours) = search.packed, search.best
    goal = _unservable_alone(packed, tours, descent) if score.missing else 0
    if score.missing > goal:
        yield from _squeeze(search, pace, ants, tours, packed.slots, goal, until)


def minimise_fleet(
    search: Search,
    pace: Pace,
    ants: Ants,
    plan: Solution,
    until: float,
    patience: float = math.inf,
    at_any_cost: bool = True,
) -> Task[Solution]:
    """Gives up the shortest route and squeezes its customers in, for as long as that succeeds.

    `patience` is the steps for each customer that one route may take. Optional customers are given up with
    their route only if fewest vehicles come first.
    """
    packed, required = search.packed, search.packed.arrays["sites"]["prize"] == REQUIRED
    fewest = _fewest_conceivable(packed, plan)
    while len(tours := plan.tours) > fewest:
        needs = np.add.reduceat(required[tours.stops].astype(np.int64), tours.starts)
        route = int(needs.argmin())
        if needs[route] < tours.sizes[route] and not packed.scalars["fewest_vehicles"]:
            break
        rest = tours.select(np.arange(len(tours)) != route)
        fitted = yield from _squeeze(search, pace, ants, rest, len(rest), plan.score.missing, until, patience)
        if fitted is None or not (at_any_cost or fitted.score < plan.score):
            break
        plan = fitted
    return plan


def fill(pace: Pace, ants: Ants, fleet: int, best: Solution) -> Task[None]:
    """Ants whose plans leave more out than the best one squeeze them in, or else take up that plan."""
    jobs = ants.jobs
    order_squeeze(ants, fleet, best.score.missing)
    yield from pace.rebuild([ants], _FILLING_STEPS)
    for ant in np.flatnonzero((jobs["best_missing"] > best.score.missing) | (jobs["best_vehicles"] > fleet)):
        ants.give(int(ant), best.tours)
    jobs["fresh"] = 1


def order_squeeze(ants: Ants, fleet: int, goal: int) -> None:
    jobs = ants.jobs
    jobs["mode"], jobs["fleet"], jobs["goal"], jobs["cooling"] = SQUEEZE, fleet, goal, 1.0
    jobs["temperature"] = _TEMPERATURE * ants.resident.packed.typical_cost


def _squeeze(
    search: Search,
    pace: Pace,
    ants: Ants,
    tours: Tours,
    fleet: int,
    goal: int,
    until: float,
    patience: float = math.inf,
) -> Task[Solution | None]:
    """Works at leaving out at most `goal` with `fleet` vehicles, until that share of the budget is spent.

    Each step for which a customer stays out adds to its burden, and a step is accepted if it lightens
    the burden of those left out. So the hard customers get in, and the easy ones take their turn outside.
    """
    ants.deal([tours])
    order_squeeze(ants, fleet, goal)
    wanted, left = 250, patience * search.packed.customers
    while search.budget.spent() < until and left > 0:
        steps = pace.iteration_steps(len(ants), wanted)
        yield from pace.rebuild([ants], steps)
        wanted, left = min(2 * wanted, 4000), left - steps
        found = ants.best()
        search.offer(found)
        if found.score.missing <= goal:
            search.report()
            return found
        search.end_iteration()
    return None


def _unservable_alone(packed: Packed, tours: Tours, descent: Descent) -> int:
    """Of the required customers left out. With too many to try, 0."""
    waiting = packed.arrays["sites"]["prize"] == REQUIRED
    waiting[tours.stops] = False
    left_out = np.flatnonzero(waiting)
    kinds = np.flatnonzero(packed.arrays["kinds"]["count"])
    trials = len(left_out) * len(kinds)
    if trials > _MOST_TRIALS:
        return 0
    columns = np.tile(kinds, len(left_out)), np.arange(1, trials + 1), left_out.repeat(len(kinds))
    costs = descent.route_costs(Tours(*(column.astype(np.int32) for column in columns)))
    return int((costs.reshape(len(left_out), len(kinds)) < 0).all(axis=1).sum())


def _fewest_conceivable(packed: Packed, best: Solution) -> int:
    """By the first load dimension, were the heaviest customers the ones left out."""
    sites = packed.arrays["sites"]
    demands = np.sort(sites["demand"][sites["prize"] == REQUIRED])
    demands = demands[: len(demands) - best.score.missing]
    largest = max(int(packed.arrays["kinds"]["capacity"].max()), 1)
    return max(-(-int(demands.sum()) // largest), min(len(demands), 1))
