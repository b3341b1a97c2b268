"""A vehicle may call at a depot between two customers, to unload and load again.

A reload is no node. It is a mark on the stop before it, `Cargo.reload`, and that stop's arc includes it.
"""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.core.rules.profiles import own_drive, own_leg, own_leg_in
from gpuaco.native.marks import compiled, flag, greater, inlined, lesser, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State, VehicleType
from gpuaco.packed.layout_rich import Reload, Shift

RELOADS = flag("reloads")

RELEASES = flag("releases")
"""A trip starts loading no earlier than the latest release of its customers."""


@inlined
def reload_at(state: State, node: I32) -> I32:
    return state.cargo[node].reload if RELOADS else 0


@inlined
def is_at_depot(p: Instance, state: State, node: I32) -> bool:
    """Whether a trip starts or ends after this node."""
    arc = state.arcs[node]
    ends_trip = (node >= p.customer_count) | (arc.next >= p.customer_count) | (reload_at(state, node) > 0)
    return ends_trip & (state.routes[arc.route].size > 0)


@inlined
def set_reload(state: State, node: I32, reload: I32) -> None:
    """The route must then be refreshed."""
    touch(state, node).target = -1
    state.cargo[node].reload = reload


@inlined
def depot_of(p: Instance, shift: Shift, reload: I32) -> Reload:
    return p.reloads[shift.first_reload + reload - 1]


@inlined
def first_trip(p: Instance, vehicle: VehicleType, shift: Shift, release: int) -> tuple[int, int]:
    """When it can start loading, and the time warp that this takes."""
    arrival = own_drive(p, shift, vehicle.first_departure, vehicle.lead_duration)
    start = greater(greater(arrival, vehicle.via_open), release)
    return lesser(start, shift.via_close), greater(start - shift.via_close, 0)


@out_of_line
@compiled
def by_depot(
    p: Instance, shift: Shift, source: I32, target: I32, reload: I32, leave: int, release: int
) -> tuple[int, int, int, int, int]:
    """A leg with a reload: its length, time at work, arrival and time warp, and the reload's start."""
    depot = depot_of(p, shift, reload)
    inward, driving_in = own_leg_in(p, shift, source, depot.place)
    onward, driving_on = own_leg(p, shift, depot.place, target)
    ready = greater(greater(own_drive(p, shift, leave, driving_in), depot.open), release)
    start = lesser(ready, depot.close)
    arrival = own_drive(p, shift, start + shift.reload_service, driving_on)
    return inward + onward, driving_in + shift.reload_service + driving_on, arrival, ready - start, start
