"""How far float error may carry a value past a hard limit."""

from __future__ import annotations

RELATIVE = 1e-9
ULPS = 4 * 2.0**-52


def most(limit: float) -> float:
    """The largest load, distance or duration that passes a limit."""
    return limit + (RELATIVE + ULPS) * limit


def latest(limit: float, origin: float) -> float:
    """The last time that passes a limit. Error grows with the time since `origin`, the earliest departure."""
    return limit + RELATIVE * abs(limit - origin) + ULPS * abs(limit)
