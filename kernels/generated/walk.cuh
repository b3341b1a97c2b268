// Generated from gpuaco/core/walk.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Times a route by walking it from a given departure, as fees, variances and traffic require.
#pragma once
#include "../warp.cuh"
#include "fees.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "route_duration.cuh"
#include "traffic.cuh"
#include "variances.cuh"

// When the vehicle heads for its first customer, after any loading call, and that time's variance.
LANE Tuple<i64, f32> set_out(Instance* p, VehicleType* vehicle, i64 departure) {
    i64 arrival = drive(p, departure, vehicle->lead_duration);
    if (!VARIABLE_TIMES) {
        return {greater(arrival, vehicle->via_open) + vehicle->via_service, f32(0)};
    }
    i64 start;
    f32 variance;
    unpack(wait_until(p, vehicle->via_open, arrival, p->travel_variance * f32(arrival - departure)), start, variance);
    return {start + vehicle->via_service, variance + p->service_variance * f32(vehicle->via_service)};
}

// Drives to a customer and serves it.
LANE Tuple<i64, f32, i64, i64, i64> serve(Instance* p, int customer, i64 leave, f32 variance, i64 driving) {
    if (VARIABLE_TIMES && p->variable_times) {
        i64 arrival = drive(p, leave, driving);
        return serve_uncertain(p, customer, arrival, variance + p->travel_variance * f32(arrival - leave));
    }
    return serve_with_fees(p, customer, leave + driving, variance);
}

// The route's wages, and its overrun: by how much it ends too late or lasts too long.
LANE Tuple<i64, i64> drive_home(Instance* p, VehicleType* vehicle, i64 departure, i64 leave, i64 driving) {
    i64 end = drive(p, leave, driving);
    i64 wages;
    i64 overrun;
    unpack(duration_charges(vehicle, end - departure), wages, overrun);
    return {wages, overrun + greater(end - vehicle->due, 0)};
}

// Changes a stop's share, and its route's totals with it.
LANE void set_visit(Route* totals, Visit* visit, i64 late, i64 early, i64 time_warp) {
    totals->late += late - visit->late;
    totals->early += early - visit->early;
    totals->time_warp += time_warp - visit->time_warp;
    visit->late = late;
    visit->early = early;
    visit->time_warp = time_warp;
}

LANE void clear_visit(Visit* visit) {
    visit->late = 0;
    visit->early = 0;
    visit->time_warp = 0;
}

// Updates the visits after `node` until one leaves as before, and then the route's end.
LANE OUT_OF_LINE void walk_forward(Instance* p, State* state, int route, int node) {
    Route* totals = &state->routes[route];
    Arc* arc = &state->arcs[node];
    i64 leave = arc->leave;
    f32 variance = state->visits[node].variance;
    while (arc->next < p->customer_count) {
        Visit* visit = &state->visits[arc->next];
        i64 late;
        i64 early;
        i64 time_warp;
        unpack(serve(p, arc->next, leave, variance, arc->duration), leave, variance, late, early, time_warp);
        arc = touch(state, arc->next);
        set_visit(totals, visit, late, early, time_warp);
        if (leave == arc->leave && variance == visit->variance) {
            break;
        }
        arc->leave = leave;
        visit->variance = variance;
    }
    VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
    Arc* last = &state->arcs[state->arcs[p->customer_count + route].prev];
    unpack(drive_home(p, vehicle, totals->departure, last->leave, last->duration), totals->wages, totals->overrun);
}

// Times a route afresh from this departure.
LANE void depart(Instance* p, State* state, int route, i64 departure) {
    Route* totals = &state->routes[route];
    int head = p->customer_count + route;
    totals->departure = departure;
    i64 leave;
    f32 variance;
    unpack(set_out(p, &p->vehicle_types[totals->vehicle_type], departure), leave, variance);
    touch(state, head)->leave = leave;
    state->visits[head].variance = variance;
    walk_forward(p, state, route, head);
}
