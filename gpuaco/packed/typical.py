"""The yardstick for a search's temperatures and penalties."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import load
from gpuaco.packed.chart import LOOPS
from gpuaco.packed.roads import Roads

_POSITIONS = 10  # of each customer in the sample
_SAMPLE = 2000
_TOO_FEW = 6  # customers, whose legs to the depot then count as well


def typical_leg(
    roads: Roads, kinds: list[dict[str, Any]], preferences: NDArray[np.void], near: NDArray[np.int32]
) -> tuple[float, float]:
    """The cost and the duration of a leg to a near customer, unmoved by a few huge ones."""
    distance = _trimmed_mean(_near_legs(roads, near, kinds[0]["start"], timed=False))
    duration = distance
    if roads.two_matrices:
        duration = _trimmed_mean(_near_legs(roads, near, kinds[0]["start"], timed=True))
    cost = median([kind["distance_rate"] for kind in kinds]) * distance
    cost += median([kind["duration_rate"] for kind in kinds]) * duration
    duration = max(duration, 1.0)
    cost = cost or float((preferences["late_rate"] + preferences["early_rate"]).mean()) * duration
    return cost or 0.01 * max(kind["fixed_cost"] for kind in kinds) or 1.0, duration


def median(values: list[float]) -> float:
    values.sort()
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def _near_legs(roads: Roads, near: NDArray[np.int32], depot: int, *, timed: bool) -> NDArray[np.float64]:
    """None is 0."""
    count, width = near.shape
    legs = np.empty(min(count, _SAMPLE) * _POSITIONS)
    stride, most = 1 + count // _SAMPLE, min(width, _POSITIONS)
    legs = legs[: load(LOOPS).near_legs(roads.chart, timed, legs, near, width, stride, most)]
    if count > _TOO_FEW:
        return legs
    home = roads.legs(int(roads.scalars["first_place"]) + np.arange(count), depot)[timed]
    return np.append(legs, home[home > 0])


def _trimmed_mean(legs: NDArray[np.float64]) -> float:
    if not len(legs):
        return 0.0
    legs.sort()
    most = 30.0 * legs.item(len(legs) // 4)
    return float((legs if legs.item(-1) <= most else np.minimum(legs, most)).sum()) / len(legs)
