"""Vehicle types, with their breaks and the hours in which they may leave."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import timedelta
from typing import Any

from gpuaco.model import frames
from gpuaco.model.checks.entries import (
    check_ids,
    known_id,
    names,
    place_name,
    read_records,
    read_skills,
    rows,
)
from gpuaco.model.checks.loads import read_loads
from gpuaco.model.clock import Clock, TimeReader
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.records import Break, Customer, Depot, Home, VehicleType, Window
from gpuaco.model.shift import DAY, Shift
from gpuaco.model.values import amount, limit, positive, real, show, text, whole


class Departure(tuple[float, float]):
    """A departure window cut to its depot's hours. `given` is the uncut one, for a change of depot."""

    given: Window | None


def read_vehicle_type(
    context: tuple[TimeReader, dict[str, Depot]],
    id: Any = None,
    depot: Any = None,
    end: Any = Home.DEPOT,
    via: Any = None,
    via_service: Any = None,
    count: Any = None,
    capacity: Any = None,
    skills: Any = None,
    fixed_cost: Any = None,
    distance_cost: Any = None,
    duration_cost: Any = None,
    max_distance: Any = None,
    max_duration: Any = None,
    departure: Any = None,
    max_stops: Any = None,
    reload_depots: Any = None,
    reload_service: Any = None,
    max_reloads: Any = None,
    breaks: Any = None,
    overtime_after: Any = None,
    overtime_cost: Any = None,
    speed_factor: Any = None,
    profile: Any = None,
    first_stops: Any = None,
    max_driving: Any = None,
) -> VehicleType:
    times, homes = context
    home = next(iter(homes)) if depot is None else known_id(depot, "depot", homes, "depot")
    given = departure.given if isinstance(departure, Departure) else departure
    loading = 0.0 if via_service is None else times.duration(via_service, "via_service")
    if via is None and loading:
        raise InputError("via_service needs via, the depot at which the vehicle loads")
    times.shift = Shift.of(homes[home].window, homes[home].window[1])
    farthest = limit(max_distance, "max_distance")
    reloads = [
        known_id(name, "an entry of reload_depots", homes, "depot")
        for name in names(reload_depots, "reload_depots")
    ]
    vehicle = VehicleType(
        text(id, "id"),
        home,
        home if end is Home.DEPOT else None if end is None else known_id(end, "end", homes, "depot"),
        None if via is None else known_id(via, "via", homes, "depot"),
        loading,
        _whole_limit(count, "count"),
        None if capacity is None else read_loads(capacity, "capacity", limit) or None,
        read_skills(skills),
        0.0 if fixed_cost is None else amount(fixed_cost, "fixed_cost"),
        1.0 if distance_cost is None else amount(distance_cost, "distance_cost"),
        0.0 if duration_cost is None else amount(duration_cost, "duration_cost"),
        None if farthest == math.inf else farthest,
        time_limit(times, max_duration, "max_duration"),
        None if given is None else times.window(given, "departure"),
        _whole_limit(max_stops, "max_stops"),
        tuple(dict.fromkeys(reloads)),
        0.0 if reload_service is None else times.duration(reload_service, "reload_service"),
        _whole_limit(max_reloads, "max_reloads"),
        (),
        time_limit(times, overtime_after, "overtime_after"),
        0.0 if overtime_cost is None else amount(overtime_cost, "overtime_cost"),
        1.0 if speed_factor is None else positive(speed_factor, "speed_factor"),
        None if profile is None else text(profile, "profile"),
        tuple(names(first_stops, "first_stops")),
        time_limit(times, max_driving, "max_driving"),
    )
    _check_companions(vehicle)
    if breaks is None or (type(breaks) is tuple and not breaks):
        return vehicle
    return replace(vehicle, breaks=_breaks(breaks, vehicle, homes, times))


def _check_companions(vehicle: VehicleType) -> None:
    """Some keys mean nothing without another."""
    if vehicle.first_stops and vehicle.count != 1:
        raise InputError("first_stops are for one vehicle, so they need count 1; give it a type of its own")
    name = f"vehicle type {show(vehicle.id)}"
    if not vehicle.reload_depots and (vehicle.reload_service or vehicle.max_reloads):
        doubt(f"{name} has no reload_depots, so it cannot reload")
    if vehicle.overtime_cost and vehicle.overtime_after is None:
        doubt(f"{name} has no overtime_after, so its overtime_cost has no effect")


def _breaks(raw: Any, vehicle: VehicleType, homes: dict[str, Depot], times: TimeReader) -> tuple[Break, ...]:
    """The breaks in the order of their windows. A time of day falls within this vehicle's own shift."""
    shift = Shift.of(leaving(vehicle, homes), deadline(vehicle, homes))
    times.shift = (
        shift if shift.stated else shift._replace(closes=max(shift.closes, (shift.opens // DAY + 1) * DAY))
    )
    breaks = read_records(Break, rows(raw, "breaks"), "breaks", _break, times)
    check_ids(breaks, "breaks")
    for rest in breaks:
        written = times.times_of_day.get(id(rest.window))
        if written is not None and written[0] < DAY and shift.meets_on_another_day(*rest.window):
            doubt(
                f"the break {show(rest.id)} of vehicle type {show(vehicle.id)} has no date, so it holds "
                f"once, from {times.clock.format(rest.window[0])}; give a break with a date for each day"
            )
    return tuple(sorted(breaks, key=lambda rest: rest.window))


def _break(times: TimeReader, id: Any = None, window: Any = None, duration: Any = None) -> Break:
    identity = text(id, "id")
    if window is None or duration is None:
        raise InputError("a break needs a window in which it starts, and a duration")
    hours = times.window(window, "window")
    if math.isinf(hours[0]) or math.isinf(hours[1]):
        raise InputError(
            "window needs both an opening and a closing, or no route would have to take the break"
        )
    return Break(identity, hours, times.duration(duration, "duration"))


def time_limit(times: TimeReader, value: Any, key: str) -> float | None:
    """A length of time, or None for no limit."""
    if isinstance(frames.plain(value), timedelta):
        value = times.duration(value, key)
    longest = limit(value, key)
    return None if longest == math.inf else longest


def _whole_limit(value: Any, key: str) -> int | None:
    """A whole number, or None for no limit."""
    return None if value is None or real(value, key) == math.inf else whole(value, key)


def leaving(vehicle: VehicleType, homes: dict[str, Depot]) -> Window:
    hours = homes[str(vehicle.depot)].window
    wanted = vehicle.departure or hours
    return max(hours[0], wanted[0]), min(hours[1], wanted[1])


def deadline(vehicle: VehicleType, homes: dict[str, Depot]) -> float:
    """When the vehicle's end depot closes."""
    return homes[vehicle.end].window[1] if isinstance(vehicle.end, str) else math.inf


def place_later_depots(homes: dict[str, Depot], types: list[VehicleType], times: TimeReader) -> None:
    """Move a depot's hours to the next day if no route starts there, and they end before any leaves."""
    if len(homes) == 1 or not times.times_of_day:
        return
    starts = {vehicle.depot for vehicle in types}
    for name, depot in homes.items():
        if name in starts or id(depot.window) not in times.times_of_day:
            continue
        leaves = min(
            (leaving(v, homes)[0] for v in types if name in (v.end, v.via, *v.reload_depots)),
            default=-math.inf,
        )
        opens, closes = depot.window
        if closes < leaves < closes + DAY:
            homes[name] = replace(depot, window=(opens + DAY, closes + DAY))
            if (closes if opens == -math.inf else opens) + DAY - leaves > DAY / 2:
                doubt(
                    f"depot {show(name)} closes before its vehicles leave, "
                    "so its hours were read as the next day's"
                )


def cut_departures(
    types: list[VehicleType], homes: dict[str, Depot], customers: list[Customer], clock: Clock
) -> None:
    default_opening = None
    given_windows = [vehicle.departure for vehicle in types]
    for index, vehicle in enumerate(types):
        hours = homes[str(vehicle.depot)].window
        wanted = vehicle.departure or hours
        opens, closes = leaving(vehicle, homes)
        if opens > closes:
            raise InputError(
                f"{place_name('vehicle_types', index, vehicle.id)}: departure {_span(wanted, clock)} "
                f"lies outside the window of depot {show(vehicle.depot)}, {_span(hours, clock)}; "
                "make them overlap"
            )
        if opens == -math.inf:
            opens = default_opening = (
                _default_opening(given_windows, homes, customers)
                if default_opening is None
                else default_opening
            )
        departure = Departure((opens, closes))
        departure.given = vehicle.departure
        types[index] = replace(vehicle, departure=departure)


def _span(window: Window, clock: Clock) -> str:
    return f"[{clock.format(window[0])}, {clock.format(window[1])}]"


def _default_opening(
    departures: list[Window | None], homes: dict[str, Depot], customers: list[Customer]
) -> float:
    """The earliest departure of a vehicle that has none: 0, or any earlier time that a window names."""
    windows = [*departures, *(d.window for d in homes.values())]
    windows += [window for c in customers for window in (c.window, c.preferred, *c.windows)]
    return min((t for window in windows if window for t in window if -math.inf < t < 0), default=0.0)
