"""The cost of routes, and the hard rules that each breaks by itself."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpuaco.model.departure import best_departure
from gpuaco.model.geometry import legs
from gpuaco.model.plan import Route, Stop
from gpuaco.model.problem import Customer, Problem, VehicleType
from gpuaco.model.schedule import Schedule, Trip, Visit, schedule
from gpuaco.model.speeds import SpeedProfile
from gpuaco.model.tolerance import ULPS, latest, most
from gpuaco.model.uncertain import best_uncertain_departure
from gpuaco.model.values import figures


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken hard rule. `route` counts from 0, and from 1 in `str()`; `value` is what broke `limit`.

    `kind` is window, capacity, skills, priority, max_distance, max_duration, max_stops, no_road, departure,
    fleet, repeated or missing.
    """

    kind: str
    message: str
    route: int | None = None
    customer: str | None = None
    value: float | None = None
    limit: float | None = None

    def __str__(self) -> str:
        return self.message if self.route is None else f"route {self.route + 1}: {self.message}"


class Tour(NamedTuple):
    """A route by indices into the problem. With no departure, the best is chosen."""

    vehicle_type: int
    customers: Sequence[int]
    departure: float | None = None
    reloads: Sequence[tuple[int, int]] = ()
    """(customers served before it, depot) for each reload, in order."""
    breaks: Sequence[tuple[int, str, float | None]] | None = None
    """(customers served before it, id, start) for each break that is taken. With None, they are placed."""
    hint: float | None = None
    """A departure that is known to be valid. It is tried too when the best is chosen."""


class Path(NamedTuple):
    """A tour's places after the start depot, and the legs that lead to them."""

    places: list[int]
    distances: list[float]
    durations: list[float]


Priced = tuple[Route, list[Violation]]


def price(problem: Problem, tours: Sequence[Tour]) -> list[Priced]:
    """Each tour's route and violations. No tour may be empty."""
    profile = speed_profile(problem)
    return [
        _price(problem, tour, path, profile) for tour, path in zip(tours, paths(problem, tours), strict=True)
    ]


def speed_profile(problem: Problem) -> SpeedProfile | None:
    return SpeedProfile(problem.travel.speed_profile) if problem.travel.speed_profile else None


def paths(problem: Problem, tours: Sequence[Tour]) -> Iterator[Path]:
    depots, first_customer = problem.depot_index, len(problem.depots)
    places: list[int] = []
    ends = []
    for tour in tours:
        vehicle = problem.vehicle_types[tour.vehicle_type]
        places.append(depots[str(vehicle.depot)])
        if vehicle.via is not None:
            places.append(depots[vehicle.via])
        places += [first_customer + customer for customer in tour.customers]
        if isinstance(vehicle.end, str):
            places.append(depots[vehicle.end])
        ends.append(len(places))
    chain = np.array(places, dtype=np.intp)
    distances, durations = (values.tolist() for values in legs(problem, chain[:-1], chain[1:]))
    for start, end in zip([0, *ends], ends, strict=False):
        yield Path(places[start + 1 : end], distances[start : end - 1], durations[start : end - 1])


def trip_of(
    problem: Problem,
    vehicle: VehicleType,
    customers: list[Customer],
    path: Path,
    profile: SpeedProfile | None,
) -> Trip:
    timing, durations = problem.timing, path.durations
    if math.inf in durations:
        # A missing road is reported by itself, and must not make every later stop late as well.
        durations = [0.0 if base == math.inf else base for base in durations]
    bases = iter(durations)
    visits: list[Visit] = []
    if vehicle.via is not None:
        visits.append((next(bases), *problem.depots[path.places[0]].window, vehicle.via_service, None))
    for customer, base in zip(customers, bases, strict=False):
        ready, close = customer.window
        fees = None
        if customer.preferred is not None:
            opens, due = customer.preferred
            if opens > ready and timing.early == "wait":
                ready = opens
            fees = (
                opens,
                due - customer.service if timing.late_at == "end" else due,
                timing.early_cost if customer.early_cost is None else customer.early_cost,
                timing.late_cost if customer.late_cost is None else customer.late_cost,
            )
        visits.append((base, ready, close, customer.service, fees))
    if vehicle.end is not None:
        visits.append((durations[-1], -math.inf, problem.depots[path.places[-1]].window[1], 0.0, None))
    assert vehicle.departure is not None
    longest = math.inf if vehicle.max_duration is None else vehicle.max_duration
    return Trip(
        visits, vehicle.departure, vehicle.duration_cost, longest, timing, profile, problem.earliest_departure
    )


def best_schedule(trip: Trip) -> Schedule:
    choose = best_uncertain_departure if trip.uncertain else best_departure
    best = schedule(trip, choose(trip))
    if _too_long(trip, best):
        # Float error may be all that stands between the windows and a departure late enough.
        visits = [
            (b, r, c + 0.75 * (latest(c, trip.origin) - c), s, f) if c < math.inf else (b, r, c, s, f)
            for b, r, c, s, f in trip.visits
        ]
        other = schedule(trip, choose(replace(trip, visits=visits)))
        if not _too_long(trip, other):
            return other
    return best


def _too_long(trip: Trip, timed: Schedule) -> bool:
    # A departure is only as fine as its last bit, and a wait passes that error on to the duration.
    limit = trip.max_duration
    return timed.duration > limit and timed.duration > most(limit) + ULPS * abs(timed.departure)


def route_cost(vehicle: VehicleType, distance: float, duration: Any, early_fees: Any, late_fees: Any) -> Any:
    """The cost of a route. The last three arguments are floats, or arrays of samples."""
    if distance == math.inf:
        return math.inf
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.duration_cost * duration
    return cost + early_fees + late_fees


def _price(problem: Problem, tour: Tour, path: Path, profile: SpeedProfile | None) -> Priced:
    vehicle, everyone = problem.vehicle_types[tour.vehicle_type], problem.customers
    customers = [everyone[index] for index in tour.customers]
    trip = trip_of(problem, vehicle, customers, path, profile)
    timed = best_schedule(trip) if tour.departure is None else schedule(trip, tour.departure)
    distance = math.fsum(path.distances)
    cost = route_cost(vehicle, distance, timed.duration, timed.early_fees, timed.late_fees)
    load = tuple(map(math.fsum, zip(*[customer.demand for customer in customers], strict=True)))
    times = timed.times if vehicle.via is None else timed.times[1:]
    stops = [
        Stop(customer.id, arrival, start, start - arrival if start > arrival else 0.0, early, late, on_time)
        for customer, (arrival, start, early, late, on_time) in zip(customers, times, strict=False)
    ]
    route = Route(vehicle.id, timed.departure, distance, timed.duration, cost, load, tuple(stops))
    broken: list[Violation] = []
    _check_times(problem, path, trip, timed, broken)
    _check_limits(problem, vehicle, path, route, broken)
    _check_customers(vehicle, customers, broken)
    return route, broken


def _named(problem: Problem, place: int) -> tuple[str, str | None]:
    """A place's name for messages, and its id if it is a customer."""
    if place < len(problem.depots):
        return f"depot {problem.depots[place].id!r}", None
    identity = problem.customers[place - len(problem.depots)].id
    return f"customer {identity!r}", identity


def clock_figures(problem: Problem, time: float, limit: float) -> tuple[str, str]:
    if problem.clock.kind == "number":
        return figures(time, limit)
    written = problem.clock.format(time), problem.clock.format(limit)
    return written if written[0] != written[1] or time == limit else (f"just after {written[0]}", written[1])


def _check_times(problem: Problem, path: Path, trip: Trip, timed: Schedule, broken: list[Violation]) -> None:
    departure, (opens, closes) = timed.departure, trip.departure
    if not opens <= departure <= closes:
        if opens > latest(departure, trip.origin):
            limit, value = clock_figures(problem, opens, departure)
            broken.append(
                Violation(
                    "departure",
                    f"leaves at {value}, but may not leave before {limit}",
                    None,
                    None,
                    departure,
                    opens,
                )
            )
        elif departure > latest(closes, trip.origin):
            value, limit = clock_figures(problem, departure, closes)
            broken.append(
                Violation(
                    "departure",
                    f"leaves at {value}, but must leave by {limit}",
                    None,
                    None,
                    departure,
                    closes,
                )
            )
    for place, visit, times in zip(path.places, trip.visits, timed.times, strict=True):
        if times[1] > visit[2] and times[1] > latest(visit[2], trip.origin):
            name, identity = _named(problem, place)
            value, limit = clock_figures(problem, times[1], visit[2])
            verb = "served" if identity else "reached"
            message = f"{name} is {verb} at {value}, but its window closes at {limit}"
            broken.append(Violation("window", message, None, identity, times[1], visit[2]))
    if _too_long(trip, timed):
        message = "takes {}, but the limit is {}".format(*figures(timed.duration, trip.max_duration))
        broken.append(Violation("max_duration", message, None, None, timed.duration, trip.max_duration))


def _check_limits(
    problem: Problem, vehicle: VehicleType, path: Path, route: Route, broken: list[Violation]
) -> None:
    for dimension, capacity in enumerate(vehicle.capacity or ()):
        if (load := route.load[dimension]) > capacity and load > most(capacity):
            value, limit = figures(load, capacity)
            which = f" in load dimension {dimension + 1}" if len(route.load) > 1 else ""
            message = f"carries {value}{which}, but {vehicle.id!r} holds {limit}"
            broken.append(Violation("capacity", message, None, None, load, capacity))
    if vehicle.max_stops is not None and (stops := len(route.stops)) > vehicle.max_stops:
        message = f"has {stops} stop{'s' * (stops > 1)}, but the limit is {vehicle.max_stops}"
        broken.append(Violation("max_stops", message, None, None, stops, vehicle.max_stops))
    if route.distance == math.inf:
        origins = [problem.depot_index[str(vehicle.depot)], *path.places]
        for origin, target, distance in zip(origins, path.places, path.distances, strict=False):
            if distance == math.inf:
                (start, left), (end, reached) = _named(problem, origin), _named(problem, target)
                broken.append(
                    Violation("no_road", f"there is no road from {start} to {end}", None, reached or left)
                )
    elif vehicle.max_distance is not None and route.distance > most(vehicle.max_distance):
        message = "is {} long, but the limit is {}".format(*figures(route.distance, vehicle.max_distance))
        broken.append(Violation("max_distance", message, None, None, route.distance, vehicle.max_distance))


def _check_customers(vehicle: VehicleType, customers: list[Customer], broken: list[Violation]) -> None:
    highest, holder = -math.inf, ""
    for customer in customers:
        if customer.skills and (lacking := [s for s in customer.skills if s not in vehicle.skills]):
            message = (
                f"customer {customer.id!r} needs {', '.join(map(repr, lacking))}, which {vehicle.id!r} lacks"
            )
            broken.append(Violation("skills", message, None, customer.id))
        if customer.priority is None:
            continue
        if customer.priority >= highest:
            highest, holder = customer.priority, customer.id
        else:
            value, limit = figures(customer.priority, highest)
            message = (
                f"customer {customer.id!r} (priority {value}) is served after {holder!r} (priority {limit})"
            )
            broken.append(Violation("priority", message, None, customer.id, customer.priority, highest))
