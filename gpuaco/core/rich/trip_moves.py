"""Changes to a rich route's trips that reinsertion cannot make. Only links and reloads change."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.journal import touch
from gpuaco.core.random import below, chance
from gpuaco.core.rules.reloads import reload_at, set_reload
from gpuaco.native.marks import compiled, inlined, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State


@out_of_line
@compiled
def trip_end(p: Instance, state: State, node: I32) -> I32:
    """The last stop of the trip that the arc after this node leads into; the node itself at a route's end."""
    while state.arcs[node].next < p.customer_count:
        node = state.arcs[node].next
        if reload_at(state, node) > 0:
            break
    return node


@out_of_line
@compiled
def loads_around(p: Instance, state: State, gap: I32) -> tuple[int, int]:
    """The demand of a trip's stops up to a gap, and of the stops from there to the next depot."""
    up_to = beyond = 0
    node, last = gap, trip_end(p, state, gap)
    while node < p.customer_count and (node == gap or reload_at(state, node) == 0):
        up_to += p.customers[node].demand
        node = state.arcs[node].prev
    while gap != last:
        gap = state.arcs[gap].next
        beyond += p.customers[gap].demand
    return up_to, beyond


@inlined
def holds(p: Instance, state: State, gap: I32, load: int) -> bool:
    """Whether the vehicle that passes this gap can set out with such a load, unless it reloads there."""
    vehicle = p.vehicle_types[state.routes[state.arcs[gap].route].vehicle_type]
    return load <= vehicle.capacity or reload_at(state, gap) > 0


@inlined
def tails_may_trade(p: Instance, state: State, first: I32, second: I32, backwards: bool) -> bool:
    """With `backwards`, the two parts up to the gaps make one route, and the two tails the other."""
    if state.cargo[first].aboard > 0 or state.cargo[second].aboard > 0:
        return False
    one_up_to, one_after = loads_around(p, state, first)
    other_up_to, other_after = loads_around(p, state, second)
    one_load = one_up_to + (other_up_to if backwards else other_after)
    other_load = one_after + (other_after if backwards else other_up_to)
    return holds(p, state, first, one_load) and holds(p, state, second, other_load)


@inlined
def any_depot(p: Instance, state: State, key: int, node: I32) -> I32:
    shift = p.shifts[state.routes[state.arcs[node].route].vehicle_type]
    return 1 + below(key, random.TRIP, 0, shift.reload_count)


@compiled
def shift_reload(p: Instance, state: State, key: int, gap: I32) -> None:
    """Adds a reload at a gap, or brings the one at either end of its trip there, or drops or changes one."""
    if gap >= p.customer_count or state.cargo[gap].aboard > 0:
        return
    pick = below(key, random.TRIP, 1, 4)
    if reload_at(state, gap) > 0:
        set_reload(state, gap, any_depot(p, state, key, gap) if pick == 0 else 0)
        return
    dropped = state.cargo[gap].opener if pick & 1 == 1 else trip_end(p, state, gap)
    if pick > 0 or state.margins[state.arcs[gap].route].reloads_left <= 0:
        set_reload(state, dropped, 0)
    if pick < 3 or chance(key, random.TRIP, 2, 500):
        set_reload(state, gap, any_depot(p, state, key, gap))


@inlined
def opener_at(p: Instance, state: State, route: I32, time: int) -> I32:
    """The node after which a route is at a depot nearest to this time, or has ended."""
    node = p.customer_count + route
    while state.arcs[node].next < p.customer_count:
        last = trip_end(p, state, node)
        if 2 * time < state.cargo[node].start + state.arcs[last].leave:
            break
        node = last
    return node


@inlined
def join_trip(p: Instance, state: State, last: I32, follower: I32, reload: I32) -> None:
    touch(state, last).next = follower
    if last < p.customer_count and reload_at(state, last) == 0:
        set_reload(state, last, reload)


@compiled
def trade_trips(p: Instance, state: State, key: int, gap: I32, other: I32) -> None:
    """Gives the gap's trip to another route, for its trip at that time or for none, or swaps the rest."""
    first, reload = state.cargo[gap].opener, any_depot(p, state, key, gap)
    second, pick = opener_at(p, state, other, state.cargo[first].start), below(key, random.TRIP, 1, 3)
    first_last, second_last = trip_end(p, state, first), trip_end(p, state, second) if pick == 0 else second
    if pick == 2:
        first_last = state.arcs[p.customer_count + state.arcs[gap].route].prev
        second_last = state.arcs[p.customer_count + other].prev
    if first_last == first:
        return
    given, first_beyond = state.arcs[first].next, state.arcs[first_last].next
    taken, second_beyond = state.arcs[second].next, state.arcs[second_last].next
    join_trip(p, state, first, first_beyond if second_last == second else taken, reload)
    if second_last != second:
        join_trip(p, state, second_last, first_beyond, reload)
    join_trip(p, state, second, given, reload)
    join_trip(p, state, first_last, second_beyond, reload)
