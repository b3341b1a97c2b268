"""From a tour to its times: what they depend on, and the choice of a departure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gpuaco.model import sweep
from gpuaco.model.breaks import Settled, rounded, settle
from gpuaco.model.departure import best_departure
from gpuaco.model.paths import Path, Tour
from gpuaco.model.problem import Customer, Problem, VehicleType
from gpuaco.model.schedule import Rest, Ride, Schedule, Trip, Visit, ride_time, schedule
from gpuaco.model.speeds import SpeedProfile
from gpuaco.model.tolerance import latest, leeway
from gpuaco.model.uncertain import best_uncertain_departure, spans_within_rides


class Timetable(NamedTuple):
    """A route's times. `schedule` is that of `settled.trip`, and has an entry for each place of the path."""

    settled: Settled
    schedule: Schedule


def speed_profile(problem: Problem) -> SpeedProfile | None:
    return SpeedProfile(problem.travel.speed_profile) if problem.travel.speed_profile else None


def speed_profiles(problem: Problem) -> dict[str | None, SpeedProfile | None]:
    """The speed profile that goes with each value of a vehicle type's `profile`."""
    return {name: speed_profile(problem.with_profile(name)) for name in (None, *problem.travel.profiles)}


def trip_of(
    problem: Problem,
    vehicle: VehicleType,
    customers: list[Customer],
    path: Path,
    profile: SpeedProfile | None,
) -> Trip:
    """The trip for a path with no reloads, by the rules that every problem has."""
    timing, durations = problem.timing, path.durations
    if math.inf in durations:
        # A missing road is reported by itself, and must not make every later stop late as well.
        durations = [0.0 if base == math.inf else base for base in durations]
    bases = iter(durations)
    visits: list[Visit] = []
    if vehicle.via is not None:
        visits.append((next(bases), *problem.depots[path.places[0]].window, vehicle.via_service, None))
    for customer, base in zip(customers, bases, strict=False):
        ready, close = customer.window
        fees = None
        if customer.preferred is not None:
            opens, due = customer.preferred
            if opens > ready and timing.early == "wait":
                ready = opens
            fees = (
                opens,
                due - customer.service if timing.late_at == "end" else due,
                timing.early_cost if customer.early_cost is None else customer.early_cost,
                timing.late_cost if customer.late_cost is None else customer.late_cost,
            )
        visits.append((base, ready, close, customer.service, fees))
    if vehicle.end is not None:
        visits.append((durations[-1], -math.inf, problem.depots[path.places[-1]].window[1], 0.0, None))
    assert vehicle.departure is not None
    longest = math.inf if vehicle.max_duration is None else vehicle.max_duration
    return Trip(
        visits, vehicle.departure, vehicle.duration_cost, longest, timing, profile, problem.earliest_departure
    )


def full_trip(problem: Problem, tour: Tour, path: Path, profile: SpeedProfile | None) -> Trip:
    """The trip by all the rules. Its departure window opens no earlier than the first trip's release."""
    vehicle, depots = problem.vehicle_types[tour.vehicle_type], len(problem.depots)
    customers = [problem.customers[index] for index in tour.customers]
    lead = int(vehicle.via is not None)
    reloads = [lead + after + k for k, (after, _) in enumerate(tour.reloads)]
    direct = path
    if reloads:
        direct = path._replace(durations=[base for k, base in enumerate(path.durations) if k not in reloads])
    trip = trip_of(problem, vehicle, customers, direct, profile)
    for k in reloads:
        base = 0.0 if path.durations[k] == math.inf else path.durations[k]
        trip.visits.insert(k, (base, *problem.depots[path.places[k]].window, vehicle.reload_service, None))
    served = [(k, place - depots) for k, place in enumerate(path.places) if place >= depots]
    rules = problem.rich_rules
    if "release" in rules:
        _hold_for_releases(trip, [lead - 1, *reloads], [(k, problem.customers[c].release) for k, c in served])
    if "windows" in rules:
        trip.windows = {k: windows for k, c in served if (windows := problem.customers[c].windows)}
    if "max_ride" in rules:
        trip.rides = _rides(problem, served)
    if vehicle.breaks:
        trip.rests = _rests(vehicle, tour.breaks, [k for k, _ in served], len(trip.visits))
    if vehicle.overtime_after is not None and vehicle.overtime_cost:
        trip.overtime_after, trip.overtime_cost = vehicle.overtime_after, vehicle.overtime_cost
    if problem.balance is not None and problem.balance.by == "duration":
        trip.square_cost = problem.balance.cost
    return trip


def _hold_for_releases(trip: Trip, loadings: list[int], releases: list[tuple[int, float | None]]) -> None:
    """`loadings` are the visits at which the vehicle loads, with -1 for the departure."""
    for visit, release in releases:
        if release is None:
            continue
        loading = max(k for k in loadings if k < visit)
        if loading < 0:
            opens, closes = trip.departure
            trip.departure = min(max(opens, release), closes), closes
        elif release > trip.visits[loading][1]:
            trip.visits[loading] = (trip.visits[loading][0], release, *trip.visits[loading][2:])


def _rides(problem: Problem, served: list[tuple[int, int]]) -> list[Ride]:
    aboard: dict[str, int] = {}
    rides = []
    for visit, customer in served:
        shipment = problem.shipment_of.get(customer)
        if shipment is None or shipment.max_ride is None:
            continue
        if problem.customers[customer].id == shipment.pickup:
            aboard[shipment.pickup] = visit
        elif shipment.pickup in aboard:
            rides.append(Ride(aboard.pop(shipment.pickup), visit, shipment.max_ride))
    return rides


def _rests(
    vehicle: VehicleType, given: Sequence[tuple[int, str, float | None]] | None, stops: list[int], visits: int
) -> list[Rest]:
    """`stops` are the visits to customers. A break that a plan leaves out has no leg to fall on."""
    if given is None:
        return [Rest(rest.id, *rest.window, rest.duration, range(visits)) for rest in vehicle.breaks]
    others = {rest.id: rest for rest in vehicle.breaks}
    bounds = [-1, *stops, visits - 1]
    rests = []
    for after, name, start in given:
        # With a reload or `via` between two customers, the break may fall on either leg.
        legs = range(bounds[after] + 1, bounds[after + 1] + 1)
        if legs and (rest := others.pop(name, None)):
            put_off = start is not None and start > rest.window[0]
            rests.append(
                Rest(
                    name,
                    *(rest.window if start is None else (start, start)),
                    rest.duration,
                    legs,
                    True,
                    put_off,
                )
            )
    rests.sort(key=lambda rest: (rest.legs.start, rest.opens, rest.duration))
    return rests + [Rest(rest.id, *rest.window, rest.duration, range(0)) for rest in others.values()]


def timetable(trip: Trip, departure: float) -> Timetable:
    settled = settle(trip, departure)
    return Timetable(settled, schedule(settled.trip, departure))


def best_timetable(trip: Trip, hint: float | None = None) -> Timetable:
    """The times for the best departure: that which breaks the fewest rules, and then costs least."""
    earliest, last = trip.departure
    if earliest == last:
        return timetable(trip, earliest)
    found = []
    has_fees = any(visit[4] for visit in trip.visits)
    bends = has_fees and (trip.overtime_cost or trip.square_cost)
    if trip.uncertain or not (trip.rests or trip.windows or bends):
        found.append(Timetable(Settled(trip, [], []), best_schedule(trip)))
        if not trip.uncertain and not _faults(found[0]):
            return found[0]
    others = [] if hint is None else [min(max(hint, earliest), last)]
    if trip.uncertain:
        if long_rides(trip, found[0].schedule):
            others += [
                best_uncertain_departure(replace(trip, departure=span)) for span in spans_within_rides(trip)
            ]
    elif not found or (trip.rides and (has_fees or trip.profile)):
        try:
            # If no departure keeps the rides, the one that keeps the other rules shows what is wrong.
            for relaxed in [trip, replace(trip, rides=())] if trip.rides else [trip]:
                if (departure := sweep.best_departure(relaxed)) is not None:
                    found.append(timetable(trip, departure))
                    if not _faults(found[-1]):
                        return found[-1]
                    break
        except sweep.TooMuchWork:
            others.append(best_departure(trip))
        others.append(earliest)
    found += [timetable(trip, departure) for departure in dict.fromkeys(others)]
    return min(found, key=_rank) if len(found) > 1 else found[0]


def _rank(times: Timetable) -> tuple[float, ...]:
    trip, timed = times.settled.trip, times.schedule
    cost = timed.early_fees + timed.late_fees + trip.time_cost(timed.duration)
    overrun = timed.duration if too_long(trip, timed) else 0.0
    return _faults(times), rounded(overrun), rounded(cost), rounded(timed.duration), timed.departure


def _faults(times: Timetable) -> int:
    (trip, taken, missed), timed = times
    limits = [(start, visit[2]) for visit, (_, start, *_) in zip(trip.visits, timed.times, strict=True)]
    limits += [(start, rest.closes) for rest, _, start in taken]
    late = sum(start > limit + leeway(limit, trip.origin) for start, limit in limits if start > limit)
    return late + len(missed) + len(long_rides(trip, timed)) + too_long(trip, timed)


def long_rides(trip: Trip, timed: Schedule) -> list[Ride]:
    return [
        ride
        for ride in trip.rides
        if ride_time(trip, timed, ride) > ride.limit + trip.slack(ride.limit, timed.times[ride.delivery][1])
    ]


def best_schedule(trip: Trip) -> Schedule:
    choose = best_uncertain_departure if trip.uncertain else best_departure
    best = schedule(trip, choose(trip))
    if too_long(trip, best):
        # Float error may be all that stands between the windows and a departure late enough.
        visits = [
            (b, r, c + 0.75 * (latest(c, trip.origin) - c), s, f) if c < math.inf else (b, r, c, s, f)
            for b, r, c, s, f in trip.visits
        ]
        other = schedule(trip, choose(replace(trip, visits=visits)))
        if not too_long(trip, other):
            return other
    return best


def too_long(trip: Trip, timed: Schedule) -> bool:
    limit = trip.max_duration
    return timed.duration > limit and timed.duration > limit + trip.slack(limit, timed.departure)
