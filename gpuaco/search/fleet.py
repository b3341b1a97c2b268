"""Serving everyone with the vehicles there are, and then with fewer."""

from __future__ import annotations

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
_DEAR = 25  # typical legs


def serve_everyone(search: Search, pace: Pace, ants: Ants, descent: Descent, until: float) -> Task[None]:
    """Squeezes in those left out, but for as many as could not be served even alone."""
    assert search.best is not None
    packed, (score, tours) = search.packed, search.best
    goal = _unservable_alone(packed, tours, descent) if score.missing else 0
    if score.missing > goal:
        yield from _squeeze(search, pace, ants, tours, packed.slots, goal, until)


def reduce_fleet(search: Search, pace: Pace, ants: Ants, until: float) -> Task[None]:
    """Gives up the shortest route and squeezes its customers in, for as long as that succeeds."""
    while (best := search.best) and len(best.tours) > _fewest_conceivable(search.packed, best):
        rest = best.tours.select(np.arange(len(best.tours)) != _least_needed(search.packed, best))
        fitted = yield from _squeeze(search, pace, ants, rest, len(rest), best.score.missing, until)
        if not fitted or search.best is best:
            return


def vehicles_are_dear(packed: Packed) -> bool:
    """All cost about the same, and more than an anneal would pay on the way to emptying a route."""
    kinds = packed.arrays["kinds"]
    fixed = kinds["fixed_cost"][kinds["count"] > 0]
    return len(fixed) > 0 and bool(fixed.min() > max(_DEAR * packed.typical_cost, fixed.max() / 1.5))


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
    search: Search, pace: Pace, ants: Ants, tours: Tours, fleet: int, goal: int, until: float
) -> Task[bool]:
    """Works at leaving out at most `goal` with `fleet` vehicles, until that share of the budget is spent.

    Each step for which a customer stays out adds to its burden, and a step is accepted if it lightens
    the burden of those left out. So the hard customers get in, and the easy ones take their turn outside.
    """
    ants.deal([tours])
    order_squeeze(ants, fleet, goal)
    steps = 250
    while search.budget.spent() < until:
        yield from pace.rebuild([ants], pace.iteration_steps(len(ants), steps))
        steps = min(2 * steps, 4000)
        found = ants.best()
        search.offer(found)
        if found.score.missing <= goal:
            search.report()
            return True
        search.end_iteration()
    return False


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


def _least_needed(packed: Packed, solution: Solution) -> int:
    required = packed.arrays["sites"]["prize"][solution.tours.stops] == REQUIRED
    return int(
        np.add.reduceat(required.astype(np.int64), solution.tours.ends - solution.tours.sizes).argmin()
    )


def _fewest_conceivable(packed: Packed, best: Solution) -> int:
    """By the first load dimension, were the heaviest customers the ones left out."""
    sites = packed.arrays["sites"]
    demands = np.sort(sites["demand"][sites["prize"] == REQUIRED])
    demands = demands[: len(demands) - best.score.missing]
    largest = max(int(packed.arrays["kinds"]["capacity"].max()), 1)
    return max(-(-int(demands.sum()) // largest), min(len(demands), 1))
