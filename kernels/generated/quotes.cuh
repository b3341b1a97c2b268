// Generated from gpuaco/core/rich/quotes.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The price of one way to put a job into a rich route: first an estimate, and then if need be the truth.
//
// An estimate takes constant time. The price is the greater of the two, so the estimate may stop the pricing as
// soon as it reaches `bound`, and lanes with different bounds still agree; see `pricing.py`.
#pragma once
#include "../warp.cuh"
#include "balance.cuh"
#include "capacity.cuh"
#include "fees.cuh"
#include "first_stops.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "leaving.cuh"
#include "loads.cuh"
#include "max_distance.cuh"
#include "max_stops.cuh"
#include "priorities.cuh"
#include "variant.cuh"

// For a route's length and its number of stops, which is exact.
LANE f32 size_price(Instance* p, State* state, Route* totals, i64 detour, int stops) {
    f32 price = totals->rate * f32(detour);
    if (BALANCE) {
        price += balance_price(p, totals, detour, stops);
    }
    if (MAX_STOPS) {
        price += state->load_price * f32(added_stops_overload(p, totals, stops));
    }
    if (MAX_DISTANCE) {
        VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
        price += state->time_price * f32(added_distance_excess(vehicle, totals, detour));
    }
    return price;
}

LANE i64 own_late_fee(Instance* p, int customer, i64 leave) {
    if (!(TIMETABLE && p->has_fees)) {
        return 0;
    }
    Preference* preferred = &p->preferences[customer];
    return fee(preferred->late_rate, greater(leave - p->customers[customer].service - preferred->close, 0));
}

// An estimate from below, for this much more time warp, time at work and late fee.
LANE f32 timing_price(Instance* p, State* state, int route, i64 time_warp, i64 work, i64 late) {
    f32 price = state->time_price * f32(greater(time_warp, 0));
    if (TIMETABLE && p->has_timetable) {
        Margins* margins = &state->margins[route];
        i64 longer = greater(work - margins->idle, 0);
        price += state->time_price * f32(added_excess(longer, margins->time_left));
        price += margins->wage_rate * f32(longer) + f32(late - state->routes[route].early);
    }
    return price;
}

LANE bool keeps_order(Instance* p, State* state, int customer, int after) {
    int priority = p->customers[customer].priority;
    if (PRIORITIES && priority != NO_PRIORITY && !fits_in_order(p, state, priority, after)) {
        return false;
    }
    return !FIRST_STOPS || fits_in_turn(p, state, customer, after);
}

LANE OUT_OF_LINE f32 walked_timing_price(Instance* p, State* state, Insertion* way) {
    Timetable tables[1] = {};
    Route* totals = &state->routes[way->head - p->customer_count];
    tables[0].vehicle_type = totals->vehicle_type;
    tables[0].broken = totals->broken;
    time_route(p, state, way, tables);
    i64 excess = greater(table_excess(&tables[0]) - totals->time_warp - totals->overrun, 0);
    return f32(table_cost(&tables[0]) - totals->wages - totals->late - totals->early) + state->time_price * f32(excess);
}

// From the three parts of an estimate.
LANE f32 true_price(Instance* p, State* state, Insertion* way, f32 size, f32 load, f32 timing, f32 bound) {
    if (!keeps_order(p, state, way->first, way->after)) {
        return bound;
    }
    int after = way->second_after == way->first ? way->after : way->second_after;
    if (way->second != NO_PARTNER && !keeps_order(p, state, way->second, after)) {
        return bound;
    }
    if (p->extra_dimensions > 0) {
        Route* totals = &state->routes[way->head - p->customer_count];
        i64 added = walked_overload(p, state, way, totals->vehicle_type, 0) + totals->room;
        load = greater(load, state->load_price * f32(added));
    }
    if (TIMETABLE && p->has_timetable && size + load + timing < bound) {
        timing = greater(timing, walked_timing_price(p, state, way));
    }
    return size + load + timing;
}
