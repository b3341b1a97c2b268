"""CVRPLIB's .sol files: `Route #k:` and the customers' 0-based positions among the problem's nodes.

A depot's position among them is a reload there.
"""

from __future__ import annotations

import re
from itertools import chain
from typing import Any

from gpuaco.formats import fleet, limits
from gpuaco.formats.spaced import Line
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError
from gpuaco.model.plan import PricedPlan, Route
from gpuaco.model.problem import Problem

_Node = tuple[bool, str]
"""Whether a node is a depot, and its id."""

# Some published files lack the line end after their cost.
_ROUTE = re.compile(r"\s*(?:cost[\s:]*[\d.]+)?route\s*#?\s*(\d{1,9})\s*:(.*)", re.I)
_LISTED_IN_FULL = 100_000
"""In a larger fleet, the unused vehicles after the last used one get no empty lines."""


def dumps(plan: PricedPlan) -> str:
    problem = plan.problem
    position = {node: str(at) for at, node in enumerate(_nodes(problem))}
    visits = [_visits(route, position) for route in plan.routes]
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


def _visits(route: Route, position: dict[_Node, str]) -> str:
    words = [position[False, stop.id] for stop in route.stops]
    for reload in reversed(route.reloads):
        words.insert(reload.after, position[True, reload.depot])
    return " ".join(words)


def parse(text: str, problem: Problem) -> list[dict[str, Any]]:
    nodes, numbering = _nodes(problem), fleet.numbering(problem)
    reloading = any(vehicle.reload_depots for vehicle in problem.vehicle_types)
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
            route = _route(line, nodes, reloading)
            routes.append({"vehicle_type": _type_of(vehicle, line, problem, numbering), **route})
    if not seen and not has_cost:
        raise InputError(
            "this is not a plan: it is not JSON, and has no line 'Route #1: ...'; "
            "give a plan that `solve` wrote"
        )
    return routes


def _nodes(problem: Problem) -> list[_Node]:
    """The nodes by position.

    Depots come first, unless the ids are a file's node numbers, 1 to n, which then give the file's own order.
    """
    customers, depots = [customer.id for customer in problem.customers], problem.depot_index
    numbered = [str(number) for number in range(1, len(customers) + len(depots) + 1)]
    if [number for number in numbered if number not in depots] == customers:
        return [(number in depots, number) for number in numbered]
    return [(True, name) for name in depots] + [(False, name) for name in customers]


def _route(line: Line, nodes: list[_Node], reloading: bool) -> dict[str, Any]:
    stops: list[dict[str, str]] = []
    reloads: list[dict[str, Any]] = []
    for at in range(len(line.words)):
        position = line.whole(at, "a customer's position")
        if position >= len(nodes):
            raise line.error(
                f"there is no node {position}: the problem's nodes are 0 to {len(nodes) - 1}; "
                "give the problem that the plan is for"
            )
        is_depot, name = nodes[position]
        if not is_depot:
            stops.append({"id": name})
        elif not reloading:
            raise line.error(f"node {position} is a depot, and no vehicle may reload; list customers only")
        elif not stops or at == len(line.words) - 1 or (reloads[-1:] and reloads[-1]["after"] == len(stops)):
            raise line.error(
                f"node {position} is a depot, and a reload lies between two customers; remove it"
            )
        else:
            reloads.append({"after": len(stops), "depot": name})
    return {"stops": stops} | ({"reloads": reloads} if reloads else {})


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
