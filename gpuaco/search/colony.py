"""What the default algorithm's ants share, and one anneal of them all."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpuaco.backends.ants import FIRST_WEIGHT, Ants, Resident
from gpuaco.backends.device import Task
from gpuaco.backends.trails import Trails
from gpuaco.packed.layout import RELAXED, STRICT
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.descent import Descent
from gpuaco.search.guides import neighbour_trails
from gpuaco.search.pace import Pace
from gpuaco.search.parts import Part
from gpuaco.search.pool import RoutePool
from gpuaco.search.state import Search

EVAPORATION = 0.15
LEADERS = 4
"""The ants whose plans the host reads after a launch, and who lay trail."""

_QUENCH, _QUENCH_SHARE = 0.15, 0.15
"""The temperature falls by this factor too, over this last share of an anneal."""

_STRAY_FACTOR = 1.6
_KICKS = 3  # for each stop, in a descent
_TOLL = 0.1
_FAINTEST = 0.005
_LAVISH = 200  # typical legs: a prize that outbids the price of a broken rule for thousands of steps


class Cooling(NamedTuple):
    """From one temperature to another, in typical legs, between two shares of the budget."""

    hot: float
    cold: float
    start: float
    end: float

    def at(self, share: float) -> float:
        gone = min(max((share - self.start) / max(self.end - self.start, 1e-9), 0.0), 1.0)
        quench = _QUENCH ** max(1 - (1 - gone) / _QUENCH_SHARE, 0.0)
        return float(self.hot * (self.cold / self.hot) ** gone * quench)


class Colony:
    """`trail_use` is focus, toll, restart or off."""

    def __init__(self, search: Search, workers: int, trail_use: str, descends: bool) -> None:
        self.search, self.workers, self.trail_use, self._descends = search, workers, trail_use, descends
        self.pace, self.descent = Pace(search), Descent(search.packed)
        self.ants = Ants(search.resident, min(workers, _most_ants(search.packed)), [search.seed])
        self.trails: Trails = neighbour_trails(search.resident)
        self.random = np.random.default_rng([search.seed, 1])
        self._laid = False
        self._lavish = search.packed.arrays["sites"]["prize"].max() > _LAVISH * search.packed.typical_cost

    @property
    def best(self) -> Solution:
        assert self.search.best is not None
        return self.search.best

    @property
    def fleet(self) -> int:
        """The vehicles that a plan may use and still be as good as the best."""
        score, packed = self.best.score, self.search.packed
        return score.vehicles if packed.scalars["fewest_vehicles"] and not score.missing else packed.slots

    def descend(self, solution: Solution) -> Solution:
        if self._descends:
            solution = self.reorder(self.descent, solution, _KICKS)
            solution = self.descent.improve(solution, self.search.budget.has_time)
        self.search.offer(solution)
        return solution

    def reorder(self, descent: Descent, solution: Solution, kicks: float) -> Solution:
        if not self._descends:
            return solution
        return descent.reorder(solution, kicks, self._key(), self.search.budget.has_time)

    def reorder_until(self, until: float) -> Task[None]:
        """Kicks the best plan's long routes again and again, until that share of the budget is spent."""
        while self.search.budget.spent() < until:
            self.search.offer(self.reorder(self.descent, self.best, _KICKS))
            self.pace.count_iterations(int(_KICKS * self.search.packed.customers))
            self.search.report()
            # A launch of no steps, in which the other problems of a batch get their turn on the host.
            yield from self.pace.rebuild([self.ants], 0)

    def _key(self) -> int:
        return int(self.random.integers(1 << 62))

    def team(self, part: Part, among: int) -> Ants:
        """Ants that are ready to anneal a part. The device's workers are shared `among` so many teams."""
        resident = Resident(self.search.device, part.packed, self.search.resident)
        ants = Ants(resident, max(min(self.workers // among, _most_ants(part.packed)), 1), [self._key()])
        ants.deal([part.tours])
        self.brief(ants, part.fleet)
        return ants

    def follow(self, tours: Tours) -> Task[None]:
        """Lays the trails afresh, along this plan alone."""
        self._laid = False
        self.ants.give(0, tours)
        yield from self.lay_trails(self.ants.jobs["plan"][:1].tolist())

    def guide(self, ants: Ants) -> None:
        jobs, use = ants.jobs, self.trail_use if self._laid else "off"
        jobs["trails"], jobs["focused"] = self.trails.address, use == "focus"
        jobs["toll"] = _TOLL * self.search.packed.typical_cost if use == "toll" else 0.0

    def lay_trails(self, plans: Sequence[int]) -> Task[None]:
        """A level is the share of recent plans that had its arc. `plans` are addresses on the device."""
        if plans and self.trail_use != "off":
            evaporation = EVAPORATION if self._laid else 1.0
            deposits = [(plan, 1.0, evaporation / len(plans)) for plan in plans]
            yield from self.trails.update(keep=1 - evaporation, deposits=deposits, least=_FAINTEST)
            self._laid = True

    def brief(self, ants: Ants, fleet: int) -> None:
        """Readies ants to anneal. They may break rules on the way, unless that would pay at any price."""
        jobs = ants.jobs
        jobs["mode"] = STRICT if self.best.score.missing or self._lavish else RELAXED
        jobs["fleet"] = min(fleet, ants.resident.packed.slots)
        jobs["load_weight"] = jobs["time_weight"] = FIRST_WEIGHT

    def iterate(self, groups: Sequence[Ants], cooling: Cooling, wanted: float) -> Task[None]:
        """One iteration's steps, about `wanted` for each ant, at the temperatures that are due."""
        ants, typical = sum(map(len, groups)), self.search.packed.typical_cost
        steps, now = self.pace.iteration_steps(ants, wanted, cooling.end), self.search.budget.spent()
        then = now + (cooling.end - now) * steps / max(self.pace.steps_until(cooling.end, ants), steps)
        if not self.pace.rate and self.search.budget.iterations is None:
            then = now
        for group in groups:
            jobs = group.jobs
            jobs["temperature"] = typical * cooling.at(now)
            jobs["cooling"] = (cooling.at(then) / cooling.at(now)) ** (1 / steps)
            self.guide(group)
        yield from self.pace.rebuild(groups, steps, overtime=self.search.budget.iterations is None)

    def anneal(self, cooling: Cooling, pool: RoutePool | None = None) -> Task[list[Solution]]:
        """The ants anneal the plans that they hold. Returns the best that the leading ones reached."""
        search, ants = self.search, self.ants
        self.brief(ants, self.fleet)
        records: dict[int, Solution] = {}
        while search.budget.spent() < cooling.end:
            # Short enough for the trails to follow the ants, and long enough to dwarf the host's work.
            whole = self.pace.steps_in(cooling.end - cooling.start, len(ants))
            yield from self.iterate([ants], cooling, max(700, 3 * search.packed.customers, whole / 300))
            leaders = ants.leaders(LEADERS)
            for ant in leaders:
                solution = ants.solution(ant)
                search.offer(solution)
                if ant not in records or solution.score < records[ant].score:
                    records[ant] = solution
                if pool is not None and solution.score.missing == self.best.score.missing:
                    pool.add(solution)
            yield from self.lay_trails(ants.jobs["plan"][leaders].tolist())
            # An ant that held no valid plan all this time pays more: a short anneal cannot wait for it.
            ants.raise_prices(_STRAY_FACTOR, ants.jobs["best_missing"] > search.packed.customers)
            ants.forget()
            search.end_iteration()
        return sorted(records.values(), key=lambda solution: solution.score)[:LEADERS]


def _most_ants(packed: Packed) -> int:
    """Every ant holds a whole plan, so a large problem has few until it is cut."""
    return max(400_000 // packed.customers, 1)
