"""Speeds change with the time of day."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f64, flag, i64, inlined, out_of_line
from gpuaco.packed.layout import Instance

TRAFFIC = flag("traffic")


@out_of_line
@compiled
def through_traffic(p: Instance, time: int, driving: int) -> int:
    k = p.period_count - 1
    while k > 0 and p.periods[k].start > f64(time):
        k -= 1
    period = p.periods[k]
    odometer = period.odometer + (f64(time) - period.start) * period.factor + f64(driving)
    k = p.period_count - 1
    while k > 0 and p.periods[k].odometer > odometer:
        k -= 1
    period = p.periods[k]
    return i64(period.start + (odometer - period.odometer) / period.factor + 0.5)


@inlined
def drive(p: Instance, time: int, driving: int) -> int:
    """The time after this much driving at normal speed; before it, if `driving` is negative."""
    if TRAFFIC and p.period_count > 0:
        return through_traffic(p, time, driving)
    return time + driving
