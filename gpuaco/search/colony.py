"""What the default algorithm's ants share, and the things that they all do together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuaco.backends.ants import FIRST_WEIGHT, Ants, DeviceProblem
from gpuaco.backends.device import Task
from gpuaco.packed.layout import NO_PLAN, RELAXED, STRICT
from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search import tuning
from gpuaco.search.candidates import candidate_trails
from gpuaco.search.descent import Descent
from gpuaco.search.pace import Pace
from gpuaco.search.parts import Part
from gpuaco.search.pool import RoutePool
from gpuaco.search.prizes import huge_prizes
from gpuaco.search.schedule import Cooling
from gpuaco.search.state import Search
from gpuaco.search.teams import largest_team, recall_strays, speed_up


class Colony:
    """The ants, trails and descent of one solve. `trail_use` is the value of the parameter `trails`."""

    def __init__(self, search: Search, workers: int, trail_use: str, descends: bool) -> None:
        self.search, self.workers, self.trail_use, self._descends = search, workers, trail_use, descends
        packed = search.packed
        self.descent = Descent(packed)
        self.pace, self._team_pace = Pace(search), Pace(search)
        self.loners = Ants(search.on_device, min(workers, _most_ants(packed)), [search.seed])
        """Ants with a plan each, which construct and minimise the fleet."""
        self.ants = self.loners
        """Those that anneal the whole plan: the same, until `form_teams`."""
        self.trails = candidate_trails(search.on_device)
        self.random = np.random.default_rng([search.seed, 1])
        self._has_trails = False
        self._huge_prizes = huge_prizes(packed).any()

    @property
    def best(self) -> Solution:
        assert self.search.best is not None
        return self.search.best

    @property
    def fleet(self) -> int:
        """The vehicles that a plan may use and still be as good as the best."""
        score, packed = self.best.score, self.search.packed
        return (
            score.vehicles if packed.scalars["fewest_vehicles"] and not score.missing else packed.max_routes
        )

    def construct(self) -> Task[bool]:
        """Every ant builds a plan, and the best is offered. False if time ran out first."""
        if finished := (yield from self.trails.construct(self.loners, go_on=self.search.budget.has_time)):
            self.search.offer(self.loners.best())
            self.search.report()
        return finished

    def offer_repaired(self, routes: Routes) -> None:
        has_time = self.search.budget.has_time
        if has_time() and (repaired := self.descent.repair(routes, has_time)):
            self.search.offer(repaired)

    def measure_pace(self) -> Task[None]:
        """Under a time limit, a moment of cold annealing shows how many steps the rest will hold."""
        budget = self.search.budget
        self.ants.give_all([self.best.routes])
        if budget.iterations is None:
            end = min(budget.spent() + tuning.PROBE, 1.0)
            yield from self.anneal(Cooling(tuning.COLD, tuning.COLD, 0.0, end))

    def form_teams(self, size: int) -> None:
        if size > 1:
            count = min(self.workers // size, _most_ants(self.search.packed))
            self.ants = Ants(self.search.on_device, count, [self._key()], size)

    def pace_of(self, groups: Sequence[Ants]) -> Pace:
        return self._team_pace if groups[0].team_size > 1 else self.pace

    def descend(self, solution: Solution) -> Solution:
        """Improves a plan on the host, and offers it."""
        if self._descends:
            solution = self.reorder(self.descent, solution, tuning.KICKS)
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
            self.search.offer(self.reorder(self.descent, self.best, tuning.KICKS))
            self.pace.count_iterations(int(tuning.KICKS * self.search.packed.customer_count))
            self.search.report()
            # A launch of no steps, in which the other problems of a batch get their turn on the host.
            yield from self.pace.rebuild([self.loners], 0)

    def _key(self) -> int:
        return int(self.random.integers(1 << 62))

    def ants_for(self, part: Part, among: int) -> Ants:
        """Ants that are ready to anneal a part. The device's workers are shared `among` so many parts."""
        on_device = DeviceProblem(self.search.device, part.packed, self.search.on_device)
        workers = max(self.workers // among, 1)
        size = largest_team(workers, part.packed.customer_count)
        ants = Ants(on_device, min(workers // size, _most_ants(part.packed)), [self._key()], size)
        ants.give_all([part.routes])
        self._prepare(ants, part.fleet)
        return ants

    def use_trails(self, ants: Ants) -> None:
        orders, use = ants.orders, self.trail_use if self._has_trails else "off"
        orders["trails"], orders["focused"] = self.trails.address, use == "focus"
        orders["trail_penalty"] = tuning.TRAIL_PENALTY * self.search.packed.typical_cost * (use == "toll")

    def lay_trail(self, routes: Routes, *, afresh: bool = False) -> Task[None]:
        """Lays trail along one plan. With `afresh`, all earlier trails are erased first."""
        self._has_trails &= not afresh
        self.ants.give(0, routes)
        yield from self._lay_trails([0])

    def _lay_trails(self, ants: Sequence[int]) -> Task[None]:
        """Lays trail along these ants' plans. A level is the share of recent plans that had its arc."""
        if ants and self.trail_use != "off":
            evaporation = tuning.EVAPORATION if self._has_trails else 1.0
            plans = self.ants.orders["plan"][ants].tolist()
            deposits = [(plan, 1.0, evaporation / len(plans)) for plan in plans]
            yield from self.trails.update(
                keep=1 - evaporation, deposits=deposits, least=tuning.FAINTEST_TRAIL
            )
            self._has_trails = True

    def _prepare(self, ants: Ants, fleet: int) -> None:
        """Readies ants to anneal: RELAXED, or STRICT if customers are missing or a prize is huge."""
        ants.orders["fleet"] = min(fleet, ants.packed.max_routes)
        ants.state["mode"] = STRICT if self.best.score.missing or self._huge_prizes else RELAXED
        ants.state["load_weight"] = ants.state["time_weight"] = FIRST_WEIGHT

    def iterate(self, groups: Sequence[Ants], cooling: Cooling, wanted: float) -> Task[None]:
        """One iteration's steps, about `wanted` for each ant, at the temperatures that are due."""
        ants, typical, pace = sum(map(len, groups)), self.search.packed.typical_cost, self.pace_of(groups)
        steps, now = pace.iteration_steps(ants, wanted, cooling.end), self.search.budget.spent()
        then = now + (cooling.end - now) * steps / max(pace.steps_until(cooling.end, ants), steps)
        timed = self.search.budget.iterations is None
        if timed and not pace.rate:
            then = now
        for group in groups:
            group.state["temperature"] = typical * cooling.at(now)
            self.use_trails(group)
            if group.team_size > 1:
                recall_strays(group)
        steps *= 1 if timed else groups[0].team_size
        yield from pace.rebuild(
            groups, steps, [cooling.at(then) / cooling.at(now)] * len(groups), overtime=timed
        )

    def anneal(self, cooling: Cooling, pool: RoutePool | None = None) -> Task[list[Solution]]:
        """The ants anneal the plans that they hold. Returns the best that the leading ones reached."""
        search, ants, customers = self.search, self.ants, self.search.packed.customer_count
        self._prepare(ants, self.fleet)
        records: dict[int, Solution] = {}
        iterations = 0
        faster = speed_up(ants.team_size, customers)
        while self.pace.has_time_until(cooling.end) or (
            search.budget.spent() < cooling.end and not iterations
        ):
            # Short enough for the trails to follow the ants, and long enough to dwarf the host's work.
            whole = self.pace_of([ants]).steps_in(cooling.end - cooling.start, len(ants))
            yield from self.iterate([ants], cooling, max(max(700, 3 * customers) * faster, whole / 300))
            leaders = ants.leaders(tuning.LEADERS)
            for ant in leaders:
                solution = ants.solution(ant)
                search.offer(solution)
                if ant not in records or solution.score < records[ant].score:
                    records[ant] = solution
                if pool is not None and solution.score.missing == self.best.score.missing:
                    pool.add(solution)
            yield from self._lay_trails(leaders)
            # An ant that held no valid plan all this time pays more: a short anneal cannot wait for it.
            ants.raise_prices(tuning.INVALID_PRICE_RISE, ants.state["best"]["missing"] == NO_PLAN)
            ants.forget_best()
            iterations += 1
            search.end_iteration()
        return sorted(records.values(), key=lambda solution: solution.score)[: tuning.LEADERS]


def _most_ants(packed: Packed) -> int:
    return max(tuning.MOST_ANT_CUSTOMERS // packed.customer_count, 1)
