"""The options that give every vehicle a working day, for a table of orders with no fleet of its own."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpuaco.model.errors import InputError
from gpuaco.model.problem import Break, Problem
from gpuaco.model.values import is_list, show

_TIME = r"\s*(\d{1,3}:\d\d(?::\d\d)?|\d+(?:\.\d+)?)\s*"
_SPAN = re.compile(f"{_TIME}-{_TIME}")
_BREAK = re.compile(rf"\s*(\d+(?:\.\d+)?)\s*(?:min)?\s*@{_TIME}(?:-{_TIME})?")


def with_working_day(
    problem: Problem,
    *,
    hours: str | Sequence[Any] | None = None,
    breaks: str | Sequence[str | Break | Mapping[str, Any]] | None = None,
    reload: float | None = None,
    max_reloads: int | None = None,
    max_stops: int | None = None,
    overtime_after: float | None = None,
    overtime_cost: float | None = None,
) -> Problem:
    """A variant of the problem. An option left at None changes nothing; the others replace what it has.

    `hours` is every depot's window, as a pair or like "08:00-17:00".
    `breaks` are as in a vehicle type, or like "30@12:00-13:30": a duration, and when it may start.
    `reload` lets each vehicle reload where it first loads, and is the time that this takes.
    """
    changes: dict[str, Any] = {}
    if hours is not None:
        window = _checked(read_hours(hours), problem, "--hours")
        changes["depots"] = [replace(depot, window=window) for depot in problem.depots]
    keys = {"reload_service": reload, "max_reloads": max_reloads, "max_stops": max_stops}
    keys |= {"overtime_after": overtime_after, "overtime_cost": overtime_cost}
    fleet: dict[str, Any] = {key: value for key, value in keys.items() if value is not None}
    if breaks is not None:
        given: list[Any] = list(breaks) if is_list(breaks) else [breaks]
        names = [f"break {number}" for number in range(1, len(given) + 1)] if given[1:] else ["break"]
        fleet["breaks"] = [_break(entry, name, problem) for entry, name in zip(given, names, strict=False)]
    if fleet:
        reloads = reload is not None or bool(max_reloads)
        changes["vehicle_types"] = [
            replace(v, **fleet, reload_depots=v.reload_depots or (str(v.via or v.depot),) * reloads)
            for v in problem.vehicle_types
        ]
    changed = replace(problem, **changes) if changes else problem
    if (
        overtime_after is not None
        and overtime_cost is None
        and not any(v.overtime_cost for v in changed.vehicle_types)
    ):
        raise InputError("--overtime-after needs --overtime-cost, the price of a time unit beyond it")
    return changed


def read_hours(hours: Any) -> Any:
    """The option `hours` as a window."""
    if not isinstance(hours, str):
        return hours
    if not (match := _SPAN.fullmatch(hours)):
        raise InputError(f"--hours takes FROM-TO, as in 08:00-17:00, not {show(hours)}")
    return [_time(end) for end in match.groups()]


def _break(given: Any, name: str, problem: Problem) -> Any:
    if not isinstance(given, str):
        return given
    if not (match := _BREAK.fullmatch(given)):
        raise InputError(
            f"--break takes a duration and when it may start, as in 30@12:00-13:30, not {show(given)}"
        )
    window = _checked([_time(match[2]), _time(match[3] or match[2])], problem, "--break")
    return {"id": name, "window": window, "duration": float(match[1])}


def _time(written: str) -> str | float:
    return written if ":" in written else float(written)


def _checked(window: Any, problem: Problem, option: str) -> Any:
    """Refuse times that are not written as the problem's own are, since 12 and 12:00 differ."""
    ends = [end for end in (window if is_list(window) else ()) if end]
    from_places = problem.travel.distances is None and problem.travel.durations is None
    timed = any(
        place.window[1] < math.inf for group in (problem.depots, problem.customers) for place in group
    )
    if any(isinstance(end, int | float) for end in ends):
        if problem.clock.kind != "number" or (problem.geographic and from_places and not timed):
            raise InputError(f"{option}: the problem's times are on the clock, so write times like 12:00")
    elif ends and problem.clock.kind == "number" and timed and not (problem.geographic and from_places):
        raise InputError(f"{option}: the problem's times are plain numbers, so write numbers in its unit")
    return window
