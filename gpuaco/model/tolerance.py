"""How far float error may carry a value past a hard limit."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Limit = TypeVar("Limit", float, NDArray[np.float64])

RELATIVE = 1e-9
CLOCK = 1e-3
"""The most for a clock time, so that a Unix timestamp is not allowed seconds."""

ULPS = 4 * 2.0**-52


def most(limit: float) -> float:
    """The largest load, distance or duration that passes a limit."""
    return limit + (RELATIVE + ULPS) * limit


def leeway(limit: float, origin: float) -> float:
    """`latest(limit, origin) - limit`, for a single time."""
    return min(RELATIVE * abs(limit - origin), CLOCK) + ULPS * abs(limit)


def latest(limit: Limit, origin: float) -> Limit:
    """The last time that passes a limit. Error grows with the time since `origin`, the earliest departure."""
    return limit + np.minimum(RELATIVE * abs(limit - origin), CLOCK) + ULPS * abs(limit)
