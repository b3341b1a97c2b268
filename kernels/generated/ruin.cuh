// Generated from gpuaco/core/ruin.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The first half of a step: take strings of nearby customers off their routes.
//
// String removal follows Christiaens and Vanden Berghe (2020).
#pragma once
#include "../warp.cuh"
#include "first_stops.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "positions.cuh"
#include "random.cuh"
#include "reloads.cuh"
#include "route_moves.cuh"
#include "routes.cuh"
#include "shipments.cuh"
#include "stops.cuh"
#include "trails.cuh"
#include "tuning.cuh"
#include "variant.cuh"

constexpr int ANYWHERE = -1;

// The seed for k = -1, and then its neighbours.
LANE int around(Instance* p, int seed, int k) {
    return k < 0 ? seed : neighbours_of(p, seed)[k] >> 1;
}

LANE int seed_at(Instance* p, i64 key, int attempt, int centre) {
    if (centre == ANYWHERE) {
        return below(key, SEED, 2 + attempt, p->customer_count);
    }
    return around(p, centre, below(key, SEED, 2 + attempt, lesser(p->width, LOCALITY) + 1) - 1);
}

// Whether the customer is on a route, by an arc that the trails are not sure of.
LANE bool is_off_trail(Instance* p, Ant* ant, int customer) {
    Arc* arc = &ant->state.arcs[customer];
    if (arc->route == p->max_routes) {
        return false;
    }
    return level_between(p, ant->orders.trails, arc->source, arc->target) < f32(SURE_LEVEL);
}

// The customer around whom a step ruins: sometimes one who is left out, or else one off the trails.
WARP int choose_seed(Instance* p, Ant* ant, i64 key, int centre) {
    State* state = &ant->state;
    int tries = ant->orders.focused ? FOCUS_TRIES : 0;
    int absent_chance = state->mode == SERVE_ALL ? 875 : lesser(50 * state->absent_count, 250);
    if (state->absent_count > 0 && chance(key, SEED, 0, absent_chance)) {
        return state->absent[below(key, SEED, 1, state->absent_count)];
    }
    for (int attempt = 0, attempt_end = tries; ; ++attempt) {
        attempt = first_where(attempt, attempt_end, [&](int attempt) { return is_off_trail(p, ant, seed_at(p, key, attempt, centre)); });
        if (attempt == attempt_end) break;
        return seed_at(p, key, attempt, centre);
    }
    return seed_at(p, key, tries, centre);
}

LANE int recall_candidate(Instance* p, State* state, int seed, int k, bool everyone) {
    return everyone && k >= 0 ? state->absent[k] : leader_of(p, around(p, seed, k));
}

LANE bool is_still_out(Instance* p, State* state, int customer) {
    return is_out(p, state, customer) && state->arcs[customer].dirty == 0;
}

// Gives those left out near the seed another chance; under SERVE_ALL all of them, if they are few.
WARP void recall_absent(Instance* p, Ant* ant, int seed) {
    State* state = &ant->state;
    Scratch* scratch = &ant->scratch;
    bool everyone = state->absent_count <= MOST_RECALLED && state->mode == SERVE_ALL;
    for (int k = -1, k_end = everyone ? state->absent_count : lesser(p->width, 32); ; ++k) {
        k = first_where(k, k_end, [&](int k) { return is_still_out(p, state, recall_candidate(p, state, seed, k, everyone)); });
        if (k == k_end) break;
        on_one_lane([&] {
            int customer = recall_candidate(p, state, seed, k, everyone);
            touch(state, customer);
            leave_out(p, state, customer, -1);
            scratch->removed[scratch->removed_count] = customer;
            scratch->removed_count += 1;
        });
        if (scratch->removed_count == MOST_RECALLED) {
            break;
        }
    }
}

// Removes a string through `customer`, sometimes sparing a segment inside it.
WARP void remove_string(Instance* p, Ant* ant, i64 key, int customer, int longest) {
    Arc* arcs = ant->state.arcs;
    int string = ant->scratch.gap_count;
    int size = ant->state.routes[arcs[customer].route].size;
    int length = 1 + below(key, LENGTH, string, lesser(size, longest));
    int spared = 0;
    if ((1 < length && length < size) && chance(key, SPLIT, string, SPLIT_CHANCE)) {
        spared = 1 + below(key, SPLIT, MOST_STRINGS + string, lesser(size - length, MOST_SPARED));
    }
    int ahead = below(key, OFFSET, string, length + spared);
    int behind = length + spared;
    int last = customer;
    while (ahead > 0 && arcs[last].next < p->customer_count) {
        last = arcs[last].next;
        ahead -= 1;
        behind -= 1;
    }
    int after = customer;
    while (behind > 0 && after < p->customer_count) {
        after = arcs[after].prev;
        behind -= 1;
    }
    on_one_lane([&] {
        ant->scratch.gaps[string] = after;
        ant->scratch.gap_count += 1;
    });
    int first_part = spared > 0 ? 1 + below(key, OFFSET, MOST_STRINGS + string, length - 1) : length;
    if (RICH) {
        remove_jobs(p, ant, after, first_part, spared, length - first_part);
        return;
    }
    if (spared > 0) {
        remove_stops(p, ant, after, first_part);
        length -= first_part;
        #pragma unroll 1
        for (int _ = 0, turn_end = spared; _ < turn_end; ++_) {
            after = arcs[after].next;
        }
    }
    remove_stops(p, ant, after, length);
}

// Whether the step has removed this many strings, or has no room for another.
LANE bool is_ruined(Scratch* scratch, int strings, int longest) {
    return scratch->gap_count == strings || scratch->removed_count + longest > MOST_REMOVED;
}

LANE bool may_remove(Instance* p, State* state, int customer, bool again) {
    int route = state->arcs[customer].route;
    return route != p->max_routes && (again || (state->routes[route].dirty == 0 && !is_locked(p, customer)));
}

// Removes strings near the seed until the step has this many, each from another route unless `again`.
WARP OUT_OF_LINE void remove_strings(Instance* p, Ant* ant, i64 key, int seed, int strings, int longest, bool again) {
    for (int k = -1; ; ++k) {
        k = first_where(k, p->width, [&](int k) { return may_remove(p, &ant->state, around(p, seed, k), again); });
        if (k == p->width) break;
        remove_string(p, ant, key, around(p, seed, k), longest);
        if (is_ruined(&ant->scratch, strings, longest)) {
            break;
        }
    }
}

// The mean number of stops in a step's strings, and the longest string.
LANE Tuple<int, int> step_size(Instance* p, bool diversify) {
    if (SHIPMENTS && p->mostly_shipments && !diversify) {
        return {SHIPMENT_REMOVED, SHIPMENT_STRING};
    }
    if (RELOADS && p->has_reloads && !diversify) {
        return {TRIP_REMOVED, TRIP_STRING};
    }
    return {MEAN_REMOVED, LONGEST_STRING};
}

WARP void ruin(Instance* p, Ant* ant, i64 key, int seed, bool diversify) {
    State* state = &ant->state;
    Scratch* scratch = &ant->scratch;
    on_one_lane([&] {
        scratch->removed_count = 0;
        scratch->gap_count = 0;
    });
    if (state->absent_count > 0) {
        recall_absent(p, ant, seed);
    }
    int removed;
    int longest;
    unpack(step_size(p, diversify), removed, longest);
    int served = p->customer_count - state->absent_count;
    while (longest > 1 && !diversify && (longest - 1) * state->vehicles >= served) {
        longest -= 1;
    }
    // In sixteenths of a string: shorter routes lose more strings, so that as many are removed.
    int reach = int(f32(64 * removed) / f32(1 + longest)) - 16;
    int strings = lesser(1 + (below(key, STRINGS, 0, reach) >> 4), MOST_STRINGS);
    remove_strings(p, ant, key, seed, strings, longest, false);
    if (scratch->gap_count > 0) {
        move_routes(p, ant, key);
        if (RICH && breaks_structure(state)) {
            return;
        }
    }
    // Where few routes pass, as in a town that one van serves, a route loses several strings.
    if (!is_ruined(scratch, strings, longest) && chance(key, STRINGS, 1, SAME_ROUTE_CHANCE)) {
        remove_strings(p, ant, key, seed, strings, longest, true);
    }
    if (WALK && p->free_departure && chance(key, DEPART, 0, 500)) {
        across(state->dirty_route_count, [&](int k) {
            depart_promptly(p, state, state->dirty_routes[k]);
        });
        on_one_lane([&] {
            #pragma unroll 1
            for (int k = 0, k_end = state->dirty_route_count; k < k_end; ++k) {
                update_cost(p, state, state->dirty_routes[k]);
            }
        });
    }
}
