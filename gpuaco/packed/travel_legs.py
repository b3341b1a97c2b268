"""The legs of a `TravelData`, for compiled host code that is the same in every variant."""

from __future__ import annotations

from gpuaco.native.marks import compiled
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed import rounding
from gpuaco.packed.lengths import length_between
from gpuaco.packed.travel_data import TravelData

rounded_up = compiled(rounding.rounded_up)


@compiled
def computed_leg(travel: TravelData, source: int, target: int) -> int:
    if target == travel.places - 1:
        return 0
    length = length_between(
        travel.points + 3 * source, travel.points + 3 * target, travel.diameter, travel.rounding
    )
    return rounded_up(length * travel.length_scale, travel.horizon)


@compiled
def leg(travel: TravelData, matrix: Ptr[I64], source: int, target: int) -> int:
    return computed_leg(travel, source, target) if travel.sparse else matrix[source * travel.places + target]
