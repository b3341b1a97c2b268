"""The rules on who serves whom, and on releases, rides, breaks and driving time."""

from __future__ import annotations

import math

from gpuaco.model.loading import trips_of
from gpuaco.model.paths import Path, Tour
from gpuaco.model.problem import Problem, VehicleType
from gpuaco.model.schedule import ride_time
from gpuaco.model.timetable import Timetable, long_rides
from gpuaco.model.tolerance import latest, most
from gpuaco.model.values import figures
from gpuaco.model.violations import Violation, clock_figures


def check_assignments(problem: Problem, tour: Tour, broken: list[Violation]) -> None:
    """`vehicle_type` and `first_stops`. A first stop that is on no route is reported as missing, not here."""
    vehicle, owners = problem.vehicle_types[tour.vehicle_type], problem.first_stop_of
    for index in tour.customers:
        customer = problem.customers[index]
        if owners.get(index, tour.vehicle_type) != tour.vehicle_type:
            owner = problem.vehicle_types[owners[index]].id
            message = (
                f"customer {customer.id!r} is a first stop of {owner!r}, but is served by {vehicle.id!r}"
            )
            broken.append(Violation("first_stops", message, None, customer.id))
        elif customer.vehicle_type not in (None, vehicle.id):
            message = (
                f"customer {customer.id!r} needs {customer.vehicle_type!r}, but is served by {vehicle.id!r}"
            )
            broken.append(Violation("vehicle_type", message, None, customer.id))
    if vehicle.first_stops:
        served = [problem.customers[index].id for index in tour.customers]
        present = set(served)
        for wanted, found in zip(
            (stop for stop in vehicle.first_stops if stop in present), served, strict=False
        ):
            if wanted != found:
                message = (
                    f"customer {found!r} is served before {wanted!r}, which {vehicle.id!r} must serve first"
                )
                broken.append(Violation("first_stops", message, None, wanted))
                break


def check_release(problem: Problem, tour: Tour, departure: float, broken: list[Violation]) -> None:
    """The first trip's releases. A call at `via` and a reload wait for theirs, so they can only be late."""
    if problem.vehicle_types[tour.vehicle_type].via is not None:
        return
    for index in trips_of(tour)[0]:
        customer = problem.customers[index]
        if customer.release is not None and customer.release > latest(departure, problem.earliest_departure):
            release, leaves = clock_figures(problem, customer.release, departure)
            message = f"leaves at {leaves}, but the load of customer {customer.id!r} is released at {release}"
            broken.append(Violation("release", message, None, customer.id, departure, customer.release))


def check_rides(problem: Problem, path: Path, times: Timetable, broken: list[Violation]) -> None:
    trip = times.settled.trip
    for ride in long_rides(trip, times.schedule):
        pickup, delivery = (problem.customers[path.places[k] - len(problem.depots)].id for k in ride[:2])
        length = ride_time(trip, times.schedule, ride)
        value, limit = figures(length, ride.limit)
        message = f"the ride from {pickup!r} to {delivery!r} takes {value}, but the limit is {limit}"
        broken.append(Violation("max_ride", message, None, delivery, length, ride.limit))


def check_driving(vehicle: VehicleType, path: Path, broken: list[Violation]) -> None:
    if (
        vehicle.max_driving is not None
        and most(vehicle.max_driving) < (driving := math.fsum(path.durations)) < math.inf
    ):
        message = "drives for {}, but the limit is {}".format(*figures(driving, vehicle.max_driving))
        broken.append(Violation("max_driving", message, None, None, driving, vehicle.max_driving))


def check_breaks(problem: Problem, tour: Tour, times: Timetable, broken: list[Violation]) -> None:
    vehicle, origin = problem.vehicle_types[tour.vehicle_type], problem.earliest_departure
    windows = {rest.id: rest.window for rest in vehicle.breaks}

    def report(name: str, words: str, value: float, limit: float) -> None:
        message = f"the break {name!r} " + words.format(*clock_figures(problem, value, limit))
        broken.append(Violation("break", message, None, None, value, limit))

    for _, name, _ in tour.breaks or ():
        if name not in windows:
            broken.append(Violation("break", f"{vehicle.id!r} has no break {name!r}"))
    for rest, _, start in times.settled.taken:
        opens, closes = windows[rest.id]
        if rest.opens == rest.closes != closes and start > latest(rest.closes, origin):
            report(rest.id, "cannot start at {1}: the vehicle is not free until {0}", start, rest.closes)
        elif start > latest(closes, origin):
            report(rest.id, "starts at {}, but its window closes at {}", start, closes)
        elif opens > latest(start, origin):
            report(rest.id, "starts at {}, but its window opens at {}", start, opens)
    end = times.schedule.departure + times.schedule.duration
    for rest in times.settled.missed:
        fault = "is not taken" if tour.breaks is not None else "finds no moment between services"
        report(rest.id, fault + ": it must start by {1}, and the route goes on until {0}", end, rest.closes)
