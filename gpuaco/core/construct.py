"""The construct kernel: an ant builds a whole plan, one customer after another, from the trails."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.journal import count_vehicle
from gpuaco.core.labels import extend_label, label_cost, start_label
from gpuaco.core.plans import adopt, clear, clear_totals, leave_out, store_plan
from gpuaco.core.random import step_key
from gpuaco.core.routes import insert, open_route, refresh, schedule
from gpuaco.core.rules.capacity import DIMENSIONS
from gpuaco.core.rules.shipments import is_delivery
from gpuaco.core.totals import INVALID
from gpuaco.core.trails import row_of
from gpuaco.core.transitions import (
    DONE,
    LOWEST_RANK,
    NOBODY,
    best_column,
    best_first_stop,
    choose_type,
    favourite,
    fits_after,
    is_placed,
    noise_for,
    rank,
    variate,
)
from gpuaco.core.variant import RICH, WALK
from gpuaco.native.marks import (
    ON_ONE_LANE,
    across,
    by_hand,
    compiled,
    f32,
    float_bits,
    i64,
    inlined,
    local,
    out_of_line,
    scan,
)
from gpuaco.native.structs import I32, VECTOR, Ptr
from gpuaco.packed.layout import NEVER, NO_PLAN, Ant, Instance, Label

PADDING = VECTOR
"""The CPU reads `Construction.demands` in whole vectors."""


@inlined
def next_key(ant: Ant) -> int:
    """The random key for one more choice."""
    key = step_key(ant)
    if ON_ONE_LANE:
        ant.state.step += 1
    return key


@inlined
def first_waiting(p: Instance, ant: Ant) -> I32:
    construction = ant.state.construction
    for customer in scan(construction.first_waiting, p.customer_count):
        if construction.demands[customer] != DONE:
            return customer
    return p.customer_count


@out_of_line
@compiled
def choose_first(p: Instance, ant: Ant, key: int) -> I32:
    """Who starts the next route; NOBODY if the plan is finished."""
    if ant.state.vehicles >= ant.orders.fleet:
        return NOBODY
    noise = noise_for(ant, key)
    if ant.orders.trails.dense and not is_placed(ant):
        return favourite(p, ant, key, noise, p.customer_count, 0, NEVER)
    first = first_waiting(p, ant)
    if ON_ONE_LANE:
        ant.state.construction.first_waiting = first
    return best_first_stop(p, ant, key, noise)


@inlined
def choose_next(p: Instance, ant: Ant, key: int, last: I32) -> I32:
    """Who follows `last`, among its candidates that fit; NOBODY to go home."""
    state, trails, noise = ant.state, ant.orders.trails, noise_for(ant, key)
    if trails.dense:
        room = state.routes[state.construction.route].room
        chosen = favourite(p, ant, key, noise, last, state.arcs[last].leave, room)
        if chosen == NOBODY or fits_after(p, state, chosen, last):
            return chosen
    home = LOWEST_RANK
    if ant.orders.closes_early:
        weight = trails.weights[row_of(trails, last) + trails.width + 1]
        home = rank(weight + noise * variate(p, key, random.CHOICE, trails.width))
    column = best_column(p, ant, key, noise, last, home)
    return NOBODY if column < 0 else trails.successors[i64(last) * trails.width + column]


@inlined
def note_stop(p: Instance, ant: Ant, customer: I32) -> None:
    construction = ant.state.construction
    construction.demands[customer] = DONE
    if RICH:
        member = p.jobs[customer].next_member
        while member != customer:
            construction.demands[member] = DONE
            member = p.jobs[member].next_member
    else:
        ant.orders.plan[1 + 2 * p.max_routes + construction.stop_count] = customer
        construction.stop_count += 1
    leave_out(p, ant.state, customer, -1)


@inlined
def note_route(p: Instance, ant: Ant, vehicle_type: I32) -> None:
    plan = ant.orders.plan
    route = plan[0]
    plan[0], plan[1 + route] = route + 1, vehicle_type
    plan[1 + p.max_routes + route] = ant.state.construction.stop_count


@inlined
def close_route(p: Instance, ant: Ant, route: I32) -> None:
    """Adds a route to the plan. One that was valid as it grew is given up if no best departure is found."""
    state = ant.state
    schedule(p, ant, route)
    if (WALK or RICH) and (state.routes[route].excess > 0 or state.routes[route].overload > 0):
        if ON_ONE_LANE:
            head = state.arcs[p.customer_count + route]
            while head.next < p.customer_count:
                leave_out(p, state, head.next, 1)
                head.next = state.arcs[head.next].next
                state.construction.stop_count -= 1
        refresh(p, state, route)
        return
    if ON_ONE_LANE:
        note_route(p, ant, state.routes[route].vehicle_type)


@inlined
def advance(p: Instance, ant: Ant) -> bool:
    """Makes one choice. False when the plan is finished."""
    state, construction, key = ant.state, ant.state.construction, next_key(ant)
    if construction.route >= 0:
        after = state.arcs[p.customer_count + construction.route].prev
        customer = choose_next(p, ant, key, after)
        if customer == NOBODY:
            close_route(p, ant, construction.route)
            if ON_ONE_LANE:
                construction.route = -1
            return True
    else:
        customer = choose_first(p, ant, key)
        if customer == NOBODY:
            return False
        vehicle_type = choose_type(p, ant, key, customer)
        if vehicle_type < 0:
            if ON_ONE_LANE:
                construction.demands[customer] = DONE
            return True
        after = open_route(p, state, vehicle_type)
    if ON_ONE_LANE:
        construction.route = state.arcs[after].route
        note_stop(p, ant, customer)
    insert(p, state, customer, after, True)
    return True


@inlined
def fits_label(p: Instance, label: Label, customer: I32) -> bool:
    longer = local(Label)
    longer[0] = label
    extend_label(p, longer[0], customer)
    return label_cost(p, longer[0], p.extra_demands) != INVALID


@by_hand
@inlined
def best_that_fits(p: Instance, ranks: Ptr[I32], label: Label) -> I32:
    chosen, best = NOBODY, LOWEST_RANK
    for k in range(p.customer_count):
        if ranks[k] > best and fits_label(p, label, k):
            chosen, best = k, ranks[k]
    return chosen


@inlined
def build_route(p: Instance, ant: Ant, vehicle_type: I32, customer: I32) -> None:
    """A whole route, from its first customer."""
    labels = local(Label)
    label = labels[0]
    start_label(p, label, vehicle_type, customer)
    while customer != NOBODY:
        extend_label(p, label, customer)
        if ON_ONE_LANE:
            note_stop(p, ant, customer)
        key = next_key(ant)
        customer = favourite(p, ant, key, noise_for(ant, key), customer, label.leave, label.room)
        if customer != NOBODY and not fits_label(p, label, customer):
            customer = best_that_fits(p, ant.scratch.ranks, label)
    if ON_ONE_LANE:
        ant.state.cost += label_cost(p, label, p.extra_demands)
        count_vehicle(ant.state, -1, vehicle_type)
        note_route(p, ant, vehicle_type)


@inlined
def build_plan(p: Instance, ant: Ant) -> None:
    """Makes all the choices that `advance` would, more quickly, with a label in place of linked routes."""
    clear_totals(p, ant.state)
    while True:
        key = next_key(ant)
        customer = choose_first(p, ant, key)
        if customer == NOBODY:
            return
        vehicle_type = choose_type(p, ant, key, customer)
        if ON_ONE_LANE:
            ant.state.construction.demands[customer] = DONE
        if vehicle_type >= 0:
            build_route(p, ant, vehicle_type, customer)


@inlined
def finish_plan(p: Instance, ant: Ant) -> None:
    state = ant.state
    if RICH:
        # Deliveries have gone in between other stops, so the plan is only written now.
        adopt(p, state)
        store_plan(p, ant)
    if ON_ONE_LANE:
        valid = state.overload == 0 and state.excess == 0
        state.best.cost, state.best.vehicles = state.cost, state.vehicles
        state.best.missing = state.missing if valid else NO_PLAN
        state.restart = True


@compiled
def construct(p: Instance, ant: Ant) -> None:
    """Makes up to `Orders.steps` choices, and sets `restart` again once the plan is finished and scored."""
    state, construction, steps = ant.state, ant.state.construction, ant.orders.steps
    if state.restart and steps > 0:
        for k in across(p.customer_count + PADDING - 1 & -PADDING):
            waits = k < p.customer_count and not is_delivery(p, k)
            construction.demands[k] = float_bits(f32(p.customers[k].demand)) if waits else DONE
        if ON_ONE_LANE:
            construction.first_waiting = construction.stop_count = ant.orders.plan[0] = 0
            construction.route, state.restart = -1, False
        if not (WALK or DIMENSIONS or RICH) and ant.orders.trails.dense and steps > 2 * p.customer_count:
            build_plan(p, ant)
            finish_plan(p, ant)
            return
        clear(p, state)
    for _ in range(steps):
        if not advance(p, ant):
            finish_plan(p, ant)
            return
