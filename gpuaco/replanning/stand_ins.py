"""A vehicle that has left, as a vehicle type of its own that starts where it is.

It gets a depot at its place, and calls there as `via`, which is the one place where it can be said to load:

- Under way, that call began when its trip was loaded and lasts until it leaves its present stop. So goods
that are released at the moment of replanning cannot be aboard, and no break can fall in the past. - If it is
still to load, the call is that loading.

Its limits and costs are those that remain. Markers, which are first stops at its place that take no time,
make it drive home even with nothing more to do, and put aboard what it has collected.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from gpuaco.model.costs import overtime_cost
from gpuaco.model.paths import paths
from gpuaco.model.problem import Break, Customer, Depot, Problem, Shipment, VehicleType
from gpuaco.model.tolerance import RELATIVE, latest
from gpuaco.replanning.cargo import Cargo
from gpuaco.replanning.day import Day
from gpuaco.replanning.progress import Progress

WIDTH = 1e-6


@dataclass(frozen=True)
class StandIn:
    """`place` is where it is, in the day's problem."""

    number: int
    vehicle: VehicleType
    depot: Depot
    place: int
    markers: list[Customer] = field(default_factory=list)
    shipments: list[Shipment] = field(default_factory=list)
    """From markers to the customers whose goods must be delivered before any reload."""
    idle_breaks: list[tuple[str, float]] = field(default_factory=list)
    """(id, start) of the breaks that it takes at the depot first, if it goes out again."""


def stand_in(day: Day, route: Progress, unique: Callable[[str], str]) -> StandIn | None:
    """None for a vehicle that can do nothing more. `unique` makes an id that nothing else has."""
    problem, vehicle, here = day.problem, route.vehicle, route.calls[-1]
    reloads = len(route.past.reloads) + (route.stage == "to load" and here.kind != "via")
    may_reload = vehicle.max_reloads is None or reloads <= vehicle.max_reloads
    if route.stage == "finished":
        return None
    if here.kind == "end" and not (may_reload and problem.depots[here.place].id in vehicle.reload_depots):
        return None
    taken = {name for _, name, _ in route.past.breaks or ()}
    due = [b for b in vehicle.breaks if b.id not in taken and route.past.departure < b.window[0] + b.duration]
    name = unique(f"{vehicle.id} on route {route.driven.number + 1}")
    site = (
        problem.depots[here.place]
        if here.kind != "customer"
        else problem.customers[here.place - len(problem.depots)]
    )
    position: dict[str, Any] = {"x": site.x, "y": site.y, "lat": site.lat, "lon": site.lon}
    idle: list[tuple[str, float]] = []
    if route.stage == "under way":
        starts = route.loaded
        # The search rounds times, so the window needs some width, and yet must close before the moment.
        closes = starts + min(WIDTH * (here.leave - starts), (day.at - starts) / 2)
        ready, service = here.leave, here.leave - starts
        markers, shipments = _markers(problem, route, day.cargo[route.driven.number], name, position, unique)
    else:
        opens, closes = site.window
        ready, idle = _idle_breaks(here.arrival, max(here.arrival, day.at, opens), due)
        if ready == math.inf or ready > latest(closes, problem.earliest_departure):
            return None
        starts, closes, markers, shipments = ready, max(closes, ready), [], []
        service = vehicle.via_service if here.kind == "via" else vehicle.reload_service
    remaining = replace(
        vehicle,
        id=name,
        depot=name,
        via=name,
        via_service=service,
        count=1,
        departure=(starts, starts),
        max_reloads=None if vehicle.max_reloads is None else max(0, vehicle.max_reloads - reloads),
        breaks=tuple(
            replace(rest, window=(max(rest.window[0], ready), max(rest.window[1], ready)))
            for rest in due
            if rest.id not in dict(idle)
        ),
        first_stops=tuple(marker.id for marker in markers),
        **_limits(problem, route, starts, len(markers)),
        **_costs(problem, route, starts),
    )
    depot = Depot(name, **position, window=(None, closes))
    return StandIn(route.driven.number, remaining, depot, here.place, markers, shipments, idle)


def _idle_breaks(arrival: float, ready: float, due: list[Break]) -> tuple[float, list[tuple[str, float]]]:
    """When a vehicle at a depot can load, after the breaks that fit its wait or cannot be put off."""
    idle, now = [], arrival
    for rest in due:
        start = max(now, rest.window[0])
        if start + rest.duration <= ready or rest.window[1] < ready:
            if start > rest.window[1]:
                return math.inf, []
            idle.append((rest.id, start))
            now = start + rest.duration
            ready = max(ready, now)
    return ready, idle


def _markers(
    problem: Problem,
    route: Progress,
    cargo: Cargo,
    name: str,
    position: dict[str, Any],
    unique: Callable[[str], str],
) -> tuple[list[Customer], list[Shipment]]:
    def marker(label: str, pickup: Any = 0) -> Customer:
        return Customer(unique(f"{label} {name}"), **position, window=(None, None), pickup=pickup)

    carried = [(shipment.delivery, shipment.amount) for shipment in cargo.shipments]
    if _delivers_before_reloading(problem, route):
        loose = [stop for stop in cargo.deliveries if problem.customer_index[stop] not in problem.shipment_of]
        carried += [(stop, problem.customers[problem.customer_index[stop]].demand) for stop in loose]
    markers = [marker(f"the load for {stop} aboard") for stop, _ in carried]
    shipments = [Shipment(m.id, stop, amount) for m, (stop, amount) in zip(markers, carried, strict=True)]
    if problem.balance is not None and problem.balance.by == "stops":
        markers += [marker(f"stop {k} of") for k in range(len(markers) + 1, len(route.past.stops))]
    aboard = [a + b for a, b in zip(cargo.collected, cargo.returning, strict=True)]
    return [*markers, marker("the place of", aboard)], shipments


def _delivers_before_reloading(problem: Problem, route: Progress) -> bool:
    """Whether goods aboard must not wait for a later trip, where they would count on that trip alone.

    That is harmless if nothing is collected meanwhile, and they can be left at the only reload depot.
    """
    vehicle = route.vehicle
    collects = "pickup" in problem.rich_rules or bool(problem.shipments)
    return vehicle.capacity is not None and len(vehicle.reload_depots) > (0 if collects else 1)


def _limits(problem: Problem, route: Progress, starts: float, markers: int) -> dict[str, Any]:
    vehicle = route.vehicle

    def left(limit: float | None, used: float) -> float | None:
        # The tolerance of the whole limit is what covers the float error in what has been used.
        return None if limit is None else max(0.0, limit - used + RELATIVE * min(used, limit) / 4)

    [path] = paths(problem, [route.planned.tour(problem)])
    legs = len(route.calls) - 1
    stops = vehicle.max_stops
    return {
        "max_distance": left(vehicle.max_distance, math.fsum(path.distances[:legs])),
        "max_driving": left(vehicle.max_driving, math.fsum(path.durations[:legs])),
        "max_duration": left(vehicle.max_duration, starts - route.past.departure),
        "max_stops": None if stops is None else max(0, stops - len(route.past.stops)) + markers,
    }


def _costs(problem: Problem, route: Progress, starts: float) -> dict[str, Any]:
    """A square of (past + rest) is a constant, a rate on the rest, and the square of the rest."""
    vehicle, balance, departure = route.vehicle, problem.balance, route.past.departure
    weights = {} if balance is None else {balance.by: balance.cost}

    def time_cost(until: float) -> float:
        duration = until - departure
        return (vehicle.duration_cost + weights.get("duration", 0.0) * duration) * duration + overtime_cost(
            vehicle, duration
        )

    elapsed, distance = starts - departure, math.fsum(call.distance for call in route.calls)
    priced_by_distance = problem.travel_of(vehicle).costs is None
    return {
        # A vehicle that is home has its wait paid for only if it goes out again.
        "fixed_cost": time_cost(starts) - time_cost(route.calls[-1].arrival)
        if route.stage == "to load"
        else 0.0,
        "distance_cost": vehicle.distance_cost
        + 2 * weights.get("distance", 0.0) * distance * priced_by_distance,
        "duration_cost": vehicle.duration_cost + 2 * weights.get("duration", 0.0) * elapsed,
        "overtime_after": None
        if vehicle.overtime_after is None
        else max(0.0, vehicle.overtime_after - elapsed),
    }
