"""What a replanned route adds to its problem, so that it can be checked against the day's latest file.

A route holds its amendments under the key "replanned":

    "cancelled"   the stops that it has made, but that the problem no longer has. Each is a "customer", with
                  its "legs" in and out if travel comes from matrices.
    "releases"    {customer: time}, for each trip that could not be loaded before the moment of replanning.
    "returning"   the "load" of cancelled orders that stays aboard until the end of one "trip", counted from
    0. Only the next replanning reads it.

None of them loosens a rule for any customer of the problem.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuaco.model import document
from gpuaco.model.adjust import with_matrices
from gpuaco.model.doubts import doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.geometry import legs
from gpuaco.model.matrices import Matrix
from gpuaco.model.problem import Problem
from gpuaco.model.records import MATRICES
from gpuaco.model.values import amount, finite, text

KEY = "replanned"


def amendments_of(route: Any) -> Mapping[str, Any] | None:
    return route.get(KEY) if isinstance(route, Mapping) else getattr(route, KEY, None)


def amended(problem: Problem, routes: Sequence[Any]) -> Problem:
    """The problem with the amendments of these routes. Amending it again changes nothing."""
    notes = [note for route in routes if (note := amendments_of(route))]
    if not notes:
        return problem
    try:
        cancelled = [entry for note in notes for entry in note.get("cancelled", ())]
        cancelled = [e for e in cancelled if text(e["customer"]["id"], "id") not in problem.customer_index]
        releases = {
            str(c): finite(t, "a release") for note in notes for c, t in note.get("releases", {}).items()
        }
        with doubts_to(lambda _: None):  # the problem has raised its doubts already
            return _released(_restored(problem, cancelled) if cancelled else problem, releases)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"a route's {KEY!r} does not fit the problem: {error}") from None


def with_customers(
    problem: Problem, more: Sequence[Any], fill: Callable[[str | None, str, Matrix], None]
) -> Problem:
    """The problem with more customers. `fill(profile, key, matrix)` enters their roads, at first missing."""

    def grown(profile: str | None, key: str, matrix: Matrix) -> Matrix:
        larger = np.pad(matrix, (0, len(more)), constant_values=math.inf)
        fill(profile, key, larger)
        return larger

    travel = with_matrices(problem.travel, MATRICES, grown)
    return replace(problem, customers=(*problem.customers, *more), travel=travel)


def leg_values(problem: Problem, origins: Any, targets: Any) -> dict[str, Any]:
    """For each of `MATRICES`, what it would hold for these legs."""
    distances, durations = legs(problem, origins, targets)
    costs = distances if problem.travel.costs is None else problem.travel.costs[origins, targets]
    return dict(zip(MATRICES, (distances, durations, costs), strict=True))


def place_names(problem: Problem) -> list[tuple[str, str]]:
    """A name for each place that holds in any version of the problem."""
    return [("depot", depot.id) for depot in problem.depots] + [("customer", c.id) for c in problem.customers]


def cancelled_entry(
    problem: Problem, profile: str | None, before: int, place: int, after: int | None
) -> dict[str, Any]:
    """The amendment for the stop at `place`, on a route that comes from `before` and goes on to `after`."""
    roads, depots = problem.with_profile(profile), len(problem.depots)
    entry: dict[str, Any] = {
        "customer": document.write_customer(problem.customers[place - depots], problem.clock)
    }

    def name(k: int) -> list[str]:
        return (
            ["depot", problem.depots[k].id] if k < depots else ["customer", problem.customers[k - depots].id]
        )

    if roads.travel.distances is not None or roads.travel.durations is not None:
        entry["legs"] = [
            {"from": name(a), "to": name(b), **{key: float(v) for key, v in leg_values(roads, a, b).items()}}
            for a, b in ((before, place), (place, after))
            if b is not None
        ]
    return entry


def enter_legs(
    problem: Problem, more: Sequence[str], cancelled: Sequence[Mapping[str, Any]], key: str, matrix: Matrix
) -> None:
    """Enter the legs of these amendments that touch one of `more`, the customers after the problem's own."""
    known = place_names(problem)
    places = {name: place for place, name in enumerate([*known, *(("customer", name) for name in more)])}
    for leg in (leg for entry in cancelled for leg in entry.get("legs", ())):
        origin, target = places.get(tuple(leg["from"])), places.get(tuple(leg["to"]))
        if origin is not None and target is not None and max(origin, target) >= len(known):
            matrix[origin, target] = amount(leg[key], key)


def _restored(problem: Problem, cancelled: list[Mapping[str, Any]]) -> Problem:
    customers = [entry["customer"] for entry in cancelled]
    names = [text(customer["id"], "id") for customer in customers]
    return with_customers(problem, customers, lambda _, key, m: enter_legs(problem, names, cancelled, key, m))


def _released(problem: Problem, releases: Mapping[str, float]) -> Problem:
    customers, changed = list(problem.customers), False
    for name, time in releases.items():
        if (index := problem.customer_index.get(name)) is not None:
            own = customers[index].release
            if own is None or own < time:
                customers[index], changed = replace(customers[index], release=time), True
    return replace(problem, customers=tuple(customers)) if changed else problem
