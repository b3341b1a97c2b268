// Generated from gpuaco/core/step.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// One step: ruin, recreate, and the test of simulated annealing that keeps the result or takes it back.
#pragma once
#include "../warp.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "random.cuh"
#include "recreate.cuh"
#include "routes.cuh"
#include "ruin.cuh"
#include "shipments.cuh"
#include "tuning.cuh"
#include "variant.cuh"

// Sets the prices of broken rules, and notes the totals that the step starts from.
WARP void begin_step(Instance* p, State* state, bool relaxed) {
    on_one_lane([&] {
        state->load_price = relaxed ? state->load_weight * p->typical_load_price : FORBIDDING;
        state->time_price = relaxed ? state->time_weight * p->typical_time_price : FORBIDDING;
        state->accepted.cost = state->cost;
        state->accepted.missing = state->missing;
        state->accepted.overload = state->overload;
        state->accepted.excess = state->excess;
    });
}

// Under SERVE_ALL a step is accepted if those left out have lower absence counters than before.
//
// So the hard customers get in, and the easy ones take their turn outside.
WARP bool acceptable(Instance* p, Ant* ant, f32 threshold, int vehicles_before) {
    State* state = &ant->state;
    Accepted* accepted = &ant->state.accepted;
    if (state->mode != RELAXED && (state->overload > accepted->overload || state->excess > accepted->excess)) {
        return false;
    }
    if (RICH && breaks_structure(state)) {
        return false;
    }
    if (state->missing < accepted->missing) {
        return true;
    }
    if (state->mode == SERVE_ALL) {
        i64 absences = added_absences(p, ant, ant->scratch.removed_count);
        if (absences != 0) {
            return absences < 0;
        }
    }
    if (state->missing > accepted->missing) {
        return false;
    }
    if (p->fewest_vehicles && state->mode != SERVE_ALL) {
        if (state->vehicles > greater(vehicles_before, state->best.vehicles)) {
            return false;
        }
        if (state->vehicles < state->best.vehicles && is_best(p, state)) {
            return true;
        }
    }
    return worsening(state) < threshold;
}

LANE bool absence_changed(Instance* p, State* state, int customer) {
    return is_out(p, state, customer) != (state->absent_at[customer] >= 0);
}

LANE void toggle_absent(State* state, int customer) {
    int at = state->absent_at[customer];
    if (at < 0) {
        add_absent(state, customer);
    } else {
        state->absent_count -= 1;
        int moved = state->absent[state->absent_count];
        state->absent[at] = moved;
        state->absent_at[moved] = at;
        state->absent_at[customer] = -1;
    }
}

// Before changes are kept: they make the best plan, or else may be about to spoil it.
WARP void watch_for_best(Instance* p, State* state) {
    if (is_best(p, state)) {
        on_one_lane([&] {
            mark_best(state);
        });
    } else {
        save_best(p, state);
    }
}

WARP void accept(Instance* p, Ant* ant) {
    State* state = &ant->state;
    int* removed = ant->scratch.removed;
    for (int k = 0, k_end = ant->scratch.removed_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return absence_changed(p, state, removed[k]); });
        if (k == k_end) break;
        on_one_lane([&] {
            toggle_absent(state, removed[k]);
        });
    }
    keep(p, state);
}

WARP void reject(Instance* p, State* state) {
    undo(p, state);
    on_one_lane([&] {
        state->cost = state->accepted.cost;
        state->missing = state->accepted.missing;
    });
}

// Changes the plan around the seed, and says whether to `accept` that or to `reject` it.
WARP bool try_step(Instance* p, Ant* ant, i64 key, int seed) {
    State* state = &ant->state;
    f32 spacing = p->customers[seed].spacing;
    f32 threshold = state->temperature * spacing * p->exponential[quantile(key, THRESHOLD, 0)];
    bool diversify = chance(key, DIVERSIFY, 0, p->diversification);
    int vehicles_before = state->vehicles;
    begin_step(p, state, state->mode == RELAXED || diversify);
    ruin(p, ant, key, seed, diversify);
    if (RICH && breaks_structure(state)) {
        return false;
    }
    f32 reserve = SHIPMENTS && p->mostly_shipments ? f32(SHIPMENT_RESERVE) : f32(RESERVE);
    if (!recreate(p, ant, key, threshold, reserve * p->typical_cost * spacing, diversify)) {
        return false;
    }
    if (WALK || TIMETABLE) {
        #pragma unroll 1
        for (int k = 0, k_end = state->dirty_route_count; k < k_end; ++k) {
            schedule(p, ant, state->dirty_routes[k]);
        }
    }
    return acceptable(p, ant, threshold, vehicles_before);
}

// A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time.
LANE f32 adapt(f32 weight, bool broken, f32 rise, f32 fall) {
    return greater(weight * (broken ? rise : fall), f32(LEAST_WEIGHT));
}

// After a step or a round: counts absences, adapts the weights, and cools.
WARP void move_on(Ant* ant, f32 rise, f32 fall) {
    State* state = &ant->state;
    if (state->mode == SERVE_ALL) {
        across(state->absent_count, [&](int k) {
            state->absences[state->absent[k]] += 1;
        });
    }
    on_one_lane([&] {
        if (state->mode == RELAXED) {
            state->load_weight = adapt(state->load_weight, state->overload > 0, rise, fall);
            state->time_weight = adapt(state->time_weight, state->excess > 0, rise, fall);
        }
        state->temperature *= ant->orders.cooling;
    });
}
