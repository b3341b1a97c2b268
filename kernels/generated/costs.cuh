// Generated from gpuaco/core/rules/costs.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// What a vehicle costs: a fixed amount, and a rate for distance.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

LANE i64 driving_cost(VehicleType* vehicle, i64 length) {
    return vehicle->fixed_cost + i64(vehicle->distance_rate * f64(length));
}

// The same in single precision, for choosing among vehicles.
LANE f32 driving_price(VehicleType* vehicle, i64 length) {
    return f32(vehicle->fixed_cost) + f32(vehicle->distance_rate) * f32(length);
}
