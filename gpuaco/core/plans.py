"""Loads a plan into an ant, keeps track of the best that it holds, and writes that back."""

from __future__ import annotations

from gpuaco.core.journal import keep, unassign
from gpuaco.core.routes import refresh, schedule
from gpuaco.core.rules.groups import is_out, leader_of
from gpuaco.core.rules.reloads import RELOADS
from gpuaco.core.rules.windows import STALE
from gpuaco.core.stops import set_target
from gpuaco.core.variant import RICH
from gpuaco.native.marks import (
    ON_ONE_LANE,
    across,
    atomic,
    by_hand,
    compiled,
    f32,
    inlined,
    out_of_line,
    scan,
)
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import NEVER, NO_PLAN, REQUIRED, Ant, Best, Instance, State

FORBIDDING = f32(1e20)
"""A price per unit of excess that is above any cost."""

AFFORDABLE = f32(1e19)
"""Above any cost, and below any forbidden price."""


@inlined
def weight_of(p: Instance, customer: I32) -> I32:
    return p.jobs[customer].weight if RICH else 1


@inlined
def reloads_in(p: Instance, plan: Ptr[I32]) -> Ptr[I32]:
    return plan + (1 + 2 * p.max_routes + p.customer_count)


@atomic
@inlined
def leave_out(p: Instance, state: State, customer: I32, sign: I32) -> None:
    """Charges for leaving a customer out, or with sign -1 stops charging."""
    prize = p.customers[customer].prize
    if prize == REQUIRED:
        state.missing += sign * weight_of(p, customer)
    else:
        state.cost += sign * prize


@inlined
def clear_totals(p: Instance, state: State) -> None:
    """No vehicle in use, and everyone charged for."""
    if ON_ONE_LANE:
        state.cost = state.overload = state.excess = state.vehicles = state.missing = 0
        state.load_price = state.time_price = FORBIDDING
    for vehicle_type in across(p.type_count):
        state.used[vehicle_type] = 0
    for customer in across(p.customer_count):
        if leader_of(p, customer) == customer:
            leave_out(p, state, customer, 1)


@compiled
def clear(p: Instance, state: State) -> None:
    """No routes, and everyone left out. All of it is in the journal."""
    clear_totals(p, state)
    if ON_ONE_LANE:
        state.dirty_arc_count, state.dirty_route_count = p.customer_count + p.max_routes, p.max_routes + 1
        state.lowest_free = state.route_count = 0
    for node in across(p.customer_count + p.max_routes):
        arc, place = state.arcs[node], p.customers[node].place if node < p.customer_count else 0
        arc.dirty, arc.next, arc.source, arc.target, state.dirty_arcs[node] = 1, node, place, -1, node
        arc.leave = arc.due = STALE
        unassign(p, arc, node)
        if RICH:
            cargo = state.cargo[node]
            cargo.reload = cargo.is_awaited = cargo.room = cargo.room_before = cargo.room_after = 0
    for route in across(p.max_routes + 1):
        totals = state.routes[route]
        totals.cost = totals.overload = totals.excess = totals.size = totals.vehicle_type = 0
        totals.dirty, totals.counted, totals.room, state.dirty_routes[route] = 1, -1, -NEVER, route


@inlined
def is_best(p: Instance, state: State) -> bool:
    """Whether the routes as they stand are valid, and better than any before."""
    if state.overload > 0 or state.excess > 0:
        return False
    if state.missing != state.best.missing:
        return state.missing < state.best.missing
    if p.fewest_vehicles and state.vehicles != state.best.vehicles:
        return state.vehicles < state.best.vehicles
    return state.cost < state.best.cost


@inlined
def mark_best(state: State) -> None:
    state.best.cost, state.best.vehicles, state.best.missing = state.cost, state.vehicles, state.missing
    state.best.is_accepted = True


@inlined
def add_absent(state: State, customer: I32) -> None:
    state.absent[state.absent_count], state.absent_at[customer] = customer, state.absent_count
    state.absent_count += 1


@compiled
def list_absent(p: Instance, state: State) -> None:
    """Lists those who are left out afresh, in the order of their numbers."""
    for customer in across(p.customer_count):
        state.absent_at[customer] = -1
    if ON_ONE_LANE:
        state.absent_count = 0
    for customer in scan(0, p.customer_count):
        if leader_of(p, customer) == customer and is_out(p, state, customer):
            if ON_ONE_LANE:
                add_absent(state, customer)


@compiled
def adopt(p: Instance, state: State) -> None:
    """Makes the routes as they stand both the accepted plan and, if they are valid, the best."""
    keep(p, state)
    list_absent(p, state)
    for customer in across(p.customer_count):
        state.absences[customer] = 1
    if ON_ONE_LANE:
        state.restart, state.best.is_accepted = False, False
        state.best.cost, state.best.vehicles, state.best.missing = NEVER, p.max_routes, NO_PLAN
        if is_best(p, state):
            mark_best(state)


@out_of_line
@compiled
def load_plan(p: Instance, ant: Ant) -> None:
    state, plan = ant.state, ant.orders.plan
    clear(p, state)
    if ON_ONE_LANE:
        state.route_count = plan[0]
    ends, stops, start = plan + (1 + p.max_routes), plan + (1 + 2 * p.max_routes), 0
    for route in range(plan[0]):
        head, end = p.customer_count + route, ends[route]
        for k in across(end - start):
            customer = stops[start + k]
            arc = state.arcs[customer]
            arc.next = stops[start + k + 1] if start + k + 1 < end else head
            if arc.next != head:
                # `refresh` would do this too, but on one lane.
                set_target(p, arc, p.customers[arc.next].place)
            if RELOADS:
                state.cargo[customer].reload = reloads_in(p, plan)[customer]
            leave_out(p, state, customer, -1)
        if ON_ONE_LANE:
            state.arcs[head].next = stops[start] if start < end else head
            state.routes[route].vehicle_type = plan[1 + route]
        refresh(p, state, route)
        schedule(p, ant, route)
        start = end
    adopt(p, state)


@out_of_line
@compiled
def save_best(p: Instance, state: State) -> None:
    """Copies the accepted plan if it is the best. That is put off until the ant is about to leave it."""
    if state.best.is_accepted:
        for node in across(p.customer_count + state.route_count):
            state.best.next[node] = state.accepted.arcs[node].next
        if RELOADS:
            for customer in across(p.customer_count):
                state.best.reloads[customer] = state.accepted.cargo[customer].reload
        for route in across(state.route_count):
            state.best.vehicle_types[route] = state.accepted.routes[route].vehicle_type
        if ON_ONE_LANE:
            state.best.route_count, state.best.is_accepted = state.route_count, False


@by_hand
@inlined
def write_plan(p: Instance, best: Best, plan: Ptr[I32]) -> None:
    stops, at, routes = plan + (1 + 2 * p.max_routes), 0, 0
    for route in range(best.route_count):
        node = best.next[p.customer_count + route]
        if node < p.customer_count:
            while node < p.customer_count:
                stops[at] = node
                node = best.next[node]
                at += 1
            plan[1 + routes], plan[1 + p.max_routes + routes] = best.vehicle_types[route], at
            routes += 1
    plan[0] = routes


@out_of_line
@compiled
def store_plan(p: Instance, ant: Ant) -> None:
    """Writes the best plan. With no valid plan seen, `Orders.plan` stays as it was given."""
    if ant.state.best.missing != NO_PLAN:
        save_best(p, ant.state)
        write_plan(p, ant.state.best, ant.orders.plan)
        if RELOADS:
            for customer in across(p.customer_count):
                reloads_in(p, ant.orders.plan)[customer] = ant.state.best.reloads[customer]
