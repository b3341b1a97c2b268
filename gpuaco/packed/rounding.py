"""From doubles to internal units, so that rounding never changes what is valid.

Whatever a vehicle uses up is rounded up. Each limit is rounded down, after adding half of the
tolerance that `evaluate` allows. So a route that is valid here is valid there, and one that meets
a limit exactly is valid here.

`loops.py` compiles `rounded_up` and `closing` too, so those call no function of ours.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.tolerance import CLOCK, RELATIVE, ULPS
from gpuaco.packed.layout import NEVER

_SLACK = 0.01  # of a unit: 0.3 * 10 must not round up to 4


def rounded_up(scaled: float, most: float) -> int:
    """Rounds up, to between 0 and `most`."""
    return math.ceil((most if scaled > most else scaled if scaled > 0.0 else 0.0) - _SLACK)


def all_rounded_up(scaled: NDArray[np.float64], most: float) -> NDArray[np.int64]:
    """`rounded_up` for an array with no negative values."""
    return np.ceil(np.minimum(scaled, float(most)) - _SLACK).astype(np.int64)


def limit(scaled: float) -> int:
    return int(min(scaled * (1 + RELATIVE / 2) + _SLACK, NEVER // 2))


def closing(time: float, origin: float, first: float, end: float, scale: float) -> int:
    """A closing time, or -1 if before the origin. Vehicles are out only between `first` and `end`."""
    time = time if time < end else end
    drift = RELATIVE / 2 * abs(time - first)
    tolerance = (drift if drift < CLOCK / 2 else CLOCK / 2) + ULPS / 2 * abs(time)
    scaled = ((time - origin) + tolerance) * scale + _SLACK
    return math.floor(scaled) if scaled >= 0.0 else -1
