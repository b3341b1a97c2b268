"""What a vehicle costs: a fixed amount, and a rate for distance."""

from __future__ import annotations

from gpuaco.native.marks import f32, f64, i64, inlined
from gpuaco.native.structs import F32
from gpuaco.packed.layout import VehicleType


@inlined
def driving_cost(vehicle: VehicleType, length: int) -> int:
    return vehicle.fixed_cost + i64(vehicle.distance_rate * f64(length))


@inlined
def driving_price(vehicle: VehicleType, length: int) -> F32:
    """The same in single precision, for choosing among vehicles."""
    return f32(vehicle.fixed_cost) + f32(vehicle.distance_rate) * f32(length)
