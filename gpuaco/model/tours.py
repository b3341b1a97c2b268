"""Reads routes in any accepted form into tours: lists of indices into one problem."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from gpuaco.model.checks.entries import known_id
from gpuaco.model.document import check_version
from gpuaco.model.errors import InputError
from gpuaco.model.plan import Reload, Route, Stop, TakenBreak
from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Customer, Problem
from gpuaco.model.values import finite, is_list, items, known_keys, show, suggestion, text, whole

UNTYPED = -1
MOST_TRIALS = 500_000
"""Stops times vehicle types that may be priced to find types for routes that name none."""


def read_tours(problem: Problem, routes: Any, *, lenient: bool = False) -> list[Tour]:
    """A tour for each route, empty ones included.

    With `lenient`, for a warm start, unknown customers are dropped and an unknown type counts as not given.
    Breaks are dropped too, and reloads that the vehicle may not make or that no longer lie between two
    customers.
    """
    tours = []
    for index, route in enumerate(route_list(problem, routes)):
        try:
            tours.append(_tour(problem, route, lenient))
        except InputError as error:
            raise InputError(f"route {index + 1}: {error}") from None
    tours = _assign_types(problem, tours)
    return (
        [_with_allowed_reloads(problem, tour) if tour.reloads else tour for tour in tours]
        if lenient
        else tours
    )


def route_list(problem: Problem, routes: Any) -> list[Any]:
    """The routes of a plan in any form, each still in its own."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"the problem must be a Problem, from read or Problem.from_dict, not {show(problem)}"
        )
    if isinstance(routes, str | os.PathLike):
        raise InputError(f"routes must be a plan or a list, not {show(routes)}; read a file with read_plan")
    if isinstance(routes, Mapping):
        check_version(routes)
        if "routes" not in routes:
            raise InputError("the plan has no 'routes'")
        routes = routes["routes"]
    return items(getattr(routes, "routes", routes), "routes")


def _tour(problem: Problem, route: Any, lenient: bool) -> Tour:
    vehicle, stops, departure = _parts(route)
    vehicle_type = 0 if len(problem.vehicle_types) == 1 else UNTYPED
    if vehicle is not None:
        name = _respelt(text(vehicle, "vehicle_type"), vehicle, problem.type_index)
        if name not in problem.type_index and not lenient:
            raise InputError(f"there is no vehicle type {show(name)}{suggestion(name, problem.type_index)}")
        vehicle_type = problem.type_index.get(name, vehicle_type)
    customers: list[int] = []
    known_before = []
    for stop in items(stops, "stops"):
        known_before.append(len(customers))
        if isinstance(stop, Stop | Customer | Mapping):
            stop = stop.get("id") if isinstance(stop, Mapping) else stop.id
        name = text(stop, "a stop's id")
        if name not in problem.customer_index:
            name = _respelt(name, stop, problem.customer_index)
        if name in problem.customer_index:
            customers.append(problem.customer_index[name])
        elif not lenient:
            hint = (
                "; stops are customers only, and that is a depot"
                if name in problem.depot_index
                else "; give the file and options that the plan was made for"
            )
            raise InputError(f"there is no customer {show(name)}{hint}")
    if departure is not None:
        departure = finite(problem.clock.parse(departure, "departure"), "departure")
    if not isinstance(route, Route | Mapping):
        return Tour(vehicle_type, customers, departure)
    known_before.append(len(customers))
    reloads = _reloads(problem, entries(route, "reloads", len(known_before) - 1), lenient)
    breaks = () if lenient else _breaks(problem, vehicle_type, entries(route, "breaks", len(customers)))
    return Tour(
        vehicle_type,
        customers,
        departure,
        tuple((known_before[after], depot) for after, depot in reloads),
        breaks or None,
    )


def entries(
    route: Route | Mapping[str, Any], key: str, stops: int
) -> list[tuple[str, int, Mapping[str, Any]]]:
    """A route's reloads or breaks, in order. Each is (its name in messages, its `after`, all its keys)."""
    given = getattr(route, key) if isinstance(route, Route) else route.get(key)
    found = []
    for index, entry in enumerate([] if given is None else items(given, key)):
        name = f"{key}[{index}]"
        entry = asdict(entry) if isinstance(entry, Reload | TakenBreak) else entry
        if not isinstance(entry, Mapping):
            raise InputError(f"{name} must be an object with keys, not {show(entry)}")
        after = whole(entry.get("after"), f"{name}: after")
        if after > stops:
            raise InputError(
                f"{name}: after is {after}, but the route has only {stops} stop{'s' * (stops != 1)}"
            )
        found.append((name, after, entry))
    return sorted(found, key=lambda entry: entry[1])


def _reloads(
    problem: Problem, entries: list[tuple[str, int, Mapping[str, Any]]], lenient: bool
) -> list[tuple[int, int]]:
    reloads = []
    for name, after, entry in entries:
        depot = entry.get("depot")
        if depot is None and len(problem.depots) == 1:
            reloads.append((after, 0))
        elif not lenient or text(depot, f"{name}: depot") in problem.depot_index:
            reloads.append(
                (after, problem.depot_index[known_id(depot, f"{name}: depot", problem.depot_index, "depot")])
            )
    return reloads


def _breaks(
    problem: Problem, vehicle_type: int, entries: list[tuple[str, int, Mapping[str, Any]]]
) -> tuple[tuple[int, str, float | None], ...]:
    if not entries:
        return ()
    types = problem.vehicle_types if vehicle_type == UNTYPED else [problem.vehicle_types[vehicle_type]]
    known = dict.fromkeys(rest.id for vehicle in types for rest in vehicle.breaks)
    breaks: dict[str, tuple[int, str, float | None]] = {}
    for name, after, entry in entries:
        identity, start = (
            known_id(entry.get("id"), f"{name}: id", known, "break of this vehicle"),
            entry.get("start"),
        )
        if identity in breaks:
            raise InputError(f"{name}: the break {show(identity)} is listed twice")
        key = f"{name}: start"
        breaks[identity] = (
            after,
            identity,
            None if start is None else finite(problem.clock.parse(start, key), key),
        )
    return tuple(breaks.values())


def _with_allowed_reloads(problem: Problem, tour: Tour) -> Tour:
    vehicle = problem.vehicle_types[tour.vehicle_type]
    allowed = {
        after: depot
        for after, depot in tour.reloads
        if 0 < after < len(tour.customers) and problem.depots[depot].id in vehicle.reload_depots
    }
    return tour._replace(reloads=tuple(allowed.items())[: vehicle.max_reloads])


def _respelt(name: str, given: Any, known: Mapping[str, int]) -> str:
    """The known spelling of an id. Release 0.1 took the number 11.0 for the id "11.0", and stored it so."""
    other = f"{name}.0" if isinstance(given, float) else name.removesuffix(".0")
    return other if name not in known and other in known else name


def _parts(route: Any) -> tuple[Any, Any, Any]:
    """(vehicle type, stops, departure) of a route in any of its forms."""
    if isinstance(route, Route):
        return route.vehicle_type, route.stops, route.departure
    if isinstance(route, Mapping):
        if "stops" not in route:
            raise InputError("has no 'stops'")
        if route.get("vehicle_type") is None:
            # Other tools add keys of their own, but a misspelt type must not pass for none.
            known_keys(route, [f.name for f in fields(Route)])
        return route.get("vehicle_type"), route["stops"], route.get("departure")
    if not is_list(route):
        raise InputError(f"must be a list of customer ids, not {show(route)}")
    entries = list(route)
    if len(entries) == 2 and is_list(entries[1]):
        return entries[0], entries[1], None
    return None, entries, None


def _assign_types(problem: Problem, tours: list[Tour]) -> list[Tour]:
    """Give untyped tours the free vehicles with which they break the fewest rules, and then cost least."""
    untyped = [index for index, tour in enumerate(tours) if tour.vehicle_type == UNTYPED and tour.customers]
    chosen = {}
    if untyped:
        from scipy.optimize import linear_sum_assignment

        slots, beyond_fleet = _free_vehicles(problem, tours, len(untyped))
        stops = sum(len(tours[index].customers) for index in untyped)
        if stops * len(problem.vehicle_types) > MOST_TRIALS or len(untyped) * len(slots) > 50 * MOST_TRIALS:
            raise InputError(
                "there are too many routes and vehicle types to match; give each route's vehicle_type"
            )
        scores = _scores(problem, [tours[index] for index in untyped])
        _, columns = linear_sum_assignment(scores[:, slots] + np.array(beyond_fleet))
        chosen = {index: slots[column] for index, column in zip(untyped, columns, strict=True)}
    return [
        tour._replace(vehicle_type=chosen.get(index, 0)) if tour.vehicle_type == UNTYPED else tour
        for index, tour in enumerate(tours)
    ]


def _free_vehicles(problem: Problem, tours: list[Tour], wanted: int) -> tuple[list[int], list[bool]]:
    """The type of each vehicle on offer, and whether it is one more than the fleet has."""
    free = [len(tours) if vehicle.count is None else vehicle.count for vehicle in problem.vehicle_types]
    for tour in tours:
        if tour.vehicle_type != UNTYPED and tour.customers:
            free[tour.vehicle_type] -= 1
    slots = [vehicle_type for vehicle_type, count in enumerate(free) for _ in range(min(count, wanted))]
    extra = list(range(len(free))) * (wanted - len(slots))
    return slots + extra, [False] * len(slots) + [True] * len(extra)


def _scores(problem: Problem, tours: list[Tour]) -> Any:
    """A score for each tour and vehicle type: its violations, plus a cost too small to outweigh one."""
    vehicle_types = range(len(problem.vehicle_types))
    priced = price(problem, [tour._replace(vehicle_type=k) for tour in tours for k in vehicle_types])
    costs = np.nan_to_num([route.cost for route, _ in priced], posinf=0.0)
    scores = costs / (2 * len(tours) * (costs.max() or 1.0)) + [len(broken) for _, broken in priced]
    return scores.reshape(len(tours), len(vehicle_types))
