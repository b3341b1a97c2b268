"""The yardstick for a search's temperatures and penalties."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import load
from gpuaco.packed.chart import LOOPS
from gpuaco.packed.roads import Roads

_POSITIONS = 10  # of each customer in the sample
_SAMPLE = 2000
_BLOCK = 1 << 15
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


def set_spacing(
    roads: Roads, sites: NDArray[np.void], near: NDArray[np.int32], duration: float, check: Callable[[], None]
) -> None:
    """Each site's `spacing`, from the legs around it and its neighbours, and the typical `duration`."""
    loops, (count, width) = load(LOOPS), near.shape
    means, most = np.empty(count), min(width, _POSITIONS)
    blocks = [(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK)]
    for block in blocks:
        check()
        loops.mean_legs(roads.chart, means, near, width, most, *block)
    for block in blocks:
        check()
        loops.fill_spacing(sites, means, near, width, most, *block, duration)


def median(values: list[float]) -> float:
    values.sort()
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


def _near_legs(roads: Roads, near: NDArray[np.int32], depot: int, *, timed: bool) -> NDArray[np.float64]:
    """Legs of length 0 are left out. With too few others, the legs to the depot give the scale."""
    count, width = near.shape
    legs = np.empty(min(count, _SAMPLE) * _POSITIONS)
    stride, most = 1 + count // _SAMPLE, min(width, _POSITIONS)
    legs = legs[: load(LOOPS).near_legs(roads.chart, timed, legs, near, width, stride, most)]
    if count > _TOO_FEW and len(legs):
        return legs
    home = roads.legs(int(roads.scalars["first_place"]) + np.arange(count), depot)[timed]
    return np.append(legs, home[home > 0] / max(math.sqrt(count / _TOO_FEW), 1.0))


def _trimmed_mean(legs: NDArray[np.float64]) -> float:
    if not len(legs):
        return 0.0
    legs.sort()
    most = 30.0 * legs.item(len(legs) // 4)
    return float((legs if legs.item(-1) <= most else np.minimum(legs, most)).sum()) / len(legs)
