// Generated from gpuaco/core/recreate.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The second half of a step: put the removed customers back, one by one.
//
// A diversification step never gives up, ignores prizes and takes more chances, since two customers can be
// worth serving, or possible to serve, where one is not.
#pragma once
#include "../warp.cuh"
#include "choices.cuh"
#include "first_stops.cuh"
#include "groups.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "positions.cuh"
#include "pricing.cuh"
#include "random.cuh"
#include "reloads.cuh"
#include "routes.cuh"
#include "tuning.cuh"
#include "variant.cuh"

constexpr f32 ANY_PRICE = 1e+36;

// At random, dear or heavy first, far, near, narrow window, early, or late. The low bits settle ties.
LANE int sort_key(Instance* p, i64 key, int rule, int customer, int k) {
    Customer* stop = &p->customers[customer];
    int bits;
    if (rule < 4) {
        bits = int(draw(key, SHUFFLE, k) >> 1);
    } else if (RICH && rule < 7 && stop->prize > 0) {
        bits = -float_bits(f32(stop->prize));
    } else if (rule < 8) {
        bits = -float_bits(f32(RICH ? stop->demand + greater(p->jobs[customer].change, 0) : stop->demand));
    } else if (rule < 10) {
        bits = -float_bits(stop->solo_cost);
    } else if (rule < 11) {
        bits = float_bits(stop->solo_cost);
    } else if (rule < 13) {
        bits = float_bits(f32(stop->close - stop->open));
    } else if (rule < 15) {
        bits = float_bits(f32(stop->open));
    } else {
        bits = -float_bits(f32(stop->close));
    }
    return (bits & -MOST_REMOVED) | k;
}

WARP void sort_removed(Instance* p, Scratch* scratch, i64 key, bool diversify) {
    int rule = diversify ? 0 : below(key, ORDER, 0, p->has_windows ? 17 : 11);
    across(scratch->removed_count, [&](int k) {
        scratch->sort_keys[k] = sort_key(p, key, rule, scratch->removed[k], k);
    });
    across(scratch->removed_count, [&](int k) {
        int place = 0;
        #pragma unroll 1
        for (int other = 0, other_end = scratch->removed_count; other < other_end; ++other) {
            place += scratch->sort_keys[other] < scratch->sort_keys[k];
        }
        scratch->order[place] = scratch->removed[k];
    });
}

// How much dearer the plan is than the accepted one.
LANE f32 worsening(State* state) {
    return f32(state->cost - state->accepted.cost) + state->load_price * f32(state->overload - state->accepted.overload) + state->time_price * f32(state->excess - state->accepted.excess);
}

// What the next insertion may cost if the step is to have a chance.
LANE f32 allowance(Instance* p, State* state, f32 threshold) {
    if (searches_departures(p)) {
        // The fees and wages may all go once the departures are chosen again.
        i64 charges = 0;
        #pragma unroll 1
        for (int k = 0, k_end = state->dirty_route_count; k < k_end; ++k) {
            Route* totals = &state->routes[state->dirty_routes[k]];
            charges += totals->early + totals->late + totals->wages;
        }
        return threshold - f32(state->cost - charges - state->accepted.cost);
    }
    return threshold - worsening(state);
}

// The kth customer's term of `added_absences`.
LANE i64 absence_change(Instance* p, Ant* ant, int k, int decided) {
    State* state = &ant->state;
    int customer = leader_of(p, ant->scratch.order[k]);
    if (p->customers[customer].prize != REQUIRED) {
        return 0;
    }
    i64 change = i64(k < decided && is_out(p, state, customer)) - i64(state->absent_at[customer] >= 0);
    return change * state->absences[customer] * weight_of(p, customer);
}

// The absence counters of those now left out among the first `decided`, less those of all who were.
WARP OUT_OF_LINE i64 added_absences(Instance* p, Ant* ant, int decided);

// For the kth customer. Nearly always the cheapest.
WARP OUT_OF_LINE int choose_position(Instance* p, Ant* ant, i64 key, int k, f32 bound, bool diversify) {
    State* state = &ant->state;
    int customer = ant->scratch.order[k];
    bool required = p->customers[customer].prize == REQUIRED;
    bool may_skip = diversify && (!required || state->accepted.missing > 0);
    if (may_skip && chance(key, SKIP, k, DIVERSE_CHANCE)) {
        return NOWHERE;
    }
    if (FIRST_STOPS && is_locked(p, customer)) {
        return locked_position(p, ant, customer, bound);
    }
    bool may_open = k == 0 && state->vehicles < ant->orders.fleet;
    if (may_open && chance(key, OPEN, 0, diversify ? DIVERSE_CHANCE : ALONE_CHANCE)) {
        int drawn = below(key, OPEN, 1, p->type_count);
        if (diversify && available(p, state, drawn) && price_alone(p, state, customer, drawn) < bound) {
            return -2 - drawn;
        }
        int alone = cheapest_new_route(p, ant, customer, AFFORDABLE);
        if (alone != NOWHERE) {
            return alone;
        }
    }
    if (diversify && k == below(key, PARTNER, 2, 4 * ant->scratch.removed_count)) {
        int after = node_before(state, neighbours_of(p, customer)[below(key, PARTNER, 3, p->width)]);
        if (state->arcs[after].route != p->max_routes && price_after(p, state, customer, after, bound) < bound) {
            return after;
        }
    }
    int position = cheapest_position(p, ant, customer, bound, NOWHERE);
    if (position != NOWHERE && chance(key, BLINK, k, diversify ? DIVERSE_CHANCE : BLINK_CHANCE)) {
        int second = cheapest_position(p, ant, customer, bound, position);
        return second == NOWHERE ? position : second;
    }
    if (RELOADS && p->has_reloads) {
        position = or_new_trip(p, state, customer, position, bound);
    }
    bool stuck = position == NOWHERE && required && bound >= AFFORDABLE;
    if (stuck && chance(key, SKIP, MOST_REMOVED + k, EVERYWHERE_CHANCE)) {
        return cheapest_anywhere(p, state, customer, bound);
    }
    return position;
}

// Places each removed customer or leaves it out. False as soon as the step cannot be accepted.
//
// `reserve` is what each customer still to place is expected to cost at least.
WARP bool recreate(Instance* p, Ant* ant, i64 key, f32 threshold, f32 reserve, bool diversify) {
    State* state = &ant->state;
    Scratch* scratch = &ant->scratch;
    sort_removed(p, scratch, key, diversify);
    // Serving one more required customer is worth any cost.
    bool at_any_cost = diversify || state->missing < state->accepted.missing;
    #pragma unroll 1
    for (int k = 0, k_end = scratch->removed_count; k < k_end; ++k) {
        int customer = scratch->order[k];
        i64 prize = p->customers[customer].prize;
        f32 held_back = reserve * f32(scratch->removed_count - 1 - k);
        f32 budget = at_any_cost ? AFFORDABLE : allowance(p, state, threshold - held_back);
        f32 bound = diversify ? ANY_PRICE : prize == REQUIRED ? budget : lesser(budget, f32(prize));
        if (GROUPS && p->jobs[customer].next_member != customer) {
            customer = choose_member(p, ant, key, customer, bound, diversify);
            on_one_lane([&] {
                scratch->order[k] = customer;
            });
        }
        int position = choose_position(p, ant, key, k, bound, diversify);
        if (position != NOWHERE) {
            int after = position >= 0 ? position : open_route(p, state, -2 - position);
            insert(p, state, customer, after, false);
            continue;
        }
        on_one_lane([&] {
            leave_out(p, state, customer, 1);
        });
        if (prize != REQUIRED) {
            if (!at_any_cost && f32(prize) >= budget) {
                return false;
            }
        } else if (state->mode != SERVE_ALL) {
            if (state->missing > state->accepted.missing) {
                return false;
            }
        } else if (state->missing >= state->accepted.missing && added_absences(p, ant, k + 1) > 0) {
            return false;
        }
    }
    return true;
}

#include "../recreate.cuh"
