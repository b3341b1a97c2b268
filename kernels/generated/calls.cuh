// Generated from gpuaco/core/rich/calls.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route as a sequence of calls: the loading, the customers with any reloads between them, and the end.
#pragma once
#include "../warp.cuh"
#include "insertion.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "legs.cuh"
#include "profiles.cuh"
#include "reloads.cuh"
#include "several_windows.cuh"

constexpr int LOADING = 0;
constexpr int SERVICE = 1;
constexpr int HOME = 2;

LANE void first_call(Instance* p, State* state, Insertion* way, int vehicle_type, Call* call) {
    VehicleType* vehicle = &p->vehicle_types[vehicle_type];
    call->kind = LOADING;
    call->node = way->head;
    call->place = vehicle->start;
    call->driving = vehicle->lead_duration;
    call->open = greater(vehicle->via_open, release_after(p, state, way, way->head));
    call->close = p->shifts[vehicle_type].via_close;
    call->service = vehicle->via_service;
    call->length = p->shifts[vehicle_type].lead_length;
}

LANE void next_call(Instance* p, State* state, Insertion* way, int vehicle_type, Call* call) {
    Shift* shift = &p->shifts[vehicle_type];
    int follower = node_after(state, way, call->node);
    int source = call->place;
    if (follower >= p->customer_count) {
        call->kind = HOME;
        call->place = p->vehicle_types[vehicle_type].end;
        call->open = 0;
        call->close = p->vehicle_types[vehicle_type].due;
        call->service = 0;
    } else if (RELOADS && call->kind == SERVICE && reload_after(state, way, call->node) > 0) {
        Reload* depot = depot_of(p, shift, reload_after(state, way, call->node));
        call->kind = LOADING;
        call->place = depot->place;
        call->close = depot->close;
        call->open = greater(depot->open, release_after(p, state, way, call->node));
        call->service = shift->reload_service;
    } else {
        call->kind = SERVICE;
        call->node = follower;
        call->place = p->customers[follower].place;
        call->service = p->customers[follower].service;
    }
    i64 _;
    unpack(own_leg(p, shift, source, call->place), _, call->driving);
    if (p->has_lengths) {
        call->length = distance(p, source + shift->real_row, call->place);
    }
}

// When the call can start, and when that window closes.
LANE Tuple<i64, i64> window_for(Instance* p, Call* call, i64 arrival) {
    if (call->kind == SERVICE) {
        return first_allowed(p, call->node, arrival);
    }
    return {greater(arrival, call->open), call->close};
}
