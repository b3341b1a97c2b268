"""The fleet in internal units."""

from __future__ import annotations

import math
from typing import Any

from gpuaco.model.problem import Problem
from gpuaco.model.speeds import SpeedProfile
from gpuaco.packed.columns import Vehicle
from gpuaco.packed.rounding import limit, rounded_up
from gpuaco.packed.units import Units


def vehicle_type_of(problem: Problem, vehicle: Vehicle, units: Units) -> dict[str, Any]:
    """The fields of a `VehicleType`."""
    given, nowhere = vehicle.given, len(problem.depots) + len(problem.customers)
    due, first = units.closing(vehicle.due), units.opening(vehicle.first)
    last = _last_departure(problem, vehicle, units)
    usable = due >= 0 and last >= first - 1 and vehicle.lead_duration < math.inf and vehicle.max_stops > 0
    return {
        "capacity": units.capacities(vehicle)[0],
        "fixed_cost": round(given.fixed_cost * units.cost),
        "max_distance": limit(vehicle.max_distance * units.distance),
        "max_duration": limit(vehicle.max_duration * units.time),
        "first_departure": first,
        "last_departure": max(last, first),
        "lead_distance": rounded_up(vehicle.lead_distance * units.distance, units.farthest),
        "lead_duration": units.duration(vehicle.lead_duration),
        "via_open": units.opening(vehicle.via_open),
        "via_service": units.duration(given.via_service),
        "due": max(due, 0),
        "distance_rate": given.distance_cost * (units.cost / units.distance),
        "duration_rate": given.duration_cost * (units.cost / units.time),
        "count": vehicle.number if usable else 0,
        "max_stops": vehicle.max_stops,
        "start": vehicle.start,
        "end": nowhere if vehicle.end is None else vehicle.end,
    }


def _last_departure(problem: Problem, vehicle: Vehicle, units: Units) -> int:
    """The last departure that is within the departure window, and in time for any loading call."""
    last = math.floor(max((min(vehicle.last, units.end) - units.origin) * units.time + 0.01, -2))
    close, lead = vehicle.via_close, vehicle.lead_duration
    if close == math.inf or lead == math.inf:
        return last
    if speeds := problem.travel_of(vehicle.given).speed_profile:
        lead = SpeedProfile(speeds).backward(close, lead)
    if close < units.end:
        return min(last, units.closing(close) - units.duration(lead))
    return min(last, units.closing(close - lead))
