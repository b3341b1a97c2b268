"""Travel and service times are normal variables, and a stop pays its expected fees."""

from __future__ import annotations

from gpuaco.core.rules.fees import Outcome, fee
from gpuaco.native.marks import compiled, f32, flag, greater, i32, i64, inlined, out_of_line, square_root
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import NORMAL_REACH, NORMAL_STEPS, Instance

VARIABLE_TIMES = flag("variable_times")
"""Variances or traffic: under either, a route's cost is no longer piecewise linear in its departure."""


@inlined
def interpolate(table: Ptr[F32], deviations: F32) -> F32:
    at = deviations * f32(NORMAL_STEPS)
    row = i32(at)
    return table[row] + (at - f32(row)) * (table[row + 1] - table[row])


@out_of_line
@compiled
def expected_positive(p: Instance, mean: int, variance: F32) -> int:
    """E[max(X, 0)] for a normal X. It is rounded up, so that no mean time is earlier than `evaluate`'s."""
    deviation, gap = square_root(variance), f32(greater(mean, -mean))
    if gap >= f32(NORMAL_REACH) * deviation:
        return greater(mean, 0)
    return greater(mean, 0) + i64(deviation * interpolate(p.normal_loss, gap / deviation)) + 1


@out_of_line
@compiled
def variance_after_wait(p: Instance, wait: int, variance: F32) -> F32:
    """Var[max(X, mean + wait)] for a normal X."""
    reach = f32(NORMAL_REACH) * square_root(variance)
    if f32(wait) >= reach:
        return f32(0)
    if f32(wait) <= -reach:
        return variance
    left = variance * interpolate(p.normal_spread, f32(NORMAL_REACH) * (f32(wait) / reach + f32(1)))
    return left if left >= f32(1) else f32(0)


@inlined
def wait_until(p: Instance, opening: int, arrival: int, variance: F32) -> tuple[int, F32]:
    """The mean and the variance of the later of an arrival and an opening."""
    if opening <= 0:
        return arrival, variance
    wait = opening - arrival
    return arrival + expected_positive(p, wait, variance), variance_after_wait(p, wait, variance)


@out_of_line
@compiled
def serve_uncertain(p: Instance, customer: I32, arrival: int, variance: F32) -> Outcome:
    stop, preferred = p.customers[customer], p.preferences[customer]
    start, start_variance = wait_until(p, stop.open, arrival, variance)
    early = expected_positive(p, preferred.open - arrival, variance)
    if not p.waits and stop.open > 0:
        early = greater(early - (start - arrival), 0)
    time_warp = greater(start - stop.close, 0)
    start -= time_warp
    serving = p.service_variance * f32(stop.service)
    if p.late_at_end and serving > f32(0):
        late = expected_positive(p, start - preferred.close, start_variance + serving)
    else:
        opening = greater(stop.open, preferred.close) if stop.open > 0 else preferred.close
        late = opening - preferred.close + expected_positive(p, arrival - time_warp - opening, variance)
    late, early = fee(preferred.late_rate, late), fee(preferred.early_rate, early)
    return start + stop.service, start_variance + serving, late, early, time_warp
