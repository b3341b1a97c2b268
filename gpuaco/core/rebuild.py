"""The rebuild kernel: an ant ruins and recreates a plan of its own, step after step."""

from __future__ import annotations

from gpuaco.core.plans import load_plan, store_plan
from gpuaco.core.random import step_key
from gpuaco.core.ruin import ANYWHERE, choose_seed
from gpuaco.core.step import accept, move_on, reject, try_step, watch_for_best
from gpuaco.native.marks import ON_ONE_LANE, compiled, f32, greater
from gpuaco.packed.layout import (
    MOST_WEIGHT,
    RELAXED,
    SERVE_ALL,
    STRICT,
    WEIGHT_FALL,
    WEIGHT_RISE,
    Ant,
    Instance,
)


@compiled
def rebuild(p: Instance, ant: Ant) -> None:
    state = ant.state
    if state.restart:
        load_plan(p, ant)
    for _ in range(ant.orders.steps):
        if state.mode == SERVE_ALL and state.missing <= ant.orders.goal:
            break
        key = step_key(ant)
        if try_step(p, ant, key, choose_seed(p, ant, key, ANYWHERE)):
            watch_for_best(p, state)
            accept(p, ant)
        else:
            reject(p, state)
        move_on(ant, f32(WEIGHT_RISE), f32(WEIGHT_FALL))
        if ON_ONE_LANE:
            state.step += 1
        if state.mode == RELAXED and greater(state.load_weight, state.time_weight) > f32(MOST_WEIGHT):
            # No price brings it back to valid plans, so it returns to its best and stays among them.
            store_plan(p, ant)
            load_plan(p, ant)
            if ON_ONE_LANE:
                state.mode = STRICT
    store_plan(p, ant)
