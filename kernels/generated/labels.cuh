// Generated from gpuaco/core/labels.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Adds up a route stop by stop in a `Label`, with no linked list. Extra load dimensions are the caller's.
#pragma once
#include "../warp.cuh"
#include "departure.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "priorities.cuh"
#include "route_duration.cuh"
#include "skills.cuh"
#include "totals.cuh"
#include "traffic.cuh"
#include "variant.cuh"
#include "walk.cuh"
#include "windows.cuh"

// At the start of a route, leaving in good time for its first customer.
LANE void start_label(Instance* p, Label* label, int vehicle_type, int first) {
    VehicleType* vehicle = &p->vehicle_types[vehicle_type];
    label->vehicle_type = vehicle_type;
    label->place = vehicle->start;
    label->priority = NO_PRIORITY;
    label->room = vehicle->capacity;
    label->distance = vehicle->lead_distance;
    label->leave = first_leave(vehicle);
    label->size = 0;
    label->broken = 0;
    label->time_warp = 0;
    label->late = 0;
    label->early = 0;
    if (WALK) {
        i64 driving = travel_time(p, vehicle->start, p->customers[first].place);
        label->departure = departure_for(p, vehicle, first, driving, 0);
        unpack(set_out(p, vehicle, label->departure), label->leave, label->variance);
    }
    if (DURATION) {
        label->busy = vehicle->lead_duration + vehicle->via_service;
        label->latest = vehicle->last_departure;
    }
}

// Drives to a customer and serves it.
LANE void extend_label(Instance* p, Label* label, int customer) {
    Customer* stop = &p->customers[customer];
    i64 length = distance(p, label->place, stop->place);
    i64 driving = duration(p, label->place, stop->place, length);
    label->place = stop->place;
    label->distance += length;
    label->room -= stop->demand;
    label->size += 1;
    if (SKILLS) {
        label->broken += lacks_skills(p, stop->skill_group, label->vehicle_type);
    }
    if (PRIORITIES) {
        label->broken += is_out_of_order(stop->priority, label->priority);
        label->priority = greater(label->priority, stop->priority);
    }
    if (WALK) {
        i64 leave;
        f32 variance;
        i64 late;
        i64 early;
        i64 time_warp;
        unpack(serve(p, customer, label->leave, label->variance, driving), leave, variance, late, early, time_warp);
        label->leave = leave;
        label->variance = variance;
        label->late += late;
        label->early += early;
        label->time_warp += time_warp;
    } else {
        if (WINDOWS && p->has_windows) {
            label->time_warp += greater(label->leave + driving - stop->close, 0);
        }
        label->leave = leave_after(stop, label->leave + driving);
    }
    if (DURATION) {
        label->latest = lesser(label->latest, stop->close - (label->busy + driving));
        label->busy += driving + stop->service;
    }
}

// Drives to the end depot, after which the totals are the whole route's. Returns its duration.
//
// That is 0 where it is neither limited nor charged for.
LANE i64 end_label(Instance* p, Label* label) {
    VehicleType* vehicle = &p->vehicle_types[label->vehicle_type];
    i64 length = distance_in(p, label->place, vehicle->end);
    i64 driving = duration_in(p, label->place, vehicle->end, length);
    i64 end = drive(p, label->leave, driving);
    label->distance += length;
    if (WALK || (WINDOWS && p->has_windows)) {
        label->time_warp += greater(end - vehicle->due, 0);
    }
    if (DURATION && p->has_duration) {
        i64 busy = label->busy + driving;
        return shortest_duration(vehicle, busy, end, lesser(label->latest, vehicle->due - busy));
    }
    return WALK ? end - label->departure : 0;
}

// The cost of the route if it ends here, or INVALID. The label stays as it is.
LANE i64 label_cost(Instance* p, Label* label, i64* extra_loads) {
    Label ended[1] = {};
    ended[0] = *label;
    i64 lasts = end_label(p, &ended[0]);
    i64 wages = 0;
    i64 overrun = 0;
    if (WALK || DURATION) {
        unpack(duration_charges(&p->vehicle_types[label->vehicle_type], lasts), wages, overrun);
    }
    return cost_if_valid(p, &ended[0], extra_loads, wages, overrun);
}
