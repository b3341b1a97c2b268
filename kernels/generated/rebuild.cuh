// Generated from gpuaco/core/rebuild.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The rebuild kernel: an ant ruins and recreates a plan of its own, step after step.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "random.cuh"
#include "ruin.cuh"
#include "step.cuh"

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
        i64 key = step_key(ant);
        if (try_step(p, ant, key, choose_seed(p, ant, key, ANYWHERE))) {
            watch_for_best(p, state);
            accept(p, ant);
        } else {
            reject(p, state);
        }
        move_on(ant, f32(WEIGHT_RISE), f32(WEIGHT_FALL));
        on_one_lane([&] {
            state->step += 1;
        });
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
