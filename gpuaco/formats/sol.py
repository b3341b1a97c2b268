"""CVRPLIB's .sol files: `Route #k:` and the customers' 0-based positions among the problem's nodes."""

from __future__ import annotations

import re
from itertools import chain
from typing import Any

from gpuaco.formats import fleet, limits
from gpuaco.formats.spaced import Line
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError
from gpuaco.model.plan import PricedPlan
from gpuaco.model.problem import Problem

# Some published files lack the line end after their cost.
_ROUTE = re.compile(r"\s*(?:cost[\s:]*[\d.]+)?route\s*#?\s*(\d{1,9})\s*:(.*)", re.I)
_LISTED_IN_FULL = 100_000
"""In a larger fleet, the unused vehicles after the last used one get no empty lines."""


def dumps(plan: PricedPlan) -> str:
    problem = plan.problem
    position = {place: at for at, place in enumerate(_nodes(problem)) if place is not None}
    visits = [" ".join(str(position[stop.id]) for stop in route.stops) for route in plan.routes]
    if len(problem.vehicle_types) == len(problem.depots) == 1:
        by_vehicle, last = dict(enumerate(visits, 1)), len(visits)
    else:
        numbering = fleet.numbering(problem)
        free = {
            vehicle.id: chain(*spans) for vehicle, spans in zip(problem.vehicle_types, numbering, strict=True)
        }
        by_vehicle = {
            next(free[route.vehicle_type]): text for route, text in zip(plan.routes, visits, strict=True)
        }
        size = max(span.stop - 1 for spans in numbering for span in spans)
        counted = all(vehicle.count is not None for vehicle in problem.vehicle_types)
        last = size if counted and size <= _LISTED_IN_FULL else max(by_vehicle, default=0)
        limits.at_most(last, 10 * limits.VEHICLES, "lines of a .sol file, one for each vehicle,")
    routes = [f"Route #{number}: {by_vehicle.get(number, '')}".rstrip() for number in range(1, last + 1)]
    return "\n".join([*routes, f"Cost: {plan.cost:.12g}", ""])


def parse(text: str, problem: Problem) -> list[dict[str, Any]]:
    nodes, numbering = _nodes(problem), fleet.numbering(problem)
    routes, seen, has_cost = [], set(), False
    for number, raw in enumerate(text.split("\n"), 1):
        if not (match := _ROUTE.match(raw)):
            has_cost |= raw.lstrip().lower().startswith("cost")
            if re.match(r"\s*(route\b(?!s)|route\d|[-\d][\d\s]*$)", raw, re.I):
                raise Line(number, []).error(f"expected 'Route #k: customers', not {quoted(raw)}")
            continue
        line, vehicle = Line(number, re.sub("[,;]", " ", match[2]).split()), int(match[1])
        if vehicle in seen:
            raise line.error(f"Route #{vehicle} is repeated; renumber the routes")
        seen.add(vehicle)
        if line.words:
            stops = [{"id": _customer(line, at, nodes)} for at in range(len(line.words))]
            routes.append({"vehicle_type": _type_of(vehicle, line, problem, numbering), "stops": stops})
    if not seen and not has_cost:
        raise InputError(
            "this is not a plan: it is not JSON, and has no line 'Route #1: ...'; "
            "give a plan that `solve` wrote"
        )
    return routes


def _nodes(problem: Problem) -> list[str | None]:
    """The customers' ids by position, with None for a depot.

    Depots come first, unless the ids are a file's node numbers, 1 to n, which then give the file's own order.
    """
    customers = [customer.id for customer in problem.customers]
    depots = {depot.id for depot in problem.depots}
    numbered = [str(number) for number in range(1, len(customers) + len(depots) + 1)]
    if [number for number in numbered if number not in depots] == customers:
        return [None if number in depots else number for number in numbered]
    return [*[None] * len(depots), *customers]


def _customer(line: Line, at: int, nodes: list[str | None]) -> str:
    position = line.whole(at, "a customer's position")
    if position >= len(nodes):
        raise line.error(
            f"there is no node {position}: the problem's nodes are 0 to {len(nodes) - 1}; "
            "give the problem that the plan is for"
        )
    if (customer := nodes[position]) is None:
        raise line.error(f"node {position} is a depot; a route lists customers only, and cannot reload")
    return customer


def _type_of(vehicle: int, line: Line, problem: Problem, numbering: list[list[range]]) -> str:
    if len(numbering) == 1:
        return problem.vehicle_types[0].id
    for vehicle_type, spans in zip(problem.vehicle_types, numbering, strict=True):
        if any(vehicle in span for span in spans):
            return vehicle_type.id
    size = sum(len(span) for spans in numbering for span in spans)
    raise line.error(
        f"Route #{vehicle} is for vehicle {vehicle}, but the vehicles are 1 to {size}; renumber the routes"
    )
