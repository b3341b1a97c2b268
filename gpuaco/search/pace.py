"""Cuts rebuild steps into launches short enough for time limits, Ctrl-C and display watchdogs."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Launch, Task
from gpuaco.packed.layout import SERVE_ALL
from gpuaco.search.state import Search
from gpuaco.search.teams import set_rounds

STEPS_PER_ITERATION = 1000
"""The steps of each ant in one iteration, under `--iterations`."""

_LONGEST_LAUNCH = 0.1
_GROWTH = 8
_WORK_TO_TRIP = 12
"""Ants work at least this many times as long as a trip to the host keeps them idle."""


class Pace:
    """Measures the rate of steps, and sizes launches by it. Their size never changes what the steps do."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.rate = 0.0
        """Steps a second, of all ants together. A team counts as one ant: see `set_rounds`."""
        self._safe_steps = max(1, min(64, 20_000 // self.search.packed.customer_count))

    def has_time_until(self, until: float) -> bool:
        """Whether another iteration is worth its trips to the host, before that share of the budget."""
        budget = self.search.budget
        return budget.spent() + self.search.device.trip_seconds / (budget.seconds or math.inf) < until

    def iteration_steps(self, ants: int, wanted: float, until: float = 1.0) -> int:
        """Steps for each ant in the next iteration: a fixed number if iterations are counted.

        Otherwise those wanted, or as many as there is time for before that share of the budget is spent.
        """
        if self.search.budget.iterations is not None:
            return STEPS_PER_ITERATION
        wanted = max(wanted, _WORK_TO_TRIP * self.search.device.trip_seconds * self.rate / ants)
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

    def rebuild(
        self, groups: Sequence[Ants], steps: int, cooling: Sequence[float] = (), *, overtime: bool = False
    ) -> Task[None]:
        """Every ant takes this many steps, unless time runs out. `overtime` is as in `Launch`.

        Meanwhile each group's temperature is multiplied by its `cooling`.
        """
        ants, budget = sum(map(len, groups)), self.search.budget
        together = groups[0].team_size > 1 and groups[0].state["mode"][0] != SERVE_ALL
        kernel, worth = ("cooperate", set_rounds(groups)) if together else ("rebuild", 1.0)
        left = math.ceil(steps / worth)  # from here on, a team's rounds stand in for steps
        for group, factor in zip(groups, cooling, strict=False):
            group.orders["cooling"] = factor ** (1 / max(left, 1))
        while True:
            count = self._launch_size(left, ants, worth)
            for group in groups:
                group.orders["steps"] = count if budget.has_time() else 0
            before, started = _progress(groups), time.perf_counter()
            yield Launch(kernel, groups[0].packed.flags, [group.jobs for group in groups], overtime)
            took = time.perf_counter() - started
            taken, rounds = (_progress(groups) - before).tolist()
            self.search.steps += taken
            if taken:
                rate = (worth * rounds if together else taken) / took
                is_largest_yet = count * worth >= self._safe_steps
                self.rate = rate if is_largest_yet else 0.5 * (self.rate + rate)
                self._safe_steps = max(self._safe_steps, int(_GROWTH * count * worth))
            left -= count
            if left <= 0 or not taken or not budget.has_time():
                return

    def _launch_size(self, left: int, ants: int, worth: float) -> int:
        """In steps, or in rounds that are each `worth` so many."""
        seconds_left, trip = self.search.budget.seconds_left(), self.search.device.trip_seconds
        if trip and self.rate:  # in a batch, which cuts launches short by itself
            seconds, safe = min(2 * _WORK_TO_TRIP * trip, seconds_left), left
        else:
            seconds = min(_LONGEST_LAUNCH, 0.7 * seconds_left + 0.001)
            safe = math.ceil(self._safe_steps / worth)
        fitting = max(self.rate * seconds / ants / worth, 1) if self.rate else left
        return max(int(min(left, safe, fitting)), 0)


def _progress(groups: Sequence[Ants]) -> NDArray[np.int64]:
    """The steps that these ants have taken, and the rounds."""
    return np.sum([(ants.state["step"].sum(), ants.jobs["team"]["round"].sum()) for ants in groups], axis=0)
