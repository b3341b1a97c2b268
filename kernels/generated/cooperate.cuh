// Generated from gpuaco/core/cooperate.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The cooperate kernel: a team of ants anneals one plan, in rounds.
//
// In a round every ant takes some steps in a locality of its own, posts the links that they have changed, and
// changes them back. Then every copy of the plan merges all the proposals, the best first. So the copies stay
// alike, and the result does not depend on how many there are.
#pragma once
#include "../warp.cuh"
#include "changes.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "merge.cuh"
#include "plans.cuh"
#include "random.cuh"
#include "ruin.cuh"
#include "step.cuh"
#include "tuning.cuh"

constexpr int STEP_BITS = 16;

// Customers are numbered along a space-filling curve, on which the ants' centres are evenly spaced.
LANE int centre_of(Instance* p, Ant* ant, int rank) {
    i64 start = draw(key_at(ant, -1 - ant->team.round), CENTRE, 0);
    return int((((start + rank * ant->team.spread) & 4294967295) * p->customer_count) >> 32);
}

// A measure of the time that a step took, from the customers that it removed and those it put back.
LANE int effort_of(Instance* p, Ant* ant) {
    int effort = 2 + ant->scratch.removed_count;
    #pragma unroll 1
    for (int k = 0, k_end = ant->scratch.removed_count; k < k_end; ++k) {
        effort += 2 * !is_out(p, &ant->state, ant->scratch.removed[k]);
    }
    return effort;
}

// Takes steps near the centre. It ends by effort: an ant with quick steps takes more, and waits less.
WARP void explore(Instance* p, Ant* ant, int rank, int centre, Change* changes) {
    State* state = &ant->state;
    Team* team = &ant->team;
    i64 count = (team->round * team->size + rank) << STEP_BITS;
    int effort = 0;
    on_one_lane([&] {
        ant->scratch.change_count = 0;
    });
    while (effort < team->effort) {
        i64 key = key_at(ant, count);
        bool is_acceptable = try_step(p, ant, key, choose_seed(p, ant, key, centre));
        count = count + 1;
        effort = effort + effort_of(p, ant);
        if (is_acceptable && note_changes(p, ant, changes)) {
            accept(p, ant);
        } else {
            reject(p, state);
        }
        on_one_lane([&] {
            state->step += 1;
        });
    }
}

// Each grade spans one temperature.
LANE int grade_of(f32 worsening, f32 temperature) {
    f32 grade = worsening / greater(temperature, f32(1)) + f32(EVEN_GRADE);
    return int(greater(lesser(grade, f32(GRADES - 1)), f32(0)));
}

// One ant's round, which leaves the plan as it was.
WARP void propose(Instance* p, Ant* ant, int rank) {
    State* state = &ant->state;
    i64 slot = first_slot(&ant->team) + rank;
    int centre = centre_of(p, ant, rank);
    i64 cost = state->cost;
    i64 overload = state->overload;
    i64 excess = state->excess;
    int missing = state->missing;
    int route_count = state->route_count;
    int absent_count = state->absent_count;
    Change* changes = ant->team.changes + slot * MOST_CHANGES;
    explore(p, ant, rank, centre, changes);
    int count = net_changes(p, state, changes, ant->scratch.change_count);
    f32 worsening = f32(state->cost - cost);
    f32 temperature = state->temperature * p->customers[centre].spacing;
    if (state->mode == RELAXED) {
        worsening += state->load_price * f32(state->overload - overload);
        worsening += state->time_price * f32(state->excess - excess);
    }
    on_one_lane([&] {
        Proposal* proposal = &ant->team.proposals[slot];
        proposal->grade = count == 0 ? GRADES : state->missing < missing ? 0 : grade_of(worsening, temperature);
        proposal->change_count = count;
        proposal->threshold = greater(worsening, f32(0)) + f32(MERGE_SLACK) * temperature;
        #pragma unroll 1
        for (int k = 0, k_end = count; k < k_end; ++k) {
            set_value(p, state, changes[k].node, changes[k].before);
        }
        state->route_count = route_count;
    });
    refresh_changed(p, ant);
    keep(p, state);
    if (absent_count > 0 || state->absent_count > 0) {
        list_absent(p, state);
    }
}

// Loads the plan in turn 0, merges in the later ones, and stores it in the last, which returns False.
WARP bool update_copy(Instance* p, Ant* ant, int turn) {
    if (turn == 0) {
        if (ant->state.restart) {
            load_plan(p, ant);
        }
        return true;
    }
    if (turn <= ant->orders.steps) {
        merge(p, ant);
    }
    if (turn == greater(ant->orders.steps, 1) && ant->team.copy == 0) {
        store_plan(p, ant);
    }
    return turn < ant->orders.steps;
}

// One copy's work between two barriers. Returns whether it needs another turn.
WARP bool cooperate(Instance* p, Ant* ant, int turn) {
    bool goes_on = update_copy(p, ant, turn);
    int rank = ant->team.copy;
    while (rank < ant->team.size && turn < ant->orders.steps) {
        propose(p, ant, rank);
        rank += ant->team.copies;
    }
    return goes_on;
}
