"""Cuts rebuild steps into launches short enough for time limits, Ctrl-C and display watchdogs."""

from __future__ import annotations

import time
from collections.abc import Sequence

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Launch, Task
from gpuaco.search.state import Search

STEPS_PER_ITERATION = 1000
"""The steps of each ant in one iteration, under `--iterations`."""

_LONGEST_LAUNCH = 0.1
_GROWTH = 8


class Pace:
    """Measures the rate of steps, and sizes launches by it. Their size never changes what the steps do."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.rate = 0.0
        """Steps a second, of all ants together."""
        self._safe_steps = max(1, min(64, 20_000 // self.search.packed.customer_count))

    def iteration_steps(self, ants: int, wanted: float, until: float = 1.0) -> int:
        """Steps for each ant in the next iteration: a fixed number if iterations are counted.

        Otherwise those wanted, or as many as there is time for before that share of the budget is spent.
        """
        if self.search.budget.iterations is not None:
            return STEPS_PER_ITERATION
        return max(int(min(wanted, self.steps_until(until, ants))), 1) if self.rate else 4 * self._safe_steps

    def steps_until(self, until: float, ants: int) -> float:
        """How many steps each ant can expect before that share of the budget is spent."""
        return self.steps_in(max(until - self.search.budget.spent(), 0.0), ants)

    def steps_in(self, share: float, ants: int) -> float:
        budget = self.search.budget
        if budget.iterations is not None:
            return share * budget.iterations * STEPS_PER_ITERATION
        return share * (budget.seconds or 0.0) * self.rate / ants

    def count_iterations(self, steps: int) -> None:
        """Charges the budget for this many steps of each ant that were taken outside an iteration."""
        budget = self.search.budget
        budget.iteration += -(-steps // STEPS_PER_ITERATION)
        if budget.iterations is not None:
            budget.iteration = min(budget.iteration, budget.iterations)

    def rebuild(self, groups: Sequence[Ants], steps: int, *, overtime: bool = False) -> Task[None]:
        """Every ant takes this many steps, unless time runs out. `overtime` is as in `Launch`."""
        ants, budget = sum(map(len, groups)), self.search.budget
        while True:
            seconds = min(_LONGEST_LAUNCH, 0.7 * budget.seconds_left() + 0.001)
            count = max(
                min(steps, self._safe_steps, max(int(self.rate * seconds / ants), 1) if self.rate else steps),
                0,
            )
            before = sum(int(group.state["step"].sum()) for group in groups)
            for group in groups:
                group.orders["steps"] = count if seconds > 0 else 0
            started = time.perf_counter()
            yield Launch("rebuild", groups[0].packed.flags, [group.jobs for group in groups], overtime)
            took = time.perf_counter() - started
            done = sum(int(group.state["step"].sum()) for group in groups) - before
            self.search.steps += done
            if done:
                self.rate = done / took if count == self._safe_steps else 0.5 * (self.rate + done / took)
                self._safe_steps = max(self._safe_steps, _GROWTH * count)
            steps -= count
            if steps <= 0 or not done or not budget.has_time():
                return
