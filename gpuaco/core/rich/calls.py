"""A route as a sequence of calls: the loading, the customers with any reloads between them, and the end."""

from __future__ import annotations

from gpuaco.core.legs import distance
from gpuaco.core.rich.insertion import node_after, release_after, reload_after
from gpuaco.core.rules.profiles import own_leg
from gpuaco.core.rules.reloads import RELOADS, depot_of
from gpuaco.core.rules.several_windows import first_allowed
from gpuaco.native.marks import greater, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import Call, Insertion

LOADING, SERVICE, HOME = range(3)


@inlined
def first_call(p: Instance, state: State, way: Insertion, vehicle_type: I32, call: Call) -> None:
    vehicle = p.vehicle_types[vehicle_type]
    call.kind, call.node, call.place, call.driving = LOADING, way.head, vehicle.start, vehicle.lead_duration
    call.open = greater(vehicle.via_open, release_after(p, state, way, way.head))
    call.close, call.service = p.shifts[vehicle_type].via_close, vehicle.via_service
    call.length = p.shifts[vehicle_type].lead_length


@inlined
def next_call(p: Instance, state: State, way: Insertion, vehicle_type: I32, call: Call) -> None:
    shift, follower, source = p.shifts[vehicle_type], node_after(state, way, call.node), call.place
    if follower >= p.customer_count:
        call.kind, call.place = HOME, p.vehicle_types[vehicle_type].end
        call.open, call.close, call.service = 0, p.vehicle_types[vehicle_type].due, 0
    elif RELOADS and call.kind == SERVICE and reload_after(state, way, call.node) > 0:
        depot = depot_of(p, shift, reload_after(state, way, call.node))
        call.kind, call.place, call.close = LOADING, depot.place, depot.close
        call.open = greater(depot.open, release_after(p, state, way, call.node))
        call.service = shift.reload_service
    else:
        call.kind, call.node, call.place = SERVICE, follower, p.customers[follower].place
        call.service = p.customers[follower].service
    _, call.driving = own_leg(p, shift, source, call.place)
    if p.has_lengths:
        call.length = distance(p, source + shift.real_row, call.place)


@inlined
def window_for(p: Instance, call: Call, arrival: int) -> tuple[int, int]:
    """When the call can start, and when that window closes."""
    if call.kind == SERVICE:
        return first_allowed(p, call.node, arrival)
    return greater(arrival, call.open), call.close
