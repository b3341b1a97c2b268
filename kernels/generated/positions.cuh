// Generated from gpuaco/core/positions.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Finds where a customer goes most cheaply. Of equal prices, the first one looked at wins.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "legs.cuh"
#include "pricing.cuh"
#include "priorities.cuh"
#include "reloads.cuh"
#include "routes.cuh"
#include "shipments.cuh"
#include "trails.cuh"
#include "tuning.cuh"
#include "variant.cuh"
#include "windows.cuh"

constexpr int NOWHERE = -1;
constexpr i64 VAST = 1152921504606846976;

LANE int* neighbours_of(Instance* p, int customer) {
    return p->neighbours + i64(customer) * p->width;
}

// The position that an entry of a neighbour list stands for.
LANE int node_before(State* state, int neighbour) {
    return (neighbour & 1) == 1 ? state->arcs[neighbour >> 1].prev : neighbour >> 1;
}

// The spare vehicle type that serves a customer alone most cheaply, if below `bound`; otherwise -1.
WARP OUT_OF_LINE int cheapest_type(Instance* p, State* state, int customer, f32 bound);

WARP int cheapest_new_route(Instance* p, Ant* ant, int customer, f32 bound) {
    if (ant->state.vehicles < ant->orders.fleet && p->customers[customer].solo_cost < bound) {
        return -2 - cheapest_type(p, &ant->state, customer, bound);
    }
    return NOWHERE;
}

// Looks at every position on every route.
WARP int cheapest_anywhere(Instance* p, State* state, int customer, f32 bound);

// The overload or excess that would use up the whole bound, at this price for each unit.
LANE i64 tolerance(f32 bound, f32 price) {
    return i64(lesser(greater(bound, f32(0)) / price, f32(VAST)));
}

// False if the position would add more overload than this.
LANE bool may_fit_load(Instance* p, State* state, int customer, int after, i64 overload) {
    i64 demand = p->customers[customer].demand;
    if (RICH) {
        Cargo* cargo = &state->cargo[after];
        i64 carried = demand + p->jobs[customer].change;
        bool fits = greater(cargo->room_before, 0) >= demand - overload;
        fits &= greater(partner_of(p, customer) == NO_PARTNER ? cargo->room_after : cargo->room, 0) >= carried - overload;
        if (RELOADS && p->has_reloads) {
            fits |= is_at_depot(p, state, after);
        }
        if (PRIORITIES) {
            fits &= may_be_in_order(p, state, customer, after);
        }
        return fits & (state->arcs[after].route != p->max_routes);
    }
    return state->routes[state->arcs[after].route].room >= (demand > overload ? demand - overload : -VAST);
}

// False if the position would add more time warp than this, even with no driving.
LANE bool may_fit_time(Instance* p, State* state, int customer, int after, i64 time_warp) {
    Customer* stop = &p->customers[customer];
    Arc* arc = &state->arcs[after];
    if (RELOADS && p->has_reloads && after >= p->customer_count) {
        return true;
    }
    i64 leaves = greater(arc->leave, stop->open) + (stop->service - time_warp);
    return (arc->leave <= stop->close + time_warp) & (leaves <= arc->due);
}

// What a position costs more for each of its two arcs that is off the trails.
LANE f32 trail_penalty(Instance* p, Ant* ant, int customer, int after) {
    Arc* arc = &ant->state.arcs[after];
    int place = p->customers[customer].place;
    Trails* trails = ant->orders.trails;
    f32 levels = level_between(p, trails, arc->source, place) + level_between(p, trails, place, arc->target);
    return ant->orders.trail_penalty * greater(f32(2) - levels, f32(0));
}

// Whether the neighbours from `start` on are too far away to do better.
LANE bool out_of_reach(Instance* p, int customer, int* near, int start, f32 bound) {
    if (start >= p->width || (near[start] >> 1) == customer) {
        return true;
    }
    i64 away = distance(p, p->customers[customer].place, p->customers[near[start] >> 1].place);
    return bound < p->reach_rate * f32(away);
}

// Looks at the ends of the routes just changed, beside the neighbours, and at new routes.
//
// Neighbours come in blocks, and the search ends at a block that is out of reach. Branches here cannot be
// predicted, so each block is first sifted without any, and then priced.
WARP OUT_OF_LINE int cheapest_position(Instance* p, Ant* ant, int customer, f32 bound, int overlooked);

#include "../positions.cuh"
