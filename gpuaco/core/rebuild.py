"""The rebuild kernel: an ant ruins and recreates its plan step after step, under simulated annealing."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.journal import keep, undo
from gpuaco.core.plans import FORBIDDING, add_absent, is_best, load_plan, mark_best, save_best, store_plan
from gpuaco.core.random import chance, quantile, step_key
from gpuaco.core.recreate import added_absences, recreate, worsening
from gpuaco.core.routes import schedule
from gpuaco.core.ruin import choose_seed, ruin
from gpuaco.core.tuning import LEAST_WEIGHT, MOST_WEIGHT, RESERVE, WEIGHT_FALL, WEIGHT_RISE
from gpuaco.core.variant import WALK
from gpuaco.native.marks import ON_ONE_LANE, across, compiled, f32, greater, inlined, scan
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import RELAXED, SERVE_ALL, STRICT, Ant, Instance, State


@inlined
def acceptable(p: Instance, ant: Ant, threshold: F32, vehicles_before: I32) -> bool:
    """Under SERVE_ALL a step is accepted if those left out have lower absence counters than before.

    So the hard customers get in, and the easy ones take their turn outside.
    """
    state, accepted = ant.state, ant.state.accepted
    if state.mode != RELAXED and (state.overload > accepted.overload or state.excess > accepted.excess):
        return False
    if state.missing < accepted.missing:
        return True
    if state.mode == SERVE_ALL:
        absences = added_absences(p, ant, ant.scratch.removed_count)
        if absences != 0:
            return absences < 0
    if state.missing > accepted.missing:
        return False
    if p.fewest_vehicles and state.mode != SERVE_ALL:
        if state.vehicles > greater(vehicles_before, state.best.vehicles):
            return False
        if state.vehicles < state.best.vehicles and is_best(p, state):
            return True
    return worsening(state) < threshold


@inlined
def absence_changed(p: Instance, state: State, customer: I32) -> bool:
    return (state.arcs[customer].route == p.max_routes) != (state.absent_at[customer] >= 0)


@inlined
def toggle_absent(state: State, customer: I32) -> None:
    at = state.absent_at[customer]
    if at < 0:
        add_absent(state, customer)
    else:
        state.absent_count -= 1
        moved = state.absent[state.absent_count]
        state.absent[at], state.absent_at[moved] = moved, at
        state.absent_at[customer] = -1


@compiled
def accept(p: Instance, ant: Ant) -> None:
    state, removed = ant.state, ant.scratch.removed
    if is_best(p, state):
        if ON_ONE_LANE:
            mark_best(state)
    else:
        save_best(p, state)
    for k in scan(0, ant.scratch.removed_count):
        if absence_changed(p, state, removed[k]):
            if ON_ONE_LANE:
                toggle_absent(state, removed[k])
    keep(p, state)


@inlined
def adapt(weight: F32, broken: bool) -> F32:
    """A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time."""
    return greater(weight * (f32(WEIGHT_RISE) if broken else f32(WEIGHT_FALL)), f32(LEAST_WEIGHT))


@inlined
def step(p: Instance, ant: Ant) -> None:
    state, accepted, key = ant.state, ant.state.accepted, step_key(ant)
    seed = choose_seed(p, ant, key)
    spacing = p.customers[seed].spacing
    threshold = state.temperature * spacing * p.exponential[quantile(key, random.THRESHOLD, 0)]
    diversify, vehicles_before = chance(key, random.DIVERSIFY, 0, p.diversification), state.vehicles
    if ON_ONE_LANE:
        relaxed = state.mode == RELAXED or diversify
        state.load_price = state.load_weight * p.typical_load_price if relaxed else FORBIDDING
        state.time_price = state.time_weight * p.typical_time_price if relaxed else FORBIDDING
        accepted.cost, accepted.missing = state.cost, state.missing
        accepted.overload, accepted.excess = state.overload, state.excess
    ruin(p, ant, key, seed, diversify)
    whole = recreate(p, ant, key, threshold, f32(RESERVE) * p.typical_cost * spacing, diversify)
    if WALK and whole:
        for k in range(state.dirty_route_count):
            schedule(p, ant, state.dirty_routes[k])
    if whole and acceptable(p, ant, threshold, vehicles_before):
        accept(p, ant)
    else:
        undo(p, state)
        if ON_ONE_LANE:
            state.cost, state.missing = accepted.cost, accepted.missing
    if state.mode == SERVE_ALL:
        for k in across(state.absent_count):
            state.absences[state.absent[k]] += 1
    if ON_ONE_LANE:
        if state.mode == RELAXED:
            state.load_weight = adapt(state.load_weight, state.overload > 0)
            state.time_weight = adapt(state.time_weight, state.excess > 0)
        state.temperature *= ant.orders.cooling
        state.step += 1


@compiled
def rebuild(p: Instance, ant: Ant) -> None:
    state = ant.state
    if state.restart:
        load_plan(p, ant)
    for _ in range(ant.orders.steps):
        if state.mode == SERVE_ALL and state.missing <= ant.orders.goal:
            break
        step(p, ant)
        if state.mode == RELAXED and greater(state.load_weight, state.time_weight) > f32(MOST_WEIGHT):
            # No price brings it back to valid plans, so it returns to its best and stays among them.
            store_plan(p, ant)
            load_plan(p, ant)
            if ON_ONE_LANE:
                state.mode = STRICT
    store_plan(p, ant)
