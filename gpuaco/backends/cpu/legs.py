"""Distances and travel times between places."""

from __future__ import annotations

from gpuaco.backends.cpu.variant import SPARSE
from gpuaco.native.marks import compiled, f64, i64, inlined, lesser, square_root
from gpuaco.packed.layout import DIMACS, NEAREST, Instance


@compiled
def arcsine(x: float) -> float:
    """By halving the angle and a series, since libraries differ in the last digit."""
    factor = 1.0
    while x > 0.03:
        x = x / square_root(2.0 + 2.0 * square_root(1.0 - x * x))
        factor *= 2.0
    square = x * x
    series = 1.0 / 6.0 + square * (3.0 / 40.0 + square * (15.0 / 336.0 + square * (105.0 / 3456.0)))
    return factor * x * (1.0 + square * series)


@inlined
def computed_leg(p: Instance, source: int, target: int) -> int:
    """Without matrices, one number is both the distance and the duration."""
    if target == p.places - 1:
        return 0
    a, b = p.points + 3 * source, p.points + 3 * target
    dx, dy = a[0] - b[0], a[1] - b[1]
    if p.diameter > 0.0:
        dz = a[2] - b[2]
        length = p.diameter * arcsine(lesser(0.5 * square_root(dx * dx + dy * dy + dz * dz), 1.0))
    else:
        length = square_root(dx * dx + dy * dy)
    if p.rounding == DIMACS:
        length = f64(i64(10.0 * length + 1e-9))
    elif p.rounding == NEAREST:
        length = f64(i64(length + (0.5 + 1e-9)))
    return i64(length * p.length_scale + 0.99)


@inlined
def distance(p: Instance, source: int, target: int) -> int:
    if SPARSE:
        return computed_leg(p, source, target)
    return p.distances[source * p.places + target]


@inlined
def distance_in(p: Instance, source: int, target: int) -> int:
    """The same as `distance`, and quicker when the target is fixed."""
    if SPARSE:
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
