"""Distances and travel times between places."""

from __future__ import annotations

from gpuaco.backends.cpu.variant import SPARSE
from gpuaco.native.marks import compiled, f64, i64, inlined, lesser
from gpuaco.packed.layout import Instance
from gpuaco.packed.lengths import length_between


@inlined
def computed_leg(p: Instance, source: int, target: int) -> int:
    """Without matrices, one number is both the distance and the duration."""
    if target == p.places - 1:
        return 0
    length = length_between(p.points + 3 * source, p.points + 3 * target, p.diameter, p.rounding)
    return i64(lesser(length * p.length_scale + 0.99, f64(p.horizon)))


@inlined
def distance(p: Instance, source: int, target: int) -> int:
    if SPARSE and not p.tabulated:
        return computed_leg(p, source, target)
    return p.distances[source * p.places + target]


@inlined
def distance_in(p: Instance, source: int, target: int) -> int:
    """The same as `distance`, and quicker when the target is fixed."""
    if SPARSE and not p.tabulated:
        return computed_leg(p, source, target)
    return p.distances_in[target * p.places + source]


@inlined
def duration(p: Instance, source: int, target: int, length: int) -> int:
    """The travel time of a leg whose distance is `length`."""
    if SPARSE:
        return length
    return p.durations[source * p.places + target]


@inlined
def duration_in(p: Instance, source: int, target: int, length: int) -> int:
    if SPARSE:
        return length
    return p.durations_in[target * p.places + source]


@compiled
def through_traffic(p: Instance, time: int, driving: int) -> int:
    """The time after this much driving under the speed profile; before it, if it is negative."""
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
    return through_traffic(p, time, driving) if p.period_count > 0 else time + driving
