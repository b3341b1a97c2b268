"""One step: ruin, recreate, and the test of simulated annealing that keeps the result or takes it back."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.journal import breaks_structure, keep, undo
from gpuaco.core.plans import FORBIDDING, add_absent, is_best, mark_best, save_best
from gpuaco.core.random import chance, quantile
from gpuaco.core.recreate import added_absences, recreate, worsening
from gpuaco.core.routes import schedule
from gpuaco.core.ruin import ruin
from gpuaco.core.rules.groups import is_out
from gpuaco.core.rules.shipments import SHIPMENTS
from gpuaco.core.tuning import RESERVE, SHIPMENT_RESERVE
from gpuaco.core.variant import RICH, TIMETABLE, WALK
from gpuaco.native.marks import ON_ONE_LANE, across, compiled, f32, greater, inlined, scan
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import LEAST_WEIGHT, RELAXED, SERVE_ALL, Ant, Instance, State


@inlined
def begin_step(p: Instance, state: State, relaxed: bool) -> None:
    """Sets the prices of broken rules, and notes the totals that the step starts from."""
    if ON_ONE_LANE:
        state.load_price = state.load_weight * p.typical_load_price if relaxed else FORBIDDING
        state.time_price = state.time_weight * p.typical_time_price if relaxed else FORBIDDING
        state.accepted.cost, state.accepted.missing = state.cost, state.missing
        state.accepted.overload, state.accepted.excess = state.overload, state.excess


@inlined
def acceptable(p: Instance, ant: Ant, threshold: F32, vehicles_before: I32) -> bool:
    """Under SERVE_ALL a step is accepted if those left out have lower absence counters than before.

    So the hard customers get in, and the easy ones take their turn outside.
    """
    state, accepted = ant.state, ant.state.accepted
    if state.mode != RELAXED and (state.overload > accepted.overload or state.excess > accepted.excess):
        return False
    if RICH and breaks_structure(state):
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
    return is_out(p, state, customer) != (state.absent_at[customer] >= 0)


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


@inlined
def watch_for_best(p: Instance, state: State) -> None:
    """Before changes are kept: they make the best plan, or else may be about to spoil it."""
    if is_best(p, state):
        if ON_ONE_LANE:
            mark_best(state)
    else:
        save_best(p, state)


@compiled
def accept(p: Instance, ant: Ant) -> None:
    state, removed = ant.state, ant.scratch.removed
    for k in scan(0, ant.scratch.removed_count):
        if absence_changed(p, state, removed[k]):
            if ON_ONE_LANE:
                toggle_absent(state, removed[k])
    keep(p, state)


@inlined
def reject(p: Instance, state: State) -> None:
    undo(p, state)
    if ON_ONE_LANE:
        state.cost, state.missing = state.accepted.cost, state.accepted.missing


@compiled
def try_step(p: Instance, ant: Ant, key: int, seed: I32) -> bool:
    """Changes the plan around the seed, and says whether to `accept` that or to `reject` it."""
    state = ant.state
    spacing = p.customers[seed].spacing
    threshold = state.temperature * spacing * p.exponential[quantile(key, random.THRESHOLD, 0)]
    diversify, vehicles_before = chance(key, random.DIVERSIFY, 0, p.diversification), state.vehicles
    begin_step(p, state, state.mode == RELAXED or diversify)
    ruin(p, ant, key, seed, diversify)
    if RICH and breaks_structure(state):
        return False
    reserve = f32(SHIPMENT_RESERVE) if SHIPMENTS and p.mostly_shipments else f32(RESERVE)
    if not recreate(p, ant, key, threshold, reserve * p.typical_cost * spacing, diversify):
        return False
    if WALK or TIMETABLE:
        for k in range(state.dirty_route_count):
            schedule(p, ant, state.dirty_routes[k])
    return acceptable(p, ant, threshold, vehicles_before)


@inlined
def adapt(weight: F32, broken: bool, rise: F32, fall: F32) -> F32:
    """A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time."""
    return greater(weight * (rise if broken else fall), f32(LEAST_WEIGHT))


@inlined
def move_on(ant: Ant, rise: F32, fall: F32) -> None:
    """After a step or a round: counts absences, adapts the weights, and cools."""
    state = ant.state
    if state.mode == SERVE_ALL:
        for k in across(state.absent_count):
            state.absences[state.absent[k]] += 1
    if ON_ONE_LANE:
        if state.mode == RELAXED:
            state.load_weight = adapt(state.load_weight, state.overload > 0, rise, fall)
            state.time_weight = adapt(state.time_weight, state.excess > 0, rise, fall)
        state.temperature *= ant.orders.cooling
