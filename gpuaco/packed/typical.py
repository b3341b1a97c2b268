"""The typical leg, which is the unit of a search's temperatures and penalties."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import load
from gpuaco.packed.roads import Roads
from gpuaco.packed.travel_data import LOOPS

_POSITIONS = 10  # of each customer in the sample
_SAMPLE = 2000
_BLOCK = 1 << 15
_TOO_FEW = 6  # customers, whose legs to the depot then count as well


def typical_leg(
    roads: Roads,
    vehicle_types: list[dict[str, Any]],
    preferences: NDArray[np.void],
    neighbours: NDArray[np.int32],
) -> tuple[float, float]:
    """The mean cost and duration of a leg to a neighbour, with outliers trimmed."""
    distance = _trimmed_mean(_neighbour_legs(roads, neighbours, vehicle_types[0]["start"], durations=False))
    duration = distance
    if roads.two_matrices:
        duration = _trimmed_mean(
            _neighbour_legs(roads, neighbours, vehicle_types[0]["start"], durations=True)
        )
    cost = median([vehicle_type["distance_rate"] for vehicle_type in vehicle_types]) * distance
    cost += median([vehicle_type["duration_rate"] for vehicle_type in vehicle_types]) * duration
    duration = max(duration, 1.0)
    cost = cost or float((preferences["late_rate"] + preferences["early_rate"]).mean()) * duration
    return cost or 0.01 * max(vehicle_type["fixed_cost"] for vehicle_type in vehicle_types) or 1.0, duration


def set_spacing(
    roads: Roads,
    customers: NDArray[np.void],
    neighbours: NDArray[np.int32],
    duration: float,
    check: Callable[[], None],
) -> None:
    """Sets each customer's `spacing`, from the legs around it and the typical `duration`."""
    loops, (count, width) = load(LOOPS), neighbours.shape
    means, most = np.empty(count), min(width, _POSITIONS)
    blocks = [(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK)]
    for block in blocks:
        check()
        loops.mean_legs(roads.travel, means, neighbours, width, most, *block)
    for block in blocks:
        check()
        loops.fill_spacing(customers, means, neighbours, width, most, *block, duration)


def median(values: list[float]) -> float:
    values.sort()
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def _neighbour_legs(
    roads: Roads, neighbours: NDArray[np.int32], depot: int, *, durations: bool
) -> NDArray[np.float64]:
    """A sample of legs to neighbours, less those of length 0. With too few, legs to the depot join it."""
    count, width = neighbours.shape
    legs = np.empty(min(count, _SAMPLE) * _POSITIONS)
    stride, most = 1 + count // _SAMPLE, min(width, _POSITIONS)
    legs = legs[: load(LOOPS).neighbour_legs(roads.travel, durations, legs, neighbours, width, stride, most)]
    if count > _TOO_FEW and len(legs):
        return legs
    home = roads.legs(int(roads.scalars["first_place"]) + np.arange(count), depot)[durations]
    return np.append(legs, home[home > 0] / max(math.sqrt(count / _TOO_FEW), 1.0))


def _trimmed_mean(legs: NDArray[np.float64]) -> float:
    if not len(legs):
        return 0.0
    legs.sort()
    most = 30.0 * legs.item(len(legs) // 4)
    return float((legs if legs.item(-1) <= most else np.minimum(legs, most)).sum()) / len(legs)
