"""Serving everyone with the vehicles there are, and then with fewer."""

from __future__ import annotations

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.layout import REQUIRED, SQUEEZE
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.pace import Pace
from gpuaco.search.state import Search

_TEMPERATURE = 1.0


def squeeze(search: Search, pace: Pace, ants: Ants, tours: Tours, fleet: int, until: float) -> Task[bool]:
    """The ants work at serving everyone with `fleet` vehicles, until that share of the budget is spent.

    Each step for which a customer stays out adds to its burden, and a step is accepted if it lightens
    the burden of those left out. So the hard customers get in, and the easy ones take their turn outside.
    """
    for ant in range(len(ants)):
        ants.give(ant, tours)
    jobs = ants.jobs
    jobs["mode"], jobs["fleet"], jobs["cooling"] = SQUEEZE, fleet, 1.0
    jobs["temperature"] = _TEMPERATURE * search.packed.typical_cost
    share = 0.0005
    while True:
        yield from pace.rebuild([ants], pace.iteration_steps(len(ants), share))
        share = min(2 * share, 0.01)
        found = ants.best()
        search.offer(found)
        if found.score.missing == 0:
            search.report()
            return True
        search.end_iteration()
        if search.budget.spent() >= until:
            return False


def reduce_fleet(search: Search, pace: Pace, ants: Ants, until: float) -> Task[None]:
    """Gives up the shortest route and squeezes its customers in, for as long as that succeeds."""
    fewest = _fewest_conceivable(search.packed)
    while (best := search.best) and len(best.tours) > fewest and search.budget.spent() < until:
        rest = best.tours.select(np.arange(len(best.tours)) != _least_needed(search.packed, best))
        if not (yield from squeeze(search, pace, ants, rest, len(rest), until)):
            return


def _least_needed(packed: Packed, solution: Solution) -> int:
    required = packed.arrays["sites"]["prize"][solution.tours.stops] == REQUIRED
    return int(
        np.add.reduceat(required.astype(np.int64), solution.tours.ends - solution.tours.sizes).argmin()
    )


def _fewest_conceivable(packed: Packed) -> int:
    """By the first load dimension."""
    sites, kinds = packed.arrays["sites"], packed.arrays["kinds"]
    required = sites["prize"] == REQUIRED
    largest = max(int(kinds["capacity"].max()), 1)
    return max(-(-int(sites["demand"][required].sum()) // largest), int(required.any()))
