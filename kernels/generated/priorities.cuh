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

// By the two stops beside the position alone, with no branch.
LANE bool may_be_in_order(Instance* p, State* state, int customer, int after) {
    int priority = p->customers[customer].priority;
    int follower = state->arcs[after].next;
    int before = p->customers[after < p->customer_count ? after : customer].priority;
    int behind = p->customers[follower < p->customer_count ? follower : customer].priority;
    return (priority == NO_PRIORITY) | ((before <= priority) & ((behind >= priority) | (behind == NO_PRIORITY)));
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
