"""Settles what an anneal cannot: about how many routes there are, and which towns each one serves."""

from __future__ import annotations

from gpuaco.backends.device import Task
from gpuaco.packed.packed import Solution
from gpuaco.search.colony import Colony
from gpuaco.search.fleet import minimise_fleet
from gpuaco.search.pace import Pace
from gpuaco.search.regroup import regroup

_SHARES = (0.1, 0.3)  # of the time, for giving up routes: with no fixed costs, and with nothing else
_PATIENCE = (15, 150)  # steps for each customer before a route is found to be needed; the same
_FEWEST_STEPS = 2  # for each customer: with time for fewer, no route is given up
_FEW_ROUTES = 200  # among more, one route is worth too little to make the plan dearer for


def outline(colony: Colony, plan: Solution, until: float) -> Task[Solution]:
    """A start for an anneal that will end at that share of the budget. It may be dearer than `plan`.

    An anneal opens a route more readily than it empties one, so it does better to start with too few.
    """
    search, packed = colony.search, colony.search.packed
    fixed = packed.arrays["kinds"]["fixed_cost"][plan.tours.kinds].sum() / max(plan.score.cost, 1)
    share, patience = (least + fixed * (most - least) for least, most in (_SHARES, _PATIENCE))
    now = search.budget.spent()
    end = now + share * (until - now)
    affordable = colony.pace.steps_until(end, len(colony.ants)) >= _FEWEST_STEPS * packed.customers
    if affordable and not (packed.scalars["fewest_vehicles"] or plan.score.missing):
        # These steps are slower than an anneal's, so they keep a pace of their own.
        few = len(plan.tours) <= _FEW_ROUTES
        plan = yield from minimise_fleet(search, Pace(search), colony.ants, plan, end, patience, few)
    return (yield from regroup(colony, plan, until))
