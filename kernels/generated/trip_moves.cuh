// Generated from gpuaco/core/rich/trip_moves.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Changes to a rich route's trips that reinsertion cannot make. Only links and reloads change.
#pragma once
#include "../warp.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "random.cuh"
#include "reloads.cuh"

// The last stop of the trip that the arc after this node leads into; the node itself at a route's end.
LANE OUT_OF_LINE int trip_end(Instance* p, State* state, int node) {
    while (state->arcs[node].next < p->customer_count) {
        node = state->arcs[node].next;
        if (reload_at(state, node) > 0) {
            break;
        }
    }
    return node;
}

// The demand of a trip's stops up to a gap, and of the stops from there to the next depot.
LANE OUT_OF_LINE Tuple<i64, i64> loads_around(Instance* p, State* state, int gap) {
    i64 up_to = 0;
    i64 beyond = 0;
    int node = gap;
    int last = trip_end(p, state, gap);
    while (node < p->customer_count && (node == gap || reload_at(state, node) == 0)) {
        up_to += p->customers[node].demand;
        node = state->arcs[node].prev;
    }
    while (gap != last) {
        gap = state->arcs[gap].next;
        beyond += p->customers[gap].demand;
    }
    return {up_to, beyond};
}

// Whether the vehicle that passes this gap can set out with such a load, unless it reloads there.
LANE bool holds(Instance* p, State* state, int gap, i64 load) {
    VehicleType* vehicle = &p->vehicle_types[state->routes[state->arcs[gap].route].vehicle_type];
    return load <= vehicle->capacity || reload_at(state, gap) > 0;
}

// With `backwards`, the two parts up to the gaps make one route, and the two tails the other.
LANE bool tails_may_trade(Instance* p, State* state, int first, int second, bool backwards) {
    if (state->cargo[first].aboard > 0 || state->cargo[second].aboard > 0) {
        return false;
    }
    i64 one_up_to;
    i64 one_after;
    unpack(loads_around(p, state, first), one_up_to, one_after);
    i64 other_up_to;
    i64 other_after;
    unpack(loads_around(p, state, second), other_up_to, other_after);
    i64 one_load = one_up_to + (backwards ? other_up_to : other_after);
    i64 other_load = one_after + (backwards ? other_after : other_up_to);
    return holds(p, state, first, one_load) && holds(p, state, second, other_load);
}

LANE int any_depot(Instance* p, State* state, i64 key, int node) {
    Shift* shift = &p->shifts[state->routes[state->arcs[node].route].vehicle_type];
    return 1 + below(key, TRIP, 0, shift->reload_count);
}

// Adds a reload at a gap, or brings the one at either end of its trip there, or drops or changes one.
LANE void shift_reload(Instance* p, State* state, i64 key, int gap) {
    if (gap >= p->customer_count || state->cargo[gap].aboard > 0) {
        return;
    }
    int pick = below(key, TRIP, 1, 4);
    if (reload_at(state, gap) > 0) {
        set_reload(state, gap, pick == 0 ? any_depot(p, state, key, gap) : 0);
        return;
    }
    int dropped = (pick & 1) == 1 ? state->cargo[gap].opener : trip_end(p, state, gap);
    if (pick > 0 || state->margins[state->arcs[gap].route].reloads_left <= 0) {
        set_reload(state, dropped, 0);
    }
    if (pick < 3 || chance(key, TRIP, 2, 500)) {
        set_reload(state, gap, any_depot(p, state, key, gap));
    }
}

// The node after which a route is at a depot nearest to this time, or has ended.
LANE int opener_at(Instance* p, State* state, int route, i64 time) {
    int node = p->customer_count + route;
    while (state->arcs[node].next < p->customer_count) {
        int last = trip_end(p, state, node);
        if (2 * time < state->cargo[node].start + state->arcs[last].leave) {
            break;
        }
        node = last;
    }
    return node;
}

LANE void join_trip(Instance* p, State* state, int last, int follower, int reload) {
    touch(state, last)->next = follower;
    if (last < p->customer_count && reload_at(state, last) == 0) {
        set_reload(state, last, reload);
    }
}

// Gives the gap's trip to another route, for its trip at that time or for none, or swaps the rest.
LANE void trade_trips(Instance* p, State* state, i64 key, int gap, int other) {
    int first = state->cargo[gap].opener;
    int reload = any_depot(p, state, key, gap);
    int second = opener_at(p, state, other, state->cargo[first].start);
    int pick = below(key, TRIP, 1, 3);
    int first_last = trip_end(p, state, first);
    int second_last = pick == 0 ? trip_end(p, state, second) : second;
    if (pick == 2) {
        first_last = state->arcs[p->customer_count + state->arcs[gap].route].prev;
        second_last = state->arcs[p->customer_count + other].prev;
    }
    if (first_last == first) {
        return;
    }
    int given = state->arcs[first].next;
    int first_beyond = state->arcs[first_last].next;
    int taken = state->arcs[second].next;
    int second_beyond = state->arcs[second_last].next;
    join_trip(p, state, first, second_last == second ? first_beyond : taken, reload);
    if (second_last != second) {
        join_trip(p, state, second_last, first_beyond, reload);
    }
    join_trip(p, state, second, given, reload);
    join_trip(p, state, first_last, second_beyond, reload);
}
