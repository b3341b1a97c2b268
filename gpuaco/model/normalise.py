"""From what the user wrote, as records or mappings, to the normal form that `Problem` promises."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields, replace
from datetime import timedelta
from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

from gpuaco.model import assumed_days, frames, speed_profiles
from gpuaco.model.clock import Clock, TimeReader, midnight
from gpuaco.model.details import NO_DETAILS, read_details
from gpuaco.model.doubts import doubt, doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.matrices import read_matrices
from gpuaco.model.records import ALWAYS, Customer, Depot, Home, Streets, Timing, Travel, VehicleType, Window
from gpuaco.model.shift import DAY, Shift
from gpuaco.model.speed_profiles import Horizon, Periods
from gpuaco.model.values import (
    amount,
    choice,
    finite,
    is_list,
    items,
    known_keys,
    limit,
    positive,
    real,
    show,
    suggestion,
    text,
    whole,
)

Record = TypeVar("Record", Depot, Customer, VehicleType)

KEYS: dict[type, dict[str, None]] = {
    kind: dict.fromkeys(f.name for f in fields(kind) if not f.name.startswith("_"))
    for kind in (Depot, Customer, VehicleType, Travel, Timing)
}
GETTERS = {kind: attrgetter(*keys) for kind, keys in KEYS.items()}
NOTHING = (0.0,)


class Departure(tuple[float, float]):
    """A departure window cut to its depot's hours. `given` is the uncut one, for a change of depot."""

    given: Window | None


def normalise(
    depots: Any,
    vehicle_types: Any,
    customers: Any,
    travel: Any,
    timing: Any,
    objective: Any,
    name: Any,
    clock: Any,
) -> dict[str, Any]:
    """The fields of a `Problem`, checked and in normal form."""
    if not isinstance(clock, Clock):
        raise InputError(f"clock must be a Clock, not {show(clock)}")
    lists = _rows(depots, "depots"), _rows(vehicle_types, "vehicle_types"), _rows(customers, "customers")
    times = TimeReader(clock)
    doubts: list[str] = []
    with doubts_to(doubts.append):
        parts = _read_parts(*lists, travel, times)
        origin = times.clock.origin
        if clock.origin is None and times.first_moment is not None:
            if times.saw_number:
                raise InputError("some times are dates and some are plain numbers; write them all one way")
            origin = midnight(times.first_moment)
        # Only now is it known which day comes first, and whether the dates have several offsets.
        if origin != times.clock.origin or times.mixes_offsets:
            mixes_offsets, times = times.mixes_offsets, TimeReader(Clock("iso", origin))
            times.keeps_offsets = mixes_offsets
            doubts.clear()
            parts = _read_parts(*lists, travel, times)
    if (
        times.saw_timedelta
        and times.saw_number
        and times.clock.kind == "number"
        and parts["depots"][0].lat is None
    ):
        doubts.append(
            "a timedelta was read as minutes, so the times given as plain numbers must be minutes too"
        )
    for message in dict.fromkeys(doubts):
        doubt(message)
    return parts | {
        "timing": _section(Timing, timing, "timing", _timing),
        "objective": "cost" if objective is None else choice(objective, "objective", ("cost", "vehicles")),
        "name": "" if name is None or (isinstance(name, str) and not name) else text(name, "name"),
        "clock": times.learnt_clock(),
    }


def _rows(value: Any, key: str) -> list[Any]:
    if type(value) is not list and type(value) is not tuple and frames.is_frame(value):
        return frames.records(value)
    return items(value, key)


def _read_parts(
    raw_depots: list[Any], raw_types: list[Any], raw_customers: list[Any], raw_travel: Any, times: TimeReader
) -> dict[str, Any]:
    if not raw_depots:
        raise InputError("depots is empty: a problem needs at least one depot")
    depots = _records(Depot, raw_depots, "depots", _depot, times)
    homes = {depot.id: depot for depot in depots}
    types = _records(VehicleType, raw_types, "vehicle_types", _vehicle_type, (times, homes))
    if all(vehicle.count == 0 for vehicle in types):
        raise InputError("vehicle_types: the fleet is empty; give a vehicle type whose count is 1 or more")
    _place_later_depots(homes, types, times)
    depots = list(homes.values())
    fleet = [vehicle for vehicle in types if vehicle.count != 0]
    deadlines = [homes[v.end].window[1] if isinstance(v.end, str) else math.inf for v in fleet]
    times.shift = Shift.spanning(
        [Shift.of(_leaving(v, homes), back_by) for v, back_by in zip(fleet, deadlines, strict=True)]
    )
    customers = _records(Customer, raw_customers, "customers", _customer, times)
    assumed_days.mark_fleet(depots, types, customers, times)
    assumed_days.mark_customers(customers, times, math.inf in deadlines)
    customers = _match_dimensions(types, customers)
    _cut_departures(types, homes, customers, times.clock)
    horizon = partial(_horizon, depots, types, customers, max(deadlines))
    build = partial(_travel, times, depots, customers, horizon, getattr(raw_travel, "_streets", None))
    travel = _section(Travel, raw_travel, "travel", build)
    _check_places(depots, customers, travel)
    if times.keeps_offsets:
        assumed_days.check_clock_change(times, customers, travel.speed_profile_daily)
    return {
        "depots": tuple(depots),
        "vehicle_types": tuple(types),
        "customers": tuple(customers),
        "travel": travel,
    }


def _leaving(vehicle: VehicleType, homes: dict[str, Depot]) -> Window:
    hours = homes[str(vehicle.depot)].window
    wanted = vehicle.departure or hours
    return max(hours[0], wanted[0]), min(hours[1], wanted[1])


def _place_later_depots(homes: dict[str, Depot], types: list[VehicleType], times: TimeReader) -> None:
    """Move a depot's hours to the next day if no route starts there, and they end before any leaves."""
    if len(homes) == 1 or not times.times_of_day:
        return
    starts = {vehicle.depot for vehicle in types}
    for name, depot in homes.items():
        if name in starts or id(depot.window) not in times.times_of_day:
            continue
        leaves = min((_leaving(v, homes)[0] for v in types if name in (v.end, v.via)), default=-math.inf)
        opens, closes = depot.window
        if closes < leaves < closes + DAY:
            homes[name] = replace(depot, window=(opens + DAY, closes + DAY))
            if (closes if opens == -math.inf else opens) + DAY - leaves > DAY / 2:
                doubt(
                    f"depot {show(name)} closes before its vehicles leave, "
                    "so its hours were read as the next day's"
                )


def _horizon(
    depots: list[Depot], types: list[VehicleType], customers: list[Customer], back_by: float
) -> Horizon:
    departures = [vehicle.departure for vehicle in types if vehicle.departure]
    windows = [*departures, *(depot.window for depot in depots)]
    windows += [window for c in customers for window in (c.window, c.preferred) if window]
    return Horizon(
        min(opens for opens, _ in departures),
        max(opens for opens, _ in windows),
        max(end for window in windows for end in window if end < math.inf),
        back_by,
    )


def place_name(group: str, index: int, identity: Any) -> str:
    return f"{group}[{index}]" if identity is None else f"{group}[{index}] (id {show(identity)})"


def _records(
    kind: type[Record], raw: list[Any], group: str, build: Callable[..., Record], context: Any
) -> list[Record]:
    keys, values_of = KEYS[kind].keys(), GETTERS[kind]
    records: list[Record] = []
    try:
        for item in raw:
            if isinstance(item, kind):
                records.append(build(context, *values_of(item)))
            elif type(item) is dict and item.keys() <= keys:
                records.append(build(context, **item))
            else:
                records.append(build(context, **_mapping(item, keys)))
    except InputError as error:
        item = raw[len(records)]
        identity = (
            item.get("id")
            if isinstance(item, Mapping) or frames.is_pandas(item)
            else getattr(item, "id", None)
        )
        raise InputError(f"{place_name(group, len(records), identity)}: {error}") from None
    if len({record.id for record in records}) < len(records):
        seen: dict[str, int] = {}
        for index, record in enumerate(records):
            if (first := seen.setdefault(record.id, index)) != index:
                raise InputError(
                    f"{group}[{index}]: the id {show(record.id)} is repeated from {group}[{first}]; "
                    "give each its own id"
                )
    return records


def _mapping(item: Any, keys: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(item, Mapping):
        if frames.is_pandas(item) and not frames.is_frame(item):
            return _mapping(frames.record(item), keys)
        raise InputError(f"must be an object with keys, not {show(item)}")
    known_keys(item, keys)
    return item


def _section(kind: type, raw: Any, key: str, build: Callable[..., Any]) -> Any:
    try:
        if isinstance(raw, kind):
            raw = dict(zip(KEYS[kind], GETTERS[kind](raw), strict=True))
        given = {} if raw is None else _mapping(raw, KEYS[kind])
        return build(**{name: value for name, value in given.items() if value is not None})
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _place(
    x: Any, y: Any, lat: Any, lon: Any
) -> tuple[float | None, float | None, float | None, float | None]:
    if lat is None and lon is None:
        if x is None and y is None:
            return None, None, None, None
        return finite(x, "x"), finite(y, "y"), None, None
    if x is not None or y is not None:
        raise InputError("give x and y, or lat and lon, but not both")
    lat, lon = finite(lat, "lat"), finite(lon, "lon")
    if abs(lat) > 90:
        swapped = abs(lat) <= 180 and abs(lon) <= 90
        hint = "are lat and lon swapped?" if swapped else _lost_mark(lat, 90)
        raise InputError(f"lat must lie between -90 and 90, but is {show(lat)}; {hint}")
    if abs(lon) > 180:
        hint = f"west of Greenwich, write {show(lon - 360)}" if 180 < lon <= 360 else _lost_mark(lon, 180)
        raise InputError(f"lon must lie between -180 and 180, but is {show(lon)}; {hint}")
    return None, None, lat, lon


def _lost_mark(degrees: float, largest: float) -> str:
    while abs(degrees) > min(largest, 99.9):
        degrees /= 10
    return f"has it lost its decimal mark, as in {show(degrees)}? For metres on a map, use x and y"


def _depot(
    times: TimeReader,
    id: Any = None,
    x: Any = None,
    y: Any = None,
    lat: Any = None,
    lon: Any = None,
    window: Any = None,
    details: Any = None,
) -> Depot:
    hours = ALWAYS if window is None else times.window(window, "window")
    return Depot(
        text(id, "id"),
        *_place(x, y, lat, lon),
        hours,
        NO_DETAILS if details is None else read_details(details),
    )


def _customer(
    times: TimeReader,
    id: Any = None,
    x: Any = None,
    y: Any = None,
    lat: Any = None,
    lon: Any = None,
    demand: Any = None,
    service: Any = None,
    window: Any = None,
    preferred: Any = None,
    early_cost: Any = None,
    late_cost: Any = None,
    priority: Any = None,
    prize: Any = None,
    skills: Any = None,
    details: Any = None,
) -> Customer:
    hard = ALWAYS if window is None or window is ALWAYS else times.window(window, "window")
    soft = None if preferred is None else times.window(preferred, "preferred")
    if soft is not None and soft[0] > hard[1]:
        opens, closes = times.clock.format(soft[0]), times.clock.format(hard[1])
        raise InputError(f"preferred opens at {opens}, after window closes at {closes}; make them overlap")
    return Customer(
        text(id, "id"),
        *_place(x, y, lat, lon),
        NOTHING if demand is None else _loads(demand, "demand", amount) or NOTHING,
        0.0 if service is None else times.duration(service, "service"),
        hard,
        soft,
        None if early_cost is None else amount(early_cost, "early_cost"),
        None if late_cost is None else amount(late_cost, "late_cost"),
        None if priority is None else finite(priority, "priority"),
        None if prize is None else amount(prize, "prize"),
        _skills(skills),
        NO_DETAILS if details is None or details is NO_DETAILS else read_details(details),
    )


def _loads(value: Any, key: str, check: Callable[[Any, str], float]) -> tuple[float, ...]:
    kind = type(value)
    if kind is tuple and len(value) == 1:
        return (check(value[0], key),)
    if kind is int or kind is float or not (kind is tuple or kind is list or is_list(value)):
        return (check(value, key),)
    return tuple([check(entry, key) for entry in value])


def _skills(value: Any) -> tuple[str, ...]:
    if value is None or (type(value) is tuple and not value):
        return ()
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    return tuple(dict.fromkeys(text(skill, "skills") for skill in (value if is_list(value) else [value])))


def _vehicle_type(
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
) -> VehicleType:
    times, homes = context
    home = next(iter(homes)) if depot is None else _depot_id(depot, "depot", homes)
    given = departure.given if isinstance(departure, Departure) else departure
    loading = 0.0 if via_service is None else times.duration(via_service, "via_service")
    if via is None and loading:
        raise InputError("via_service needs via, the depot at which the vehicle loads")
    if isinstance(frames.plain(max_duration), timedelta):
        max_duration = times.duration(max_duration, "max_duration")
    times.shift = Shift.of(homes[home].window, homes[home].window[1])
    farthest, longest = limit(max_distance, "max_distance"), limit(max_duration, "max_duration")
    return VehicleType(
        text(id, "id"),
        home,
        home if end is Home.DEPOT else None if end is None else _depot_id(end, "end", homes),
        None if via is None else _depot_id(via, "via", homes),
        loading,
        _whole_limit(count, "count"),
        None if capacity is None else _loads(capacity, "capacity", limit) or None,
        _skills(skills),
        0.0 if fixed_cost is None else amount(fixed_cost, "fixed_cost"),
        1.0 if distance_cost is None else amount(distance_cost, "distance_cost"),
        0.0 if duration_cost is None else amount(duration_cost, "duration_cost"),
        None if farthest == math.inf else farthest,
        None if longest == math.inf else longest,
        None if given is None else times.window(given, "departure"),
        _whole_limit(max_stops, "max_stops"),
    )


def _whole_limit(value: Any, key: str) -> int | None:
    """A whole number, or None for no limit."""
    return None if value is None or real(value, key) == math.inf else whole(value, key)


def _depot_id(value: Any, key: str, homes: Collection[str]) -> str:
    identity = text(value, key)
    if identity not in homes:
        raise InputError(f"{key} is {show(identity)}, which is not a depot{suggestion(identity, homes)}")
    return identity


def _match_dimensions(types: list[VehicleType], customers: list[Customer]) -> list[Customer]:
    """Check that all loads have one length. A demand of plain 0 is nothing in every dimension."""
    sizes = {len(v.capacity) for v in types if v.capacity is not None}
    sizes |= {len(c.demand) for c in customers if c.demand != NOTHING}
    if len(sizes) > 1:
        loads = [
            ("vehicle_types", i, v.id, "capacity", v.capacity) for i, v in enumerate(types) if v.capacity
        ]
        loads += [
            ("customers", i, c.id, "demand", c.demand) for i, c in enumerate(customers) if c.demand != NOTHING
        ]
        first = loads[0]
        odd = next(load for load in loads if len(load[4]) != len(first[4]))
        raise InputError(
            f"{place_name(*odd[:3])}: {odd[3]} has {len(odd[4])} load dimension(s), "
            f"but the {first[3]} of {place_name(*first[:3])} has {len(first[4])}; give all the same number"
        )
    zeros = NOTHING * max(sizes, default=1)
    return (
        customers
        if len(zeros) == 1
        else [replace(c, demand=zeros) if c.demand == NOTHING else c for c in customers]
    )


def _cut_departures(
    types: list[VehicleType], homes: dict[str, Depot], customers: list[Customer], clock: Clock
) -> None:
    default_opening = None
    given_windows = [vehicle.departure for vehicle in types]
    for index, vehicle in enumerate(types):
        hours = homes[str(vehicle.depot)].window
        wanted = vehicle.departure or hours
        opens, closes = _leaving(vehicle, homes)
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
    windows += [window for c in customers for window in (c.window, c.preferred)]
    return min((t for window in windows if window for t in window if -math.inf < t < 0), default=0.0)


def _travel(
    times: TimeReader,
    depots: list[Depot],
    customers: list[Customer],
    horizon: Callable[[], Horizon],
    streets: Streets | None,
    distances: Any = None,
    durations: Any = None,
    speed: Any = 1.0,
    speed_kmh: Any = 40.0,
    detour: Any = 1.0,
    rounding: Any = "exact",
    speed_profile: Any = (),
    speed_profile_daily: Any = False,
) -> Travel:
    def ids() -> list[str]:
        return [depot.id for depot in depots] + [customer.id for customer in customers]

    daily = frames.plain(speed_profile_daily)
    if not isinstance(daily, bool):
        raise InputError(f"speed_profile_daily must be true or false, not {show(daily)}")
    profile = _speed_profile(speed_profile, daily, times, horizon)
    if daily and times.clock.kind == "number" and depots[0].lat is None:
        raise InputError("speed_profile_daily needs to know how long a day is; write times as HH:MM")
    return Travel(
        *read_matrices(distances, durations, len(depots) + len(customers), ids),
        positive(speed, "speed"),
        positive(speed_kmh, "speed_kmh"),
        positive(detour, "detour"),
        choice(rounding, "rounding", ("exact", "dimacs", "nearest")),
        profile,
        daily,
        _streets=streets,
    )


def _speed_profile(
    raw: Any, daily: bool, times: TimeReader, horizon: Callable[[], Horizon]
) -> tuple[tuple[float, float], ...]:
    if isinstance(raw, Periods):
        if not daily and not raw.one_day:
            return raw
        raw = raw.one_day or raw
    periods, undated = speed_profiles.read_periods(raw, times)
    if daily:
        return speed_profiles.daily(periods, times.learnt_clock(), horizon())
    return speed_profiles.once(periods, undated, times, horizon()) if periods else ()


def _timing(
    early_cost: Any = 0.0,
    late_cost: Any = 1.0,
    early: Any = "wait",
    late_at: Any = "start",
    travel_variance: Any = 0.0,
    service_variance: Any = 0.0,
) -> Timing:
    return Timing(
        amount(early_cost, "early_cost"),
        amount(late_cost, "late_cost"),
        choice(early, "early", ("wait", "serve")),
        choice(late_at, "late_at", ("start", "end")),
        amount(travel_variance, "travel_variance"),
        amount(service_variance, "service_variance"),
    )


def _check_places(depots: list[Depot], customers: list[Customer], travel: Travel) -> None:
    """Without matrices, all places need one kind of coordinates, and the speed settings that go with it."""
    if travel.distances is not None or travel.durations is not None:
        return
    geographic = depots[0].lat is not None
    groups: dict[str, Sequence[Depot | Customer]] = {"depots": depots, "customers": customers}
    for group, places in groups.items():
        for index, place in enumerate(places):
            if (place.lat if geographic else place.x) is None:
                cause = "has no place: give x and y, or lat and lon, or matrices under travel"
                if place.x is not None or place.lat is not None:
                    cause = f"needs {'lat and lon' if geographic else 'x and y'}, as the first depot has"
                raise InputError(f"{place_name(group, index, place.id)} {cause}")
    if geographic and travel.speed != 1:
        raise InputError("travel: speed is for x and y or a matrix; with lat and lon, set speed_kmh")
    if not geographic and (travel.speed_kmh != 40 or travel.detour != 1):
        raise InputError("travel: speed_kmh and detour are for lat and lon; with x and y, set speed")
