// Generated from gpuaco/core/stops.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Works a route out afresh from its links, outside the `rich` variant, which has `rich/trips.py` for that.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "departure.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "priorities.cuh"
#include "route_duration.cuh"
#include "skills.cuh"
#include "variant.cuh"
#include "walk.cuh"
#include "windows.cuh"

LANE void set_target(Instance* p, Arc* arc, int target) {
    i64 length = distance(p, arc->source, target);
    arc->target = target;
    arc->distance = length;
    arc->duration = duration(p, arc->source, target, length);
}

// Leaves as soon as is of any use, which gives later stops the most slack.
LANE void depart_promptly(Instance* p, State* state, int route) {
    VehicleType* vehicle = &p->vehicle_types[state->routes[route].vehicle_type];
    Arc* head = &state->arcs[p->customer_count + route];
    i64 departure = vehicle->first_departure;
    if (head->next < p->customer_count) {
        departure = departure_for(p, vehicle, head->next, head->duration, 0);
    }
    depart(p, state, route, departure);
}

// Makes a route's arcs, leaving times and totals agree with its `next` links.
//
// Only what differs is written, since a change to a long route leaves most of it as it was.
LANE void relink(Instance* p, State* state, VehicleType* vehicle, int route) {
    int head = p->customer_count + route;
    bool timed = WINDOWS && p->has_windows != 0;
    int node = head;
    i64 leave = first_leave(vehicle);
    i64 length = 0;
    i64 load = 0;
    int size = 0;
    i64 time_warp = 0;
    while (true) {
        Arc* arc = &state->arcs[node];
        int follower = arc->next;
        int target = follower == head ? vehicle->end : p->customers[follower].place;
        if (node == head || arc->target != target) {
            set_target(p, touch(state, node), target);
        }
        if (WALK || node == head || arc->route != route || (timed && arc->leave != leave)) {
            touch(state, node);
            arc->route = route;
            arc->leave = WALK ? STALE : leave;
            if (WALK) {
                clear_visit(&state->visits[node]);
            }
        }
        if (state->arcs[follower].prev != node) {
            touch(state, follower)->prev = node;
        }
        length += arc->distance;
        if (follower == head) {
            break;
        }
        Customer* stop = &p->customers[follower];
        if (timed) {
            time_warp += greater(leave + arc->duration - stop->close, 0);
            leave = leave_after(stop, leave + arc->duration);
        }
        node = follower;
        load = load + stop->demand;
        size = size + 1;
    }
    Arc* last = touch(state, node);
    Route* totals = &state->routes[route];
    last->due = vehicle->due;
    totals->room = vehicle->capacity - load;
    totals->distance = vehicle->lead_distance + length;
    totals->size = size;
    totals->rate = f32(vehicle->distance_rate);
    totals->broken = 0;
    totals->late = 0;
    totals->early = 0;
    totals->time_warp = timed ? time_warp + arc_time_warp(last) : 0;
}

// Adds up a route's extra loads, and its stops that break a rule of skills or priorities.
LANE void count_limits(Instance* p, State* state, int route) {
    Route* totals = &state->routes[route];
    i64* loads = load_row(p, state->loads, route);
    if (DIMENSIONS) {
        clear_loads(p, loads);
    }
    int node = state->arcs[p->customer_count + route].next;
    int highest = NO_PRIORITY;
    int broken = 0;
    while (node < p->customer_count) {
        Customer* stop = &p->customers[node];
        if (DIMENSIONS) {
            add_loads(p, loads, node, 1);
        }
        bool unskilled = SKILLS && lacks_skills(p, stop->skill_group, totals->vehicle_type);
        broken += unskilled || (PRIORITIES && is_out_of_order(stop->priority, highest));
        highest = greater(highest, stop->priority);
        node = state->arcs[node].next;
    }
    totals->broken = broken;
}

LANE void refresh_stops(Instance* p, State* state, int route) {
    VehicleType* vehicle = &p->vehicle_types[state->routes[route].vehicle_type];
    int head = p->customer_count + route;
    state->arcs[head].source = vehicle->start;
    relink(p, state, vehicle, route);
    if (WINDOWS && p->has_windows) {
        refresh_due_times(p, state, head);
    }
    if (LIMITS) {
        count_limits(p, state, route);
    }
    if (WALK) {
        depart_promptly(p, state, route);
    }
    if (DURATION && p->has_duration) {
        span_route(p, state, vehicle, head);
    }
}
