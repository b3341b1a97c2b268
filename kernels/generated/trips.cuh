// Generated from gpuaco/core/rich/trips.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Works a rich route out afresh from its links and reloads: a pass forward, and a pass back.
//
// The times in its arcs are from the earliest departure, with no breaks and no variances. So they are never
// later than the true ones, and a position that is too late by them is too late.
#pragma once
#include "../warp.cuh"
#include "first_stops.cuh"
#include "insertion.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "leaving.cuh"
#include "loads.cuh"
#include "priorities.cuh"
#include "profiles.cuh"
#include "reloads.cuh"
#include "several_windows.cuh"
#include "shipments.cuh"
#include "skills.cuh"
#include "traffic.cuh"
#include "variant.cuh"
#include "wages.cuh"

// The demand and the latest release of the trip after this node. Drops a reload that cannot be made.
LANE Tuple<i64, i64> trip_needs(Instance* p, State* state, Shift* shift, int node) {
    i64 demand = 0;
    i64 release = 0;
    node = state->arcs[node].next;
    while (node < p->customer_count) {
        demand += p->customers[node].demand;
        if (RELEASES) {
            release = greater(release, p->jobs[node].release);
        }
        int follower = state->arcs[node].next;
        if (reload_at(state, node) > 0) {
            if (follower >= p->customer_count || shift->reload_count == 0) {
                set_reload(state, node, 0);
            } else {
                state->cargo[node].reload = lesser(state->cargo[node].reload, shift->reload_count);
                break;
            }
        }
        node = follower;
    }
    return {demand, release};
}

// Most arcs are as they were, and where all vehicles drive alike those need no looking up.
LANE void measure_leg(Instance* p, Shift* shift, Arc* arc, int target, bool is_head) {
    if (is_head || arc->target != target || (PROFILES && p->has_profiles) || (TRAFFIC && p->period_count > 0)) {
        i64 driving;
        unpack(own_leg(p, shift, arc->source, target), arc->distance, driving);
        arc->duration = own_drive(p, shift, arc->leave, driving) - arc->leave;
    }
}

// 1 at a pickup, and -1 at a delivery whose pickup has come before it.
LANE int shipments_boarding(Instance* p, State* state, int customer) {
    Job* job = &p->jobs[customer];
    if (job->partner == NO_PARTNER) {
        return 0;
    }
    if (job->leader == customer) {
        state->cargo[customer].is_awaited = 1;
        return 1;
    }
    return -state->cargo[job->leader].is_awaited;
}

// Sets the arcs' legs and leaving times, the loads, and the totals that need no timetable.
LANE void go_forward(Instance* p, State* state, int route) {
    Route* totals = &state->routes[route];
    int head = p->customer_count + route;
    VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
    Shift* shift = &p->shifts[totals->vehicle_type];
    i64 demand;
    i64 release;
    unpack(trip_needs(p, state, shift, head), demand, release);
    i64 start;
    i64 time_warp;
    unpack(first_trip(p, vehicle, shift, release), start, time_warp);
    state->arcs[head].source = vehicle->start;
    state->cargo[head].start = start;
    totals->departure = shift->has_via != 0 ? vehicle->first_departure : start;
    int node = head;
    int opener = head;
    i64 leave = start + vehicle->via_service;
    i64 busy = vehicle->via_service;
    i64 room = vehicle->capacity - demand;
    i64 least = NEVER;
    i64 overload = 0;
    i64 length = vehicle->lead_distance;
    int size = 0;
    int aboard = 0;
    int reloads = 0;
    int broken = 0;
    int highest = NO_PRIORITY;
    int turn = 0;
    while (true) {
        Arc* arc = touch(state, node);
        Cargo* cargo = &state->cargo[node];
        int follower = arc->next;
        least = lesser(least, room);
        int target = follower == head ? vehicle->end : p->customers[follower].place;
        arc->route = route;
        arc->leave = leave;
        state->arcs[follower].prev = node;
        cargo->room = room;
        cargo->room_before = least;
        cargo->aboard = aboard;
        if (RELOADS || RELEASES) {
            cargo->busy = busy;
            cargo->opener = opener;
        }
        if (RELOADS && cargo->reload > 0) {
            overload = overload + greater(-least, 0);
            broken = broken + aboard;
            reloads = reloads + 1;
            unpack(trip_needs(p, state, shift, node), demand, release);
            i64 _;
            i64 arrival;
            i64 late;
            unpack(by_depot(p, shift, arc->source, target, cargo->reload, leave, release), arc->distance, _, arrival, late, cargo->start);
            arc->duration = arrival - leave;
            busy = arrival - cargo->start;
            time_warp = time_warp + late;
            room = vehicle->capacity - demand;
            opener = node;
            least = room;
        } else {
            measure_leg(p, shift, arc, target, node == head);
            busy += arc->duration;
        }
        arc->target = target;
        length += arc->distance;
        if (follower == head) {
            break;
        }
        Customer* stop = &p->customers[follower];
        i64 late;
        unpack(pass_stop(p, follower, leave + arc->duration), leave, late);
        time_warp += late;
        busy = busy + stop->service;
        room = room - p->jobs[follower].change;
        if (SHIPMENTS) {
            int boarding = shipments_boarding(p, state, follower);
            aboard += boarding;
            broken += boarding == 0 && p->jobs[follower].partner != NO_PARTNER;
        }
        if (SKILLS) {
            broken += lacks_skills(p, stop->skill_group, totals->vehicle_type);
        }
        if (PRIORITIES) {
            broken += is_out_of_order(stop->priority, highest);
            highest = greater(highest, stop->priority);
        }
        if (FIRST_STOPS) {
            broken += p->jobs[follower].turn < turn;
            turn = p->jobs[follower].turn;
        }
        node = follower;
        size = size + 1;
    }
    totals->room = -(overload + greater(-least, 0));
    totals->distance = length;
    totals->size = size;
    totals->rate = f32(vehicle->distance_rate);
    totals->time_warp = time_warp + greater(leave + state->arcs[node].duration - vehicle->due, 0);
    totals->broken = broken + aboard + greater(reloads - shift->max_reloads, 0);
    totals->late = 0;
    totals->early = 0;
    totals->wages = 0;
    totals->overrun = 0;
    state->margins[route].reloads_left = shift->max_reloads - reloads;
}

LANE i64 latest_leave(Instance* p, Shift* shift, int source, int target, i64 due) {
    i64 _;
    i64 driving;
    unpack(own_leg(p, shift, source, target), _, driving);
    return own_drive(p, shift, due, -driving);
}

// Sets the arcs' due times, the room ahead of each node, and each trip's latest start.
LANE void go_back(Instance* p, State* state, int route) {
    int vehicle_type = state->routes[route].vehicle_type;
    int head = p->customer_count + route;
    VehicleType* vehicle = &p->vehicle_types[vehicle_type];
    Shift* shift = &p->shifts[vehicle_type];
    int node = state->arcs[head].prev;
    i64 due = vehicle->due;
    i64 least = NEVER;
    while (true) {
        Arc* arc = &state->arcs[node];
        Cargo* cargo = &state->cargo[node];
        i64 leave = due - arc->duration;
        if (RELOADS && cargo->reload > 0) {
            Reload* depot = depot_of(p, shift, cargo->reload);
            i64 latest = latest_leave(p, shift, depot->place, arc->target, due) - shift->reload_service;
            cargo->latest_start = greater(lesser(latest, depot->close), cargo->start);
            least = NEVER;
            leave = latest_leave(p, shift, arc->source, depot->place, cargo->latest_start);
        } else if (meets_traffic(shift)) {
            leave = latest_leave(p, shift, arc->source, arc->target, due);
        }
        least = lesser(least, cargo->room);
        arc->due = due;
        cargo->room_after = least;
        cargo->is_awaited = 0;
        if (node == head) {
            cargo->latest_start = greater(lesser(leave - vehicle->via_service, shift->via_close), cargo->start);
            return;
        }
        due = last_allowed(p, node, leave - p->customers[node].service);
        node = arc->prev;
    }
}

LANE void adopt_table(Instance* p, State* state, int route, Timetable* table) {
    Route* totals = &state->routes[route];
    Margins* margins = &state->margins[route];
    totals->departure = table->departure;
    totals->time_warp = table->time_warp;
    totals->overrun = table->overrun;
    totals->wages = table->wages;
    totals->late = table->late;
    totals->early = table->early;
    // In traffic, more driving need not make a route last longer.
    margins->idle = p->period_count > 0 ? NEVER : table->waited;
    margins->time_left = p->vehicle_types[table->vehicle_type].max_duration - table->lasts;
    margins->wage_rate = marginal_wage(p, table->vehicle_type, table->lasts);
}

// Sets the totals that come from the timetable.
LANE OUT_OF_LINE void retime(Instance* p, State* state, int route, bool searches) {
    Insertion ways[1] = {};
    Timetable tables[1] = {};
    insert_nothing(&ways[0], p->customer_count + route);
    tables[0].vehicle_type = state->routes[route].vehicle_type;
    tables[0].broken = state->routes[route].broken;
    time_route(p, state, &ways[0], tables);
    if (searches) {
        search_departures(p, state, &ways[0], tables);
    }
    adopt_table(p, state, route, &tables[0]);
}

LANE void refresh_trips(Instance* p, State* state, int route) {
    go_forward(p, state, route);
    go_back(p, state, route);
    if (p->extra_dimensions > 0) {
        Insertion ways[1] = {};
        Route* totals = &state->routes[route];
        insert_nothing(&ways[0], p->customer_count + route);
        totals->room -= walked_overload(p, state, &ways[0], totals->vehicle_type, 1);
    }
    if (TIMETABLE && p->has_timetable) {
        retime(p, state, route, false);
    }
}
