"""Finds where a customer goes most cheaply. Of equal prices, the first one looked at wins."""

from __future__ import annotations

from gpuaco.core.legs import distance
from gpuaco.core.pricing import price_after, price_alone
from gpuaco.core.routes import available
from gpuaco.core.rules.priorities import PRIORITIES, may_be_in_order
from gpuaco.core.rules.reloads import RELOADS, is_at_depot
from gpuaco.core.rules.shipments import partner_of
from gpuaco.core.rules.windows import WINDOWS
from gpuaco.core.trails import level_between
from gpuaco.core.tuning import BLOCK
from gpuaco.core.variant import RICH
from gpuaco.native.marks import by_hand, choose, compiled, f32, greater, i64, inlined, lesser
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import MOST_STRINGS, Ant, Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER

NOWHERE = -1
"""A position is a node to follow, or this, or -2 - vehicle type for a new route."""

VAST = 1 << 60


@inlined
def neighbours_of(p: Instance, customer: I32) -> Ptr[I32]:
    return p.neighbours + i64(customer) * p.width


@inlined
def node_before(state: State, neighbour: I32) -> I32:
    """The position that an entry of a neighbour list stands for."""
    return choose(neighbour & 1 == 1, state.arcs[neighbour >> 1].prev, neighbour >> 1)


@by_hand
@inlined
def cheapest_type(p: Instance, state: State, customer: I32, bound: F32) -> I32:
    """The spare vehicle type that serves a customer alone most cheaply, if below `bound`; otherwise -1."""
    chosen = -1
    for vehicle_type in range(p.type_count):
        if available(p, state, vehicle_type):
            price = price_alone(p, state, customer, vehicle_type)
            if price < bound:
                chosen, bound = vehicle_type, price
    return chosen


@compiled
def cheapest_new_route(p: Instance, ant: Ant, customer: I32, bound: F32) -> I32:
    if ant.state.vehicles < ant.orders.fleet and p.customers[customer].solo_cost < bound:
        return -2 - cheapest_type(p, ant.state, customer, bound)
    return NOWHERE


@by_hand
@compiled
def cheapest_anywhere(p: Instance, state: State, customer: I32, bound: F32) -> I32:
    """Looks at every position on every route."""
    position = NOWHERE
    for after in range(p.customer_count + state.route_count):
        if state.routes[state.arcs[after].route].size > 0:
            price = price_after(p, state, customer, after, bound)
            if price < bound:
                position, bound = after, price
    return position


@inlined
def tolerance(bound: F32, price: F32) -> int:
    """The overload or excess that would use up the whole bound, at this price for each unit."""
    return i64(lesser(greater(bound, f32(0)) / price, f32(VAST)))


@inlined
def may_fit_load(p: Instance, state: State, customer: I32, after: I32, overload: int) -> bool:
    """False if the position would add more overload than this."""
    demand = p.customers[customer].demand
    if RICH:
        cargo, carried = state.cargo[after], demand + p.jobs[customer].change
        fits = greater(cargo.room_before, 0) >= demand - overload
        fits &= (
            greater(cargo.room_after if partner_of(p, customer) == NO_PARTNER else cargo.room, 0)
            >= carried - overload
        )
        if RELOADS and p.has_reloads:
            fits |= is_at_depot(p, state, after)
        if PRIORITIES:
            fits &= may_be_in_order(p, state, customer, after)
        return fits & (state.arcs[after].route != p.max_routes)
    return state.routes[state.arcs[after].route].room >= (demand - overload if demand > overload else -VAST)


@inlined
def may_fit_time(p: Instance, state: State, customer: I32, after: I32, time_warp: int) -> bool:
    """False if the position would add more time warp than this, even with no driving."""
    stop, arc = p.customers[customer], state.arcs[after]
    if RELOADS and p.has_reloads and after >= p.customer_count:
        return True  # a trip of its own need not wait for the release of the one that is first now
    leaves = greater(arc.leave, stop.open) + (stop.service - time_warp)
    return (arc.leave <= stop.close + time_warp) & (leaves <= arc.due)


@inlined
def _promising(p: Instance, state: State, customer: int, after: int, overload: int, time_warp: int) -> bool:
    """Needs no matrix."""
    fits = may_fit_load(p, state, customer, after, overload)
    if (WINDOWS or RICH) and p.has_windows:
        return fits & may_fit_time(p, state, customer, after, time_warp)
    return fits


@compiled
def trail_penalty(p: Instance, ant: Ant, customer: I32, after: I32) -> F32:
    """What a position costs more for each of its two arcs that is off the trails."""
    arc, place, trails = ant.state.arcs[after], p.customers[customer].place, ant.orders.trails
    levels = level_between(p, trails, arc.source, place) + level_between(p, trails, place, arc.target)
    return ant.orders.trail_penalty * greater(f32(2) - levels, f32(0))


@inlined
def out_of_reach(p: Instance, customer: I32, near: Ptr[I32], start: I32, bound: F32) -> bool:
    """Whether the neighbours from `start` on are too far away to do better."""
    if start >= p.width or near[start] >> 1 == customer:
        return True
    away = distance(p, p.customers[customer].place, p.customers[near[start] >> 1].place)
    return bound < p.reach_rate * f32(away)


@by_hand
@compiled
def cheapest_position(p: Instance, ant: Ant, customer: I32, bound: F32, overlooked: I32) -> I32:
    """Looks at the ends of the routes just changed, beside the neighbours, and at new routes.

    Neighbours come in blocks, and the search ends at a block that is out of reach. Branches here cannot be
    predicted, so each block is first sifted without any, and then priced.
    """
    state, positions = ant.state, ant.scratch.positions
    position, near, count = NOWHERE, neighbours_of(p, customer), 0
    overload, time_warp = tolerance(bound, state.load_price), tolerance(bound, state.time_price)
    for k in range(lesser(state.dirty_route_count, MOST_STRINGS // 2)):
        head = p.customer_count + state.dirty_routes[k]
        last = state.arcs[head].prev
        positions[count] = head
        count += _promising(p, state, customer, head, overload, time_warp) & (last != head)
        positions[count] = last
        count += _promising(p, state, customer, last, overload, time_warp) & (last != head)
    start = 0
    while True:
        for k in range(start, lesser(start + BLOCK, p.width)):
            after = node_before(state, near[k])
            positions[count] = after
            count += _promising(p, state, customer, after, overload, time_warp)
        for k in range(count):
            after = positions[k]
            price = price_after(p, state, customer, after, bound)
            if ant.orders.trail_penalty > f32(0) and price < bound:
                price += trail_penalty(p, ant, customer, after)
            better = (price < bound) & (after != overlooked)
            position, bound = choose(better, after, position), choose(better, price, bound)
        start, count = start + BLOCK, 0
        if out_of_reach(p, customer, near, start, bound):
            break
        overload, time_warp = tolerance(bound, state.load_price), tolerance(bound, state.time_price)
    alone = NOWHERE if overlooked < NOWHERE else cheapest_new_route(p, ant, customer, bound)
    return position if alone == NOWHERE else alone
