"""Internal units: integers as fine as a problem allows, which `rounding.py` then rounds to."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import mul

import numpy as np

from gpuaco.model.geometry import base_speed, unrounded
from gpuaco.model.problem import Problem
from gpuaco.packed.columns import Customers, Floats, Vehicle, largest
from gpuaco.packed.layout import NORMAL_REACH
from gpuaco.packed.rounding import closing, limit, rounded_up

_TIER = 1024.0


def _decimal_scale(largest: float, room: float) -> float:
    """A power of ten, so that decimals stay exact, which takes `largest` to at most `room`."""
    return 10.0 ** min(math.floor(math.log10(room) - math.log10(largest)), 300) if largest > 0 else 1.0


def _total(demands: list[float], heaviest: float) -> float:
    return sum(demands if max(demands) <= heaviest else [min(demand, heaviest) for demand in demands])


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
        capacities = zip(*[v.capacity for v in fleet], strict=True)
        self.heaviest = [2 * max(sizes) or math.inf for sizes in capacities]
        totals = list(map(_total, customers.demands, self.heaviest))
        self.load = [2.0**56 / max(total, 1e-200) / len(totals) for total in totals]
        self.mean_demand = sum(map(mul, totals, self.load)) / (customers.count * len(totals))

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
        service = customers.total_service + max(v.given.via_service for v in fleet)
        spread = NORMAL_REACH * math.sqrt(
            driving * timing.travel_variance + service * timing.service_variance
        )
        self.first = problem.earliest_departure
        # An opening at the origin means no opening, so the origin lies below any uncertain arrival.
        self.origin = self.first - spread
        events = [largest(customers.open), *(time for time, _ in profile)]
        events += [max(v.via_open, v.first) for v in fleet]
        events += [largest(customers.preferences.open)] if customers.preferences else []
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
        """Each customer's prize as the search sees it, with 0 for a required customer."""
        if customers.prize is not None:
            self.prizes = _tiered(np.fmax(customers.prize, 0.0), costs)
            costs += float(self.prizes.sum())
        self.cost = _decimal_scale(costs, 2.0**59)

    def capacities(self, vehicle: Vehicle) -> list[int]:
        pairs = zip(vehicle.capacity, self.load, strict=True)
        return [limit(min(capacity, 2.0**57 / scale) * scale) for capacity, scale in pairs]

    def opening(self, time: float) -> int:
        return rounded_up((time - self.origin) * self.time, self.horizon)

    def closing(self, time: float) -> int:
        """A closing time in internal units; -1 if it is before any vehicle can leave."""
        return closing(time, self.origin, self.first, self.end, self.time)

    def duration(self, value: float) -> int:
        return rounded_up(value * self.time, self.horizon)
