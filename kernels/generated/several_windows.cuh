// Generated from gpuaco/core/rules/several_windows.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A customer may have several hard windows. `Customer.open` and `close` are then the first and the last.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

#ifndef VARIANT_SEVERAL_WINDOWS
#define VARIANT_SEVERAL_WINDOWS 0
#endif
constexpr bool SEVERAL_WINDOWS = VARIANT_SEVERAL_WINDOWS;

// When service can start, and when that window closes. After the last window, the first is the later.
LANE Tuple<i64, i64> first_allowed(Instance* p, int customer, i64 arrival) {
    Customer* stop = &p->customers[customer];
    i64 start = greater(arrival, stop->open);
    if (SEVERAL_WINDOWS) {
        #pragma unroll 1
        for (int k = p->jobs[customer].first_window, k_end = p->jobs[customer].window_end; k < k_end; ++k) {
            if (start <= p->windows[k].close) {
                return {greater(start, p->windows[k].open), p->windows[k].close};
            }
        }
    }
    return {start, stop->close};
}

// The latest start up to this time, or else the opening.
LANE i64 last_allowed(Instance* p, int customer, i64 time) {
    Customer* stop = &p->customers[customer];
    i64 latest = lesser(time, stop->close);
    if (SEVERAL_WINDOWS) {
        #pragma unroll 1
        for (int k = p->jobs[customer].first_window, k_end = p->jobs[customer].window_end - 1; k < k_end; ++k) {
            if (time < p->windows[k + 1].open) {
                latest = lesser(time, p->windows[k].close);
                break;
            }
        }
    }
    return greater(latest, stop->open);
}

// When the vehicle leaves, and the time warp that it takes to be in time.
LANE Tuple<i64, i64> pass_stop(Instance* p, int customer, i64 arrival) {
    i64 start;
    i64 close;
    unpack(first_allowed(p, customer, arrival), start, close);
    return {lesser(start, close) + p->customers[customer].service, greater(start - close, 0)};
}
