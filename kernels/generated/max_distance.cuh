// Generated from gpuaco/core/rules/max_distance.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route is no longer than its vehicle's `max_distance`.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "layout.cuh"

#ifndef VARIANT_MAX_DISTANCE
#define VARIANT_MAX_DISTANCE 0
#endif
constexpr bool MAX_DISTANCE = VARIANT_MAX_DISTANCE;

LANE i64 distance_excess(VehicleType* vehicle, Totals* totals) {
    return greater(totals->distance - vehicle->max_distance, 0);
}

LANE i64 added_distance_excess(VehicleType* vehicle, Totals* totals, i64 detour) {
    return added_excess(detour, vehicle->max_distance - totals->distance);
}
