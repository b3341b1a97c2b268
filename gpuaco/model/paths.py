"""Routes as indices into a problem, and the legs that they drive."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem


class Tour(NamedTuple):
    """A route by indices into the problem. With no departure, the best is chosen."""

    vehicle_type: int
    customers: Sequence[int]
    departure: float | None = None
    reloads: Sequence[tuple[int, int]] = ()
    """(customers served before it, depot) for each reload, in order."""
    breaks: Sequence[tuple[int, str, float | None]] | None = None
    """(customers served before it, id, start) for each break that is taken. With None, they are placed."""
    hint: float | None = None
    """A departure that is known to be valid. It is tried too when the best is chosen."""


class Path(NamedTuple):
    """A tour's places after the start depot, and the legs that lead to them.

    `durations` are the vehicle's own, before any speed profile. `costs` are what `distance_cost` is charged
    on.
    """

    places: list[int]
    distances: list[float]
    durations: list[float]
    costs: list[float]


def paths(problem: Problem, tours: Sequence[Tour]) -> Iterator[Path]:
    if not problem.travel.profiles:
        return _paths(problem, tours)
    names = [problem.vehicle_types[tour.vehicle_type].profile for tour in tours]
    by_profile = {
        name: _paths(
            problem.with_profile(name), [t for t, own in zip(tours, names, strict=True) if own == name]
        )
        for name in set(names)
    }
    return (next(by_profile[name]) for name in names)


def _paths(problem: Problem, tours: Sequence[Tour]) -> Iterator[Path]:
    """The paths over the problem's own `travel`."""
    depots, first_customer = problem.depot_index, len(problem.depots)
    places: list[int] = []
    ends = []
    for tour in tours:
        vehicle = problem.vehicle_types[tour.vehicle_type]
        places.append(depots[str(vehicle.depot)])
        if vehicle.via is not None:
            places.append(depots[vehicle.via])
        first = len(places)
        places += [first_customer + customer for customer in tour.customers]
        for after, depot in reversed(tour.reloads):
            places.insert(first + after, depot)
        if isinstance(vehicle.end, str):
            places.append(depots[vehicle.end])
        ends.append(len(places))
    chain = np.array(places, dtype=np.intp)
    distances, durations = (values.tolist() for values in legs(problem, chain[:-1], chain[1:]))
    costs = None if problem.travel.costs is None else problem.travel.costs[chain[:-1], chain[1:]].tolist()
    for tour, start, end in zip(tours, [0, *ends], ends, strict=False):
        lengths, drives = distances[start : end - 1], durations[start : end - 1]
        if (factor := problem.vehicle_types[tour.vehicle_type].speed_factor) != 1:
            drives = [drive / factor for drive in drives]
        yield Path(
            places[start + 1 : end], lengths, drives, lengths if costs is None else costs[start : end - 1]
        )
