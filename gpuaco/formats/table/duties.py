"""What a row of vehicles says about their working day: reloads, breaks, first stops and how they travel."""

from __future__ import annotations

import re
from typing import Any

from gpuaco.formats.table import variants
from gpuaco.formats.table.cells import Table, label
from gpuaco.formats.table.grid import Row
from gpuaco.formats.table.headings import key
from gpuaco.formats.table.languages import NO, YES
from gpuaco.formats.table.windows import Windows
from gpuaco.model.clock import Clock, TimeReader
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Travel

COUNTS = ("max_stops", "max_reloads", "max_trips")
FIGURES = (*COUNTS, "overtime_cost", "overtime_hourly_cost", "speed_factor")
DURATIONS = ("overtime_after", "reload_service")
"""These and the `FIGURES` may also stand beside the orders or the depots."""
KM_PER_MILE = 1.609344


def names(table: Table, row: Row, meaning: str) -> list[str]:
    """The entries of a cell that holds a list."""
    text = table.read(row, meaning, label) or ""
    parts = re.split("[,;|\u3001\uff0c\uff1b]" + "| > " * (meaning == "first_stops"), text.strip("[]"))
    return [name for part in parts if (name := part.strip(" '\""))]


def from_figures(fields: dict[str, float], windows: Windows) -> dict[str, Any]:
    """A vehicle type's keys for the `FIGURES` and `DURATIONS` among a row's fields."""
    plain = ("max_stops", "max_reloads", "overtime_cost", "speed_factor", *DURATIONS)
    keys: dict[str, Any] = {name: fields[name] for name in plain if name in fields}
    if "max_trips" in fields:
        keys["max_reloads"] = min(fields["max_trips"] - 1, keys.get("max_reloads", float("inf")))
    if "overtime_hourly_cost" in fields:
        if not windows.in_minutes:
            windows.context.warn("the cost per hour takes the file's plain times to be minutes")
        keys["overtime_cost"] = keys.get("overtime_cost", 0) + fields["overtime_hourly_cost"] / 60
    elif keys.get("overtime_cost") and windows.in_minutes:
        windows.context.note(
            "The cost of overtime is per minute; the heading 'overtime per hour' is per hour"
        )
    if (
        "overtime_after" in keys
        and "overtime_cost" not in keys
        and "overtime_cost" not in windows.context.adjustments
    ):
        windows.context.warn("overtime_after has no effect without a cost; add a column 'overtime per hour'")
    return keys


def allow_reloads(kind: dict[str, Any], wanted: list[str], depots: list[str], windows: Windows) -> None:
    """Give a vehicle type its depots for reloading. `wanted` is its cell for those: depots, yes or no.

    With that cell empty, a time or a count for reloads says yes. Yes means where it first loads.
    """
    answer = key(wanted[0]) if len(wanted) == 1 and wanted[0] not in depots else None
    implied = (
        not wanted
        and (kind.get("reload_service") is not None or kind.get("max_reloads"))
        and kind.get("max_reloads") != 0
    )
    if answer in NO or not (wanted or implied):
        kind.update(reload_service=None, max_reloads=None)
        return
    kind["reload_depots"] = [kind.get("via") or kind["depot"]] if implied or answer in YES else wanted
    if kind.get("reload_service") is None and kind.get("via_service"):
        kind["reload_service"] = kind["via_service"]
        windows.context.note("A reload takes as long as the first loading")


def breaks(table: Table, row: Row, windows: Windows) -> list[dict[str, Any]]:
    """With a duration, two times are when the break may start. With none, they are the break itself."""
    found = []
    for number in range(1, variants.MOST_BREAKS + 1):
        meaning = variants.numbered("break_duration", number)
        duration = table.minutes(row, meaning, windows.in_minutes)
        spans = windows.all(row, variants.window(number, "break_"))
        if duration and not spans:
            windows.context.warn(
                f"{table.columns[meaning]} has no effect where no time is given for the break; "
                "add a column 'break window', as in 12:00-13:30"
            )
        for opens, closes in spans if duration != 0 else ():
            if opens is None or (closes is None and duration is None):
                raise table.sheet.error(
                    row.number, "a break needs its start, and its end or duration; fill them in"
                )
            if duration is None:
                found.append({"window": [opens, opens], "duration": _length(table, row, opens, closes)})
                windows.context.note("A break with no duration lasts from its first time to its second")
            else:
                found.append({"window": [opens, opens if closes is None else closes], "duration": duration})
                windows.context.note("A break with a duration starts between its two times")
    return [{"id": f"break {n}" if found[1:] else "break"} | pause for n, pause in enumerate(found, 1)]


def _length(table: Table, row: Row, opens: Any, closes: Any) -> float:
    try:
        start, end = TimeReader(Clock()).window([opens, closes], "the break")
    except InputError as error:
        raise table.sheet.error(row.number, str(error)) from None
    return end - start


def settle_travel(table: Table, by_straight_lines: bool) -> None:
    """Set aside the columns on travel that cannot take effect, with a warning."""
    context = table.context
    if "profile" in table and context.server is None:
        named = next(filter(None, (table.text(row, "profile") for row in table.rows)), None)
        column = table.set_aside("profile")
        if named:
            context.warn(f"{column} has no effect without roads; give --osrm {named}=URL for each profile")
    if "speed" in table and (context.server is not None or not by_straight_lines or "speed_factor" in table):
        context.warn(
            f"{table.set_aside('speed')} has no effect: km/h are for straight lines between lat and lon; "
            "a column 'speed factor' makes a vehicle faster or slower than the rest"
        )


def travel(table: Table, row: Row) -> dict[str, Any]:
    keys: dict[str, Any] = {"profile": table.read(row, "profile", label)}
    if (speed := table.amount(row, "speed")) is not None:
        if not speed:
            raise table.error(row, "speed", "the speed must be above 0")
        usual = table.context.adjustments.get("speed") or Travel().speed_kmh
        keys["speed_factor"] = speed * (KM_PER_MILE if table.unit("speed") == "mph" else 1) / usual
    return keys
