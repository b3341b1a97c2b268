"""Soft time windows: a stop pays fees for being early or late."""

from __future__ import annotations

from gpuaco.core.rules.route_duration import DEAREST
from gpuaco.native.marks import f32, greater, i64, inlined, lesser
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Instance

Outcome = tuple[int, F32, int, int, int]
"""Of a stop: when the vehicle leaves, that time's variance, the late fee, the early fee and the time warp."""


@inlined
def fee(rate: F32, amount: int) -> int:
    return i64(lesser(rate * f32(amount), f32(DEAREST)))


@inlined
def serve_with_fees(p: Instance, customer: I32, arrival: int, variance: F32) -> Outcome:
    """Where times are certain."""
    stop, preferred = p.customers[customer], p.preferences[customer]
    start, early = greater(arrival, stop.open), 0
    if p.early_fees:
        early = fee(preferred.early_rate, greater(preferred.open - (arrival if p.waits else start), 0))
    time_warp = greater(start - stop.close, 0)
    start -= time_warp
    late = fee(preferred.late_rate, greater(start - preferred.close, 0))
    return start + stop.service, variance, late, early, time_warp
