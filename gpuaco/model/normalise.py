"""From what the user wrote, as records or mappings, to the normal form that `Problem` promises."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any, TypeVar

from gpuaco.model.clock import Clock, TimeReader, midnight
from gpuaco.model.errors import InputError
from gpuaco.model.matrices import read_matrices
from gpuaco.model.records import ALWAYS, Customer, Depot, Home, Timing, Travel, VehicleType, Window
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
    kind: dict.fromkeys(f.name for f in fields(kind))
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
    lists = items(depots, "depots"), items(vehicle_types, "vehicle_types"), items(customers, "customers")
    times = TimeReader(clock)
    parts = _read_parts(*lists, travel, times)
    if clock.origin is None and times.first_moment is not None:
        if times.saw_number:
            raise InputError("some times are dates and some are plain numbers; write them all one way")
        origin = midnight(times.first_moment)
        if origin != times.clock.origin:
            times = TimeReader(Clock("iso", origin))
            parts = _read_parts(*lists, travel, times)
    return parts | {
        "timing": _section(Timing, timing, "timing", _timing),
        "objective": "cost" if objective is None else choice(objective, "objective", ("cost", "vehicles")),
        "name": "" if name is None or (isinstance(name, str) and not name) else text(name, "name"),
        "clock": times.clock,
    }


def _read_parts(
    raw_depots: list[Any], raw_types: list[Any], raw_customers: list[Any], raw_travel: Any, times: TimeReader
) -> dict[str, Any]:
    if not raw_depots:
        raise InputError("depots is empty: a problem needs at least one depot")
    depots = _records(Depot, raw_depots, "depots", _depot, times)
    if times.overnight == len(depots):
        times.night = min(d.window[0] for d in depots), max(d.window[1] for d in depots)
    homes = {depot.id: depot for depot in depots}
    types = _records(VehicleType, raw_types, "vehicle_types", _vehicle_type, (times, homes))
    if all(vehicle.count == 0 for vehicle in types):
        raise InputError("vehicle_types: the fleet is empty; give a vehicle type whose count is 1 or more")
    customers = _records(Customer, raw_customers, "customers", _customer, times)
    customers = _match_dimensions(types, customers)
    places = len(depots) + len(customers)
    travel = _section(Travel, raw_travel, "travel", lambda **keys: _travel(times, places, **keys))
    _check_places(depots, customers, travel)
    _cut_departures(types, homes, customers, times.clock)
    return {
        "depots": tuple(depots),
        "vehicle_types": tuple(types),
        "customers": tuple(customers),
        "travel": travel,
    }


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
        identity = item.get("id") if isinstance(item, Mapping) else getattr(item, "id", None)
        raise InputError(f"{place_name(group, len(records), identity)}: {error}") from None
    if len({record.id for record in records}) < len(records):
        seen: dict[str, int] = {}
        for index, record in enumerate(records):
            if (first := seen.setdefault(record.id, index)) != index:
                raise InputError(
                    f"{group}[{index}]: the id {show(record.id)} is repeated from {group}[{first}]"
                )
    return records


def _mapping(item: Any, keys: Collection[str]) -> Mapping[str, Any]:
    if not isinstance(item, Mapping):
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
        raise InputError(f"lat must lie between -90 and 90, but is {show(lat)}; are lat and lon swapped?")
    if abs(lon) > 180:
        raise InputError(f"lon must lie between -180 and 180, but is {show(lon)}")
    return None, None, lat, lon


def _depot(
    times: TimeReader,
    id: Any = None,
    x: Any = None,
    y: Any = None,
    lat: Any = None,
    lon: Any = None,
    window: Any = None,
) -> Depot:
    hours = ALWAYS if window is None else times.window(window, "window")
    return Depot(text(id, "id"), *_place(x, y, lat, lon), hours)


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
) -> Customer:
    hard = ALWAYS if window is None or window is ALWAYS else times.window(window, "window")
    soft = None if preferred is None else times.window(preferred, "preferred")
    if soft is not None and soft[0] > hard[1]:
        opens, closes = times.clock.format(soft[0]), times.clock.format(hard[1])
        raise InputError(f"preferred opens at {opens}, after window closes at {closes}")
    return Customer(
        text(id, "id"),
        *_place(x, y, lat, lon),
        NOTHING if demand is None else _loads(demand, "demand", amount) or NOTHING,
        0.0 if service is None else amount(service, "service"),
        hard,
        soft,
        None if early_cost is None else amount(early_cost, "early_cost"),
        None if late_cost is None else amount(late_cost, "late_cost"),
        None if priority is None else finite(priority, "priority"),
        None if prize is None else amount(prize, "prize"),
        _skills(skills),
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
    loading = 0.0 if via_service is None else amount(via_service, "via_service")
    if via is None and loading:
        raise InputError("via_service needs via, the depot at which the vehicle loads")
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
            f"but the {first[3]} of {place_name(*first[:3])} has {len(first[4])}"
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
        opens, closes = max(hours[0], wanted[0]), min(hours[1], wanted[1])
        if opens > closes:
            raise InputError(
                f"{place_name('vehicle_types', index, vehicle.id)}: departure {_span(wanted, clock)} "
                f"lies outside the window of depot {show(vehicle.depot)}, {_span(hours, clock)}"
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
    places: int,
    distances: Any = None,
    durations: Any = None,
    speed: Any = 1.0,
    speed_kmh: Any = 40.0,
    detour: Any = 1.0,
    rounding: Any = "exact",
    speed_profile: Any = (),
) -> Travel:
    return Travel(
        *read_matrices(distances, durations, places),
        positive(speed, "speed"),
        positive(speed_kmh, "speed_kmh"),
        positive(detour, "detour"),
        choice(rounding, "rounding", ("exact", "dimacs", "nearest")),
        _speed_profile(times, speed_profile),
    )


def _speed_profile(times: TimeReader, raw: Any) -> tuple[tuple[float, float], ...]:
    profile: list[tuple[float, float]] = []
    for index, entry in enumerate(items(raw, "speed_profile")):
        key = f"speed_profile[{index}]"
        pair = list(entry) if is_list(entry) else []
        if len(pair) != 2:
            raise InputError(f"{key} must be a pair [from_time, factor], not {show(entry)}")
        since = finite(times.time(pair[0], f"{key} time"), f"{key} time")
        if profile and since <= profile[-1][0]:
            raise InputError(f"{key} starts at {show(pair[0])}, but times must rise from entry to entry")
        profile.append((since, positive(pair[1], f"{key} factor")))
    return tuple(profile)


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
