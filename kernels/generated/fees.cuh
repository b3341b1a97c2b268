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

// The late fee and the early fee, if service can start when `ready`, in a window with this close.
LANE Tuple<i64, i64> fees_at(Instance* p, int customer, i64 arrival, i64 ready, i64 close) {
    Preference* preferred = &p->preferences[customer];
    i64 early = 0;
    if (p->early_fees) {
        early = fee(preferred->early_rate, greater(preferred->open - (p->waits ? arrival : ready), 0));
    }
    return {fee(preferred->late_rate, greater(lesser(ready, close) - preferred->close, 0)), early};
}

// Where times are certain.
LANE Tuple<i64, f32, i64, i64, i64> serve_with_fees(Instance* p, int customer, i64 arrival, f32 variance) {
    Customer* stop = &p->customers[customer];
    i64 ready = greater(arrival, stop->open);
    i64 late;
    i64 early;
    unpack(fees_at(p, customer, arrival, ready, stop->close), late, early);
    return {lesser(ready, stop->close) + stop->service, variance, late, early, greater(ready - stop->close, 0)};
}
