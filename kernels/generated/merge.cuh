// Generated from gpuaco/core/merge.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The end of a team's round: each proposal is taken if its links are untouched and it still passes.
#pragma once
#include "../warp.cuh"
#include "changes.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "step.cuh"
#include "tuning.cuh"

// An ant may post its next round's proposal while another is still reading this round's.
LANE i64 first_slot(Team* team) {
    return (team->round & 1) * team->size;
}

LANE bool is_over_count(Instance* p, State* state, int route) {
    int vehicle_type = state->routes[route].counted;
    return vehicle_type >= 0 && state->used[vehicle_type] > p->vehicle_types[vehicle_type].count;
}

// Two ants may each have taken the last spare vehicle.
WARP bool within_fleet(Instance* p, Ant* ant, int vehicles_before) {
    State* state = &ant->state;
    for (int k = 0, k_end = state->dirty_route_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return is_over_count(p, state, state->dirty_routes[k]); });
        if (k == k_end) break;
        return false;
    }
    return state->vehicles <= vehicles_before || state->vehicles <= ant->orders.fleet;
}

// Makes the changes if they pass the test of a step, on the plan as those before them have left it.
WARP void merge_changes(Instance* p, Ant* ant, Change* changes, int count, f32 threshold) {
    State* state = &ant->state;
    int vehicles_before = ant->state.vehicles;
    begin_step(p, state, state->mode == RELAXED);
    on_one_lane([&] {
        #pragma unroll 1
        for (int k = 0, k_end = count; k < k_end; ++k) {
            set_value(p, state, changes[k].node, changes[k].after);
        }
    });
    if (forms_routes(p, state, changes, count)) {
        refresh_changed(p, ant);
        bool fits = within_fleet(p, ant, vehicles_before) && !(GROUPS && serves_twice(p, state, changes, count));
        if (fits && acceptable(p, ant, threshold, vehicles_before)) {
            watch_for_best(p, state);
            keep(p, state);
            on_one_lane([&] {
                ant->team.merged += 1;
            });
            return;
        }
    }
    reject(p, state);
}

LANE int served_count(State* state) {
    int served = 0;
    #pragma unroll 1
    for (int route = 0, route_end = state->route_count; route < route_end; ++route) {
        served += state->routes[route].size;
    }
    return served;
}

WARP void merge(Instance* p, Ant* ant) {
    State* state = &ant->state;
    Team* team = &ant->team;
    Proposal* proposals = team->proposals + first_slot(team);
    #pragma unroll 1
    for (int grade = 0, grade_end = GRADES; grade < grade_end; ++grade) {
        for (int rank = 0, rank_end = team->size; ; ++rank) {
            rank = first_where(rank, rank_end, [&](int rank) { return proposals[rank].grade == grade; });
            if (rank == rank_end) break;
            Proposal* proposal = &proposals[rank];
            Change* changes = team->changes + (first_slot(team) + rank) * MOST_CHANGES;
            if (still_apply(p, state, changes, proposal->change_count)) {
                merge_changes(p, ant, changes, proposal->change_count, proposal->threshold);
            }
        }
    }
    if (state->absent_count > 0 || served_count(state) < p->customer_count) {
        list_absent(p, state);
    }
    move_on(ant, team->weight_rise, team->weight_fall);
    on_one_lane([&] {
        state->load_weight = lesser(state->load_weight, f32(MOST_WEIGHT));
        state->time_weight = lesser(state->time_weight, f32(MOST_WEIGHT));
        team->round += 1;
    });
}
