"""Variable neighbourhood descent, 3-opt chains, and the repair of plans from elsewhere, all on the host."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, Resident
from gpuaco.backends.host import CpuDevice
from gpuaco.native.library import load
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.route_order import free_routes, reordered

LIBRARY = "gpuaco.search.neighbourhoods"

_NEIGHBOURHOODS = 7
_EFFORT = 200_000  # a few milliseconds
_MOST_CALLS = 200


class Descent:
    def __init__(self, packed: Packed) -> None:
        self._library = load(LIBRARY, packed.flags)
        self._packed, self._customers = packed, packed.customers
        self._ant = Ants(Resident(CpuDevice(), packed), 1, [0])

    def repair(self, tours: Tours, go_on: Callable[[], bool] = lambda: True) -> Solution | None:
        """The routes less the customers who make them invalid; None if `go_on` ended that early."""
        self._take(tours)
        while not self._library.mend(self._ant.jobs, _EFFORT):
            if not go_on():
                return None
        return self._result()

    def take(self, tours: Tours) -> Solution:
        """Valid routes with their score."""
        self._take(tours)
        return Solution(self._ant.scores()[0], tours)

    def untangle(self, tours: Tours, go_on: Callable[[], bool]) -> Tours:
        """Shortens the routes whose stops may come in any order. They need not be valid."""
        return reordered(self._packed, tours, free_routes(self._packed, tours), 0, 0, go_on)

    def improve(self, solution: Solution, go_on: Callable[[], bool] = lambda: True) -> Solution:
        """Tries each neighbourhood in turn, and goes back to the first after any gain."""
        self._take(solution.tours)
        [score] = self._ant.scores()
        neighbourhood = 0 if score.missing <= self._customers else _NEIGHBOURHOODS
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
        score, tours = solution
        chosen = free_routes(self._packed, tours)
        if not (chosen.any() and go_on()):
            return solution
        shorter = reordered(self._packed, tours, chosen, kicks, key, go_on)
        before, after = self.route_costs(tours), self.route_costs(shorter)
        better = (after >= 0) & (after < before)
        stops = np.where(better.repeat(tours.sizes), shorter.stops, tours.stops)
        saved = int((before - after)[better].sum())
        return Solution(score._replace(cost=score.cost - saved), Tours(tours.kinds, tours.ends, stops))

    def route_costs(self, routes: Tours) -> NDArray[np.int64]:
        costs = np.empty(len(routes), np.int64)
        self._library.price(self._ant.jobs, routes.kinds, routes.ends, routes.stops, len(routes), costs)
        return costs

    def _take(self, tours: Tours) -> None:
        self._ant.give(0, tours)
        self._library.start(self._ant.jobs)

    def _result(self) -> Solution:
        self._library.finish(self._ant.jobs)
        return self._ant.best()
