"""Each vehicle type may have its own roads and speeds."""

from __future__ import annotations

from gpuaco.core.legs import distance, distance_in, duration, duration_in
from gpuaco.core.rules.traffic import TRAFFIC, odometer_at, through_traffic
from gpuaco.native.marks import f64, flag, i64, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance
from gpuaco.packed.layout_rich import Shift

PROFILES = flag("profiles")


@inlined
def scaled_leg(shift: Shift, length: int, driving: int) -> tuple[int, int]:
    return i64(shift.stretch * f64(length) + 0.99), i64(shift.pace * f64(driving) + 0.99)


@inlined
def own_leg(p: Instance, shift: Shift, source: I32, target: I32) -> tuple[int, int]:
    """The distance and the driving time for this vehicle."""
    row = source + shift.first_row if PROFILES else source
    length = distance(p, row, target)
    if PROFILES and p.has_profiles:
        return scaled_leg(shift, length, duration(p, row, target, length))
    return length, duration(p, row, target, length)


@inlined
def own_leg_in(p: Instance, shift: Shift, source: I32, target: I32) -> tuple[int, int]:
    """The same as `own_leg`, and quicker when the target is fixed."""
    row = target + shift.first_row if PROFILES else target
    length = distance_in(p, source, row)
    if PROFILES and p.has_profiles:
        return scaled_leg(shift, length, duration_in(p, source, row, length))
    return length, duration_in(p, source, row, length)


@inlined
def meets_traffic(shift: Shift) -> bool:
    return TRAFFIC and shift.period_count > 0


@inlined
def own_drive(p: Instance, shift: Shift, time: int, driving: int) -> int:
    """The time after this much driving at the vehicle's normal speed; before it, if `driving` is negative."""
    if TRAFFIC and shift.period_count > 0:
        return through_traffic(p.periods + shift.first_period, shift.period_count, time, driving)
    return time + driving


@inlined
def driven_between(p: Instance, shift: Shift, start: int, end: int) -> int:
    """How much driving the vehicle gets done between two times."""
    if TRAFFIC and shift.period_count > 0:
        periods, count = p.periods + shift.first_period, shift.period_count
        return i64(odometer_at(periods, count, end) - odometer_at(periods, count, start))
    return end - start
