"""How `colony` spends its budget: how many anneals, how hot, and in how many parts."""

from __future__ import annotations

from typing import NamedTuple

from gpuaco.packed.packed import Packed, Routes
from gpuaco.search import tuning
from gpuaco.search.pace import Pace
from gpuaco.search.route_order import free_routes
from gpuaco.search.teams import speed_up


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


class Outline(NamedTuple):
    until: float
    """The share of the budget by which the ants must finish."""
    generations: int
    team_size: int
    """In the generations."""


def outline(pace: Pace, ants: int, workers: int, reordering: float, last: float) -> Outline:
    """As many anneals as there is time for before the share `last`. `pace` is that of this many lone ants.

    Teams are as small as gives enough generations, since many plans make a more varied population.
    """
    budget, customers = pace.search.budget, pace.search.packed.customer_count
    until = last - reordering * (last - min(budget.spent(), last))
    steps, enough = pace.steps_until(until, ants), tuning.TINY_STEPS * customers**2
    if customers <= tuning.TINY and budget.iterations is None and steps > enough:
        until, steps = budget.spent() + (last - budget.spent()) * enough / steps, enough
    alone = steps / (tuning.GENERATION_STEPS * customers**2 + 1000)
    largest = min(workers, max(int(tuning.DENSEST_GENERATION * customers), 1))
    for size in sorted({workers // teams for teams in range(-(-workers // largest), workers + 1)}):
        count = min(int(alone * speed_up(size, customers)), tuning.MOST_GENERATIONS)
        if count >= tuning.ENOUGH_GENERATIONS:
            break
    return Outline(until, count if count * (workers // size) >= tuning.ELITE else 1, size)


def first_temperature(packed: Packed, routes: Routes, steps: float, warm: bool) -> float:
    """A short anneal starts cooler. Windows fix the shape of a long route early, so it starts hotter."""
    heat = min(max(steps / (tuning.STEPS_FOR_FULL_HEAT * packed.customer_count), 0.05), 1.0)
    length = len(routes.stops) / max(len(routes), 1) if packed.scalars["has_windows"] else 0.0
    heat *= min(max(length / tuning.SHORT_ROUTE, 1.0), tuning.MOST_HEAT)
    return max(tuning.HOT * (heat * (tuning.WARM_START_HEAT if warm else 1.0)), tuning.COLD)


def part_count(packed: Packed, routes: Routes, workers: int) -> int:
    """How many parts to cut a plan into, so that they share the workers evenly.

    A team does better on a large part than its ants would on small ones, until its merge holds it back.
    """
    customers = packed.customer_count
    teams = workers if workers <= 2 else -(-workers // tuning.PART_TEAM)
    parts = max(customers // tuning.PART, min(teams, customers // tuning.SMALLEST_PART))
    parts = min(parts, len(routes) // tuning.PART_ROUTES)
    if parts > workers:
        return workers * (parts // workers)
    return max((count for count in range(1, parts + 1) if workers % count <= workers // 10), default=1)
