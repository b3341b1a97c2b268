// Generated from gpuaco/core/rules/groups.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A group is served at exactly one of its members. To the rest of a step, it is one customer: its leader.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "variant.cuh"

#ifndef VARIANT_GROUPS
#define VARIANT_GROUPS 0
#endif
constexpr bool GROUPS = VARIANT_GROUPS;

// The customer who stands for this one's group or shipment.
LANE int leader_of(Instance* p, int customer) {
    return RICH ? p->jobs[customer].leader : customer;
}

LANE int members_served(Instance* p, State* state, int customer) {
    int served = 0;
    int member = customer;
    while (true) {
        served += state->arcs[member].route != p->max_routes;
        member = p->jobs[member].next_member;
        if (member == customer) {
            return served;
        }
    }
}

// Whether neither this customer nor any alternative is on a route.
LANE bool is_out(Instance* p, State* state, int customer) {
    if (GROUPS) {
        return members_served(p, state, customer) == 0;
    }
    return state->arcs[customer].route == p->max_routes;
}
