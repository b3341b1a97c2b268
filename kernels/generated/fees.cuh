// Generated from gpuaco/core/rules/fees.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Soft time windows: a stop pays fees for being early or late.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "route_duration.cuh"

LANE i64 fee(f32 rate, i64 amount) {
    return i64(lesser(rate * f32(amount), f32(DEAREST)));
}

// Where times are certain.
LANE Tuple<i64, f32, i64, i64, i64> serve_with_fees(Instance* p, int customer, i64 arrival, f32 variance) {
    Customer* stop = &p->customers[customer];
    Preference* preferred = &p->preferences[customer];
    i64 start = greater(arrival, stop->open);
    i64 early = 0;
    if (p->early_fees) {
        early = fee(preferred->early_rate, greater(preferred->open - (p->waits ? arrival : start), 0));
    }
    i64 time_warp = greater(start - stop->close, 0);
    start -= time_warp;
    i64 late = fee(preferred->late_rate, greater(start - preferred->close, 0));
    return {start + stop->service, variance, late, early, time_warp};
}
