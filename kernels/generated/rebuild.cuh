// Generated from gpuaco/core/rebuild.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The rebuild kernel: an ant ruins and recreates its plan step after step, under simulated annealing.
#pragma once
#include "../warp.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "random.cuh"
#include "recreate.cuh"
#include "routes.cuh"
#include "ruin.cuh"
#include "tuning.cuh"
#include "variant.cuh"

// Under SERVE_ALL a step is accepted if those left out have lower absence counters than before.
//
// So the hard customers get in, and the easy ones take their turn outside.
WARP bool acceptable(Instance* p, Ant* ant, f32 threshold, int vehicles_before) {
    State* state = &ant->state;
    Accepted* accepted = &ant->state.accepted;
    if (state->mode != RELAXED && (state->overload > accepted->overload || state->excess > accepted->excess)) {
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
    return (state->arcs[customer].route == p->max_routes) != (state->absent_at[customer] >= 0);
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

WARP void accept(Instance* p, Ant* ant) {
    State* state = &ant->state;
    int* removed = ant->scratch.removed;
    if (is_best(p, state)) {
        on_one_lane([&] {
            mark_best(state);
        });
    } else {
        save_best(p, state);
    }
    for (int k = 0, k_end = ant->scratch.removed_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return absence_changed(p, state, removed[k]); });
        if (k == k_end) break;
        on_one_lane([&] {
            toggle_absent(state, removed[k]);
        });
    }
    keep(p, state);
}

// A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time.
LANE f32 adapt(f32 weight, bool broken) {
    return greater(weight * (broken ? f32(WEIGHT_RISE) : f32(WEIGHT_FALL)), f32(LEAST_WEIGHT));
}

WARP void step(Instance* p, Ant* ant) {
    State* state = &ant->state;
    Accepted* accepted = &ant->state.accepted;
    i64 key = step_key(ant);
    int seed = choose_seed(p, ant, key);
    f32 spacing = p->customers[seed].spacing;
    f32 threshold = state->temperature * spacing * p->exponential[quantile(key, THRESHOLD, 0)];
    bool diversify = chance(key, DIVERSIFY, 0, p->diversification);
    int vehicles_before = state->vehicles;
    on_one_lane([&] {
        bool relaxed = state->mode == RELAXED || diversify;
        state->load_price = relaxed ? state->load_weight * p->typical_load_price : FORBIDDING;
        state->time_price = relaxed ? state->time_weight * p->typical_time_price : FORBIDDING;
        accepted->cost = state->cost;
        accepted->missing = state->missing;
        accepted->overload = state->overload;
        accepted->excess = state->excess;
    });
    ruin(p, ant, key, seed, diversify);
    bool whole = recreate(p, ant, key, threshold, f32(RESERVE) * p->typical_cost * spacing, diversify);
    if (WALK && whole) {
        #pragma unroll 1
        for (int k = 0, k_end = state->dirty_route_count; k < k_end; ++k) {
            schedule(p, ant, state->dirty_routes[k]);
        }
    }
    if (whole && acceptable(p, ant, threshold, vehicles_before)) {
        accept(p, ant);
    } else {
        undo(p, state);
        on_one_lane([&] {
            state->cost = accepted->cost;
            state->missing = accepted->missing;
        });
    }
    if (state->mode == SERVE_ALL) {
        across(state->absent_count, [&](int k) {
            state->absences[state->absent[k]] += 1;
        });
    }
    on_one_lane([&] {
        if (state->mode == RELAXED) {
            state->load_weight = adapt(state->load_weight, state->overload > 0);
            state->time_weight = adapt(state->time_weight, state->excess > 0);
        }
        state->temperature *= ant->orders.cooling;
        state->step += 1;
    });
}

WARP void rebuild(Instance* p, Ant* ant) {
    State* state = &ant->state;
    if (state->restart) {
        load_plan(p, ant);
    }
    #pragma unroll 1
    for (int _ = 0; _ < ant->orders.steps; ++_) {
        if (state->mode == SERVE_ALL && state->missing <= ant->orders.goal) {
            break;
        }
        step(p, ant);
        if (state->mode == RELAXED && greater(state->load_weight, state->time_weight) > f32(MOST_WEIGHT)) {
            // No price brings it back to valid plans, so it returns to its best and stays among them.
            store_plan(p, ant);
            load_plan(p, ant);
            on_one_lane([&] {
                state->mode = STRICT;
            });
        }
    }
    store_plan(p, ant);
}
