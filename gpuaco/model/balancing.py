"""Chooses a weight for `balance` that suits a problem's scale."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem, VehicleType

WEIGHT = 3.0
"""What the balance of a typical route costs, as a multiple of its cost in distance and time.

Most of that is the same in every plan, and at a much lower weight the routes stay as uneven as they were.
"""
SAMPLE = 64
DETOUR = 1.4
"""How much longer a good route's legs are than the way to the nearest customer."""


class TypicalRoute(NamedTuple):
    duration: float
    distance: float
    stops: float


def suitable_weight(problem: Problem, by: str) -> float:
    """The weight, to two digits. It rests on an estimate, not on a search, so it is the same in every run."""
    if not problem.customers:
        return 0.0
    fleet = [vehicle for vehicle in problem.vehicle_types if vehicle.count != 0]
    vehicle = max(fleet, key=lambda vehicle: vehicle.count or math.inf)
    route = _typical_route(problem, vehicle)
    cost = vehicle.distance_cost * route.distance + vehicle.duration_cost * route.duration
    measure = getattr(route, by) or 1.0
    return float(f"{WEIGHT * (cost or vehicle.fixed_cost or 1.0) / measure**2:.2g}")


def _typical_route(problem: Problem, vehicle: VehicleType) -> TypicalRoute:
    """A route of this vehicle, if the work were shared by as few as can do it, and by two at least."""
    customers, roads = problem.customers, problem.with_profile(vehicle.profile)
    places = np.arange(len(customers)) + len(problem.depots)
    sample = places[:: len(places) // SAMPLE + 1, None]
    step = [
        DETOUR * _typical(np.where(sample == places, np.inf, m).min(axis=1))
        for m in legs(roads, sample, places)
    ]
    ways = 1 if vehicle.end is None else 2
    stem = [ways * _typical(m.min(axis=1)) for m in legs(roads, sample, np.arange(len(problem.depots)))]
    stem_time = stem[1] / vehicle.speed_factor
    stop_time = step[1] / vehicle.speed_factor + float(np.mean([customer.service for customer in customers]))

    assert vehicle.departure is not None
    closes = problem.depots[problem.depot_index[str(vehicle.end or vehicle.depot)]].window[1]
    hours = min(closes - vehicle.departure[0], vehicle.max_duration or math.inf)
    most = [len(customers) / 2, vehicle.max_stops or math.inf]
    if stop_time:
        most.append((hours - stem_time) / stop_time)
    if vehicle.capacity is not None and not vehicle.reload_depots:
        loads = np.mean(
            [np.maximum(c.demand, c.pickup) for c in customers[:: len(customers) // 1000 + 1]], axis=0
        )
        most += [
            capacity / load for capacity, load in zip(vehicle.capacity, loads.tolist(), strict=True) if load
        ]
    stops = max(1.0, min(most))
    return TypicalRoute(stem_time + stops * stop_time, stem[0] + stops * step[0], stops)


def _typical(values: np.ndarray) -> float:
    """The mean, without missing roads and the longest twentieth, which may stand for missing roads."""
    finite = np.sort(values[np.isfinite(values)])
    return float(finite[: len(finite) - len(finite) // 20].mean()) if len(finite) else 0.0
