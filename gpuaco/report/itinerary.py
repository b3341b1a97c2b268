"""A route as a list of visits in driving order, depots included."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.clock import Clock
from gpuaco.model.plan import Route
from gpuaco.model.pricing import Tour, paths, speed_profile, trip_of
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, Window
from gpuaco.model.schedule import schedule


@dataclass(frozen=True, slots=True)
class Visit:
    """One visit. `distance` is that of the leg to it, and `load` is what is on board on leaving."""

    kind: Literal["start", "load", "customer", "end"]
    place: int
    site: Depot | Customer
    load: tuple[float, ...]
    distance: float | None = None
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    order: int | None = None
    wait: float | None = None
    early: float | None = None
    late: float | None = None
    on_time: float | None = None


def itinerary(problem: Problem, route: Route) -> list[Visit]:
    vehicle_type = problem.type_index[route.vehicle_type]
    vehicle = problem.vehicle_types[vehicle_type]
    indices = [problem.customer_index[stop.id] for stop in route.stops]
    customers = [problem.customers[index] for index in indices]
    [path] = paths(problem, [Tour(vehicle_type, indices)])
    legs = zip(path.places, path.distances, strict=True)
    full, *remaining = _on_board(customers)
    empty = remaining[-1]

    home = problem.depot_index[str(vehicle.depot)]
    load = full if vehicle.via is None else empty
    visits = [Visit("start", home, problem.depots[home], load, departure=route.departure)]
    if vehicle.via is not None:
        place, distance = next(legs)
        trip = trip_of(problem, vehicle, customers, path, speed_profile(problem))
        arrival, start = schedule(trip, route.departure).times[0][:2]
        times = arrival, start, start + vehicle.via_service
        visits.append(
            Visit("load", place, problem.depots[place], full, distance, *times, wait=start - arrival)
        )
    for order, (stop, customer, load) in enumerate(zip(route.stops, customers, remaining, strict=True), 1):
        place, distance = next(legs)
        times = stop.arrival, stop.start, stop.start + customer.service
        timing = stop.wait, stop.early, stop.late, stop.on_time
        visits.append(Visit("customer", place, customer, load, distance, *times, order, *timing))
    for place, distance in legs:
        visits.append(
            Visit("end", place, problem.depots[place], empty, distance, route.departure + route.duration)
        )
    return visits


@dataclass(frozen=True)
class TimeWriter:
    """Writes times as the user did."""

    clock: Clock
    seconds: bool

    def __call__(self, value: float, near: Window = ALWAYS) -> str:
        """`near` is from `zone_of`, for a time at one place."""
        return self.clock.format(value, seconds=self.seconds, near=near)


def time_writer(problem: Problem) -> TimeWriter:
    return TimeWriter(problem.clock, problem.clock.kind == "number" or shows_seconds(problem))


def zone_of(site: Depot | Customer) -> Window:
    """The window whose offset from UTC a place's times are written in."""
    preferred = site.preferred if isinstance(site, Customer) else None
    return preferred if preferred and not getattr(site.window, "offsets", ()) else site.window


def street_lines(problem: Problem, visits: list[Visit]) -> list[NDArray[np.float64]] | None:
    """For each leg its (lon, lat) points along the streets, if the problem's travel came from a server."""
    streets = problem.travel._streets
    if streets is None or not problem.geographic or problem.points is None:
        return None
    return streets.lines(problem.points[[visit.place for visit in visits]])


def shows_seconds(problem: Problem) -> bool:
    """Whether some window is not on whole minutes, so that times must be shown with seconds."""
    windows = [depot.window for depot in problem.depots]
    windows += [window for c in problem.customers for window in (c.window, c.preferred) if window]
    return any(side % 1 > 0 for window in windows for side in window)


def _on_board(customers: list[Customer]) -> list[tuple[float, ...]]:
    """The load before each delivery and after the last, summed backwards so that it ends at exactly zero."""
    demands = np.array([customer.demand for customer in customers])
    left = np.cumsum(demands[::-1], axis=0)[::-1].tolist()
    return [*map(tuple, left), (0.0,) * demands.shape[1]]
