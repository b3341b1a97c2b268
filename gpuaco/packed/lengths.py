"""The length of a leg from coordinates, compiled into both the packer and the twins."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f64, i64, inlined, lesser, square_root
from gpuaco.native.structs import F64, I32, Ptr
from gpuaco.packed.layout import DIMACS, NEAREST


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
def rounded_down(x: float) -> float:
    """A double that is too large for an integer has no fraction."""
    return f64(i64(x)) if x < 1e18 else x


@inlined
def length_between(a: Ptr[F64], b: Ptr[F64], diameter: float, rounding: I32) -> float:
    """In the user's units, or under `DIMACS` in tenths of them."""
    dx, dy = a[0] - b[0], a[1] - b[1]
    if diameter > 0.0:
        dz = a[2] - b[2]
        length = diameter * arcsine(lesser(0.5 * square_root(dx * dx + dy * dy + dz * dz), 1.0))
    else:
        length = square_root(dx * dx + dy * dy)
    if rounding == DIMACS:
        return rounded_down(10.0 * length + 1e-9)
    if rounding == NEAREST:
        return rounded_down(length + (0.5 + 1e-9))
    return length
