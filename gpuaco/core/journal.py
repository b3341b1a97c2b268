"""Remembers what a step has changed, to keep it or take it back."""

from __future__ import annotations

from gpuaco.core.rules.capacity import DIMENSIONS, copy_loads
from gpuaco.core.variant import DURATION, RICH, WALK
from gpuaco.native.marks import (
    ON_ONE_LANE,
    across,
    atomic,
    by_hand,
    compiled,
    inlined,
    lesser,
    out_of_line,
    scan,
)
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Arc, Instance, Route, State


@by_hand
@inlined
def touch(state: State, node: I32) -> Arc:
    """The node's arc, for writing. Lanes may touch different nodes at once."""
    arc = state.arcs[node]
    state.dirty_arcs[state.dirty_arc_count] = node
    state.dirty_arc_count += 1 - arc.dirty
    arc.dirty = 1
    return arc


@inlined
def touch_route(state: State, route: I32) -> Route:
    """The route's totals, for writing. The search looks at routes in the order in which they were touched."""
    totals = state.routes[route]
    state.dirty_routes[state.dirty_route_count] = route
    state.dirty_route_count += 1 - totals.dirty
    totals.dirty = 1
    return totals


@inlined
def unassign(p: Instance, arc: Arc, customer: I32) -> None:
    """Puts a customer on the spare route, which has no room, so that positions beside it are never priced."""
    arc.route, arc.prev = p.max_routes, customer


@inlined
def breaks_structure(state: State) -> bool:
    """Whether a changed route breaks a rule that has no price. So no plan ever holds a split shipment."""
    for k in scan(0, state.dirty_route_count):  # noqa: SIM110
        if state.routes[state.dirty_routes[k]].broken > 0:
            return True
    return False


@atomic
@inlined
def count_vehicle(state: State, before: I32, after: I32) -> None:
    """One route's vehicle changes type; -1 is no vehicle."""
    if before >= 0:
        state.used[before] -= 1
        state.vehicles -= 1
    if after >= 0:
        state.used[after] += 1
        state.vehicles += 1


@by_hand
@inlined
def may_be_free(state: State, route: I32) -> None:
    """Notes that a route may have become empty. Lanes may do so at once."""
    state.lowest_free = lesser(state.lowest_free, route)


@out_of_line
@compiled
def keep(p: Instance, state: State) -> None:
    """Makes the changes part of the accepted plan."""
    accepted = state.accepted
    for k in across(state.dirty_arc_count):
        node = state.dirty_arcs[k]
        state.arcs[node].dirty = 0
        accepted.arcs[node] = state.arcs[node]
        if DURATION and p.has_duration:
            accepted.spans[node] = state.spans[node]
        if WALK:
            accepted.visits[node] = state.visits[node]
        if RICH:
            accepted.cargo[node] = state.cargo[node]
    for k in across(state.dirty_route_count):
        route = state.dirty_routes[k]
        state.routes[route].dirty = 0
        accepted.routes[route] = state.routes[route]
        if RICH:
            accepted.margins[route] = state.margins[route]
        if DIMENSIONS:
            copy_loads(p, accepted.loads, state.loads, route)
    if ON_ONE_LANE:
        state.dirty_arc_count = state.dirty_route_count = 0


@atomic
@compiled
def undo(p: Instance, state: State) -> None:
    """Restores the routes and their share of the totals. Customers left out are the caller's."""
    accepted = state.accepted
    for k in across(state.dirty_arc_count):
        node = state.dirty_arcs[k]
        state.arcs[node] = accepted.arcs[node]
        if DURATION and p.has_duration:
            state.spans[node] = accepted.spans[node]
        if WALK:
            state.visits[node] = accepted.visits[node]
        if RICH:
            state.cargo[node] = accepted.cargo[node]
    for k in across(state.dirty_route_count):
        route = state.dirty_routes[k]
        now, before = state.routes[route], accepted.routes[route]
        state.cost += before.cost - now.cost
        state.overload += before.overload - now.overload
        state.excess += before.excess - now.excess
        if now.counted != before.counted:
            count_vehicle(state, now.counted, before.counted)
            may_be_free(state, route)
        state.routes[route] = before
        if RICH:
            state.margins[route] = accepted.margins[route]
        if DIMENSIONS:
            copy_loads(p, state.loads, accepted.loads, route)
    if ON_ONE_LANE:
        state.dirty_arc_count = state.dirty_route_count = 0
