"""Functions that kernels look up, since libraries differ in the last digit."""

from __future__ import annotations

import functools
import math

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.layout import NORMAL_REACH, NORMAL_STEPS, TABLE_BITS

_MARGIN = 1 + 2e-5
"""Outweighs single precision and interpolation, so that an expected wait is never too short."""


@functools.cache
def tables(normal: bool) -> dict[str, NDArray[np.float32]]:
    """The tables by `Instance` field. `normal` adds those that only problems with variances need."""
    size = 1 << TABLE_BITS
    exponential = [-math.log((row + 0.5) / size) for row in range(size)]
    reach = NORMAL_REACH * NORMAL_STEPS
    deviations = [row / NORMAL_STEPS for row in range(-reach, reach + 2)] if normal else []
    columns = {
        "exponential": exponential,
        "gumbel": [-math.log(value) for value in exponential],
        "normal_loss": [_MARGIN * _loss(z) for z in deviations[reach:]],
        "normal_spread": [max(_tail(z) - _loss(z) * (z + _loss(z)), 0.0) for z in deviations],
    }
    return {name: np.array(column, np.float32) for name, column in columns.items() if column}


def _tail(z: float) -> float:
    return 0.5 * math.erfc(z / math.sqrt(2))


def _loss(z: float) -> float:
    return math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi) - z * _tail(z)
