// Generated from gpuaco/core/rules/windows.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Hard time windows, in constant time for each position.
//
// A vehicle that is late is set back to the window's close, and the amount is the route's time warp
// (Nagata, Braysy and Dullaert 2010). A route is on time exactly when its time warp is 0.
#pragma once
#include "../warp.cuh"
#include "journal.cuh"
#include "layout.cuh"

#ifndef VARIANT_WINDOWS
#define VARIANT_WINDOWS 0
#endif
constexpr bool WINDOWS = VARIANT_WINDOWS;
constexpr int STALE = -1;
constexpr int NO_NODE = -1;

// The earliest time at which a vehicle can head for its first customer.
LANE i64 first_leave(VehicleType* vehicle) {
    return greater(vehicle->first_departure + vehicle->lead_duration, vehicle->via_open) + vehicle->via_service;
}

LANE i64 leave_after(Customer* stop, i64 arrival) {
    return lesser(greater(arrival, stop->open), stop->close) + stop->service;
}

// The latest arrival at a stop that adds no time warp, if the next one is `due` after this drive.
LANE i64 due_before(Customer* stop, i64 onward, i64 due) {
    return greater(lesser(due - (onward + stop->service), stop->close), stop->open);
}

LANE i64 arc_time_warp(Arc* arc) {
    return greater(arc->leave + arc->duration - arc->due, 0);
}

// If a stop is put on this arc, with these drives to it and from it.
LANE i64 added_time_warp(Arc* arc, Customer* stop, i64 inward, i64 onward) {
    i64 arrival = arc->leave + inward;
    i64 afterwards = greater(leave_after(stop, arrival) + onward - arc->due, 0);
    return greater(arrival - stop->close, 0) + afterwards - arc_time_warp(arc);
}

LANE i64 total_time_warp(Instance* p, State* state, int head) {
    Arc* arc = &state->arcs[head];
    i64 time_warp = 0;
    while (arc->next != head) {
        time_warp += greater(arc->leave + arc->duration - p->customers[arc->next].close, 0);
        arc = &state->arcs[arc->next];
    }
    return time_warp + arc_time_warp(arc);
}

// Works a whole route's due times back from its last.
LANE void refresh_due_times(Instance* p, State* state, int head) {
    int node = state->arcs[head].prev;
    i64 due = state->arcs[node].due;
    while (node != head) {
        Arc* arc = &state->arcs[node];
        due = due_before(&p->customers[node], arc->duration, due);
        node = arc->prev;
        if (state->arcs[node].due != due) {
            touch(state, node)->due = due;
        }
    }
}

// Leaving times after `first`, and due times before `last` unless that is NO_NODE.
WARP OUT_OF_LINE void update_times(Instance* p, State* state, int first, int last);

#include "../windows.cuh"
