"""The scalars of an `Instance` that say which rules are at work."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gpuaco.model.problem import Problem
from gpuaco.packed.columns import Customers, Vehicle, is_rich, smallest
from gpuaco.packed.layout_rich import BY_DISTANCE, BY_DURATION, BY_LENGTH, BY_NOTHING, BY_STOPS
from gpuaco.packed.typical import median
from gpuaco.packed.units import Units

_CAUTION = 1 + 2e-5
"""Variances are raised by more than single precision loses, so no mean time is earlier than `evaluate`'s."""


def has_traffic(problem: Problem) -> bool:
    return any(problem.travel_of(vehicle).speed_profile for vehicle in problem.vehicle_types)


def has_variable_times(problem: Problem) -> bool:
    return bool(problem.timing.travel_variance or problem.timing.service_variance or has_traffic(problem))


def features_of(problem: Problem, customers: Customers, fleet: list[Vehicle], units: Units) -> dict[str, Any]:
    rules, early_fees = problem.rich_rules, customers.early_costs > 0
    has_duration = any(v.given.duration_cost or v.max_duration < math.inf for v in fleet)
    has_duration |= "overtime" in rules or _balanced_by(problem) == "duration"
    first_closing = min(smallest(customers.close), *(v.due for v in fleet))
    has_windows = first_closing < units.natural_end or units.gaps or has_duration
    opens, closes = customers.open, customers.close
    if preferences := customers.preferences:
        opens, closes = (
            np.where(preferences.early_cost > 0, preferences.open, opens),
            np.minimum(closes, preferences.due),
        )
    loose = median((np.minimum(closes, units.end) - np.maximum(opens, units.first)).tolist())
    minds_waiting = has_duration or early_fees or "max_ride" in rules
    features = {
        "horizon": units.horizon,
        "last_event": units.opening(units.last_event),
        "travel_variance": problem.timing.travel_variance * units.time * _CAUTION,
        "service_variance": problem.timing.service_variance * units.time * _CAUTION,
        "extra_dimensions": problem.dimensions - 1,
        "has_windows": has_windows,
        "has_duration": has_duration,
        "free_departure": minds_waiting and any(v.last > v.first for v in fleet),
        "early_fees": early_fees,
        "variable_times": has_variable_times(problem),
        "waits": problem.timing.early == "wait",
        "late_at_end": problem.timing.late_at == "end",
        "reversible": loose > 0.5 * (units.end - units.first) or not (has_windows or customers.late_costs),
        "fewest_vehicles": problem.objective == "vehicles",
    }
    return (
        features | _rich_features(problem, customers, fleet, units, features)
        if is_rich(problem)
        else features
    )


def _balanced_by(problem: Problem) -> str | None:
    return problem.balance.by if problem.balance and problem.balance.cost else None


def _rich_features(
    problem: Problem, customers: Customers, fleet: list[Vehicle], units: Units, plain: dict[str, Any]
) -> dict[str, Any]:
    rules, has_fees = set(problem.rich_rules), bool(customers.early_costs or customers.late_costs)
    has_costs = any(vehicle.has_costs for vehicle in fleet)
    balance_by, unit = {
        None: (BY_NOTHING, 1.0),
        "duration": (BY_DURATION, units.time),
        "distance": (BY_LENGTH if has_costs else BY_DISTANCE, units.distance),
        "stops": (BY_STOPS, 1.0),
    }[_balanced_by(problem)]
    has_lengths = balance_by == BY_LENGTH or any(
        v.has_costs and v.given.max_distance is not None for v in fleet
    )
    has_timetable = (
        has_fees
        or has_lengths
        or plain["variable_times"]
        or plain["has_duration"]
        or rules & {"breaks", "max_ride", "max_driving"}
        or rules >= {"release", "windows"}
    )
    return {
        "balance_by": balance_by,
        "balance_rate": problem.balance.cost * units.cost / unit / unit if problem.balance else 0.0,
        "ride_count": sum(shipment.max_ride is not None for shipment in problem.shipments),
        "has_timetable": bool(has_timetable),
        "has_fees": has_fees,
        "has_variances": bool(problem.timing.travel_variance or problem.timing.service_variance),
        "has_jumps": bool(rules & {"windows", "breaks"}),
        "has_profiles": any(v.profile.table or v.profile.stretch != 1 or v.profile.pace != 1 for v in fleet),
        "has_lengths": has_lengths,
        "mostly_shipments": 4 * len(problem.shipments) > customers.count,
        "has_order": customers.priority is not None or "first_stops" in rules,
        "has_reloads": "reload_depots" in rules,
        "has_releases": "release" in rules,
        "reversible": plain["reversible"] and "shipments" not in rules,
    }
