"""The length and duration of legs between places."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpuaco.model.problem import Problem

EARTH_RADIUS_KM = 6371.0088
ROUNDING_GUARD = 1e-9
"""Added before cutting, so that a distance of exactly 0.3 or 2.5 is not moved by float error."""

Floats = NDArray[np.float64]


def legs(problem: Problem, origins: ArrayLike, targets: ArrayLike) -> tuple[Floats, Floats]:
    """Distances and durations from `origins` to `targets`, arrays of place numbers that broadcast together.

    Durations are at speed factor 1, before any speed profile. With no road, both are inf.

    With matrices, a missing one is `distance / speed` or `duration * speed`. Otherwise:

        x, y       d = sqrt(dx*dx + dy*dy)
        lat, lon   d = 2 * 6371.0088 * asin(sqrt(min(1, h))) * detour, in km, where
                   h = sin(dlat/2)**2 + cos(lat1) * cos(lat2) * sin(dlon/2)**2
        dimacs     d = floor(10*d + 1e-9) / 10
        nearest    d = floor(d + (0.5 + 1e-9))
        duration   d / speed, or d / (speed_kmh / 60) with lat and lon; d is the rounded distance
    """
    travel = problem.travel
    origins, targets = np.asarray(origins, dtype=np.intp), np.asarray(targets, dtype=np.intp)
    if travel.distances is not None:
        distances = travel.distances[origins, targets]
        if travel.durations is not None:
            return distances, travel.durations[origins, targets]
        return distances, distances / travel.speed
    if travel.durations is not None:
        durations = travel.durations[origins, targets]
        return durations * travel.speed, durations
    distances = unrounded(problem, origins, targets)
    if travel.rounding == "dimacs":
        distances = np.floor(10 * distances + ROUNDING_GUARD) / 10
    elif travel.rounding == "nearest":
        distances = np.floor(distances + (0.5 + ROUNDING_GUARD))
    return distances, distances / base_speed(problem)


def base_speed(problem: Problem) -> float:
    """Distance units per time unit, for distances computed from places."""
    return problem.travel.speed_kmh / 60 if problem.geographic else problem.travel.speed


def unrounded(problem: Problem, origins: Any, targets: Any) -> Floats:
    points = problem.points
    assert points is not None
    x, y = points[:, 0], points[:, 1]
    dx, dy = x[targets] - x[origins], y[targets] - y[origins]
    if not problem.geographic:
        return np.sqrt(dx * dx + dy * dy)
    degree = math.pi / 180
    parallels = np.cos(y[origins] * degree) * np.cos(y[targets] * degree)
    haversine = np.sin(dy * (degree / 2)) ** 2 + parallels * np.sin(dx * (degree / 2)) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))) * problem.travel.detour
