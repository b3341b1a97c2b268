// Generated from gpuaco/core/departure.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Chooses when a route departs, where fees, wages or traffic make that matter.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "traffic.cuh"
#include "variances.cuh"
#include "walk.cuh"
#include "windows.cuh"

constexpr int GRID = 16;
constexpr int HALVINGS = 18;

// The departure that reaches a first customer near `arrival`, and neither early nor late.
LANE OUT_OF_LINE i64 departure_for(Instance* p, VehicleType* vehicle, int customer, i64 driving, i64 arrival) {
    if (!p->free_departure) {
        return vehicle->first_departure;
    }
    Customer* stop = &p->customers[customer];
    Preference* preferred = &p->preferences[customer];
    i64 opening = greater(stop->open, lesser(preferred->open, stop->close));
    arrival = greater(lesser(arrival, lesser(stop->close, preferred->close)), opening);
    i64 departure = drive(p, drive(p, arrival, -driving) - vehicle->via_service, -vehicle->lead_duration);
    return greater(lesser(departure, vehicle->last_departure), vehicle->first_departure);
}

// Keeps the breakpoints in order of time, in which they mostly arrive. Returns the new count.
LANE OUT_OF_LINE int add_breakpoint(Breakpoint* points, int count, i64 time, f64 slope, i64 latest) {
    if (time >= latest || slope == 0.0) {
        return count;
    }
    int at = count;
    while (at > 0 && points[at - 1].time > time) {
        points[at] = points[at - 1];
        at -= 1;
    }
    points[at].time = time;
    points[at].slope = slope;
    return count + 1;
}

// Exact, where times are certain. Each arrival is max(departure + busy, floor), so the cost is piecewise
// linear in the departure.
LANE i64 linear_departure(Instance* p, State* state, int route, Breakpoint* points) {
    VehicleType* vehicle = &p->vehicle_types[state->routes[route].vehicle_type];
    Arc* arc = &state->arcs[p->customer_count + route];
    i64 earliest = vehicle->first_departure;
    i64 latest = vehicle->last_departure;
    i64 busy = vehicle->lead_duration + vehicle->via_service;
    i64 floor = first_leave(vehicle);
    int count = 0;
    while (arc->next < p->customer_count) {
        Customer* stop = &p->customers[arc->next];
        Preference* preferred = &p->preferences[arc->next];
        busy += arc->duration;
        i64 arrival = floor + arc->duration;
        floor = greater(arrival, stop->open);
        latest = lesser(latest, stop->close - busy);
        i64 measured = p->waits ? arrival : floor;
        if (measured < preferred->open) {
            count = add_breakpoint(points, count, measured - busy, -f64(preferred->early_rate), latest);
            count = add_breakpoint(points, count, preferred->open - busy, f64(preferred->early_rate), latest);
        }
        i64 turns_late = greater(preferred->close, floor) - busy;
        count = add_breakpoint(points, count, turns_late, f64(preferred->late_rate), latest);
        busy += stop->service;
        floor += stop->service;
        arc = &state->arcs[arc->next];
    }
    busy += arc->duration;
    floor += arc->duration;
    latest = greater(lesser(latest, vehicle->due - busy), earliest);
    count = add_breakpoint(points, count, floor - busy, vehicle->duration_rate, latest);
    i64 time = greater(earliest, lesser(floor - greater(vehicle->max_duration, busy), latest));
    f64 slope = -vehicle->duration_rate;
    f64 change = 0.0;
    f64 least = 0.0;
    i64 best = time;
    #pragma unroll 1
    for (int k = 0, k_end = count + 1; k < k_end; ++k) {
        i64 until = k < count ? lesser(points[k].time, latest) : latest;
        if (until > time) {
            change += slope * f64(until - time);
            time = until;
            if (change < least) {
                least = change;
                best = time;
            }
        }
        if (k < count) {
            slope += points[k].slope;
        }
    }
    return best;
}

// If the route left then: its time warp and overrun together, and its fees and wages together.
LANE OUT_OF_LINE Tuple<i64, i64> try_departure(Instance* p, State* state, int route, i64 departure) {
    VehicleType* vehicle = &p->vehicle_types[state->routes[route].vehicle_type];
    Arc* arc = &state->arcs[p->customer_count + route];
    i64 leave;
    f32 variance;
    unpack(set_out(p, vehicle, departure), leave, variance);
    i64 cost = 0;
    i64 excess = 0;
    while (arc->next < p->customer_count) {
        i64 late;
        i64 early;
        i64 time_warp;
        unpack(serve(p, arc->next, leave, variance, arc->duration), leave, variance, late, early, time_warp);
        cost += late + early;
        excess += time_warp;
        arc = &state->arcs[arc->next];
    }
    i64 wages;
    i64 overrun;
    unpack(drive_home(p, vehicle, departure, leave, arc->duration), wages, overrun);
    return {excess + overrun, cost + wages};
}

// The best of a grid, refined by halving the spacing around it.
WARP i64 searched_departure(Instance* p, State* state, int route, i64 earliest, i64 latest);

// `linear_departure`, which writes to the ant's scratch, and so runs on one lane.
WARP i64 exact_departure(Instance* p, Ant* ant, int route);

WARP i64 best_departure(Instance* p, Ant* ant, int route) {
    if (!(VARIABLE_TIMES && p->variable_times)) {
        return exact_departure(p, ant, route);
    }
    VehicleType* vehicle = &p->vehicle_types[ant->state.routes[route].vehicle_type];
    Customer* first = &p->customers[ant->state.arcs[p->customer_count + route].next];
    i64 latest = greater(lesser(lesser(vehicle->last_departure, p->last_event), first->close), vehicle->first_departure);
    return searched_departure(p, &ant->state, route, vehicle->first_departure, latest);
}

#include "../departure.cuh"
