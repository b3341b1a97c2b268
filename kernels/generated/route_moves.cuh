// Generated from gpuaco/core/route_moves.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Changes that reinsertion cannot make. The gaps that a step has just cut give them room to be valid.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "positions.cuh"
#include "profiles.cuh"
#include "random.cuh"
#include "reloads.cuh"
#include "routes.cuh"
#include "trip_moves.cuh"
#include "tuning.cuh"
#include "variant.cuh"
#include "windows.cuh"

constexpr int UNCHANGED = -1;

LANE i64 load_up_to(Instance* p, State* state, int node) {
    i64 load = 0;
    while (node < p->customer_count) {
        load += p->customers[node].demand;
        node = state->arcs[node].prev;
    }
    return load;
}

LANE bool joins_in_time(Instance* p, Arc* head, Arc* tail) {
    return head->leave + travel_time(p, head->source, tail->target) <= tail->due;
}

LANE bool loads_may_trade(Instance* p, State* state, int first, int second, bool backwards) {
    if (RICH) {
        return tails_may_trade(p, state, first, second, backwards);
    }
    Route* one = &state->routes[state->arcs[first].route];
    Route* other = &state->routes[state->arcs[second].route];
    i64 given = p->vehicle_types[one->vehicle_type].capacity - one->room - load_up_to(p, state, first);
    i64 taken = load_up_to(p, state, second);
    if (!backwards) {
        taken = p->vehicle_types[other->vehicle_type].capacity - other->room - taken;
    }
    return -other->room <= taken - given && taken - given <= one->room;
}

// 2-opt*, if loads and windows allow. Where direction hardly matters, one route may be reversed.
WARP int trade_tails(Instance* p, State* state, i64 key, int first, int second) {
    Arc* one = &state->arcs[first];
    Arc* other = &state->arcs[second];
    if (one->route == other->route) {
        return UNCHANGED;
    }
    bool backwards = p->reversible != 0 && !(RICH && p->has_order != 0) && chance(key, ROUTE_MOVE, 1, 500);
    bool drive_alike = !(PROFILES && p->has_profiles != 0) && p->period_count == 0;
    bool timed = (WINDOWS || (RICH && drive_alike)) && p->has_windows != 0 && !backwards;
    if (timed && !(joins_in_time(p, one, other) && joins_in_time(p, other, one))) {
        return UNCHANGED;
    }
    if (!loads_may_trade(p, state, first, second, backwards)) {
        return UNCHANGED;
    }
    on_one_lane([&] {
        int head = p->customer_count + other->route;
        int joint = backwards ? other->next : second;
        if (backwards) {
            reverse(state, head, state->arcs[head].prev);
        }
        swap_tails(p, state, first, joint);
    });
    return other->route;
}

// Gives the tail to another vehicle.
WARP int divide_route(Instance* p, Ant* ant, i64 key, int first) {
    State* state = &ant->state;
    int vehicle_type = below(key, VEHICLE_TYPE, 0, p->type_count);
    bool spare = state->vehicles < ant->orders.fleet && available(p, state, vehicle_type);
    if (!spare || state->arcs[first].next >= p->customer_count || (RICH && state->cargo[first].aboard > 0)) {
        return UNCHANGED;
    }
    int head = open_route(p, state, vehicle_type);
    on_one_lane([&] {
        swap_tails(p, state, first, head);
    });
    return head - p->customer_count;
}

// 2-opt: reverses the segment between the gap and a neighbour on the same route.
WARP int reverse_segment(Instance* p, Ant* ant, i64 key, int first) {
    State* state = &ant->state;
    int column = below(key, PARTNER, 0, lesser(p->width, REVERSAL_REACH));
    int second = state->arcs[neighbours_of(p, ant->scratch.removed[0])[column] >> 1].prev;
    int route = state->arcs[first].route;
    if (second == first || state->arcs[second].route != route) {
        return UNCHANGED;
    }
    on_one_lane([&] {
        int node = first;
        while (node != second && state->arcs[node].next < p->customer_count) {
            node = state->arcs[node].next;
        }
        reverse(state, node == second ? first : second, node == second ? second : first);
    });
    return route;
}

LANE int wrapped(State* state, int route) {
    return route < state->route_count ? route : route - state->route_count;
}

// Takes a vehicle of another type: a spare one, or that of a route which gets this one's.
WARP int change_type(Instance* p, State* state, i64 key, int route, int nearby) {
    int wanted = below(key, VEHICLE_TYPE, 0, p->type_count);
    Route* totals = &state->routes[route];
    if (wanted == totals->vehicle_type || totals->size == 0) {
        return UNCHANGED;
    }
    if (available(p, state, wanted)) {
        on_one_lane([&] {
            totals->vehicle_type = wanted;
        });
        return route;
    }
    int start = chance(key, PARTNER, 0, 500) ? nearby : below(key, PARTNER, 1, state->route_count);
    for (int k = start, k_end = start + state->route_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return state->routes[wrapped(state, k)].counted == wanted; });
        if (k == k_end) break;
        on_one_lane([&] {
            state->routes[wrapped(state, k)].vehicle_type = totals->vehicle_type;
            totals->vehicle_type = wanted;
        });
        return wrapped(state, k);
    }
    return UNCHANGED;
}

// Changes where the gap's route reloads, or gives its `whole` trip to any other route.
WARP int move_trips(Instance* p, Ant* ant, i64 key, int gap, bool whole) {
    State* state = &ant->state;
    int route = ant->state.arcs[gap].route;
    int other = whole ? below(key, PARTNER, 0, state->route_count) : route;
    if (state->routes[other].size == 0 || (whole && other == route)) {
        return UNCHANGED;
    }
    on_one_lane([&] {
        if (whole) {
            trade_trips(p, state, key, gap, other);
        } else {
            shift_reload(p, state, key, gap);
        }
    });
    return other;
}

// Sometimes makes one of these moves, at the step's first gap and its last.
WARP void move_routes(Instance* p, Ant* ant, i64 key) {
    State* state = &ant->state;
    int first = ant->scratch.gaps[0];
    int second = ant->scratch.gaps[ant->scratch.gap_count - 1];
    int route = state->arcs[first].route;
    int pick = below(key, ROUTE_MOVE, 0, 1000);
    int other = UNCHANGED;
    if (pick < TAILS_CHANCE) {
        other = trade_tails(p, state, key, first, second);
    } else if (pick < TAILS_CHANCE + DIVIDE_CHANCE) {
        other = divide_route(p, ant, key, first);
    } else if (pick < TAILS_CHANCE + DIVIDE_CHANCE + TYPE_CHANCE) {
        other = change_type(p, state, key, route, state->arcs[second].route);
    } else if (pick >= 1000 - REVERSAL_CHANCE && p->reversible) {
        other = reverse_segment(p, ant, key, first);
    } else if (RELOADS && p->has_reloads) {
        pick -= TAILS_CHANCE + DIVIDE_CHANCE + TYPE_CHANCE;
        if (pick < RELOAD_CHANCE + TRIPS_CHANCE) {
            other = move_trips(p, ant, key, first, pick >= RELOAD_CHANCE);
        }
    }
    if (other != UNCHANGED) {
        refresh(p, state, route);
        if (other != route) {
            refresh(p, state, other);
        }
    }
}
