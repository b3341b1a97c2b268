// Generated from gpuaco/core/rules/profiles.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Each vehicle type may have its own roads and speeds.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "legs.cuh"
#include "traffic.cuh"

#ifndef VARIANT_PROFILES
#define VARIANT_PROFILES 0
#endif
constexpr bool PROFILES = VARIANT_PROFILES;

LANE Tuple<i64, i64> scaled_leg(Shift* shift, i64 length, i64 driving) {
    return {i64(shift->stretch * f64(length) + 0.99), i64(shift->pace * f64(driving) + 0.99)};
}

// The distance and the driving time for this vehicle.
LANE Tuple<i64, i64> own_leg(Instance* p, Shift* shift, int source, int target) {
    int row = PROFILES ? source + shift->first_row : source;
    i64 length = distance(p, row, target);
    if (PROFILES && p->has_profiles) {
        return scaled_leg(shift, length, duration(p, row, target, length));
    }
    return {length, duration(p, row, target, length)};
}

// The same as `own_leg`, and quicker when the target is fixed.
LANE Tuple<i64, i64> own_leg_in(Instance* p, Shift* shift, int source, int target) {
    int row = PROFILES ? target + shift->first_row : target;
    i64 length = distance_in(p, source, row);
    if (PROFILES && p->has_profiles) {
        return scaled_leg(shift, length, duration_in(p, source, row, length));
    }
    return {length, duration_in(p, source, row, length)};
}

LANE bool meets_traffic(Shift* shift) {
    return TRAFFIC && shift->period_count > 0;
}

// The time after this much driving at the vehicle's normal speed; before it, if `driving` is negative.
LANE i64 own_drive(Instance* p, Shift* shift, i64 time, i64 driving) {
    if (TRAFFIC && shift->period_count > 0) {
        return through_traffic(p->periods + shift->first_period, shift->period_count, time, driving);
    }
    return time + driving;
}

// How much driving the vehicle gets done between two times.
LANE i64 driven_between(Instance* p, Shift* shift, i64 start, i64 end) {
    if (TRAFFIC && shift->period_count > 0) {
        Period* periods = p->periods + shift->first_period;
        int count = shift->period_count;
        return i64(odometer_at(periods, count, end) - odometer_at(periods, count, start));
    }
    return end - start;
}
