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
def fees_at(p: Instance, customer: I32, arrival: int, ready: int, close: int) -> tuple[int, int]:
    """The late fee and the early fee, if service can start when `ready`, in a window with this close."""
    preferred, early = p.preferences[customer], 0
    if p.early_fees:
        early = fee(preferred.early_rate, greater(preferred.open - (arrival if p.waits else ready), 0))
    return fee(preferred.late_rate, greater(lesser(ready, close) - preferred.close, 0)), early


@inlined
def serve_with_fees(p: Instance, customer: I32, arrival: int, variance: F32) -> Outcome:
    """Where times are certain."""
    stop = p.customers[customer]
    ready = greater(arrival, stop.open)
    late, early = fees_at(p, customer, arrival, ready, stop.close)
    return lesser(ready, stop.close) + stop.service, variance, late, early, greater(ready - stop.close, 0)
