"""Between the routes of the remainder and those of the whole day."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from gpuaco.model.amendments import KEY, cancelled_entry
from gpuaco.model.calls import calls, calls_of
from gpuaco.model.plan import Route
from gpuaco.model.problem import Problem
from gpuaco.model.tolerance import leeway
from gpuaco.replanning.day import Day
from gpuaco.replanning.progress import Itinerary
from gpuaco.replanning.remainder import Remainder
from gpuaco.replanning.stand_ins import StandIn

Numbered = list[tuple[int | None, Itinerary]]
"""Routes of the whole day. One that has left has its number in the old plan."""


def as_planned(day: Day) -> Numbered:
    """The old routes, less their cancelled stops."""
    return [(number, route.planned) for number, route in day.progress.items()]


def rests_of(day: Day, rest: Remainder, routes: Numbered) -> list[dict[str, Any]]:
    """What these routes have left to do, as routes of the remainder."""
    assert rest.problem is not None
    by_number = {entry.number: entry for entry in rest.stand_ins.values()}
    known, result = rest.problem.customer_index, []
    for number, route in routes:
        done, name, markers = 0, route.vehicle_type, []
        if number in day.departed:
            if number not in by_number:
                continue
            entry = by_number[number]
            done, name, markers = (
                len(day.progress[number].past.stops),
                entry.vehicle.id,
                [m.id for m in entry.markers],
            )
        ahead = route.keeping(lambda _, stop: stop in known)
        later = [new for new, (after, _) in zip(ahead.reloads, route.reloads, strict=True) if after >= done]
        joined = replace(
            ahead, stops=markers + ahead.stops, reloads=[(k + len(markers), d) for k, d in later]
        ).tidied()
        if joined.stops and name in rest.problem.type_index:
            reloads = [{"after": after, "depot": depot} for after, depot in joined.reloads]
            result.append({"vehicle_type": name, "stops": joined.stops, "reloads": reloads})
    return result


def whole_day(day: Day, rest: Remainder, routes: Sequence[Route], frozen: Collection[int]) -> Numbered:
    """The remainder's routes, each after its vehicle's past."""
    result = {
        number: route.planned if number in frozen else route.past for number, route in day.departed.items()
    }
    fresh: Numbered = []
    for route in routes:
        ahead = Itinerary(
            route.vehicle_type,
            route.departure,
            [stop.id for stop in route.stops],
            [(reload.after, reload.depot) for reload in route.reloads],
            [(taken.after, taken.id, taken.start) for taken in route.breaks],
        )
        if entry := rest.stand_ins.get(route.vehicle_type):
            assert rest.problem is not None
            result[entry.number] = _continued(day, entry, ahead, calls(rest.problem, route)[1].start)
        else:
            fresh.append((None, ahead))
    return [(number, route) for number, route in result.items() if route.stops] + fresh


def _continued(day: Day, entry: StandIn, ahead: Itinerary, loads: float) -> Itinerary:
    """`loads` is when the call at the stand-in's own depot starts."""
    progress = day.progress[entry.number]
    past, done = progress.past, len(progress.past.stops)
    ahead = ahead.keeping(lambda _, stop: stop in day.problem.customer_index)
    reloads, loadings = list(past.reloads), list(past.loadings)
    if progress.stage == "to load":
        loadings.append(loads)
        if progress.calls[-1].kind != "via":
            reloads.append((done, day.problem.depots[entry.place].id))
    breaks = [*(past.breaks or ()), *((done, name, start) for name, start in entry.idle_breaks)]
    return replace(
        past,
        stops=past.stops + ahead.stops,
        reloads=reloads + [(done + after, depot) for after, depot in ahead.reloads],
        breaks=breaks + [(done + after, name, start) for after, name, start in ahead.breaks or ()],
        loadings=loadings,
    ).tidied()


def written(day: Day, number: int | None, route: Itinerary) -> dict[str, Any]:
    """A route as `evaluate` takes it, with the amendments that it needs beside today's problem."""
    data: dict[str, Any] = {
        "vehicle_type": route.vehicle_type,
        "departure": route.departure,
        "stops": route.stops,
        "reloads": [{"after": after, "depot": depot} for after, depot in route.reloads],
        "breaks": [{"after": after, "id": name, "start": start} for after, name, start in route.breaks or ()],
    }
    if number in day.departed:
        cargo, trip = day.cargo.get(number), len(day.progress[number].past.reloads)
        notes = {
            "cancelled": _cancelled(day, route),
            "releases": _releases(day.problem, route),
            "returning": cargo and any(cargo.returning) and {"trip": trip, "load": list(cargo.returning)},
        }
        data[KEY] = {key: value for key, value in notes.items() if value} or None
    return data


def _cancelled(day: Day, route: Itinerary) -> list[dict[str, Any]]:
    problem = day.problem
    if all(stop in day.today.customer_index for stop in route.stops):
        return []
    profile = problem.vehicle_types[problem.type_index[route.vehicle_type]].profile
    places = [call.place for call in calls_of(problem, route.tour(problem))]
    known = len(problem.depots) + len(day.today.customers)
    return [
        cancelled_entry(problem, profile, before, place, after)
        for before, place, after in zip(places, places[1:], [*places[2:], None], strict=False)
        if place >= known
    ]


def _releases(problem: Problem, route: Itinerary) -> dict[str, float]:
    """A release on the first customer of each trip that would otherwise load too soon."""
    loadings = [call for call in calls_of(problem, route.tour(problem)) if call.kind in ("via", "reload")]
    trips = list(pairwise([0, *(after for after, _ in route.reloads), len(route.stops)]))
    skip = len(trips) - len(loadings)  # the first trip loads at the departure, unless there is a `via`
    releases = {}
    for call, (first, end), time in zip(loadings, trips[skip:], route.loadings[skip:], strict=False):
        natural = call.start
        if problem.timing.uncertain:  # even a release before the mean start moves that mean
            own = (problem.customers[problem.customer_index[stop]].release for stop in route.stops[first:end])
            natural = max((release for release in own if release is not None), default=-math.inf)
        if time > natural and time - natural > leeway(time, problem.earliest_departure):
            releases[route.stops[first]] = time
    return releases
