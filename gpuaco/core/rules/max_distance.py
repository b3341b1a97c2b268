"""A route is no longer than its vehicle's `max_distance`."""

from __future__ import annotations

from gpuaco.core.rules.capacity import added_excess
from gpuaco.native.marks import flag, greater, inlined
from gpuaco.packed.layout import Totals, VehicleType

MAX_DISTANCE = flag("max_distance")


@inlined
def distance_excess(vehicle: VehicleType, totals: Totals) -> int:
    return greater(totals.distance - vehicle.max_distance, 0)


@inlined
def added_distance_excess(vehicle: VehicleType, totals: Totals, detour: int) -> int:
    return added_excess(detour, vehicle.max_distance - totals.distance)
