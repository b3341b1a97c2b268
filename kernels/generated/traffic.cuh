// Generated from gpuaco/core/rules/traffic.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Speeds change with the time of day.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

#ifndef VARIANT_TRAFFIC
#define VARIANT_TRAFFIC 0
#endif
constexpr bool TRAFFIC = VARIANT_TRAFFIC;

LANE OUT_OF_LINE i64 through_traffic(Instance* p, i64 time, i64 driving) {
    int k = p->period_count - 1;
    while (k > 0 && p->periods[k].start > f64(time)) {
        k -= 1;
    }
    Period* period = &p->periods[k];
    f64 odometer = period->odometer + (f64(time) - period->start) * period->factor + f64(driving);
    k = p->period_count - 1;
    while (k > 0 && p->periods[k].odometer > odometer) {
        k -= 1;
    }
    period = &p->periods[k];
    return i64(period->start + (odometer - period->odometer) / period->factor + 0.5);
}

// The time after this much driving at normal speed; before it, if `driving` is negative.
LANE i64 drive(Instance* p, i64 time, i64 driving) {
    if (TRAFFIC && p->period_count > 0) {
        return through_traffic(p, time, driving);
    }
    return time + driving;
}
