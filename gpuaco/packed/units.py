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
from gpuaco.packed.columns import Customers, Fleet, Floats
from gpuaco.packed.layout import NEVER, NORMAL_REACH

Ints = NDArray[np.int64]

_SLACK = 0.01  # of a unit: 0.3 * 10 must not round up to 4
_TIER = 1024.0


def _decimal_scale(largest: float, room: float) -> float:
    """A power of ten, so that decimals stay exact, which takes `largest` to at most `room`."""
    return 10.0 ** min(math.floor(math.log10(room) - math.log10(largest)), 300) if largest > 0 else 1.0


def rounded_up(values: Any, scale: float, most: float = NEVER) -> Ints:
    return np.ceil(np.minimum(values * scale, most) - _SLACK).astype(np.int64)


def limits(values: Any, scale: float) -> Ints:
    return np.minimum(values * (scale * (1 + RELATIVE / 2)) + _SLACK, NEVER // 2).astype(np.int64)


def _largest_finite(*arrays: Any, default: float) -> float:
    values = np.concatenate(arrays, axis=None)
    return float(values.max(where=np.isfinite(values), initial=default))


def _longest_road(matrix: Floats, check: Callable[[], None]) -> tuple[float, bool]:
    """The largest finite entry, and whether some road is missing."""
    longest, gaps = 0.0, False
    rows = max(1, 2_000_000 // len(matrix))
    for start in range(0, len(matrix), rows):
        check()
        block = matrix[start : start + rows]
        top = float(block.max())
        gaps |= top == math.inf
        longest = max(longest, top if top < math.inf else _largest_finite(block, default=0.0))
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
        self, problem: Problem, customers: Customers, fleet: Fleet, check: Callable[[], None]
    ) -> None:
        self._measure_legs(problem, check)
        self._scale_times(problem, customers, fleet)
        self._scale_costs(customers, fleet)
        largest = fleet.capacity.max(axis=0)
        # A demand that no vehicle holds must not set the scale for the rest.
        self.demand = np.minimum(customers.demand, np.where(largest > 0, 2 * largest, math.inf))
        self.load = 2.0**56 / np.maximum(self.demand.sum(axis=0), 1e-200) / problem.dimensions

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
            everywhere = np.arange(len(problem.depots) + len(problem.customers))
            self.longest = 2 * float(unrounded(problem, everywhere[:1], everywhere).max())
            self.longest += problem.travel.rounding == "nearest"
            self.speed = base_speed(problem)
            self.slowest = self.longest / self.speed

    def _scale_times(self, problem: Problem, customers: Customers, fleet: Fleet) -> None:
        profile, timing = problem.travel.speed_profile, problem.timing
        factors = [1.0, *(factor for _, factor in profile)]
        count = len(customers.service)
        driving = (count + 2) * self.slowest / min(factors)
        service = float(customers.service.sum() + fleet.via_service.max())
        spread = NORMAL_REACH * math.sqrt(
            driving * timing.travel_variance + service * timing.service_variance
        )
        self.first = problem.earliest_departure
        # An opening at the origin means no opening, so the origin lies below any uncertain arrival.
        self.origin = self.first - spread
        events = (
            customers.open,
            customers.wished,
            fleet.via_open,
            fleet.first,
            [time for time, _ in profile],
        )
        self.last_event = _largest_finite(*events, default=self.first) + spread
        self.natural_end = self.last_event + driving + service + spread * math.sqrt(count)
        self.end = max(min(self.natural_end, float(fleet.due.max())), self.first)
        # A missing road takes this long: more than all the time there is, even at the highest speed.
        impassable = 2 * (self.end - self.origin or self.slowest or 1.0) * max(factors)
        room = min(2.0**51, 2.0**60 / (count + 16)) * min(factors)
        self.time = _decimal_scale(max(impassable, self.slowest * (self.end == self.origin)), room)
        self.horizon = int(impassable * self.time)
        self.distance = (
            _decimal_scale(2 * self.longest, room) if self.two_matrices else self.time / self.speed
        )
        self.farthest = 2 * self.longest * self.distance if self.two_matrices else float(self.horizon)

    def _scale_costs(self, customers: Customers, fleet: Fleet) -> None:
        count, span = len(customers.service), self.horizon / self.time
        legs = (
            min(self.longest, self.farthest / self.distance) * 3 * count + 64 * self.farthest / self.distance
        )
        routes = min(count, float(fleet.count.sum()))
        others = float(
            routes * (fleet.fixed_cost.max() + fleet.duration_cost.max() * 4 * span)
            + fleet.distance_cost.max() * legs
            + (customers.early_cost.sum() + customers.late_cost.sum()) * span
        )
        self.given_prizes = np.fmax(customers.prize, 0.0)  # 0 for a required customer
        self.prizes = _tiered(self.given_prizes, others)
        self.cost = _decimal_scale(others + float(self.prizes.sum()), 2.0**59)

    def openings(self, times: Any) -> Ints:
        return rounded_up(np.maximum(times - self.origin, 0.0), self.time, self.horizon)

    def closings(self, times: Any) -> Ints:
        """-1 where the closing is before any vehicle can leave."""
        times = np.minimum(times, self.end)
        tolerance = (np.minimum(RELATIVE * np.abs(times - self.first), CLOCK) + ULPS * np.abs(times)) / 2
        scaled = ((times - self.origin) + tolerance) * self.time + _SLACK
        return np.floor(np.maximum(scaled, -1.0)).astype(np.int64)

    def durations(self, values: Any) -> Ints:
        return rounded_up(values, self.time, self.horizon)

    def distances(self, values: Any) -> Ints:
        return rounded_up(values, self.distance, self.farthest)
