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

LANE f64 odometer_at(Period* periods, int count, i64 time) {
    int k = count - 1;
    while (k > 0 && periods[k].start > f64(time)) {
        k -= 1;
    }
    Period* period = &periods[k];
    return period->odometer + (f64(time) - period->start) * period->factor;
}

LANE OUT_OF_LINE i64 through_traffic(Period* periods, int count, i64 time, i64 driving) {
    f64 odometer = odometer_at(periods, count, time) + f64(driving);
    int k = count - 1;
    while (k > 0 && periods[k].odometer > odometer) {
        k -= 1;
    }
    Period* period = &periods[k];
    return i64(period->start + (odometer - period->odometer) / period->factor + 0.5);
}

// The time after this much driving at normal speed; before it, if `driving` is negative.
LANE i64 drive(Instance* p, i64 time, i64 driving) {
    if (TRAFFIC && p->period_count > 0) {
        return through_traffic(p->periods, p->period_count, time, driving);
    }
    return time + driving;
}
