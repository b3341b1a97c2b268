"""A route as the places that it calls at in driving order, depots included, with times and loads."""

from __future__ import annotations

from typing import Literal, NamedTuple

from gpuaco.model.loading import Load, loads
from gpuaco.model.paths import Tour, paths
from gpuaco.model.plan import Route, tour_of
from gpuaco.model.problem import Problem
from gpuaco.model.timetable import full_trip, speed_profile, timetable

Kind = Literal["start", "via", "customer", "reload", "end"]


class Call(NamedTuple):
    """`distance` and `breaks` are those of the leg to the place. `arrival` comes after those breaks."""

    kind: Kind
    place: int
    distance: float
    arrival: float
    start: float
    leave: float
    load: Load
    """What is aboard on leaving. At the end, what the vehicle brings back."""
    breaks: tuple[tuple[str, float, float], ...] = ()
    """(id, start, end)"""


def calls(problem: Problem, route: Route) -> list[Call]:
    return calls_of(problem, tour_of(problem, route))


def calls_of(problem: Problem, tour: Tour) -> list[Call]:
    """The calls of a tour that has a departure."""
    assert tour.departure is not None
    vehicle = problem.vehicle_types[tour.vehicle_type]
    [path] = paths(problem, [tour])
    trip = full_trip(problem, tour, path, speed_profile(problem.with_profile(vehicle.profile)))
    settled, timed = timetable(trip, tour.departure)
    setting_out, leaving = map(iter, loads(problem, tour, []))
    load = next(setting_out) if vehicle.via is None else (0.0,) * problem.dimensions
    times = (tour.departure,) * 3
    result = [Call("start", problem.depot_index[str(vehicle.depot)], 0.0, *times, load)]
    for k, (place, (arrival, start, *_)) in enumerate(zip(path.places, timed.times, strict=True)):
        kind: Kind
        if place >= len(problem.depots):
            kind, load = "customer", next(leaving)
        elif k + 1 == len(path.places) and vehicle.end is not None:
            kind = "end"
        else:
            kind, load = "via" if k == 0 and vehicle.via is not None else "reload", next(setting_out)
        breaks = tuple(
            (rest.id, since, since + rest.duration) for rest, leg, since in settled.taken if leg == k
        )
        result.append(
            Call(kind, place, path.distances[k], arrival, start, start + trip.visits[k][3], load, breaks)
        )
    return result
