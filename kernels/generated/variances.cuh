// Generated from gpuaco/core/rules/variances.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Travel and service times are normal variables, and a stop pays its expected fees.
#pragma once
#include "../warp.cuh"
#include "fees.cuh"
#include "layout.cuh"

#ifndef VARIANT_VARIABLE_TIMES
#define VARIANT_VARIABLE_TIMES 0
#endif
constexpr bool VARIABLE_TIMES = VARIANT_VARIABLE_TIMES;

LANE f32 interpolate(f32* table, f32 deviations) {
    f32 at = deviations * f32(NORMAL_STEPS);
    int row = int(at);
    return table[row] + (at - f32(row)) * (table[row + 1] - table[row]);
}

// E[max(X, 0)] for a normal X. It is rounded up, so that no mean time is earlier than `evaluate`'s.
LANE OUT_OF_LINE i64 expected_positive(Instance* p, i64 mean, f32 variance) {
    f32 deviation = square_root(variance);
    f32 gap = f32(greater(mean, -mean));
    if (gap >= f32(NORMAL_REACH) * deviation) {
        return greater(mean, 0);
    }
    return greater(mean, 0) + i64(deviation * interpolate(p->normal_loss, gap / deviation)) + 1;
}

// Var[max(X, mean + wait)] for a normal X.
LANE OUT_OF_LINE f32 variance_after_wait(Instance* p, i64 wait, f32 variance) {
    f32 reach = f32(NORMAL_REACH) * square_root(variance);
    if (f32(wait) >= reach) {
        return f32(0);
    }
    if (f32(wait) <= -reach) {
        return variance;
    }
    f32 left = variance * interpolate(p->normal_spread, f32(NORMAL_REACH) * (f32(wait) / reach + f32(1)));
    return left >= f32(1) ? left : f32(0);
}

// The mean and the variance of the later of an arrival and an opening.
LANE Tuple<i64, f32> wait_until(Instance* p, i64 opening, i64 arrival, f32 variance) {
    if (opening <= 0) {
        return {arrival, variance};
    }
    i64 wait = opening - arrival;
    return {arrival + expected_positive(p, wait, variance), variance_after_wait(p, wait, variance)};
}

LANE OUT_OF_LINE Tuple<i64, f32, i64, i64, i64> serve_uncertain(Instance* p, int customer, i64 arrival, f32 variance) {
    Customer* stop = &p->customers[customer];
    Preference* preferred = &p->preferences[customer];
    i64 start;
    f32 start_variance;
    unpack(wait_until(p, stop->open, arrival, variance), start, start_variance);
    i64 early = expected_positive(p, preferred->open - arrival, variance);
    if (!p->waits && stop->open > 0) {
        early = greater(early - (start - arrival), 0);
    }
    i64 time_warp = greater(start - stop->close, 0);
    start -= time_warp;
    f32 serving = p->service_variance * f32(stop->service);
    i64 late;
    if (p->late_at_end && serving > f32(0)) {
        late = expected_positive(p, start - preferred->close, start_variance + serving);
    } else {
        i64 opening = stop->open > 0 ? greater(stop->open, preferred->close) : preferred->close;
        late = opening - preferred->close + expected_positive(p, arrival - time_warp - opening, variance);
    }
    late = fee(preferred->late_rate, late);
    early = fee(preferred->early_rate, early);
    return {start + stop->service, start_variance + serving, late, early, time_warp};
}
