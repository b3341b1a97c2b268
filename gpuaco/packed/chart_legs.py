"""The legs of a `Chart`, for compiled host code that is the same in every variant."""

from __future__ import annotations

from gpuaco.native.marks import compiled
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed import rounding
from gpuaco.packed.chart import Chart
from gpuaco.packed.lengths import length_between

rounded_up = compiled(rounding.rounded_up)


@compiled
def computed_leg(chart: Chart, source: int, target: int) -> int:
    if target == chart.places - 1:
        return 0
    length = length_between(
        chart.points + 3 * source, chart.points + 3 * target, chart.diameter, chart.rounding
    )
    return rounded_up(length * chart.length_scale, chart.horizon)


@compiled
def leg(chart: Chart, matrix: Ptr[I64], source: int, target: int) -> int:
    return computed_leg(chart, source, target) if chart.sparse else matrix[source * chart.places + target]
