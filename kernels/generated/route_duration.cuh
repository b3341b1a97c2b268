// Generated from gpuaco/core/rules/route_duration.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route's duration is paid for and limited. It is the shortest that the windows allow.
//
// With hard windows alone, a `Span` at each node gives it in constant time for each position.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "windows.cuh"

constexpr f64 DEAREST = 1.152921504606847e+18;

// The wages for a route of this duration, and by how much it lasts too long.
LANE Tuple<i64, i64> duration_charges(VehicleType* vehicle, i64 lasts) {
    i64 wages = i64(lesser(vehicle->duration_rate * f64(greater(lasts, 0)), DEAREST));
    return {wages, greater(lasts - vehicle->max_duration, 0)};
}

// From the time spent working, the earliest end and the latest departure.
LANE i64 shortest_duration(VehicleType* vehicle, i64 busy, i64 end, i64 latest) {
    return greater(busy, end - greater(latest, vehicle->first_departure));
}

// Of the route that this node is on.
LANE i64 duration_through(State* state, VehicleType* vehicle, int node) {
    Arc* arc = &state->arcs[node];
    Span* span = &state->spans[node];
    i64 before = span->before + arc->duration;
    i64 end = greater(arc->leave + arc->duration + span->after, span->floor);
    return shortest_duration(vehicle, before + span->after, end, lesser(span->latest, arc->due - before));
}

// Of putting a stop after a node, with these drives to it and from it.
LANE f32 duration_price(State* state, VehicleType* vehicle, int after, Customer* stop, i64 inward, i64 onward) {
    Arc* arc = &state->arcs[after];
    Span* span = &state->spans[after];
    i64 before = span->before + inward + stop->service + onward;
    i64 end = greater(leave_after(stop, arc->leave + inward) + onward + span->after, span->floor);
    i64 latest = lesser(lesser(span->latest, stop->close - (span->before + inward)), arc->due - before);
    i64 lasts = duration_through(state, vehicle, after);
    i64 longer = greater(shortest_duration(vehicle, before + span->after, end, latest) - lasts, 0);
    i64 excess = added_excess(longer, vehicle->max_duration - lasts);
    return f32(vehicle->duration_rate) * f32(longer) + state->time_price * f32(excess);
}

// Updates the spans after a node.
LANE OUT_OF_LINE void span_forward(Instance* p, State* state, int node) {
    Arc* arc = &state->arcs[node];
    i64 before = state->spans[node].before;
    i64 latest = state->spans[node].latest;
    while (arc->next < p->customer_count) {
        Customer* stop = &p->customers[arc->next];
        Span* span = &state->spans[arc->next];
        latest = lesser(latest, stop->close - (before + arc->duration));
        before += arc->duration + stop->service;
        span->before = before;
        span->latest = latest;
        arc = touch(state, arc->next);
    }
}

// Updates the spans before a node.
LANE OUT_OF_LINE void span_back(Instance* p, State* state, int node) {
    Arc* arc = &state->arcs[node];
    i64 after = state->spans[node].after;
    i64 floor = state->spans[node].floor;
    while (node < p->customer_count) {
        Customer* stop = &p->customers[node];
        after += arc->duration + stop->service;
        floor = greater(floor, stop->open + after);
        node = arc->prev;
        state->spans[node].after = after;
        state->spans[node].floor = floor;
        arc = touch(state, node);
    }
}

// Computes all of a route's spans.
LANE void span_route(Instance* p, State* state, VehicleType* vehicle, int head) {
    int last = state->arcs[head].prev;
    state->spans[head].before = vehicle->lead_duration + vehicle->via_service;
    state->spans[head].latest = vehicle->last_departure;
    state->spans[last].after = 0;
    state->spans[last].floor = 0;
    span_forward(p, state, head);
    span_back(p, state, last);
}
