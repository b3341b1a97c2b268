"""Hard time windows, in constant time for each position.

A vehicle that is late is set back to the window's close, and the amount is the route's time warp
(Nagata, Braysy and Dullaert 2010). A route is on time exactly when its time warp is 0.
"""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.native.marks import by_hand, compiled, flag, greater, inlined, lesser
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Arc, Customer, Instance, State, VehicleType

WINDOWS = flag("windows")

STALE = -1
"""No time is negative, so an update never stops at a node marked with this."""

NO_NODE = -1


@inlined
def first_leave(vehicle: VehicleType) -> int:
    """The earliest time at which a vehicle can head for its first customer."""
    return greater(vehicle.first_departure + vehicle.lead_duration, vehicle.via_open) + vehicle.via_service


@inlined
def leave_after(stop: Customer, arrival: int) -> int:
    return lesser(greater(arrival, stop.open), stop.close) + stop.service


@inlined
def due_before(stop: Customer, onward: int, due: int) -> int:
    """The latest arrival at a stop that adds no time warp, if the next one is `due` after this drive."""
    return greater(lesser(due - (onward + stop.service), stop.close), stop.open)


@inlined
def arc_time_warp(arc: Arc) -> int:
    return greater(arc.leave + arc.duration - arc.due, 0)


@inlined
def added_time_warp(arc: Arc, stop: Customer, inward: int, onward: int) -> int:
    """If a stop is put on this arc, with these drives to it and from it."""
    arrival = arc.leave + inward
    afterwards = greater(leave_after(stop, arrival) + onward - arc.due, 0)
    return greater(arrival - stop.close, 0) + afterwards - arc_time_warp(arc)


@compiled
def total_time_warp(p: Instance, state: State, head: I32) -> int:
    arc, time_warp = state.arcs[head], 0
    while arc.next != head:
        time_warp += greater(arc.leave + arc.duration - p.customers[arc.next].close, 0)
        arc = state.arcs[arc.next]
    return time_warp + arc_time_warp(arc)


@inlined
def refresh_due_times(p: Instance, state: State, head: I32) -> None:
    """Works a whole route's due times back from its last."""
    node = state.arcs[head].prev
    due = state.arcs[node].due
    while node != head:
        arc = state.arcs[node]
        due = due_before(p.customers[node], arc.duration, due)
        node = arc.prev
        if state.arcs[node].due != due:
            touch(state, node).due = due


@by_hand
@inlined
def update_times(p: Instance, state: State, first: I32, last: I32) -> None:
    """Leaving times after `first`, and due times before `last` unless that is NO_NODE."""
    _push_forward(p, state, first)
    if last != NO_NODE:
        _pull_back(p, state, last)


@inlined
def _push_forward(p: Instance, state: State, node: int) -> None:
    arc = state.arcs[node]
    leave = arc.leave
    while arc.next < p.customer_count:
        leave = leave_after(p.customers[arc.next], leave + arc.duration)
        if leave == state.arcs[arc.next].leave:
            return
        arc = touch(state, arc.next)
        arc.leave = leave


@inlined
def _pull_back(p: Instance, state: State, node: int) -> None:
    arc = state.arcs[node]
    due = arc.due
    while node < p.customer_count:
        due = due_before(p.customers[node], arc.duration, due)
        node = arc.prev
        if due == state.arcs[node].due:
            return
        arc = touch(state, node)
        arc.due = due
