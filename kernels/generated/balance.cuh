// Generated from gpuaco/core/rules/balance.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Each route also costs a rate times the square of its duration, its distance or its number of stops.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "route_duration.cuh"

#ifndef VARIANT_BALANCE
#define VARIANT_BALANCE 0
#endif
constexpr bool BALANCE = VARIANT_BALANCE;

// Only a route of absurd length meets the cap, under which all routes together fit in 64 bits.
LANE i64 squared_cost(Instance* p, i64 measure) {
    return i64(lesser(p->balance_rate * f64(measure) * f64(measure), DEAREST / f64(p->max_routes)));
}

// 0 for a balance by duration, which is part of the wages.
LANE i64 balanced_measure(Instance* p, i64 length, int size) {
    return p->balance_by == BY_DISTANCE ? length : p->balance_by == BY_STOPS ? i64(size) : 0;
}

// Of making a route longer by this distance and these stops.
LANE f32 balance_price(Instance* p, Totals* totals, i64 detour, int stops) {
    i64 now = balanced_measure(p, totals->distance, totals->size);
    i64 added = balanced_measure(p, detour, stops);
    return f32(p->balance_rate * f64(added) * f64(2 * now + added));
}
