"""How `colony` spends its budget: how many anneals, how hot, and in how many parts."""

from __future__ import annotations

from typing import NamedTuple

from gpuaco.packed.packed import Packed, Routes
from gpuaco.search import tuning
from gpuaco.search.pace import Pace
from gpuaco.search.route_order import free_routes


class Cooling(NamedTuple):
    """From one temperature to another, in typical legs, between two shares of the budget."""

    hot: float
    cold: float
    start: float
    end: float

    def at(self, share: float) -> float:
        gone = min(max((share - self.start) / max(self.end - self.start, 1e-9), 0.0), 1.0)
        quench = tuning.QUENCH ** max(1 - (1 - gone) / tuning.QUENCH_SHARE, 0.0)
        return float(self.hot * (self.cold / self.hot) ** gone * quench)


def reordering_share(packed: Packed, routes: Routes) -> float:
    """The budget's share for 3-opt chains. It grows with the length of the routes whose order is free."""
    sizes = routes.sizes[free_routes(packed, routes)]
    return float((sizes * (sizes / (sizes + tuning.LONG_ROUTE)) ** 2).sum()) / packed.customer_count


def generations(pace: Pace, ants: int, reordering: float) -> tuple[float, int]:
    """The share of the budget by which the ants must finish, and the anneals that they have time for."""
    budget, customers, last = pace.search.budget, pace.search.packed.customer_count, tuning.IMPROVING_UNTIL
    until = last - reordering * (last - min(budget.spent(), last))
    steps, enough = pace.steps_until(until, ants), tuning.TINY_STEPS * customers**2
    if customers <= tuning.TINY and budget.iterations is None and steps > enough:
        until, steps = budget.spent() + (1 - budget.spent()) * enough / steps, enough
    count = min(int(steps / (tuning.GENERATION_STEPS * customers**2 + 1000)), tuning.MOST_GENERATIONS)
    return until, count if count * ants >= tuning.ELITE else 1


def first_temperature(packed: Packed, routes: Routes, steps: float, warm: bool) -> float:
    """A short anneal starts cooler. Windows fix the shape of a long route early, so it starts hotter."""
    heat = min(max(steps / (tuning.STEPS_FOR_FULL_HEAT * packed.customer_count), 0.05), 1.0)
    length = len(routes.stops) / max(len(routes), 1) if packed.scalars["has_windows"] else 0.0
    heat *= min(max(length / tuning.SHORT_ROUTE, 1.0), tuning.MOST_HEAT)
    return max(tuning.HOT * (heat * (tuning.WARM_START_HEAT if warm else 1.0)), tuning.COLD)


def part_count(packed: Packed, routes: Routes, workers: int) -> int:
    """How many parts to cut a plan into. Above the number of workers, it is a multiple of that."""
    customers = packed.customer_count
    parts = max(customers // tuning.PART, min(workers, customers // tuning.SMALLEST_PART))
    parts = workers * round(parts / workers) if parts > workers else parts
    return min(parts, len(routes) // tuning.PART_ROUTES)
