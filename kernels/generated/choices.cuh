// Generated from gpuaco/core/rich/choices.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// What a step must choose for a rich job beyond a neighbour's side: a group's member, and a new trip.
#pragma once
#include "../warp.cuh"
#include "first_stops.cuh"
#include "layout.cuh"
#include "positions.cuh"
#include "pricing.cuh"
#include "random.cuh"
#include "reloads.cuh"
#include "tuning.cuh"

LANE f32 price_at(Instance* p, State* state, int customer, int position, f32 bound) {
    if (position == NOWHERE) {
        return bound;
    }
    if (position < NOWHERE) {
        return price_alone(p, state, customer, -2 - position);
    }
    return price_after(p, state, customer, position, bound);
}

LANE int any_member(Instance* p, i64 key, int leader) {
    int chosen = leader;
    i64 highest = draw(key, MEMBER, leader);
    int member = p->jobs[leader].next_member;
    while (member != leader) {
        if (draw(key, MEMBER, member) > highest) {
            chosen = member;
            highest = draw(key, MEMBER, member);
        }
        member = p->jobs[member].next_member;
    }
    return chosen;
}

// Nearly always the member with the cheapest position. If none has one, it is any.
WARP int choose_member(Instance* p, Ant* ant, i64 key, int leader, f32 bound, bool diversify) {
    int chosen = any_member(p, key, leader);
    int member = leader;
    while (!diversify) {
        if (!chance(key, BLINK, MOST_REMOVED + member, MEMBER_BLINK_CHANCE)) {
            f32 price = price_at(p, &ant->state, member, cheapest_position(p, ant, member, bound, NOWHERE), bound);
            if (price < bound) {
                chosen = member;
                bound = price;
            }
        }
        member = p->jobs[member].next_member;
        if (member == leader) {
            break;
        }
    }
    return chosen;
}

// This position, or a cheaper one at a depot, which neighbour lists know nothing of.
WARP int or_new_trip(Instance* p, State* state, int customer, int position, f32 bound) {
    if (p->jobs[customer].trip_cost >= bound) {
        return position;
    }
    bound = price_at(p, state, customer, position, bound);
    if (p->jobs[customer].trip_cost >= bound) {
        return position;
    }
    for (int node = 0, node_end = p->customer_count + state->route_count; ; ++node) {
        node = first_where(node, node_end, [&](int node) { return is_at_depot(p, state, node) && price_after(p, state, customer, node, bound) < bound; });
        if (node == node_end) break;
        position = node;
        bound = price_after(p, state, customer, node, bound);
    }
    return position;
}

// A first stop has only one.
WARP int locked_position(Instance* p, Ant* ant, int customer, f32 bound) {
    State* state = &ant->state;
    for (int route = 0, route_end = state->route_count; ; ++route) {
        route = first_where(route, route_end, [&](int route) { return state->routes[route].counted == p->jobs[customer].owner; });
        if (route == route_end) break;
        int after = place_in_turn(p, state, customer, route);
        return price_after(p, state, customer, after, bound) < bound ? after : NOWHERE;
    }
    return cheapest_new_route(p, ant, customer, bound);
}
