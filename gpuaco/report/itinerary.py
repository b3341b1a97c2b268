"""A route as a list of visits in driving order, depots included."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.calls import Call, calls
from gpuaco.model.clock import Clock
from gpuaco.model.loading import Load
from gpuaco.model.plan import Route
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, VehicleType, Window


class Pause(NamedTuple):
    """A break as it is taken. `window` is when it could have started."""

    id: str
    start: float
    duration: float
    window: Window


@dataclass(frozen=True, slots=True)
class Visit:
    """One visit. `distance` and `pauses` are those of the leg to it, and `load` is what is aboard on leaving.

    `delivered` comes off here and `collected` goes aboard, a shipment's amount included.
    """

    kind: Literal["start", "load", "customer", "reload", "end"]
    place: int
    site: Depot | Customer
    load: Load
    distance: float | None = None
    arrival: float | None = None
    start: float | None = None
    departure: float | None = None
    order: int | None = None
    wait: float | None = None
    early: float | None = None
    late: float | None = None
    on_time: float | None = None
    delivered: Load = ()
    collected: Load = ()
    pauses: tuple[Pause, ...] = ()

    @property
    def window(self) -> Window:
        """The place's hard window. Of several, it is the one in which service starts."""
        several = self.site.windows if isinstance(self.site, Customer) else ()
        opened = [window for window in several if self.start is not None and window[0] <= self.start + 1e-6]
        return opened[-1] if opened else self.site.window


def itinerary(problem: Problem, route: Route) -> list[Visit]:
    breaks = {pause.id: pause for pause in vehicle_of(problem, route).breaks}
    first, *later = calls(problem, route)
    home = problem.depots[first.place]
    visits = [Visit("start", first.place, home, first.load, departure=route.departure, collected=first.load)]
    stops = enumerate(route.stops, 1)
    for call in later:
        if call.kind == "customer":
            order, stop = next(stops)
            customer = problem.customers[call.place - len(problem.depots)]
            times = stop.arrival, stop.start, stop.start + customer.service
            timing = stop.wait, stop.early, stop.late, stop.on_time
            visit = Visit(
                "customer",
                call.place,
                customer,
                call.load,
                call.distance,
                *times,
                order,
                *timing,
                *handled(problem, customer),
            )
        elif _is_nowhere(problem, problem.depots[call.place]):
            continue
        else:
            visit = _at_depot(problem, route, call, visits[-1].load)
        if call.breaks:
            pauses = (
                Pause(name, start, breaks[name].duration, breaks[name].window)
                for name, start, _ in call.breaks
            )
            visit = replace(visit, pauses=tuple(pauses))
        visits.append(visit)
    return visits


def _at_depot(problem: Problem, route: Route, call: Call, aboard: Load) -> Visit:
    depot = problem.depots[call.place]
    if call.kind == "end":
        empty, ends = (0.0,) * problem.dimensions, route.departure + route.duration
        return Visit("end", call.place, depot, empty, call.distance, ends, delivered=aboard)
    kind: Literal["load", "reload"] = "load" if call.kind == "via" else "reload"
    times = call.arrival, call.start, call.leave
    return Visit(
        kind,
        call.place,
        depot,
        call.load,
        call.distance,
        *times,
        wait=call.start - call.arrival,
        delivered=aboard,
        collected=call.load,
    )


def trips(visits: list[Visit]) -> list[list[int]]:
    """The places of the customers between one call at a depot and the next."""
    runs = groupby(visits, lambda visit: visit.order is not None)
    return [[visit.place for visit in run] for at_customers, run in runs if at_customers]


def vehicle_of(problem: Problem, route: Route) -> VehicleType:
    return problem.vehicle_types[problem.type_index[route.vehicle_type]]


def handled(problem: Problem, customer: Customer) -> tuple[Load, Load]:
    """What is delivered to a customer, and what is collected there."""
    loads = [customer.demand, customer.pickup]
    if problem.shipments and (shipment := problem.shipment_of.get(problem.customer_index[customer.id])):
        side = int(shipment.pickup == customer.id)
        loads[side] = tuple(own + amount for own, amount in zip(loads[side], shipment.amount, strict=True))
    return loads[0], loads[1]


def partner(problem: Problem, site: Depot | Customer) -> tuple[str, str] | None:
    """For an end of a shipment, whether it is the "pickup" or the "delivery", and the other end's id."""
    if isinstance(site, Customer) and (shipment := problem.shipment_of.get(problem.customer_index[site.id])):
        return ("pickup", shipment.delivery) if shipment.pickup == site.id else ("delivery", shipment.pickup)
    return None


def collects(problem: Problem, customer: Customer) -> bool:
    """Whether a customer is drawn as a pickup."""
    end = partner(problem, customer)
    return end[0] == "pickup" if end else any(customer.pickup)


def _is_nowhere(problem: Problem, depot: Depot) -> bool:
    """Whether a depot only holds the hours of a VROOM vehicle that has no end."""
    return getattr(problem._origin, "depots", {}).get(depot.id, depot) is None


@dataclass(frozen=True)
class TimeWriter:
    """Writes times as the user did."""

    clock: Clock
    seconds: bool

    def __call__(self, value: float, near: Window = ALWAYS) -> str:
        """`near` is from `zone_of`, for a time at one place."""
        return self.clock.format(value, seconds=self.seconds, near=near)

    def window(self, window: Window, near: Window | None = None) -> str:
        opens, closes = (self(side, near or window) for side in window)
        if math.isinf(window[0]) or math.isinf(window[1]):
            return f"until {closes}" if math.isinf(window[0]) else f"from {opens}"
        return f"{opens} \u2013 {closes}"


def time_writer(problem: Problem) -> TimeWriter:
    return TimeWriter(problem.clock, problem.clock.kind == "number" or shows_seconds(problem))


def zone_of(site: Depot | Customer) -> Window:
    """The window whose offset from UTC a place's times are written in."""
    preferred = site.preferred if isinstance(site, Customer) else None
    return preferred if preferred and not getattr(site.window, "offsets", ()) else site.window


def street_lines(problem: Problem, route: Route, visits: list[Visit]) -> list[NDArray[np.float64]] | None:
    """For each leg its (lon, lat) points along the streets, if the vehicle's travel came from a server."""
    streets = problem.travel_of(vehicle_of(problem, route))._streets
    if streets is None or not problem.geographic or problem.points is None:
        return None
    return streets.lines(problem.points[[visit.place for visit in visits]])


def shows_seconds(problem: Problem) -> bool:
    """Whether some window is not on whole minutes, so that times must be shown with seconds."""
    windows = [depot.window for depot in problem.depots]
    windows += [window for c in problem.customers for window in (c.window, c.preferred, *c.windows) if window]
    return any(side % 1 > 0 for window in windows for side in window)
