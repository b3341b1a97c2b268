"""Python's side of the papers' compiled steps. Each runs in slices, and stops when time is out."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.native.library import address, load
from gpuaco.native.structs import dtype, element_of, fields, scalar_code
from gpuaco.packed.packed import Indices, Routes, Score, Solution
from gpuaco.search.papers import layout
from gpuaco.search.papers.features import Prices
from gpuaco.search.state import Search

LIBRARY = "gpuaco.search.papers.steps"

_EFFORT = 200_000  # stops priced: a few milliseconds


class Workspace:
    """Holds the current solution, which each step changes. It is always valid."""

    def __init__(self, search: Search) -> None:
        self.search, packed = search, search.packed
        self._steps = load(LIBRARY, packed.flags)
        self._ant = Ants(DeviceProblem(CpuDevice(), packed), 1, [search.seed, 1])
        self.random = np.random.default_rng([search.seed, 2])
        self.prices = Prices(packed)
        customers, vehicle_types = packed.customer_count, packed.scalars["type_count"]
        routes = packed.max_routes + vehicle_types + 2
        counts = dict.fromkeys(("stops", "route_of", "order", "scratch", "refused_by"), customers)
        counts |= dict.fromkeys(
            ("starts", "vehicle_types", "costs", "driving_costs", "hashes", "clusters"), routes
        )
        counts |= {
            "moves": 2,
            "labels": customers + 2 * routes,
            "reverse_lengths": customers + 2 * routes,
            "trial": 2 * customers,
            "used": vehicle_types,
            "loads": packed.scalars["extra_dimensions"],
            "local_optima": layout.OPTIMA_SIZE,
            "points": 2 * customers,
            "centroids": 2 * routes,
            "tabu_list": layout.TABU_SIZE,
        }
        self._record = np.zeros(1, dtype(layout.Workspace))
        self._state, self._address = self._record[0], address(self._record)
        self._arrays: dict[str, NDArray[Any]] = {}
        for name, count in counts.items():
            element = element_of(fields(layout.Workspace)[name])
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
        """The current solution's routes end to end, and then those left out."""
        return self._arrays["stops"].copy()

    def solution(self) -> Solution:
        count, arrays = int(self._state["routes"]), self._arrays
        starts = arrays["starts"][: count + 1]
        used = starts[1:] > starts[:-1]
        routes = Routes(
            arrays["vehicle_types"][:count][used], starts[1:][used], arrays["stops"][: starts[-1]].copy()
        )
        cost = sum(map(int, arrays["costs"][:count].tolist())) - int(self.prices.vehicle) * len(routes)
        missing = self.search.packed.customer_count - len(routes.stops)
        return Solution(Score(missing, len(routes) if self.prices.vehicle else 0, cost), routes)

    def take(self, routes: Routes, *, spare_vehicles: bool = False) -> None:
        """Makes valid routes the current solution. With `spare_vehicles`, moves may also open routes."""
        self._steps.take_plan(self._address, routes.encode(self.search.packed), spare_vehicles)

    def split(self, order: Indices) -> float:
        """Cuts a giant tour into the current solution, and returns its value."""
        self._arrays["order"][:] = order
        self._steps.split(self._address)
        return self.value

    def reorder(self, change: int) -> None:
        """Descends from the giant tour last split, by one kind of change, tried in a random order."""
        span = self.search.packed.customer_count - (change == layout.INSERT_PAIR)
        stride = int(self.random.integers(span * span + 1))
        while span and math.gcd(stride, span * span) != 1:
            stride += 1
        self._run(self._steps.reorder, change, stride)

    def mutate(self, plan: Indices, value: float) -> bool:
        """Whether a mutant of an ant's plan is below this value. If so, it is the current solution."""
        return bool(self._steps.mutate(self._address, plan, value))

    def cross(self, mother: Indices, father: Indices, start: int, stop: int) -> Indices:
        self._steps.cross(self._address, mother, father, start, stop)
        return self._arrays["order"].copy()

    def sweep(self, order: NDArray[np.intp], depots: Indices, homes: Indices, urgency: Indices) -> None:
        """`depots` is by customer and `homes` by vehicle type. `urgency` orders the stops of a route."""
        self._arrays["order"][:] = order
        self._run(self._steps.sweep, depots, homes, urgency)

    def brainstorm(self, rounds: int, p1: float, p2: float, p3: float) -> None:
        self._run(self._steps.brainstorm, rounds, p1, p2, p3)

    def three_opt(self) -> None:
        self._run(self._steps.three_opt)

    def fill_routes(self, handicaps: NDArray[np.float64]) -> None:
        """Builds a solution greedily. The next customer has the least distance times handicap."""
        self.take(Routes.of([]), spare_vehicles=True)
        self._state["record"] = layout.INVALID
        self._run(self._steps.fill_routes, handicaps)

    def explore(self, neighbourhood: int, samples: int, iteration: int, record: float) -> float:
        """Samples moves. Returns the value after the best allowed one since the last `take_move`."""
        self._state["record"] = record
        self._run(self._steps.explore, neighbourhood, samples, progress=iteration)
        return self.value + float(self._arrays["moves"]["change"][1])

    def take_move(self, tenure: int) -> None:
        """Makes the best move explored, if any, and forbids its undoing for `tenure` iterations."""
        self._steps.take_move(self._address, tenure)

    def _run(self, step: Callable[..., int], *arguments: Any, progress: int = 0) -> None:
        state = self._state
        state["progress"], state["attempts"], state["descending"], state["ideas"] = progress, 0, 0, 0
        state["effort"] = _EFFORT
        while not step(self._address, *arguments) and self.search.budget.has_time():
            state["effort"] = _EFFORT
