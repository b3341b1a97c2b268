"""The cost of routes, and the hard rules that each breaks by itself."""

from __future__ import annotations

import math
from collections.abc import Sequence

from gpuaco.model import loading, violations, workday
from gpuaco.model.costs import balance_cost, overtime_cost, route_cost
from gpuaco.model.paths import Path, paths
from gpuaco.model.paths import Tour as Tour
from gpuaco.model.plan import Reload, Route, TakenBreak, new_stop
from gpuaco.model.problem import Problem
from gpuaco.model.schedule import schedule
from gpuaco.model.speeds import SpeedProfile
from gpuaco.model.timetable import (
    Timetable,
    best_schedule,
    best_timetable,
    full_trip,
    speed_profiles,
    timetable,
    trip_of,
)
from gpuaco.model.timetable import speed_profile as speed_profile
from gpuaco.model.violations import Violation as Violation

Priced = tuple[Route, list[Violation]]

LOAD_RULES = frozenset({"pickup", "shipments", "reload_depots"})
"""With any of these, each stop states its load."""


def price(problem: Problem, tours: Sequence[Tour]) -> list[Priced]:
    """Each tour's route and violations. No tour may be empty."""
    profiles, rich = speed_profiles(problem), bool(problem.rich_rules)
    return [
        (_price_rich if rich or tour.reloads or tour.breaks or tour.hint is not None else _price)(
            problem, tour, path, profiles[problem.vehicle_types[tour.vehicle_type].profile]
        )
        for tour, path in zip(tours, paths(problem, tours), strict=True)
    ]


def _price(problem: Problem, tour: Tour, path: Path, profile: SpeedProfile | None) -> Priced:
    """The quick way, for a single trip of deliveries in a problem with no rich rules."""
    vehicle, everyone = problem.vehicle_types[tour.vehicle_type], problem.customers
    customers = [everyone[index] for index in tour.customers]
    trip = trip_of(problem, vehicle, customers, path, profile)
    timed = best_schedule(trip) if tour.departure is None else schedule(trip, tour.departure)
    distance = math.fsum(path.distances)
    cost = route_cost(vehicle, distance, timed.duration, timed.early_fees, timed.late_fees)
    load = tuple(map(math.fsum, zip(*[customer.demand for customer in customers], strict=True)))
    times = timed.times if vehicle.via is None else timed.times[1:]
    stops = [
        new_stop(
            customer.id, arrival, start, start - arrival if start > arrival else 0.0, early, late, on_time
        )
        for customer, (arrival, start, early, late, on_time) in zip(customers, times, strict=False)
    ]
    route = Route(vehicle.id, timed.departure, distance, timed.duration, cost, load, tuple(stops))
    broken: list[Violation] = []
    violations.check_times(problem, vehicle, path, trip, timed, broken)
    violations.check_capacity(vehicle, route, broken)
    violations.check_limits(problem, vehicle, path, route, broken)
    violations.check_customers(vehicle, customers, broken)
    return route, broken


def _price_rich(problem: Problem, tour: Tour, path: Path, profile: SpeedProfile | None) -> Priced:
    vehicle, rules = problem.vehicle_types[tour.vehicle_type], problem.rich_rules
    trip = full_trip(problem, tour, path, profile)
    times = best_timetable(trip, tour.hint) if tour.departure is None else timetable(trip, tour.departure)
    broken: list[Violation] = []
    violations.check_times(problem, vehicle, path, times.settled.trip, times.schedule, broken)
    route = _route(problem, tour, path, times, loading.loads(problem, tour, broken))
    violations.check_limits(problem, vehicle, path, route, broken)
    violations.check_customers(vehicle, [problem.customers[index] for index in tour.customers], broken)
    loading.check_reloads(problem, vehicle, tour, broken)
    if "vehicle_type" in rules or "first_stops" in rules:
        workday.check_assignments(problem, tour, broken)
    if "release" in rules:
        workday.check_release(problem, tour, route.departure, broken)
    workday.check_rides(problem, path, times, broken)
    workday.check_driving(vehicle, path, broken)
    if vehicle.breaks or tour.breaks:
        workday.check_breaks(problem, tour, times, broken)
    return route, broken


def _route(problem: Problem, tour: Tour, path: Path, times: Timetable, loads: loading.Loads) -> Route:
    vehicle, timed, depots = problem.vehicle_types[tour.vehicle_type], times.schedule, len(problem.depots)
    shows_loads = not LOAD_RULES.isdisjoint(problem.rich_rules)
    served = [visit for place, visit in zip(path.places, timed.times, strict=True) if place >= depots]
    stops = [
        new_stop(
            problem.customers[index].id,
            arrival,
            start,
            max(0.0, start - arrival),
            early,
            late,
            on_time,
            load if shows_loads else None,
        )
        for index, (arrival, start, early, late, on_time), load in zip(
            tour.customers, served, loads.leaving, strict=True
        )
    ]
    reloads = [
        Reload(after, problem.depots[depot].id, *timed.times[after + k][:2])
        for k, (after, depot) in enumerate(tour.reloads, int(vehicle.via is not None))
    ]
    breaks = [
        TakenBreak(sum(place >= depots for place in path.places[:visit]), rest.id, start)
        for rest, visit, start in times.settled.taken
    ]
    distance = math.fsum(path.distances)
    cost = route_cost(vehicle, math.fsum(path.costs), timed.duration, timed.early_fees, timed.late_fees)
    cost += overtime_cost(vehicle, timed.duration) + balance_cost(
        problem.balance, timed.duration, distance, len(stops)
    )
    peak = tuple(map(max, zip(*loads.setting_out, *loads.leaving, strict=True)))
    return Route(
        vehicle.id,
        timed.departure,
        distance,
        timed.duration,
        cost,
        peak,
        tuple(stops),
        tuple(reloads),
        tuple(breaks),
    )
