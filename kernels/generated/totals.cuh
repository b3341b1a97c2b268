// Generated from gpuaco/core/totals.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route's cost and violations, from its totals: the one place that adds up the cost model.
//
// The ants, the host's descent, savings and the papers' steps all come here.
#pragma once
#include "../warp.cuh"
#include "balance.cuh"
#include "capacity.cuh"
#include "costs.cuh"
#include "layout.cuh"
#include "max_distance.cuh"
#include "max_stops.cuh"
#include "variant.cuh"

constexpr int INVALID = -1;

LANE i64 route_cost(Instance* p, Totals* totals, i64 wages) {
    i64 cost = driving_cost(&p->vehicle_types[totals->vehicle_type], totals->distance) + wages;
    if (BALANCE) {
        cost += squared_cost(p, balanced_measure(p, totals->distance, totals->size));
    }
    return WALK || RICH ? cost + totals->late + totals->early : cost;
}

// How much too much the vehicle carries, in all dimensions together, and its stops too many.
LANE i64 route_overload(Instance* p, Totals* totals, i64* extra_loads) {
    i64 overload = greater(-totals->room, 0);
    if (DIMENSIONS) {
        overload += extra_overload(p, totals->vehicle_type, extra_loads);
    }
    if (MAX_STOPS) {
        overload += stops_overload(p, totals);
    }
    return overload;
}

// By how much the route breaks the other rules, in units of time or distance.
LANE i64 route_excess(Instance* p, Totals* totals, i64 overrun) {
    VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
    i64 excess = totals->time_warp + overrun;
    if ((LIMITS || RICH) && totals->broken > 0) {
        excess += p->horizon;
    }
    if (MAX_DISTANCE) {
        excess += distance_excess(vehicle, totals);
    }
    return excess;
}

// The route's cost, or INVALID if it breaks a rule.
LANE i64 cost_if_valid(Instance* p, Totals* totals, i64* extra_loads, i64 wages, i64 overrun) {
    if (route_overload(p, totals, extra_loads) > 0 || route_excess(p, totals, overrun) > 0) {
        return INVALID;
    }
    return route_cost(p, totals, wages);
}
