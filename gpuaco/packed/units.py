"""Internal units: integers as fine as a problem allows, which `rounding.py` then rounds to."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import mul

import numpy as np

from gpuaco.model.geometry import base_speed, legs, unrounded
from gpuaco.model.problem import Problem
from gpuaco.packed.columns import Customers, Floats, Vehicle, largest
from gpuaco.packed.layout import NORMAL_REACH
from gpuaco.packed.profiles import has_matrices
from gpuaco.packed.rounding import closing, limit, rounded_up

_TIER = 1024.0
_SAMPLE = 32  # places, whose legs give a usual length
_MOST_LEGS = 2000  # of the longest kind, on one route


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


def _amounts(problem: Problem, customers: Customers) -> list[list[float]]:
    """All that is carried, in each dimension."""
    if not {"pickup", "shipments"} & set(problem.rich_rules):
        return customers.demands
    others = [*(c.pickup for c in problem.customers), *(shipment.amount for shipment in problem.shipments)]
    return [[*demands, *(other[k] for other in others)] for k, demands in enumerate(customers.demands)]


def _extremes(problem: Problem, check: Callable[[], None]) -> tuple[float, float, bool]:
    """Bounds on the distance and the duration of a leg, and whether some road is missing."""
    distances, durations, speed = problem.travel.distances, problem.travel.durations, problem.travel.speed
    if distances is not None:
        longest, gaps = _longest_road(distances, check)
        slowest, more_gaps = (longest / speed, gaps) if durations is None else _longest_road(durations, check)
        return longest, slowest, gaps or more_gaps
    if durations is not None:
        slowest, gaps = _longest_road(durations, check)
        return slowest * speed, slowest, gaps
    longest = 2 * largest(unrounded(problem, 0, slice(None))) + (problem.travel.rounding == "nearest")
    return longest, longest / base_speed(problem), False


def _rich_events(problem: Problem) -> list[float]:
    """The times that the rules of a rich problem can make a vehicle wait for."""
    events = [c.release for c in problem.customers if c.release is not None]
    events += [c.windows[-1][0] for c in problem.customers if c.windows]
    for vehicle in problem.vehicle_types:
        events += [rest.window[0] + rest.duration for rest in vehicle.breaks]
        events += [problem.depots[problem.depot_index[depot]].window[0] for depot in vehicle.reload_depots]
    return events


class Units:
    """The scales of one problem. Where durations are distances over a speed, a leg's two are one integer."""

    def __init__(
        self,
        problem: Problem,
        customers: Customers,
        fleet: list[Vehicle],
        tables: list[Problem],
        check: Callable[[], None],
    ) -> None:
        self._measure_legs(tables, check)
        self._scale_times(problem, customers, fleet)
        self._scale_costs(problem, customers, fleet)
        # A demand that no vehicle holds must not set the scale for the rest.
        capacities = zip(*[v.capacity for v in fleet], strict=True)
        self.heaviest = [2 * max(sizes) or math.inf for sizes in capacities]
        totals = list(map(_total, _amounts(problem, customers), self.heaviest))
        self.load = [2.0**56 / max(total, 1e-200) / len(totals) for total in totals]
        self.mean_demand = sum(map(mul, totals, self.load)) / (customers.count * len(totals))

    def _measure_legs(self, tables: list[Problem], check: Callable[[], None]) -> None:
        first, travel = tables[0], tables[0].travel
        self.two_matrices = len(tables) > 1 or (travel.distances is not None and travel.durations is not None)
        self.speed = travel.speed if has_matrices(first) else base_speed(first)
        longest, slowest, gaps = zip(*[_extremes(table, check) for table in tables], strict=True)
        self.longest, self.slowest, self.gaps = max(longest), max(slowest), any(gaps)

    def _scale_times(self, problem: Problem, customers: Customers, fleet: list[Vehicle]) -> None:
        count, timing = customers.count, problem.timing
        speeds = {(problem.travel_of(v.given).speed_profile, v.profile.pace) for v in fleet}
        profile = [change for changes, _ in speeds for change in changes]
        factors = [1.0, *(factor / pace for changes, pace in speeds for _, factor in ((0, 1.0), *changes))]
        reloads = count * ("reload_depots" in problem.rich_rules)
        driving = (count + reloads + 2) * self.slowest / min(factors)
        service = customers.total_service + max(
            v.given.via_service + reloads * v.given.reload_service + sum(b.duration for b in v.given.breaks)
            for v in fleet
        )
        self._service, self._least_factor = service, min(factors)
        spread = NORMAL_REACH * math.sqrt(
            driving * timing.travel_variance + service * timing.service_variance
        )
        self.first = problem.earliest_departure
        # An opening at the origin means no opening, so the origin lies below any uncertain arrival.
        self.origin = self.first - spread
        events = [largest(customers.open), *(time for time, _ in profile)]
        events += [max(v.via_open, v.first) for v in fleet]
        events += [largest(customers.preferences.open)] if customers.preferences else []
        events += _rich_events(problem) if problem.rich_rules else []
        self.last_event = max(events) + spread
        self.natural_end = self.last_event + driving + service + spread * math.sqrt(count)
        self.end = max(min(self.natural_end, max(v.due for v in fleet)), self.first)
        # A missing road takes this long: more than all the time there is, even at the highest speed.
        impassable = 2 * (self.end - self.origin or self.slowest or 1.0) * max(factors)
        room = min(2.0**51, 2.0**60 / (count + reloads + 16)) * min(factors)
        room /= max(v.profile.stretch for v in fleet)
        self.time = _decimal_scale(max(impassable, self.slowest * (self.end == self.origin)), room)
        self.horizon = int(impassable * self.time)
        self.distance = (
            _decimal_scale(2 * self.longest, room) if self.two_matrices else self.time / self.speed
        )
        self.farthest = 2 * self.longest * self.distance if self.two_matrices else float(self.horizon)

    def _scale_costs(self, problem: Problem, customers: Customers, fleet: list[Vehicle]) -> None:
        count, span = customers.count, self.horizon / self.time
        driven = (
            min(self.longest, self.farthest / self.distance) * 3 * count + 64 * self.farthest / self.distance
        )
        driven *= max(v.profile.stretch for v in fleet)
        routes, types = min(count, sum(v.number for v in fleet)), [v.given for v in fleet]
        wage = max(v.duration_cost + v.overtime_cost for v in types)
        costs = float(
            routes * (max(v.fixed_cost for v in types) + wage * 4 * span)
            + max(v.distance_cost for v in types) * driven
            + (customers.early_costs + customers.late_costs) * span
        )
        if balance := problem.balance:
            costs += routes * balance.cost * self._most_on_a_route(problem, balance.by, count, fleet) ** 2
        self.prizes = None
        """Each customer's prize as the search sees it, with 0 for a required customer."""
        if customers.prize is not None:
            self.prizes = _tiered(np.fmax(customers.prize, 0.0), costs)
            costs += float(self.prizes.sum())
        self.cost = _decimal_scale(costs, 2.0**59)

    def _most_on_a_route(self, problem: Problem, measure: str, count: int, fleet: list[Vehicle]) -> float:
        """A bound for any sensible route. Squared, a huge number for no road would leave no digits."""
        if measure == "stops":
            return count
        views = [problem.with_profile(name) for name in {v.given.profile for v in fleet}]
        places = np.linspace(0, len(problem.depots) + count - 1, _SAMPLE).astype(np.intp)
        lengths = np.array([legs(view, places[:, None], places)[measure == "duration"] for view in views])
        lengths = lengths[(lengths > 0) & (lengths < math.inf)]
        usual = float(np.quantile(lengths, 0.1, method="lower")) if len(lengths) else math.inf
        steps = min(2 * count + 2, _MOST_LEGS)
        if measure == "distance":
            return steps * min(self.longest, _TIER * usual) * max(v.profile.stretch for v in fleet)
        driving = steps * min(self.slowest, _TIER * usual) / self._least_factor
        return min(self.last_event - self.origin + self._service + driving, self.horizon / self.time)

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
