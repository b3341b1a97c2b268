"""Distances and travel times between places."""

from __future__ import annotations

from gpuaco.native.marks import by_hand, f64, flag, i64, inlined, lesser, out_of_line
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.packed.lengths import length_between

SPARSE = flag("sparse")
"""Legs are computed from coordinates, with no matrix."""


@out_of_line
@inlined
def computed_leg(p: Instance, source: I32, target: I32) -> int:
    """Without matrices, one number is both the distance and the duration."""
    if target == p.places - 1:
        return 0
    length = length_between(p.points + 3 * source, p.points + 3 * target, p.diameter, p.rounding)
    return i64(lesser(length * p.length_scale + 0.99, f64(p.horizon)))


@by_hand
@inlined
def cell(p: Instance, matrix: Ptr[I64], row: I32, column: I32) -> int:
    return matrix[row * p.places + column]


@inlined
def distance(p: Instance, source: I32, target: I32) -> int:
    if SPARSE and not p.tabulated:
        return computed_leg(p, source, target)
    return cell(p, p.distances, source, target)


@inlined
def distance_in(p: Instance, source: I32, target: I32) -> int:
    """The same as `distance`, and quicker when the target is fixed."""
    if SPARSE and not p.tabulated:
        return computed_leg(p, source, target)
    return cell(p, p.distances_in, target, source)


@inlined
def duration(p: Instance, source: I32, target: I32, length: int) -> int:
    """The travel time of a leg whose distance is `length`."""
    return length if SPARSE else cell(p, p.durations, source, target)


@inlined
def duration_in(p: Instance, source: I32, target: I32, length: int) -> int:
    return length if SPARSE else cell(p, p.durations_in, target, source)


@inlined
def travel_time(p: Instance, source: I32, target: I32) -> int:
    return duration(p, source, target, distance(p, source, target))
