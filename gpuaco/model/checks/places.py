"""Depots and customers."""

from __future__ import annotations

from typing import Any

from gpuaco.model.checks.entries import read_skills
from gpuaco.model.checks.loads import NOTHING, read_collected, read_loads
from gpuaco.model.clock import Hull, TimeReader
from gpuaco.model.details import NO_DETAILS, read_details
from gpuaco.model.errors import InputError
from gpuaco.model.records import ALWAYS, Customer, Depot, Window, new_customer
from gpuaco.model.values import amount, finite, is_list, items, show, text


def read_depot(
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


def read_customer(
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
    pickup: Any = None,
    release: Any = None,
    group: Any = None,
    windows: Any = None,
    vehicle_type: Any = None,
) -> Customer:
    several: tuple[Window, ...] = ()
    if windows is None or (type(windows) is tuple and not windows):
        hard = ALWAYS if window is None or window is ALWAYS else times.window(window, "window")
    else:
        hard, several = _windows(times, window, windows)
    soft = None if preferred is None else times.window(preferred, "preferred")
    if soft is not None and soft[0] > hard[1]:
        opens, closes = times.clock.format(soft[0]), times.clock.format(hard[1])
        raise InputError(f"preferred opens at {opens}, after window closes at {closes}; make them overlap")
    return new_customer(
        text(id, "id"),
        *_place(x, y, lat, lon),
        NOTHING if demand is None else read_loads(demand, "demand", amount) or NOTHING,
        0.0 if service is None else times.duration(service, "service"),
        hard,
        soft,
        None if early_cost is None else amount(early_cost, "early_cost"),
        None if late_cost is None else amount(late_cost, "late_cost"),
        None if priority is None else finite(priority, "priority"),
        None if prize is None else amount(prize, "prize"),
        read_skills(skills),
        NO_DETAILS if details is None or details is NO_DETAILS else read_details(details),
        NOTHING if pickup is None or pickup is NOTHING else read_collected(pickup, "pickup"),
        None if release is None else times.opening(release, "release"),
        None if group is None else text(group, "group"),
        several,
        None if vehicle_type is None else text(vehicle_type, "vehicle_type"),
    )


def _windows(times: TimeReader, window: Any, windows: Any) -> tuple[Window, tuple[Window, ...]]:
    """A customer's `window` and `windows`, once those that overlap are merged."""
    given = items(windows, "windows")
    if not all(map(is_list, given)):
        raise InputError(f"windows must be a list of pairs, as in [[0, 6], [30, 40]], not {show(windows)}")
    merged: list[Window] = []
    for hours in sorted(times.window(pair, f"windows[{k}]") for k, pair in enumerate(given)):
        if merged and hours[0] <= merged[-1][1]:
            merged[-1] = times.union(merged[-1], hours)
        else:
            merged.append(hours)
    single = ALWAYS if window is None else times.window(window, "window")
    if not merged:
        return single, ()
    hull = Hull.of(merged)
    if not isinstance(window, Hull) and single not in (ALWAYS, hull):
        raise InputError("give window or windows, but not both")
    return (merged[0], ()) if len(merged) == 1 else (hull, tuple(merged))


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
