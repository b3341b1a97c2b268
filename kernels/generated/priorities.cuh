// Generated from gpuaco/core/rules/priorities.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Along a route, the priorities of the stops that have one never fall.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

#ifndef VARIANT_PRIORITIES
#define VARIANT_PRIORITIES 0
#endif
constexpr bool PRIORITIES = VARIANT_PRIORITIES;

LANE bool is_out_of_order(int priority, int highest_before) {
    return NO_PRIORITY < priority && priority < highest_before;
}

// Whether a stop may follow this node. The nearest priority on each side decides.
LANE bool fits_in_order(Instance* p, State* state, int priority, int after) {
    int node = after;
    while (node < p->customer_count && p->customers[node].priority == NO_PRIORITY) {
        node = state->arcs[node].prev;
    }
    if (node < p->customer_count && p->customers[node].priority > priority) {
        return false;
    }
    node = state->arcs[after].next;
    while (node < p->customer_count && p->customers[node].priority == NO_PRIORITY) {
        node = state->arcs[node].next;
    }
    return node >= p->customer_count || p->customers[node].priority >= priority;
}
