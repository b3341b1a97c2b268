"""What every algorithm is given, and where it leaves its best plan."""

from __future__ import annotations

from collections.abc import Callable

from gpuaco.backends.ants import DeviceProblem
from gpuaco.backends.device import Device
from gpuaco.model.plan import Progress
from gpuaco.model.problem import Problem
from gpuaco.packed.layout import NO_PLAN
from gpuaco.packed.packed import Packed, Solution
from gpuaco.search.budget import Budget
from gpuaco.search.reserve import measured_seconds

_REPORT_SECONDS = 0.25


class Search:
    """An algorithm calls `offer` with valid plans and `end_iteration` after each iteration.

    It may be stopped at any moment, and `best` is then the result.
    """

    def __init__(
        self,
        problem: Problem,
        packed: Packed,
        device: Device,
        seed: int,
        budget: Budget,
        on_progress: Callable[[Progress], object] | None,
        uploaded: DeviceProblem | None = None,
    ) -> None:
        self.problem, self.packed, self.device, self.seed, self.budget = problem, packed, device, seed, budget
        self.on_device = DeviceProblem(device, packed, uploaded)
        self.best: Solution | None = None
        """At the start, the repaired warm start if there is one."""
        self.steps = 0
        self.history: list[Progress] = []
        self._on_progress = on_progress
        self._last_recorded: Solution | None = None
        self._reported = 0.0

    def offer(self, solution: Solution) -> None:
        if solution.score.missing != NO_PLAN and (self.best is None or solution.score < self.best.score):
            if self.best is None and self.budget.seconds is not None:
                self.budget.reserve = measured_seconds(
                    self.problem, self.budget.seconds, self.packed, solution.routes
                )
            self.best = solution

    def end_iteration(self) -> None:
        self.budget.iteration += 1
        self.report()

    def report(self) -> None:
        """Adds a new best plan to the history. Calls `on_progress` then, and at intervals in between."""
        seconds = self.budget.elapsed()
        if self.best is None or (
            self.best is self._last_recorded and seconds < self._reported + _REPORT_SECONDS
        ):
            return
        cost, unserved = self.packed.cost(self.best), self.packed.unserved(self.best)
        progress = Progress(self.budget.iteration, seconds, cost, len(self.best.routes), unserved)
        if self.best is not self._last_recorded:
            self.history.append(progress)
        self._last_recorded, self._reported = self.best, seconds
        if self._on_progress is not None:
            self._on_progress(progress)
