// Generated from gpuaco/core/rules/reloads.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A vehicle may call at a depot between two customers, to unload and load again.
//
// A reload is no node. It is a mark on the stop before it, `Cargo.reload`, and that stop's arc includes it.
#pragma once
#include "../warp.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "profiles.cuh"

#ifndef VARIANT_RELOADS
#define VARIANT_RELOADS 0
#endif
constexpr bool RELOADS = VARIANT_RELOADS;
#ifndef VARIANT_RELEASES
#define VARIANT_RELEASES 0
#endif
constexpr bool RELEASES = VARIANT_RELEASES;

LANE int reload_at(State* state, int node) {
    return RELOADS ? state->cargo[node].reload : 0;
}

// Whether a trip starts or ends after this node.
LANE bool is_at_depot(Instance* p, State* state, int node) {
    Arc* arc = &state->arcs[node];
    bool ends_trip = ((node >= p->customer_count) | (arc->next >= p->customer_count)) | (reload_at(state, node) > 0);
    return ends_trip & (state->routes[arc->route].size > 0);
}

// The route must then be refreshed.
LANE void set_reload(State* state, int node, int reload) {
    touch(state, node)->target = -1;
    state->cargo[node].reload = reload;
}

LANE Reload* depot_of(Instance* p, Shift* shift, int reload) {
    return &p->reloads[shift->first_reload + reload - 1];
}

// When it can start loading, and the time warp that this takes.
LANE Tuple<i64, i64> first_trip(Instance* p, VehicleType* vehicle, Shift* shift, i64 release) {
    i64 arrival = own_drive(p, shift, vehicle->first_departure, vehicle->lead_duration);
    i64 start = greater(greater(arrival, vehicle->via_open), release);
    return {lesser(start, shift->via_close), greater(start - shift->via_close, 0)};
}

// A leg with a reload: its length, time at work, arrival and time warp, and the reload's start.
LANE OUT_OF_LINE Tuple<i64, i64, i64, i64, i64> by_depot(Instance* p, Shift* shift, int source, int target, int reload, i64 leave, i64 release) {
    Reload* depot = depot_of(p, shift, reload);
    i64 inward;
    i64 driving_in;
    unpack(own_leg_in(p, shift, source, depot->place), inward, driving_in);
    i64 onward;
    i64 driving_on;
    unpack(own_leg(p, shift, depot->place, target), onward, driving_on);
    i64 ready = greater(greater(own_drive(p, shift, leave, driving_in), depot->open), release);
    i64 start = lesser(ready, depot->close);
    i64 arrival = own_drive(p, shift, start + shift->reload_service, driving_on);
    return {inward + onward, driving_in + shift->reload_service + driving_on, arrival, ready - start, start};
}
