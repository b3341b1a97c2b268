"""Internal units: integers fine enough that rounding never changes what is valid.

Whatever a vehicle uses up is rounded up. Each limit is rounded down, after adding half of the
tolerance that `evaluate` allows. So a route that is valid here is valid there, and one that meets
a limit exactly is valid here.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import base_speed, unrounded
from gpuaco.model.problem import Problem
from gpuaco.model.tolerance import CLOCK, RELATIVE, ULPS
from gpuaco.packed.columns import Customers, Floats, Vehicle, largest
from gpuaco.packed.layout import NEVER, NORMAL_REACH

Ints = NDArray[np.int64]

_SLACK = 0.01  # of a unit: 0.3 * 10 must not round up to 4
_TIER = 1024.0


def _decimal_scale(largest: float, room: float) -> float:
    """A power of ten, so that decimals stay exact, which takes `largest` to at most `room`."""
    return 10.0 ** min(math.floor(math.log10(room) - math.log10(largest)), 300) if largest > 0 else 1.0


# Conversions take a number or an array, and NumPy is slow on a single number.


def _at_most(values: Any, most: Any) -> Any:
    return np.minimum(values, most) if isinstance(values, np.ndarray) else min(values, most)


def _at_least(values: Any, least: float) -> Any:
    return np.maximum(values, least) if isinstance(values, np.ndarray) else max(values, least)


def rounded_up(values: Any, scale: Any, most: float = NEVER) -> Any:
    scaled = _at_most(values * scale, float(most)) - _SLACK
    return np.ceil(scaled).astype(np.int64) if isinstance(scaled, np.ndarray) else math.ceil(scaled)


def limit(value: float, scale: float) -> int:
    return int(min(value * (scale * (1 + RELATIVE / 2)) + _SLACK, NEVER // 2))


def _longest_road(matrix: Floats, check: Callable[[], None]) -> tuple[float, bool]:
    """The largest finite entry, and whether some road is missing."""
    longest, gaps = 0.0, False
    rows = max(1, 2_000_000 // len(matrix))
    for start in range(0, len(matrix), rows):
        check()
        block = matrix[start : start + rows]
        top = float(block.max())
        gaps |= top == math.inf
        longest = max(longest, top if top < math.inf else float(block.max(where=block < top, initial=0.0)))
    return longest, gaps


def _tiered(prizes: Floats, other_costs: float) -> Floats:
    """Brings down prizes that dwarf all lesser costs together, so that those keep their digits."""
    if prizes.max(initial=0.0) <= _TIER * other_costs:
        return prizes
    values, inverse, counts = np.unique(prizes, return_inverse=True, return_counts=True)
    factor, lesser = 1.0, other_costs or float(values[values > 0][0])
    for k, value in enumerate(values.tolist()):
        if value * factor > _TIER * lesser:
            factor = _TIER * lesser / value
        values[k] = value * factor
        lesser += values[k] * counts[k]
    return values[inverse]


class Units:
    """The scales of one problem. Where durations are distances over a speed, a leg's two are one integer."""

    def __init__(
        self, problem: Problem, customers: Customers, fleet: list[Vehicle], check: Callable[[], None]
    ) -> None:
        self._measure_legs(problem, check)
        self._scale_times(problem, customers, fleet)
        self._scale_costs(customers, fleet)
        # A demand that no vehicle holds must not set the scale for the rest.
        beyond = [2 * max(sizes) or math.inf for sizes in zip(*(v.capacity for v in fleet), strict=True)]
        self.demand = np.minimum(customers.demand, beyond)
        self.load = [2.0**56 / max(total, 1e-200) / len(beyond) for total in self.demand.sum(axis=0).tolist()]

    def _measure_legs(self, problem: Problem, check: Callable[[], None]) -> None:
        distances, durations = problem.travel.distances, problem.travel.durations
        self.two_matrices = distances is not None and durations is not None
        self.speed, self.gaps = problem.travel.speed, False
        if distances is not None:
            self.longest, self.gaps = _longest_road(distances, check)
            self.slowest = (
                self.longest / self.speed if durations is None else _longest_road(durations, check)[0]
            )
        elif durations is not None:
            self.slowest, self.gaps = _longest_road(durations, check)
            self.longest = self.slowest * self.speed
        else:
            self.longest = 2 * largest(unrounded(problem, 0, slice(None)))
            self.longest += problem.travel.rounding == "nearest"
            self.speed = base_speed(problem)
            self.slowest = self.longest / self.speed

    def _scale_times(self, problem: Problem, customers: Customers, fleet: list[Vehicle]) -> None:
        profile, timing = problem.travel.speed_profile, problem.timing
        factors = [1.0, *(factor for _, factor in profile)]
        count = customers.count
        driving = (count + 2) * self.slowest / min(factors)
        service = float(customers.service.sum()) + max(v.given.via_service for v in fleet)
        spread = NORMAL_REACH * math.sqrt(
            driving * timing.travel_variance + service * timing.service_variance
        )
        self.first = problem.earliest_departure
        # An opening at the origin means no opening, so the origin lies below any uncertain arrival.
        self.origin = self.first - spread
        events = [largest(customers.open), *(time for time, _ in profile)]
        events += [max(v.via_open, v.first) for v in fleet]
        events += [largest(customers.wishes.open)] if customers.wishes else []
        self.last_event = max(events) + spread
        self.natural_end = self.last_event + driving + service + spread * math.sqrt(count)
        self.end = max(min(self.natural_end, max(v.due for v in fleet)), self.first)
        # A missing road takes this long: more than all the time there is, even at the highest speed.
        impassable = 2 * (self.end - self.origin or self.slowest or 1.0) * max(factors)
        room = min(2.0**51, 2.0**60 / (count + 16)) * min(factors)
        self.time = _decimal_scale(max(impassable, self.slowest * (self.end == self.origin)), room)
        self.horizon = int(impassable * self.time)
        self.distance = (
            _decimal_scale(2 * self.longest, room) if self.two_matrices else self.time / self.speed
        )
        self.farthest = 2 * self.longest * self.distance if self.two_matrices else float(self.horizon)

    def _scale_costs(self, customers: Customers, fleet: list[Vehicle]) -> None:
        count, span = customers.count, self.horizon / self.time
        legs = (
            min(self.longest, self.farthest / self.distance) * 3 * count + 64 * self.farthest / self.distance
        )
        routes, types = min(count, sum(v.number for v in fleet)), [v.given for v in fleet]
        costs = float(
            routes * (max(v.fixed_cost for v in types) + max(v.duration_cost for v in types) * 4 * span)
            + max(v.distance_cost for v in types) * legs
            + (customers.early_costs + customers.late_costs) * span
        )
        self.prizes = None
        """0 for a required customer."""
        if customers.prize is not None:
            self.prizes = _tiered(np.fmax(customers.prize, 0.0), costs)
            costs += float(self.prizes.sum())
        self.cost = _decimal_scale(costs, 2.0**59)

    def capacities(self, vehicle: Vehicle) -> list[int]:
        pairs = zip(vehicle.capacity, self.load, strict=True)
        return [limit(min(capacity, 2.0**57 / scale) * scale, 1.0) for capacity, scale in pairs]

    def openings(self, times: Any) -> Any:
        return rounded_up(_at_least(times - self.origin, 0.0), self.time, self.horizon)

    def closings(self, times: Any) -> Any:
        """-1 where the closing is before any vehicle can leave."""
        times = _at_most(times, self.end)
        tolerance = _at_most(RELATIVE / 2 * abs(times - self.first), CLOCK / 2) + ULPS / 2 * abs(times)
        scaled = _at_least(((times - self.origin) + tolerance) * self.time + _SLACK, -1.0)
        return np.floor(scaled).astype(np.int64) if isinstance(scaled, np.ndarray) else math.floor(scaled)

    def durations(self, values: Any) -> Any:
        return rounded_up(values, self.time, self.horizon)

    def distances(self, values: Any) -> Any:
        return rounded_up(values, self.distance, self.farthest)
