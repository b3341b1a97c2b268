"""Python's side of the papers' compiled steps. Each runs in slices, and stops when time is out."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, Resident
from gpuaco.backends.host import CpuDevice
from gpuaco.native.library import address, load
from gpuaco.native.structs import dtype, element_of, fields, scalar_code
from gpuaco.packed.packed import Indices, Score, Solution, Tours
from gpuaco.search.papers import layout
from gpuaco.search.papers.features import Prices
from gpuaco.search.state import Search

LIBRARY = "gpuaco.search.papers.steps"

_EFFORT = 200_000  # stops priced: a few milliseconds


class Desk:
    """Holds one plan, the draft, which each step changes. The draft is always valid."""

    def __init__(self, search: Search) -> None:
        self.search, packed = search, search.packed
        self._steps = load(LIBRARY, packed.flags)
        self._ant = Ants(Resident(CpuDevice(), packed), 1, [search.seed, 1])
        self.random = np.random.default_rng([search.seed, 2])
        self.prices = Prices(packed)
        customers, kinds = packed.customers, packed.scalars["kind_count"]
        routes = packed.slots + kinds + 2
        counts = dict.fromkeys(("stops", "route_of", "order", "spare", "marks"), customers)
        counts |= dict.fromkeys(("starts", "kinds", "costs", "driving", "prints", "clusters"), routes)
        counts |= {
            "cursor": 1,
            "moves": 2,
            "stages": customers + 2 * routes,
            "trial": 2 * customers,
            "used": kinds,
            "loads": packed.scalars["extra_dimensions"],
            "settled": layout.SETTLED_SIZE,
            "points": 2 * customers,
            "centroids": 2 * routes,
            "bans": layout.TABU_SIZE,
        }
        self._record = np.zeros(1, dtype(layout.Desk))
        self._state, self._address = self._record[0], address(self._record)
        self._arrays: dict[str, NDArray[Any]] = {}
        for name, count in counts.items():
            element = element_of(fields(layout.Desk)[name])
            self._arrays[name] = np.zeros(count, scalar_code(element) or dtype(element))
            self._state[name] = address(self._arrays[name])
        self._state["ant"] = address(self._ant.jobs)
        self._state["missing_price"], self._state["vehicle_price"] = self.prices.missing, self.prices.vehicle
        self._arrays["moves"]["change"] = layout.NO_MOVE
        if search.problem.points is not None:
            self._arrays["points"][:] = search.problem.points[
                len(search.problem.depots) + packed.members
            ].ravel()

    @property
    def value(self) -> float:
        return float(self._state["value"])

    def giant_tour(self) -> Indices:
        """The draft's routes end to end, and then those left out."""
        return self._arrays["stops"].copy()

    def solution(self) -> Solution:
        routes, arrays = int(self._state["routes"]), self._arrays
        starts = arrays["starts"][: routes + 1]
        used = starts[1:] > starts[:-1]
        tours = Tours(arrays["kinds"][:routes][used], starts[1:][used], arrays["stops"][: starts[-1]].copy())
        cost = sum(map(int, arrays["costs"][:routes].tolist())) - int(self.prices.vehicle) * len(tours)
        missing = self.search.packed.customers - len(tours.stops)
        return Solution(Score(missing, len(tours) if self.prices.vehicle else 0, cost), tours)

    def take(self, tours: Tours, *, spare_vehicles: bool = False) -> None:
        """Makes valid routes the draft. With `spare_vehicles`, moves may also start new routes."""
        self._steps.take_plan(self._address, tours.encode(self.search.packed), spare_vehicles)

    def split(self, order: Indices) -> float:
        """Cuts a giant tour into the draft, and returns its value."""
        self._arrays["order"][:] = order
        self._steps.split(self._address)
        return self.value

    def reorder(self, change: int) -> None:
        """Descends from the giant tour last split, by one kind of change, tried in a random order."""
        span = self.search.packed.customers - (change == layout.INSERT_PAIR)
        stride = int(self.random.integers(span * span + 1))
        while span and math.gcd(stride, span * span) != 1:
            stride += 1
        self._run(self._steps.reorder, change, stride)

    def mutate(self, plan: Indices, value: float) -> bool:
        """Whether a mutant of an ant's plan is below this value. If so, it is the draft."""
        return bool(self._steps.mutate(self._address, plan, value))

    def cross(self, mother: Indices, father: Indices, start: int, stop: int) -> Indices:
        self._steps.cross(self._address, mother, father, start, stop)
        return self._arrays["order"].copy()

    def sweep(self, order: NDArray[np.intp], depots: Indices, homes: Indices, urgency: Indices) -> None:
        """`depots` is each customer's, `homes` each kind's, and `urgency` orders the stops of a route."""
        self._arrays["order"][:] = order
        self._run(self._steps.sweep, depots, homes, urgency)

    def brainstorm(self, rounds: int, p1: float, p2: float, p3: float) -> None:
        self._run(self._steps.brainstorm, rounds, p1, p2, p3)

    def three_opt(self) -> None:
        self._run(self._steps.three_opt)

    def fill_routes(self, handicaps: NDArray[np.float64]) -> None:
        """Builds the draft from nothing. The next customer has the least distance times handicap."""
        self.take(Tours.of([]), spare_vehicles=True)
        self._state["record"] = layout.INVALID
        self._run(self._steps.fill_routes, handicaps)

    def explore(self, neighbourhood: int, samples: int, iteration: int, record: float) -> float:
        """The value after the best allowed move of these and of all others tried since the last was taken."""
        self._state["record"] = record
        self._run(self._steps.explore, neighbourhood, samples, turn=iteration)
        return self.value + float(self._arrays["moves"]["change"][1])

    def take_move(self, tenure: int) -> None:
        """Makes that move, if there is one, and forbids its undoing for `tenure` iterations."""
        self._steps.take_move(self._address, tenure)

    def _run(self, step: Callable[..., int], *arguments: Any, turn: int = 0) -> None:
        state = self._state
        state["turn"], state["quiet"], state["descending"], state["ideas"] = turn, 0, 0, 0
        state["effort"] = _EFFORT
        while not step(self._address, *arguments) and self.search.budget.has_time():
            state["effort"] = _EFFORT
