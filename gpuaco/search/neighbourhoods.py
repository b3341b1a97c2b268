"""Compiled sweeps of one neighbourhood over a valid plan, and the repair of an invalid one."""

from __future__ import annotations

from gpuaco.core.journal import keep, undo
from gpuaco.core.plans import adopt, clear, is_best, leave_out, load_plan, mark_best, store_plan
from gpuaco.core.routes import available, remove_stops, reverse, schedule
from gpuaco.core.rules.first_stops import is_locked
from gpuaco.core.rules.groups import leader_of
from gpuaco.core.rules.reloads import RELOADS, set_reload
from gpuaco.core.variant import RICH, TIMETABLE, WALK
from gpuaco.native.marks import compiled, entry, inlined, lesser
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Ant, Instance
from gpuaco.search.moves import exchange, exchange_bound, reprice, reversal_bound, segment_end

RELOCATE, SWAP, TWO_OPT, TAILS, OR_OPT, CROSS, VEHICLE_TYPE = range(7)

_NEAREST = 16
_LONGEST = 3


@compiled
def keep_if_better(p: Instance, ant: Ant, one: int, other: int) -> bool:
    reprice(p, ant, one, other)
    ant.scratch.effort += (ant.state.routes[one].size + ant.state.routes[other].size) * (
        16 if (WALK and p.variable_times) or (TIMETABLE and p.has_timetable) else 4 if RICH else 2
    )
    if not is_best(p, ant.state):
        undo(p, ant.state)
        return False
    mark_best(ant.state)
    keep(p, ant.state)
    return True


@compiled
def try_exchange(p: Instance, ant: Ant, first: int, first_last: int, second: int, second_last: int) -> bool:
    if (
        first_last < 0
        or second_last < 0
        or exchange_bound(p, ant.state, first, first_last, second, second_last) >= 0.0
    ):
        return False
    exchange(ant.state, first, first_last, second, second_last)
    return keep_if_better(p, ant, ant.state.arcs[first].route, ant.state.arcs[second].route)


@compiled
def try_position(p: Instance, ant: Ant, neighbourhood: int, customer: int, after: int) -> bool:
    """Tries the moves of one neighbourhood that would put `customer` after a node."""
    before, one, other = (
        ant.state.arcs[customer].prev,
        ant.state.arcs[after].route,
        ant.state.arcs[customer].route,
    )
    ant.scratch.effort += 4
    if neighbourhood == TWO_OPT:
        ant.scratch.effort += ant.state.routes[one].size
        if reversal_bound(p, ant.state, after, customer) >= 0.0:
            return False
        reverse(ant.state, after, customer)
        return keep_if_better(p, ant, one, one)
    if neighbourhood == TAILS:
        if one == other:
            return False
        ant.scratch.effort += ant.state.routes[one].size + ant.state.routes[other].size
        return try_exchange(
            p,
            ant,
            after,
            ant.state.arcs[p.customer_count + one].prev,
            before,
            ant.state.arcs[p.customer_count + other].prev,
        )
    single = neighbourhood <= SWAP
    trades = neighbourhood == (SWAP if single else CROSS)
    for moved in range(1 if single else 2, 2 if single else _LONGEST + 1):
        last = segment_end(p, ant.state, before, moved)
        for returned in range(1 if trades else 0, moved + 1 if trades else 1):
            if try_exchange(p, ant, after, segment_end(p, ant.state, after, returned), before, last):
                return True
    return False


@inlined
def try_types(p: Instance, ant: Ant, route: int) -> None:
    """Tries the route with each other vehicle type, which may have another depot."""
    for vehicle_type in range(p.type_count):
        if vehicle_type != ant.state.routes[route].vehicle_type and available(p, ant.state, vehicle_type):
            ant.state.routes[route].vehicle_type = vehicle_type
            keep_if_better(p, ant, route, route)


@entry
def sweep(ant: Ant, neighbourhood: int, start: int, effort: int) -> int:
    """Goes through the customers from `start`, for about `effort` stops' work. Returns where it stopped."""
    p = ant.instance
    ant.scratch.effort = 0
    for customer in range(start, p.customer_count):
        if ant.scratch.effort > effort:
            return customer
        arc = ant.state.arcs[customer]
        if arc.route == p.max_routes:
            continue
        if neighbourhood == VEHICLE_TYPE:
            if arc.prev >= p.customer_count:
                try_types(p, ant, arc.route)
            continue
        for k in range(lesser(p.width, _NEAREST)):
            position = p.neighbours[customer * p.width + k]
            neighbour = ant.state.arcs[position >> 1]
            if neighbour.route != p.max_routes:
                try_position(
                    p, ant, neighbourhood, customer, neighbour.prev if position & 1 else position >> 1
                )
    return p.customer_count


@compiled
def worst_stop(p: Instance, ant: Ant, route: int) -> int:
    """The node before the stop whose removal leaves the route least broken, and then cheapest.

    A vehicle's first stops go last.
    """
    head = p.customer_count + route
    worst, least, worst_is_locked = head, 1e300, True
    after = head
    while ant.state.arcs[after].next != head:
        ant.scratch.removed_count = 0
        remove_stops(p, ant, after, 1)
        schedule(p, ant, route)
        totals = ant.state.routes[route]
        left = p.typical_load_price * totals.overload + p.typical_time_price * totals.excess
        left = left * 1e6 + totals.broken * 1e200 + totals.cost
        undo(p, ant.state)
        locked = is_locked(p, leader_of(p, ant.state.arcs[after].next))
        if left < least if locked == worst_is_locked else worst_is_locked:
            worst, least, worst_is_locked = after, left, locked
        after = ant.state.arcs[after].next
    return worst


@entry
def start(ant: Ant) -> int:
    """Loads `Orders.plan`."""
    load_plan(ant.instance, ant)
    return 0


@entry
def repair(ant: Ant, effort: int) -> int:
    """Takes customers off broken routes, for about `effort` stops' work. Returns 1 if that was enough."""
    p = ant.instance
    for route in range(ant.state.route_count):
        totals = ant.state.routes[route]
        while totals.overload > 0 or totals.excess > 0:
            if effort < 0:
                return 0
            effort -= totals.size * totals.size
            after = worst_stop(p, ant, route)
            leave_out(p, ant.state, leader_of(p, ant.state.arcs[after].next), 1)
            ant.scratch.removed_count = 0
            remove_stops(p, ant, after, 1)
            schedule(p, ant, route)
            keep(p, ant.state)
    adopt(p, ant.state)
    return 1


@entry
def finish(ant: Ant) -> int:
    """Writes the plan back."""
    store_plan(ant.instance, ant)
    return 0


@entry
def price(
    ant: Ant,
    vehicle_types: Ptr[I32],
    ends: Ptr[I32],
    stops: Ptr[I32],
    reloads: Ptr[I32],
    count: int,
    costs: Ptr[I64],
) -> int:
    """Prices any number of routes, which may share customers. One that is not valid costs -1."""
    p = ant.instance
    clear(p, ant.state)
    at = 0
    for route in range(count):
        node = p.customer_count
        while at < ends[route]:
            ant.state.arcs[node].next = stops[at]
            node = stops[at]
            if RELOADS:
                set_reload(ant.state, node, reloads[at])
            at += 1
        ant.state.arcs[node].next, ant.state.routes[0].vehicle_type = p.customer_count, vehicle_types[route]
        reprice(p, ant, 0, 0)
        costs[route] = ant.state.routes[0].cost if ant.state.overload == 0 and ant.state.excess == 0 else -1
    return 0
