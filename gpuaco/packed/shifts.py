"""The `Shift` records of a rich problem's fleet, with their reloads and breaks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.native.structs import dtype, fields
from gpuaco.packed.columns import Vehicle
from gpuaco.packed.layout_rich import MOST_RELOAD_DEPOTS, Break, Reload, Shift
from gpuaco.packed.rounding import limit, rounded_up
from gpuaco.packed.traffic import periods_of
from gpuaco.packed.units import Units


def shift_arrays(
    problem: Problem, fleet: list[Vehicle], vehicle_types: list[dict[str, Any]], units: Units
) -> dict[str, NDArray[Any]]:
    """By `Instance` field. `vehicle_types` has the fields of each `VehicleType`."""
    places = len(problem.depots) + len(problem.customers) + 1
    shifts, reloads, breaks = [], list[tuple[int, ...]](), list[tuple[int, ...]]()
    periods: dict[Any, NDArray[np.void]] = {}
    first_periods: dict[Any, int] = {}
    for vehicle, record in zip(fleet, vehicle_types, strict=True):
        given, profile = vehicle.given, vehicle.profile
        speeds = problem.travel_of(given).speed_profile
        if speeds not in periods:
            first_periods[speeds] = sum(map(len, periods.values()))
            periods[speeds] = periods_of(speeds, units)
        own_reloads, own_breaks = _reloads(problem, vehicle, units), _breaks(vehicle, units)
        shift = {
            "stretch": profile.stretch,
            "pace": profile.pace,
            "overtime_rate": given.overtime_cost * (units.cost / units.time),
            "overtime_after": round(min(_or_no_limit(given.overtime_after) * units.time, limit(math.inf))),
            "max_driving": limit(_or_no_limit(given.max_driving) * units.time),
            "max_length": limit(
                _or_no_limit(given.max_distance if vehicle.has_costs else None) * units.distance
            ),
            "lead_length": rounded_up(vehicle.real_lead_distance * units.distance, units.farthest),
            "reload_service": units.duration(given.reload_service),
            "via_close": _loading_close(vehicle, record, units),
            "has_via": given.via is not None,
            "first_row": profile.table * places,
            "real_row": profile.real_table * places,
            "first_period": first_periods[speeds],
            "period_count": len(periods[speeds]),
            "first_break": len(breaks),
            "break_end": len(breaks) + len(own_breaks),
            "first_reload": len(reloads),
            "reload_count": len(own_reloads),
            "max_reloads": min(_or_no_limit(given.max_reloads), places) if own_reloads else 0,
        }
        shifts.append(tuple(shift[name] for name in fields(Shift)))
        reloads += own_reloads
        breaks += own_breaks
    return {
        "shifts": np.array(shifts, dtype(Shift)),
        "reloads": np.array(reloads, dtype(Reload)),
        "breaks": np.array(breaks, dtype(Break)),
        "periods": np.concatenate(list(periods.values()), dtype=periods[speeds].dtype),
    }


def _or_no_limit(value: float | None) -> float:
    return math.inf if value is None else value


def _loading_close(vehicle: Vehicle, record: dict[str, Any], units: Units) -> int:
    """A window of no width may be rounded shut, and is then given back the unit that it lost."""
    if vehicle.given.via is None:
        return int(record["last_departure"])
    close = units.closing(vehicle.via_close)
    return close + (close + 1 in (record["via_open"], record["first_departure"] + record["lead_duration"]))


def _reloads(problem: Problem, vehicle: Vehicle, units: Units) -> list[tuple[int, int, int]]:
    """Those at depots that are open at some time in the working day."""
    given = vehicle.given
    if len(given.reload_depots) > MOST_RELOAD_DEPOTS:
        raise InputError(
            f"vehicle type {given.id!r} has {len(given.reload_depots)} reload_depots, and the search takes "
            f"at most {MOST_RELOAD_DEPOTS}; list those nearest to its work"
        )
    places = [problem.depot_index[depot] for depot in given.reload_depots] if given.max_reloads != 0 else []
    windows = [(*problem.depots[place].window, place) for place in places]
    scaled = [(units.opening(a), units.closing(b), place) for a, b, place in windows if a <= units.end]
    return [(min(opening, close), close, place) for opening, close, place in scaled if close >= 0]


def _breaks(vehicle: Vehicle, units: Units) -> list[tuple[int, ...]]:
    """Those that some route could need."""
    rows: list[tuple[int, ...]] = []
    next_latest = math.inf
    for given in reversed(vehicle.given.breaks):
        opens, closes = given.window
        if closes < min(vehicle.due, units.end) and opens + given.duration > vehicle.first:
            opening, close = units.opening(opens), units.closing(closes)
            duration = units.duration(given.duration)
            next_latest = min(close, next_latest - duration) if next_latest - duration >= opening else close
            rows.append((opening, close, int(next_latest), duration, units.opening(opens + given.duration)))
    return rows[::-1]
