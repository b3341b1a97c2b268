"""Writes down the links that some steps have changed, so that they can be taken back, or made elsewhere."""

from __future__ import annotations

from gpuaco.core.journal import touch, touch_route, unassign
from gpuaco.core.plans import leave_out
from gpuaco.core.routes import refresh, schedule
from gpuaco.core.rules.groups import members_served
from gpuaco.core.rules.reloads import RELOADS, set_reload
from gpuaco.native.marks import ON_ONE_LANE, across, compiled, greater, inlined, out_of_line, scan
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import MOST_CHANGES, Ant, Arc, Change, Instance, Route, State
from gpuaco.packed.layout_rich import RELOAD_SHIFT, Cargo

ABSENT = -1
"""The successor of a customer who is on no route."""


@inlined
def value_in(p: Instance, arcs: Ptr[Arc], routes: Ptr[Route], cargo: Ptr[Cargo], node: I32) -> I32:
    """What a `Change` of this node is about: a link with its reload, or a vehicle type, or else -1."""
    if node < 0:
        return routes[-1 - node].counted
    if node < p.customer_count and arcs[node].route == p.max_routes:
        return ABSENT
    return arcs[node].next | cargo[node].reload << RELOAD_SHIFT if RELOADS else arcs[node].next


@inlined
def value_now(p: Instance, state: State, node: I32) -> I32:
    return value_in(p, state.arcs, state.routes, state.cargo, node)


@inlined
def value_accepted(p: Instance, state: State, node: I32) -> I32:
    return value_in(p, state.accepted.arcs, state.accepted.routes, state.accepted.cargo, node)


@inlined
def journal_entry(state: State, k: I32) -> I32:
    """The kth of the nodes in the journal, and for k below 0, of its routes."""
    return state.dirty_arcs[k] if k >= 0 else -1 - state.dirty_routes[-1 - k]


@inlined
def has_changed(p: Instance, state: State, node: I32) -> bool:
    return value_now(p, state, node) != value_accepted(p, state, node)


@inlined
def is_listed(changes: Ptr[Change], count: I32, node: I32) -> bool:
    for k in scan(0, count):  # noqa: SIM110
        if changes[k].node == node:
            return True
    return False


@compiled
def note_changes(p: Instance, ant: Ant, changes: Ptr[Change]) -> bool:
    """Lists what this step is the first to change, with its value before. False if there is no room.

    The order of the list is the journal's, which lanes shuffle, so nothing may depend on it.
    """
    state, listed = ant.state, ant.scratch.change_count
    count = listed
    for k in scan(-state.dirty_route_count, state.dirty_arc_count):
        if has_changed(p, state, journal_entry(state, k)):
            node = journal_entry(state, k)
            if not is_listed(changes, listed, node):
                if count == MOST_CHANGES:
                    return False
                if ON_ONE_LANE:
                    changes[count].node, changes[count].before = node, value_accepted(p, state, node)
                count += 1
    if ON_ONE_LANE:
        ant.scratch.change_count = count
    return True


@compiled
def net_changes(p: Instance, state: State, changes: Ptr[Change], listed: I32) -> I32:
    """Fills in the values after, and drops those that are as they were before. Returns how many are left."""
    count = 0
    for k in across(listed):
        changes[k].after = value_now(p, state, changes[k].node)
    for k in scan(0, listed):
        if changes[k].after != changes[k].before:
            if ON_ONE_LANE:
                if count < k:
                    changes[count] = changes[k]
            count += 1
    return count


@inlined
def still_apply(p: Instance, state: State, changes: Ptr[Change], count: I32) -> bool:
    """Whether nothing else has changed any of the same links."""
    for k in scan(0, count):  # noqa: SIM110
        if value_now(p, state, changes[k].node) != changes[k].before:
            return False
    return True


@out_of_line
@compiled
def set_value(p: Instance, state: State, node: I32, value: I32) -> None:
    """Changes one link or vehicle type. Its route is put in the journal, for `refresh_changed`."""
    if node < 0:
        totals = touch_route(state, -1 - node)
        totals.vehicle_type = greater(value, 0)
        return
    arc = touch(state, node)
    route = arc.route if node < p.customer_count else node - p.customer_count
    if route == p.max_routes:
        leave_out(p, state, node, -1)
    else:
        touch_route(state, route)
        state.route_count = greater(state.route_count, route + 1)
    if RELOADS:
        set_reload(state, node, greater(value, 0) >> RELOAD_SHIFT)
    if value == ABSENT:
        leave_out(p, state, node, 1)
        unassign(p, arc, node)
    else:
        arc.next = value & (1 << RELOAD_SHIFT) - 1 if RELOADS else value


@compiled
def forms_routes(p: Instance, state: State, changes: Ptr[Change], count: I32) -> bool:
    """Whether the links just set still lead from each head back to it, through everyone who is served.

    Changes with no link in common can still leave a loop, as when each moves a string into the other's.
    """
    unseen = 0
    for k in range(count):
        if changes[k].node >= 0:
            unseen += (changes[k].before == ABSENT) - (changes[k].after == ABSENT)
    for k in range(state.dirty_route_count):
        head = p.customer_count + state.dirty_routes[k]
        node = state.arcs[head].next
        unseen += state.routes[state.dirty_routes[k]].size
        while node < p.customer_count:
            node = state.arcs[node].next
            unseen -= 1
        if node != head:
            return False
    return unseen == 0


@inlined
def serves_twice(p: Instance, state: State, changes: Ptr[Change], count: I32) -> bool:
    """Two ants may each have served a group that was left out, at different members."""
    for k in scan(0, count):
        if 0 <= changes[k].node < p.customer_count and members_served(p, state, changes[k].node) > 1:
            return True
    return False


@out_of_line
@compiled
def refresh_changed(p: Instance, ant: Ant) -> None:
    for k in range(ant.state.dirty_route_count):
        refresh(p, ant.state, ant.state.dirty_routes[k])
        schedule(p, ant, ant.state.dirty_routes[k])
