"""Variable neighbourhood descent, 3-opt chains, and the repair of plans from elsewhere, all on the host."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.native.library import load
from gpuaco.packed.layout import NO_PLAN
from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search.route_order import free_routes, reordered

LIBRARY = "gpuaco.search.neighbourhoods"

_NEIGHBOURHOODS = 7
_EFFORT = 200_000  # a few milliseconds
_MOST_CALLS = 200


class Descent:
    def __init__(self, packed: Packed) -> None:
        self._library = load(LIBRARY, packed.flags)
        self._packed, self._customers = packed, packed.customer_count
        self._ant = Ants(DeviceProblem(CpuDevice(), packed), 1, [0])

    def repair(self, routes: Routes, go_on: Callable[[], bool] = lambda: True) -> Solution | None:
        """Removes the customers who make these routes invalid. Returns None if `go_on` ended that early."""
        self._take(routes)
        while not self._library.repair(self._ant.jobs, _EFFORT):
            if not go_on():
                return None
        return self._result()

    def take(self, routes: Routes) -> Solution:
        """Scores routes that are already valid."""
        self._take(routes)
        return Solution(self._ant.scores()[0], routes)

    def totals(self, routes: Routes) -> NDArray[np.void]:
        """The `Route` records of these routes, in their order."""
        self._take(routes)
        return self._ant.totals(0)

    def untangle(self, routes: Routes, go_on: Callable[[], bool]) -> Routes:
        """Shortens the routes whose stops may come in any order. They need not be valid."""
        return reordered(self._packed, routes, free_routes(self._packed, routes), 0, 0, go_on)

    def improve(self, solution: Solution, go_on: Callable[[], bool] = lambda: True) -> Solution:
        """Tries each neighbourhood in turn, and goes back to the first after any gain."""
        self._take(solution.routes)
        [score] = self._ant.scores()
        neighbourhood = 0 if score.missing != NO_PLAN else _NEIGHBOURHOODS
        # On a route of thousands of stops every move is dear, and the descent could go on for minutes.
        calls = _MOST_CALLS + self._customers // 20
        while neighbourhood < _NEIGHBOURHOODS and calls and go_on():
            reached = 0
            while reached < self._customers and calls and go_on():
                reached = self._library.sweep(self._ant.jobs, neighbourhood, reached, _EFFORT)
                calls -= 1
            [after] = self._ant.scores()
            neighbourhood, score = 0 if after < score and neighbourhood else neighbourhood + 1, after
        return self._result() if score < solution.score else solution

    def reorder(self, solution: Solution, kicks: float, key: int, go_on: Callable[[], bool]) -> Solution:
        """Shortens the routes whose stops may come in any order, with this many kicks for each stop."""
        score, routes = solution
        chosen = free_routes(self._packed, routes)
        if not (chosen.any() and go_on()):
            return solution
        shorter = reordered(self._packed, routes, chosen, kicks, key, go_on)
        before, after = self.route_costs(routes), self.route_costs(shorter)
        better = (after >= 0) & (after < before)
        stops = np.where(better.repeat(routes.sizes), shorter.stops, routes.stops)
        saved = int((before - after)[better].sum())
        return Solution(
            score._replace(cost=score.cost - saved), Routes(routes.vehicle_types, routes.ends, stops)
        )

    def route_costs(self, routes: Routes) -> NDArray[np.int64]:
        costs = np.empty(len(routes), np.int64)
        columns = routes.vehicle_types, routes.ends, routes.stops, routes.all_reloads
        self._library.price(self._ant.jobs, *columns, len(routes), costs)
        return costs

    def _take(self, routes: Routes) -> None:
        self._ant.give(0, routes)
        self._library.start(self._ant.jobs)

    def _result(self) -> Solution:
        self._library.finish(self._ant.jobs)
        return self._ant.best()
