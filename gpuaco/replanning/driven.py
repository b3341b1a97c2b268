"""Reads the plan that is being driven, whose stops need not all be in today's problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gpuaco.model.amendments import amendments_of
from gpuaco.model.checks.loads import read_loads
from gpuaco.model.clock import MINUTE, fixed_zone, read_moment
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import evaluate
from gpuaco.model.plan import PricedPlan, Route
from gpuaco.model.problem import Problem
from gpuaco.model.tours import entries, route_list
from gpuaco.model.values import amount, finite, items, text, whole


@dataclass(frozen=True)
class Driven:
    """One route of that plan, by ids, with its times on today's clock. What the plan does not say is None."""

    number: int
    vehicle_type: str
    departure: float
    stops: list[str]
    starts: list[float | None]
    load: tuple[float, ...] | None
    reloads: list[tuple[int, str, float | None]]
    """(customers served before it, depot, start)"""
    breaks: list[tuple[int, str, float | None]]
    """(customers served before it, id, start)"""
    cancelled: dict[str, Any]
    releases: dict[str, float]
    returning: tuple[int, tuple[float, ...]] | None
    """These three are its amendments from an earlier replanning."""


def read_driven(problem: Problem, old: Problem | None, plan: Any) -> list[Driven]:
    """The routes that have stops. If the plan gives no departures, they leave at their best times."""
    routes = [r.to_dict() if isinstance(r, Route) else r for r in route_list(problem, plan)]
    origin = plan.problem.clock.origin if isinstance(plan, PricedPlan) else (old or problem).clock.origin
    if isinstance(plan, Mapping) and plan.get("time_origin") is not None:
        origin = fixed_zone(read_moment(plan["time_origin"], "time_origin"))
    if not all(
        isinstance(r, Mapping) and None not in (r.get("vehicle_type"), r.get("departure")) for r in routes
    ):
        try:
            routes = [route.to_dict() for route in evaluate(old or problem, routes).routes]
        except InputError as error:
            hint = (
                "" if old else "; this plan has no times, so give the problem that it was made for as --old"
            )
            raise InputError(f"{error}{hint}") from None
    today = problem.clock.origin
    if origin is not None and (today is None or (origin.tzinfo is None) != (today.tzinfo is None)):
        raise InputError(
            "the plan's times are dates, and today's are not written the same way; make them alike"
        )
    shift = 0.0 if origin is None or today is None else (origin - today) / MINUTE
    driven = []
    for number, route in enumerate(routes):
        try:
            driven.append(_driven(problem, number, route, shift))
        except InputError as error:
            raise InputError(f"route {number + 1}: {error}") from None
        except (AttributeError, KeyError, TypeError) as error:
            raise InputError(f"route {number + 1}: its 'replanned' is malformed: {error}") from None
    return [route for route in driven if route.stops]


def _driven(problem: Problem, number: int, route: Mapping[str, Any], shift: float) -> Driven:
    def time(value: Any, key: str) -> float:
        return finite(problem.clock.parse(value, key), key) + (0.0 if isinstance(value, str) else shift)

    def start(entry: Mapping[str, Any]) -> float | None:
        return None if entry.get("start") is None else time(entry["start"], "start")

    def listed(key: str, name: str) -> list[tuple[int, str, float | None]]:
        only = problem.depots[0].id if name == "depot" and len(problem.depots) == 1 else None
        found = entries(route, key, len(stops))
        return [(after, text(e.get(name, only), f"{place}: {name}"), start(e)) for place, after, e in found]

    stops = [
        s if isinstance(s, Mapping) else {"id": getattr(s, "id", s)}
        for s in items(route.get("stops"), "stops")
    ]
    notes = amendments_of(route) or {}
    returning = notes.get("returning")
    return Driven(
        number,
        text(route["vehicle_type"], "vehicle_type"),
        time(route["departure"], "departure"),
        [text(stop.get("id"), "a stop's id") for stop in stops],
        list(map(start, stops)),
        None if route.get("load") is None else read_loads(route["load"], "load", amount),
        listed("reloads", "depot"),
        listed("breaks", "id"),
        {text(entry["customer"]["id"], "id"): entry for entry in notes.get("cancelled", ())},
        {str(name): time(release, "a release") for name, release in notes.get("releases", {}).items()},
        returning and (whole(returning["trip"], "trip"), read_loads(returning["load"], "load", amount)),
    )
