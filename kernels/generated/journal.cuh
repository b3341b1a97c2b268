// Generated from gpuaco/core/journal.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Remembers what a step has changed, to keep it or take it back.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "layout.cuh"
#include "variant.cuh"

// The node's arc, for writing. Lanes may touch different nodes at once.
LANE Arc* touch(State* state, int node);

// The route's totals, for writing. The search looks at routes in the order in which they were touched.
LANE Route* touch_route(State* state, int route) {
    Route* totals = &state->routes[route];
    state->dirty_routes[state->dirty_route_count] = route;
    state->dirty_route_count += 1 - totals->dirty;
    totals->dirty = 1;
    return totals;
}

// Puts a customer on the spare route, which has no room, so that positions beside it are never priced.
LANE void unassign(Instance* p, Arc* arc, int customer) {
    arc->route = p->max_routes;
    arc->prev = customer;
}

// Whether a changed route breaks a rule that has no price. So no plan ever holds a split shipment.
WARP bool breaks_structure(State* state) {
    for (int k = 0, k_end = state->dirty_route_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return state->routes[state->dirty_routes[k]].broken > 0; });
        if (k == k_end) break;
        return true;
    }
    return false;
}

// One route's vehicle changes type; -1 is no vehicle.
LANE void count_vehicle(State* state, int before, int after) {
    if (before >= 0) {
        add_to(state->used[before], -1);
        add_to(state->vehicles, -1);
    }
    if (after >= 0) {
        add_to(state->used[after], 1);
        add_to(state->vehicles, 1);
    }
}

// Notes that a route may have become empty. Lanes may do so at once.
LANE void may_be_free(State* state, int route);

// Makes the changes part of the accepted plan.
WARP OUT_OF_LINE void keep(Instance* p, State* state) {
    Accepted* accepted = &state->accepted;
    across(state->dirty_arc_count, [&](int k) {
        int node = state->dirty_arcs[k];
        state->arcs[node].dirty = 0;
        accepted->arcs[node] = state->arcs[node];
        if (DURATION && p->has_duration) {
            accepted->spans[node] = state->spans[node];
        }
        if (WALK) {
            accepted->visits[node] = state->visits[node];
        }
        if (RICH) {
            accepted->cargo[node] = state->cargo[node];
        }
    });
    across(state->dirty_route_count, [&](int k) {
        int route = state->dirty_routes[k];
        state->routes[route].dirty = 0;
        accepted->routes[route] = state->routes[route];
        if (RICH) {
            accepted->margins[route] = state->margins[route];
        }
        if (DIMENSIONS) {
            copy_loads(p, accepted->loads, state->loads, route);
        }
    });
    on_one_lane([&] {
        state->dirty_arc_count = 0;
        state->dirty_route_count = 0;
    });
}

// Restores the routes and their share of the totals. Customers left out are the caller's.
WARP void undo(Instance* p, State* state) {
    Accepted* accepted = &state->accepted;
    across(state->dirty_arc_count, [&](int k) {
        int node = state->dirty_arcs[k];
        state->arcs[node] = accepted->arcs[node];
        if (DURATION && p->has_duration) {
            state->spans[node] = accepted->spans[node];
        }
        if (WALK) {
            state->visits[node] = accepted->visits[node];
        }
        if (RICH) {
            state->cargo[node] = accepted->cargo[node];
        }
    });
    across(state->dirty_route_count, [&](int k) {
        int route = state->dirty_routes[k];
        Route* now = &state->routes[route];
        Route* before = &accepted->routes[route];
        add_to(state->cost, before->cost - now->cost);
        add_to(state->overload, before->overload - now->overload);
        add_to(state->excess, before->excess - now->excess);
        if (now->counted != before->counted) {
            count_vehicle(state, now->counted, before->counted);
            may_be_free(state, route);
        }
        state->routes[route] = *before;
        if (RICH) {
            state->margins[route] = accepted->margins[route];
        }
        if (DIMENSIONS) {
            copy_loads(p, state->loads, accepted->loads, route);
        }
    });
    on_one_lane([&] {
        state->dirty_arc_count = 0;
        state->dirty_route_count = 0;
    });
}

#include "../journal.cuh"
