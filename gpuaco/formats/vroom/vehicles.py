"""VROOM's vehicles, in a form in which equal ones compare equal."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from gpuaco.formats.vroom import values
from gpuaco.formats.vroom.travel import Rates, Roads
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Window
from gpuaco.model.values import amount, known_keys, positive, show, text, whole

KEYS = (
    "id",
    "description",
    "type",
    "profile",
    "start",
    "start_index",
    "end",
    "end_index",
    "capacity",
    "costs",
    "skills",
    "time_window",
    "breaks",
    "speed_factor",
    "max_travel_time",
    "max_distance",
    "max_tasks",
    "steps",
)
_BREAK = ("id", "description", "time_windows", "service", "max_load")


class Vehicle(NamedTuple):
    start: int | None
    end: int | None
    hours: Window
    capacity: tuple[float, ...] | None
    skills: tuple[str, ...]
    rates: Rates
    max_stops: int | None
    breaks: tuple[tuple[Window, float], ...]
    """The window and duration of each, in the order in which they are taken."""


def profile(vehicle: dict[str, Any]) -> str:
    return text(vehicle.get("profile", "car"), "profile")


def read(vehicle: dict[str, Any], roads: Roads) -> Vehicle:
    """The vehicle. Its own `breaks` are left checked, and in the same order."""
    start, end = (
        roads.index(vehicle, f"{side}_index") if {side, f"{side}_index"} & set(vehicle) else None
        for side in ("start", "end")
    )
    if start is None and end is None:
        raise InputError("a vehicle needs a start_index or an end_index")
    hours = values.window(vehicle["time_window"], "time_window") if "time_window" in vehicle else ALWAYS
    capacity = values.amounts(vehicle, "capacity") or None
    max_stops = whole(vehicle["max_tasks"], "max_tasks") if "max_tasks" in vehicle else None
    breaks = _breaks(vehicle, hours, capacity)
    return Vehicle(start, end, hours, capacity, values.skills(vehicle), _rates(vehicle), max_stops, breaks)


def _rates(vehicle: dict[str, Any]) -> Rates:
    costs = vehicle.get("costs", {})
    if not isinstance(costs, dict):
        raise InputError(f"costs must be an object, not {show(costs)}")
    known_keys(costs, ("fixed", "per_hour", "per_km", "per_task_hour"))
    if costs.get("per_task_hour"):
        raise InputError("costs.per_task_hour is not supported: a price on service time alone; remove it")
    speed = positive(vehicle.get("speed_factor", 1), "speed_factor")
    return Rates(
        profile(vehicle),
        # VROOM keeps two decimals of the inverse.
        max(math.floor(100 / speed + 0.5), 1) / 100 if speed > 1e-6 else 1 / speed,
        amount(costs.get("fixed", 0), "fixed"),
        amount(costs.get("per_hour", 3600), "per_hour") / 3600,
        amount(costs.get("per_km", 0), "per_km") / 1000,
        *(
            amount(vehicle[key], key) if key in vehicle else None
            for key in ("max_travel_time", "max_distance")
        ),
    )


def _breaks(
    vehicle: dict[str, Any], hours: Window, capacity: tuple[float, ...] | None
) -> tuple[tuple[Window, float], ...]:
    """The breaks, with windows cut so that all of them fit into the vehicle's hours.

    In VROOM a vehicle takes every break within its hours, if need be before it leaves or after its last job.
    The model lets a route skip a break that could be taken then. With cut windows the two rules agree.
    """
    given = values.objects(vehicle, "breaks", _BREAK)
    read = values.each(given, "breaks", lambda pause: _break(pause, capacity))
    order = sorted(range(len(given)), key=lambda at: read[at][0])
    vehicle["breaks"] = [given[at] for at in order]
    opens, closes, (free, due) = [], [], hours
    for (opening, _), duration in (read[at] for at in order):
        opens.append(max(free, opening))
        free = opens[-1] + duration
    for (_, closing), duration in (read[at] for at in reversed(order)):
        closes.append(due := min(due - duration, closing))
    windows = list(zip(opens, reversed(closes), strict=True))
    if any(opening > closing for opening, closing in windows):
        raise InputError("its breaks do not fit one after another into its time_window; widen the windows")
    return tuple((window, read[at][1]) for window, at in zip(windows, order, strict=True))


def _break(pause: dict[str, Any], capacity: tuple[float, ...] | None) -> tuple[Window, float]:
    windows = values.windows(pause) or [ALWAYS]
    if windows[1:]:
        raise InputError("several time_windows for one break are not supported; keep one")
    most = values.amounts(pause, "max_load")
    if most and (capacity is None or any(a < b for a, b in zip(most, capacity, strict=False))):
        raise InputError("max_load is not supported: a limit on the load during a break; remove it")
    return windows[0], amount(pause.get("service", 0), "service")
