"""The hard rules that every problem has, and that a route breaks by itself."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpuaco.model.paths import Path
from gpuaco.model.plan import Route
from gpuaco.model.problem import Customer, Problem, VehicleType
from gpuaco.model.schedule import Schedule, Trip
from gpuaco.model.timetable import too_long
from gpuaco.model.tolerance import latest, most
from gpuaco.model.values import figures


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken hard rule. `route` counts from 0, and from 1 in `str()`; `value` is what broke `limit`.

    `kind` is window, capacity, skills, priority, max_distance, max_duration, max_stops, no_road, departure,
    fleet, repeated, missing, shipment, max_ride, release, reload, max_reloads, group, vehicle_type,
    first_stops, break or max_driving.
    """

    kind: str
    message: str
    route: int | None = None
    customer: str | None = None
    value: float | None = None
    limit: float | None = None

    def __str__(self) -> str:
        return self.message if self.route is None else f"route {self.route + 1}: {self.message}"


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


def check_times(
    problem: Problem, vehicle: VehicleType, path: Path, trip: Trip, timed: Schedule, broken: list[Violation]
) -> None:
    assert vehicle.departure is not None
    departure, (opens, closes) = timed.departure, vehicle.departure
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
            verb = "served" if identity else "reached" if visit[1] <= visit[2] else "ready to load"
            message = f"{name} is {verb} at {value}, but its window closes at {limit}"
            broken.append(Violation("window", message, None, identity, times[1], visit[2]))
    if too_long(trip, timed):
        message = "takes {}, but the limit is {}".format(*figures(timed.duration, trip.max_duration))
        broken.append(Violation("max_duration", message, None, None, timed.duration, trip.max_duration))


def overload(
    vehicle: VehicleType, dimension: int, load: float, when: str = "", customer: str | None = None
) -> Violation:
    assert vehicle.capacity is not None
    capacity = vehicle.capacity[dimension]
    value, limit = figures(load, capacity)
    which = f" in load dimension {dimension + 1}" if len(vehicle.capacity) > 1 else ""
    message = f"carries {value}{which}{when}, but {vehicle.id!r} holds {limit}"
    return Violation("capacity", message, None, customer, load, capacity)


def check_capacity(vehicle: VehicleType, route: Route, broken: list[Violation]) -> None:
    for dimension, capacity in enumerate(vehicle.capacity or ()):
        if (load := route.load[dimension]) > capacity and load > most(capacity):
            broken.append(overload(vehicle, dimension, load))


def check_limits(
    problem: Problem, vehicle: VehicleType, path: Path, route: Route, broken: list[Violation]
) -> None:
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


def check_customers(vehicle: VehicleType, customers: list[Customer], broken: list[Violation]) -> None:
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
