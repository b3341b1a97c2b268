// Generated from gpuaco/core/rules/wages.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// All that a route's duration costs in the `rich` variant: plain wages, overtime, and balance.
#pragma once
#include "../warp.cuh"
#include "balance.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "route_duration.cuh"

// Sets `wages` and `overrun`.
LANE void charge_for_duration(Instance* p, Timetable* table) {
    Shift* shift = &p->shifts[table->vehicle_type];
    i64 wages;
    i64 overrun;
    unpack(duration_charges(&p->vehicle_types[table->vehicle_type], table->lasts), wages, overrun);
    wages += i64(lesser(shift->overtime_rate * f64(greater(table->lasts - shift->overtime_after, 0)), DEAREST));
    if (BALANCE && p->balance_by == BY_DURATION) {
        wages += squared_cost(p, table->lasts);
    }
    if (p->has_lengths) {
        overrun += greater(table->length - shift->max_length, 0);
        wages += p->balance_by == BY_LENGTH ? squared_cost(p, table->length) : 0;
    }
    table->wages = wages;
    table->overrun = overrun + table->ride_overrun + greater(table->driving - shift->max_driving, 0);
}

// The cost of one more time unit. Wages are convex, so no later one is cheaper.
LANE f32 marginal_wage(Instance* p, int vehicle_type, i64 lasts) {
    Shift* shift = &p->shifts[vehicle_type];
    f64 rate = p->vehicle_types[vehicle_type].duration_rate;
    if (lasts >= shift->overtime_after) {
        rate += shift->overtime_rate;
    }
    if (BALANCE && p->balance_by == BY_DURATION) {
        rate += 2.0 * p->balance_rate * f64(lasts);
    }
    return f32(rate);
}
