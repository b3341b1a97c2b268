// Generated from gpuaco/core/rules/first_stops.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A vehicle's first stops come before all others, in their order: `Job.turn` never falls along a route.
//
// That only their own vehicle may serve them is a matter of `Instance.allowed`.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"

#ifndef VARIANT_FIRST_STOPS
#define VARIANT_FIRST_STOPS 0
#endif
constexpr bool FIRST_STOPS = VARIANT_FIRST_STOPS;

LANE bool is_locked(Instance* p, int customer) {
    return FIRST_STOPS && p->jobs[customer].turn != UNLOCKED;
}

LANE bool fits_in_turn(Instance* p, State* state, int customer, int after) {
    int turn = p->jobs[customer].turn;
    int follower = state->arcs[after].next;
    if (after < p->customer_count && p->jobs[after].turn > turn) {
        return false;
    }
    return follower >= p->customer_count || turn <= p->jobs[follower].turn;
}

// The node that a first stop must follow on its vehicle's route.
LANE int place_in_turn(Instance* p, State* state, int customer, int route) {
    int after = p->customer_count + route;
    while (!fits_in_turn(p, state, customer, after) && state->arcs[after].next < p->customer_count) {
        after = state->arcs[after].next;
    }
    return after;
}
