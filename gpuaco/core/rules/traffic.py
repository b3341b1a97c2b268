"""Speeds change with the time of day."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f64, flag, i64, inlined, out_of_line
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance, Period

TRAFFIC = flag("traffic")


@inlined
def odometer_at(periods: Ptr[Period], count: I32, time: int) -> float:
    k = count - 1
    while k > 0 and periods[k].start > f64(time):
        k -= 1
    period = periods[k]
    return period.odometer + (f64(time) - period.start) * period.factor


@out_of_line
@compiled
def through_traffic(periods: Ptr[Period], count: I32, time: int, driving: int) -> int:
    odometer, k = odometer_at(periods, count, time) + f64(driving), count - 1
    while k > 0 and periods[k].odometer > odometer:
        k -= 1
    period = periods[k]
    return i64(period.start + (odometer - period.odometer) / period.factor + 0.5)


@inlined
def drive(p: Instance, time: int, driving: int) -> int:
    """The time after this much driving at normal speed; before it, if `driving` is negative."""
    if TRAFFIC and p.period_count > 0:
        return through_traffic(p.periods, p.period_count, time, driving)
    return time + driving
