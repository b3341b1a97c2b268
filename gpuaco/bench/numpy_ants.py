"""A plain vectorised NumPy ant system: the yardstick for construction speed.

All ants take a step together. Each picks, with probability in proportion to trail^alpha / distance^beta,
an unvisited customer whom it can carry, reach in time and return from; with none, it goes home.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem


class NumpyAnts:
    """For one depot, hard windows and any number of vehicles like the first. Place 0 is the depot."""

    def __init__(self, problem: Problem, *, alpha: float = 1.0, beta: float = 2.0, seed: int = 0) -> None:
        customers, places = problem.customers, np.arange(1 + len(problem.customers))
        self.distances, self.durations = legs(problem, places[:, None], places)
        self.opens, closes = np.array([problem.depots[0].window, *(c.window for c in customers)]).T
        self.service = np.array([0.0, *(c.service for c in customers)])
        self.demand = np.array([0.0, *(c.demand[0] for c in customers)])
        self.latest = np.minimum(closes, closes[0] - self.durations[:, 0] - self.service)
        self.capacity = (problem.vehicle_types[0].capacity or (math.inf,))[0]
        self.departure = problem.earliest_departure
        self.alpha, self.heuristic = alpha, np.maximum(self.distances, 1e-6) ** -beta
        self.trails = np.ones_like(self.distances)
        self.random = np.random.default_rng(seed)

    def construct(self, ants: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """A row of places for each ant, with 0 between routes, and each ant's distance."""
        weights = self.trails**self.alpha * self.heuristic
        waiting = np.ones((ants, len(weights)), bool)
        waiting[:, 0] = False
        here, time, room = (
            np.zeros(ants, np.intp),
            np.full(ants, self.departure),
            np.full(ants, self.capacity),
        )
        everyone, steps = np.arange(ants), [here]
        while True:
            arrival = time[:, None] + self.durations[here]
            possible = waiting & (arrival <= self.latest) & (self.demand <= room[:, None])
            wheel = np.cumsum(weights[here] * possible, axis=1)
            chosen = (wheel > self.random.random((ants, 1)) * wheel[:, -1:]).argmax(axis=1)
            if not (chosen.any() or here.any()):
                break
            leave = np.maximum(arrival[everyone, chosen], self.opens[chosen]) + self.service[chosen]
            time = np.where(chosen > 0, leave, self.departure)
            room = np.where(chosen > 0, room - self.demand[chosen], self.capacity)
            waiting[everyone, chosen] = False
            steps.append(here := chosen)
        tours = np.column_stack(steps)
        return tours, self.distances[tours[:, :-1], tours[:, 1:]].sum(axis=1)
