"""A route's duration is paid for and limited. It is the shortest that the windows allow.

With hard windows alone, a `Span` at each node gives it in constant time for each position.
"""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.core.rules.capacity import added_excess
from gpuaco.core.rules.windows import leave_after
from gpuaco.native.marks import compiled, f32, f64, greater, i64, inlined, lesser, out_of_line
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Customer, Instance, State, VehicleType

DEAREST = 2.0**60
"""No single charge is more, so that sums of them fit in 64 bits."""


@inlined
def duration_charges(vehicle: VehicleType, lasts: int) -> tuple[int, int]:
    """The wages for a route of this duration, and by how much it lasts too long."""
    wages = i64(lesser(vehicle.duration_rate * f64(greater(lasts, 0)), DEAREST))
    return wages, greater(lasts - vehicle.max_duration, 0)


@inlined
def shortest_duration(vehicle: VehicleType, busy: int, end: int, latest: int) -> int:
    """From the time spent working, the earliest end and the latest departure."""
    return greater(busy, end - greater(latest, vehicle.first_departure))


@inlined
def duration_through(state: State, vehicle: VehicleType, node: I32) -> int:
    """Of the route that this node is on."""
    arc, span = state.arcs[node], state.spans[node]
    before = span.before + arc.duration
    end = greater(arc.leave + arc.duration + span.after, span.floor)
    return shortest_duration(vehicle, before + span.after, end, lesser(span.latest, arc.due - before))


@inlined
def duration_price(
    state: State, vehicle: VehicleType, after: I32, stop: Customer, inward: int, onward: int
) -> F32:
    """Of putting a stop after a node, with these drives to it and from it."""
    arc, span = state.arcs[after], state.spans[after]
    before = span.before + inward + stop.service + onward
    end = greater(leave_after(stop, arc.leave + inward) + onward + span.after, span.floor)
    latest = lesser(lesser(span.latest, stop.close - (span.before + inward)), arc.due - before)
    lasts = duration_through(state, vehicle, after)
    longer = greater(shortest_duration(vehicle, before + span.after, end, latest) - lasts, 0)
    excess = added_excess(longer, vehicle.max_duration - lasts)
    return f32(vehicle.duration_rate) * f32(longer) + state.time_price * f32(excess)


@out_of_line
@compiled
def span_forward(p: Instance, state: State, node: I32) -> None:
    """Updates the spans after a node."""
    arc = state.arcs[node]
    before, latest = state.spans[node].before, state.spans[node].latest
    while arc.next < p.customer_count:
        stop, span = p.customers[arc.next], state.spans[arc.next]
        latest = lesser(latest, stop.close - (before + arc.duration))
        before += arc.duration + stop.service
        span.before, span.latest = before, latest
        arc = touch(state, arc.next)


@out_of_line
@compiled
def span_back(p: Instance, state: State, node: I32) -> None:
    """Updates the spans before a node."""
    arc = state.arcs[node]
    after, floor = state.spans[node].after, state.spans[node].floor
    while node < p.customer_count:
        stop = p.customers[node]
        after += arc.duration + stop.service
        floor = greater(floor, stop.open + after)
        node = arc.prev
        state.spans[node].after, state.spans[node].floor = after, floor
        arc = touch(state, node)


@inlined
def span_route(p: Instance, state: State, vehicle: VehicleType, head: I32) -> None:
    """Computes all of a route's spans."""
    last = state.arcs[head].prev
    state.spans[head].before = vehicle.lead_duration + vehicle.via_service
    state.spans[head].latest = vehicle.last_departure
    state.spans[last].after = state.spans[last].floor = 0
    span_forward(p, state, head)
    span_back(p, state, last)
