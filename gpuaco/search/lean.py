"""A start for a long anneal, on as few routes as the load allows."""

from __future__ import annotations

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.packed.packed import Solution, Tours
from gpuaco.search.fleet import order_squeeze
from gpuaco.search.pace import Pace
from gpuaco.search.state import Search

_LEAN_STEPS = 2  # for each customer
_LEAN_SHARE = 0.1  # of the steps that are left, at most
_LONGEST_LEAN = 40  # stops
_FEWEST_LEAN = 5  # routes: with fewer, each that is missing changes the whole plan


def lean_start(search: Search, pace: Pace, ants: Ants, plan: Solution) -> Task[Tours]:
    """The same customers on about as few routes as hold their load, whatever that costs.

    An anneal opens a route more readily than it empties one, so it does better to start with too few.
    Not so with long routes through narrow windows, which often want many more vehicles than the load does.
    """
    packed, (score, tours) = search.packed, plan
    steps = _LEAN_STEPS * packed.customers
    if score.missing or packed.scalars["fewest_vehicles"] or not len(tours):
        return tours
    if steps > _LEAN_SHARE * pace.steps_until(1.0, len(ants)):
        return tours
    longest = np.argsort(-tours.sizes, kind="stable")
    room = np.cumsum(packed.arrays["kinds"]["capacity"][tours.kinds[longest]], dtype=np.float64)
    fleet = 1 + int(np.searchsorted(room, packed.arrays["sites"]["demand"][tours.stops].sum()))
    narrow = len(tours.stops) > _LONGEST_LEAN * fleet and not packed.scalars["reversible"]
    if narrow or not _FEWEST_LEAN <= fleet < len(tours):
        return tours
    ants.deal([tours.select(np.argsort(longest) < fleet)])
    order_squeeze(ants, fleet, 0)
    until = search.budget.spent() + _LEAN_SHARE
    while fleet < len(tours) and search.budget.spent() < until:
        ants.jobs["fleet"] = fleet
        yield from pace.rebuild([ants], steps)
        found = ants.best()
        if not found.score.missing:
            return found.tours
        fleet += 1 + found.score.missing * len(tours) // (4 * packed.customers)
        steps = _LEAN_STEPS * packed.customers // 4
    return tours
