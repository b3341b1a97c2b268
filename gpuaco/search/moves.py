"""The descent's moves, compiled. Each has a quick bound on its change in cost, and a way to apply it.

A move is named by the nodes that its segments follow. Applying one changes only links; `reprice`
then gives the true change under the whole cost model.
"""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.core.legs import SPARSE, distance, duration
from gpuaco.core.routes import refresh, schedule
from gpuaco.core.rules.costs import driving_cost
from gpuaco.core.rules.max_stops import MAX_STOPS
from gpuaco.core.rules.shipments import SHIPMENTS
from gpuaco.core.rules.windows import WINDOWS, leave_after
from gpuaco.core.variant import RICH
from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.packed.layout import Ant, Instance, State

HOPELESS = 1e300


@compiled
def reprice(p: Instance, ant: Ant, one: int, other: int) -> None:
    refresh(p, ant.state, one)
    schedule(p, ant, one)
    if other != one:
        refresh(p, ant.state, other)
        schedule(p, ant, other)


@compiled
def segment_end(p: Instance, state: State, after: int, length: int) -> int:
    """The last of the `length` customers after a node, or -1 if there are fewer."""
    for _ in range(length):
        after = state.arcs[after].next
        if after >= p.customer_count:
            return -1
    return after


@inlined
def timing_costs(p: Instance, state: State, route: int) -> float:
    """What a route pays beyond its vehicle and its distance: the most that better timing could save."""
    totals = state.routes[route]
    return f64(totals.cost - driving_cost(p.vehicle_types[totals.vehicle_type], totals.distance))


@compiled
def replacement_bound(p: Instance, state: State, after: int, last: int, donor: int, donor_last: int) -> float:
    """Bounds one route's change in cost when another's (donor, donor_last] replaces its (after, last]."""
    arc, gap = state.arcs[after], state.arcs[last]
    totals = state.routes[arc.route]
    if SHIPMENTS and state.cargo[after].aboard != state.cargo[last].aboard:
        return HOPELESS  # one end of a shipment would stay behind
    length, room, size = -arc.distance, totals.room, totals.size
    node = after
    while node != last:
        node = state.arcs[node].next
        length -= state.arcs[node].distance
        room += p.customers[node].demand
        size -= 1
    place, leave, has_windows = arc.source, arc.leave, (WINDOWS or RICH) and p.has_windows != 0
    while donor != donor_last:
        donor = state.arcs[donor].next
        stop = p.customers[donor]
        leg = distance(p, place, stop.place)
        length, room, size = length + leg, room - stop.demand, size + 1
        if has_windows:
            leave += duration(p, place, stop.place, leg)
            if leave > stop.close:
                return HOPELESS
            leave = leave_after(stop, leave)
        place = stop.place
    if size == 0:
        return -HOPELESS if p.fewest_vehicles else -f64(totals.cost)
    if MAX_STOPS and size > p.vehicle_types[totals.vehicle_type].max_stops:
        return HOPELESS
    leg = distance(p, place, gap.target)
    if (room < 0 and not RICH) or (has_windows and leave + duration(p, place, gap.target, leg) > gap.due):
        return HOPELESS
    return p.vehicle_types[totals.vehicle_type].distance_rate * f64(length + leg) - timing_costs(
        p, state, arc.route
    )


@compiled
def exchange_bound(
    p: Instance, state: State, first: int, first_last: int, second: int, second_last: int
) -> float:
    """Relocate, or-opt, swap, cross-exchange and tail exchange all trade two segments; one may be empty."""
    one, other = state.arcs[first], state.arcs[second]
    if one.route != other.route:
        bound = replacement_bound(p, state, first, first_last, second, second_last)
        if bound == HOPELESS:
            return bound
        return bound + replacement_bound(p, state, second, second_last, first, first_last)
    if within(state, first, first_last, second) or within(state, second, second_last, first):
        return HOPELESS
    length = splice_length(p, state, first, first_last, second, second_last)
    length += splice_length(p, state, second, second_last, first, first_last)
    return p.vehicle_types[state.routes[one.route].vehicle_type].distance_rate * f64(length) - timing_costs(
        p, state, one.route
    )


@compiled
def within(state: State, after: int, last: int, node: int) -> bool:
    """Whether `node` is in [after, last]. Segments that touch are not traded: a relocation does the same."""
    while after != node and after != last:
        after = state.arcs[after].next
    return after == node


@compiled
def splice_length(p: Instance, state: State, after: int, last: int, donor: int, donor_last: int) -> int:
    """The change in the legs at the two ends of a segment that is replaced."""
    arc, gap = state.arcs[after], state.arcs[last]
    removed = arc.distance + (gap.distance if last != after else 0)
    if donor == donor_last:
        return distance(p, arc.source, gap.target) - removed
    return (
        distance(p, arc.source, state.arcs[donor].target)
        + distance(p, state.arcs[donor_last].source, gap.target)
        - removed
    )


@compiled
def exchange(state: State, first: int, first_last: int, second: int, second_last: int) -> None:
    one_start, one_beyond = state.arcs[first].next, state.arcs[first_last].next
    other_start, other_beyond = state.arcs[second].next, state.arcs[second_last].next
    touch(state, first).next = other_start if second != second_last else one_beyond
    touch(state, second).next = one_start if first != first_last else other_beyond
    if second != second_last:
        touch(state, second_last).next = one_beyond
    if first != first_last:
        touch(state, first_last).next = other_beyond


@compiled
def reversal_bound(p: Instance, state: State, after: int, last: int) -> float:
    """2-opt: the customers (after, last] are driven backwards."""
    arc, end = state.arcs[after], state.arcs[last]
    if arc.route != end.route or arc.next >= p.customer_count or arc.next == last:
        return HOPELESS
    length = (
        distance(p, arc.source, end.source)
        + distance(p, arc.target, end.target)
        - arc.distance
        - end.distance
    )
    rate, saving = (
        p.vehicle_types[state.routes[arc.route].vehicle_type].distance_rate,
        timing_costs(p, state, arc.route),
    )
    if SPARSE and rate * f64(length) >= saving:
        return HOPELESS  # such legs are as long both ways, so a long route is spared the walk
    node = arc.next
    while node != last:
        leg = state.arcs[node]
        node = leg.next
        if node >= p.customer_count:
            return HOPELESS
        length += distance(p, leg.target, leg.source) - leg.distance
    return rate * f64(length) - saving
