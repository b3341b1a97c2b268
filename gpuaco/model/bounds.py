"""Lower bounds on travel between places, for proofs.

A detour can be quicker or shorter than the direct road, so the bounds rest on shortest paths.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuaco.model.geometry import base_speed, legs, unrounded
from gpuaco.model.problem import Problem, VehicleType
from gpuaco.model.speeds import Floats
from gpuaco.model.timetable import speed_profile

Indices = NDArray[np.intp]
DISTANCE, TIME = 0, 1
ROUNDING_LOSS = {"dimacs": 0.1, "nearest": 0.5}
CALL = 1500
"""The overhead of a few NumPy calls, counted as array entries against a `Budget`."""


@dataclass
class Budget:
    """How many more array entries may be touched."""

    left: int


class Roads:
    """Lower bounds on a vehicle's distance, or its base duration, between one place and others.

    That place is called `depot`, though for a shipment it is the pickup.
    """

    def __init__(self, problem: Problem, vehicle: VehicleType, budget: Budget) -> None:
        self.reloads = "reload_depots" in problem.rich_rules
        self.problem = problem = problem.with_profile(vehicle.profile)
        self.speed_factor, self.profile, self.budget = vehicle.speed_factor, speed_profile(problem), budget
        self.places = len(problem.depots) + len(problem.customers)
        self.matrix = problem.travel.distances is not None or problem.travel.durations is not None
        self.metric = not self.matrix and problem.travel.rounding == "exact"
        self._shortest: dict[tuple[int, int, bool], Floats] = {}

    @cached_property
    def pauses(self) -> Floats:
        """The base duration that passing through each place costs at least."""
        slowest = min([1.0, *(factor for _, factor in self.problem.travel.speed_profile)])
        return np.array(
            [0.0 if self.reloads else math.inf] * len(self.problem.depots)
            + [c.service * slowest for c in self.problem.customers]
        )

    def direct(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        return self.legs(depot, places, measure) if outward else self.legs(places, depot, measure)

    def legs(self, origins: ArrayLike, targets: ArrayLike, measure: int) -> Floats:
        values = legs(self.problem, origins, targets)[measure]
        return values / self.speed_factor if measure == TIME else values

    def least(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        key = depot, measure, outward or not self.matrix
        work = self.places * (self.places + CALL) * (1 if self.matrix else 3)
        if key not in self._shortest and work <= self.budget.left:
            self.budget.left -= work
            self._shortest[key] = self._dijkstra(*key)
        if key in self._shortest:
            return self._shortest[key][places]
        return self._rough(depot, places, measure, outward)

    def _dijkstra(self, depot: int, measure: int, outward: bool) -> Floats:
        everywhere = np.arange(self.places)
        pauses = self.pauses.copy() if measure == TIME else np.where(np.isinf(self.pauses), np.inf, 0.0)
        best = self.direct(depot, everywhere, measure, outward)
        while True:
            leaving = best + pauses
            place = int(leaving.argmin())
            if leaving[place] == math.inf:
                return best
            pauses[place] = math.inf
            np.minimum(best, leaving[place] + self.direct(place, everywhere, measure, outward), out=best)

    def _rough(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        """Weaker bounds, for when shortest paths would take too long."""
        problem = self.problem
        if not self.matrix:
            # Each stop on a detour may gain one rounding, but no time if its service takes longer than that.
            loss, speed = ROUNDING_LOSS[problem.travel.rounding], base_speed(problem) * self.speed_factor
            if measure == DISTANCE or self.pauses.min() * speed < loss:
                return np.zeros(len(places))
            return np.maximum(0.0, unrounded(problem, np.array(depot), places) - loss) / speed
        work = len(places) * self.places
        if work > self.budget.left:
            return np.zeros(len(places))
        self.budget.left -= work
        customers = np.arange(0 if self.reloads else len(problem.depots), self.places)
        pair = (customers, places[:, None]) if outward else (places[:, None], customers)
        last_leg = np.where(customers == places[:, None], np.inf, self.legs(pair[0], pair[1], measure)).min(
            axis=1
        )
        first_leg = self.direct(depot, customers, measure, outward).min()
        return np.minimum(self.direct(depot, places, measure, outward), first_leg + last_leg)
