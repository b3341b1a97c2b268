"""Changes to an ant's routes. Each leaves times, route totals and the ant's totals up to date."""

from __future__ import annotations

from gpuaco.core.departure import best_departure, departure_for
from gpuaco.core.journal import count_vehicle, touch, touch_route, unassign
from gpuaco.core.legs import distance_in, duration_in
from gpuaco.core.rich.edits import cut_out_job, link_job
from gpuaco.core.rich.trips import refresh_trips, retime
from gpuaco.core.rules.capacity import DIMENSIONS, add_loads, load_row
from gpuaco.core.rules.route_duration import (
    duration_charges,
    duration_through,
    span_back,
    span_forward,
)
from gpuaco.core.rules.windows import (
    NO_NODE,
    STALE,
    WINDOWS,
    added_time_warp,
    arc_time_warp,
    total_time_warp,
    update_times,
)
from gpuaco.core.stops import refresh_stops, set_target
from gpuaco.core.totals import route_cost, route_excess, route_overload
from gpuaco.core.variant import DURATION, LIMITS, RICH, TIMETABLE, WALK
from gpuaco.core.walk import clear_visit, depart, set_visit, walk_forward
from gpuaco.native.marks import (
    ON_ONE_LANE,
    compiled,
    greater,
    inlined,
    lesser,
    out_of_line,
    scan,
)
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Ant, Arc, Instance, State, VehicleType


@out_of_line
@compiled
def update_cost(p: Instance, state: State, route: I32) -> None:
    """Prices a route from its totals, and passes the change on to the ant's."""
    totals = state.routes[route]
    cost = overload = excess = wages = overrun = 0
    counted = -1
    if totals.size > 0:
        counted = totals.vehicle_type
        if WALK or RICH:
            wages, overrun = totals.wages, totals.overrun
        if DURATION and p.has_duration:
            vehicle, last = p.vehicle_types[counted], state.arcs[p.customer_count + route].prev
            wages, overrun = duration_charges(vehicle, duration_through(state, vehicle, last))
        cost, excess = route_cost(p, totals, wages), route_excess(p, totals, overrun)
        overload = route_overload(p, totals, load_row(p, state.loads, route))
    state.cost += cost - totals.cost
    state.overload += overload - totals.overload
    state.excess += excess - totals.excess
    totals.cost, totals.overload, totals.excess = cost, overload, excess
    if counted != totals.counted:
        count_vehicle(state, totals.counted, counted)
        totals.counted = counted
        state.lowest_free = lesser(state.lowest_free, route)


@inlined
def add_goods(p: Instance, state: State, route: I32, customer: I32, sign: I32) -> None:
    """Adds a customer's stop and goods to a route's totals, or with sign -1 takes them off."""
    totals = state.routes[route]
    totals.room -= sign * p.customers[customer].demand
    totals.size += sign
    if DIMENSIONS:
        add_loads(p, load_row(p, state.loads, route), customer, sign)


@out_of_line
@compiled
def reschedule(p: Instance, ant: Ant, route: I32) -> None:
    departure = best_departure(p, ant, route)
    if ON_ONE_LANE:
        depart(p, ant.state, route, departure)
        update_cost(p, ant.state, route)


@inlined
def searches_departures(p: Instance) -> bool:
    """Whether a route may get cheaper when it is scheduled."""
    return (WALK or (TIMETABLE and (p.has_fees != 0 or p.variable_times != 0))) and p.free_departure != 0


@inlined
def may_depart_better(p: Instance, state: State, route: I32) -> bool:
    totals = state.routes[route]
    if not searches_departures(p) or totals.size == 0:
        return False
    return p.variable_times != 0 or totals.early + totals.late > 0 or state.margins[route].idle > 0


@inlined
def schedule(p: Instance, ant: Ant, route: I32) -> None:
    """Moves a route to its best departure. Other changes hold the departure, to stay cheap."""
    if WALK and p.free_departure and ant.state.routes[route].size > 0:
        reschedule(p, ant, route)
    if TIMETABLE and may_depart_better(p, ant.state, route):
        if ON_ONE_LANE:
            retime(p, ant.state, route, True)
            update_cost(p, ant.state, route)


@out_of_line
@compiled
def refresh(p: Instance, state: State, route: I32) -> None:
    """Recomputes a route from its vehicle type, its `next` links and its reloads alone."""
    if ON_ONE_LANE:
        touch_route(state, route)
        if RICH:
            refresh_trips(p, state, route)
        else:
            refresh_stops(p, state, route)
        update_cost(p, state, route)


@inlined
def front_departure(
    p: Instance, vehicle: VehicleType, head: Arc, customer: I32, inward: int, onward: int
) -> int:
    """The departure with a new first stop that, where it can, leaves the other stops' times alone."""
    arrival = 0
    if head.next < p.customer_count and p.free_departure:
        arrival = head.leave + head.duration - onward - p.customers[customer].service
    return departure_for(p, vehicle, customer, inward, arrival)


@inlined
def link_in(p: Instance, state: State, customer: I32, after: I32) -> None:
    """The part of `insert` that comes before hard windows are updated."""
    stop, arc, added = p.customers[customer], touch(state, after), touch(state, customer)
    route = arc.route
    totals = touch_route(state, route)
    inward = distance_in(p, arc.source, stop.place)
    driving = duration_in(p, arc.source, stop.place, inward)
    set_target(p, added, arc.target)
    totals.distance += inward + added.distance - arc.distance
    add_goods(p, state, route, customer, 1)
    departure = totals.departure if WALK else 0
    if WALK:
        clear_visit(state.visits[customer])
        if after >= p.customer_count:
            vehicle = p.vehicle_types[totals.vehicle_type]
            departure = front_departure(p, vehicle, arc, customer, driving, added.duration)
    if WINDOWS and p.has_windows:
        totals.time_warp += added_time_warp(arc, stop, driving, added.duration)
    added.route, added.prev, added.next, added.leave, added.due = route, after, arc.next, STALE, arc.due
    touch(state, arc.next).prev = customer
    arc.next, arc.target, arc.distance, arc.duration, arc.due = customer, stop.place, inward, driving, STALE
    if WALK:
        if departure != totals.departure:
            depart(p, state, route, departure)
        else:
            walk_forward(p, state, route, after)


@compiled
def insert(p: Instance, state: State, customer: I32, after: I32, appending: bool) -> None:
    """Puts a customer after a node. While `appending`, only a route's last position stays priceable."""
    if RICH:
        if ON_ONE_LANE:
            link_job(p, state, customer, after)
        refresh(p, state, state.arcs[after].route)
        return
    if ON_ONE_LANE:
        link_in(p, state, customer, after)
    if WINDOWS and p.has_windows:
        update_times(p, state, after, NO_NODE if appending else customer)
    if ON_ONE_LANE:
        if DURATION and p.has_duration:
            state.spans[customer] = state.spans[after]
            span_forward(p, state, after)
            if not appending:
                span_back(p, state, customer)
        update_cost(p, state, state.arcs[after].route)


@inlined
def link_out(p: Instance, ant: Ant, after: I32, count: I32) -> None:
    """The part of `remove_stops` that comes before times are updated."""
    state, scratch = ant.state, ant.scratch
    arc = touch(state, after)
    route, gone = arc.route, arc
    totals = touch_route(state, route)
    totals.distance -= arc.distance
    for _ in range(count):
        customer = gone.next
        gone = touch(state, customer)
        totals.distance -= gone.distance
        add_goods(p, state, route, customer, -1)
        if WALK:
            set_visit(totals, state.visits[customer], 0, 0, 0)
        unassign(p, gone, customer)
        scratch.removed[scratch.removed_count] = customer
        scratch.removed_count += 1
    arc.next, arc.due = gone.next, gone.due
    touch(state, arc.next).prev = after
    set_target(p, arc, gone.target)
    totals.distance += arc.distance


@out_of_line
@compiled
def remove_jobs(p: Instance, ant: Ant, after: I32, count: I32, spared: I32, more: I32) -> None:
    """In a rich route: removes the jobs of `count` stops after a node, spares some, and removes `more`."""
    state, doomed, route = ant.state, ant.scratch.order, ant.state.arcs[after].route
    if ON_ONE_LANE:
        node = after
        for k in range(count + spared + more):
            node = state.arcs[node].next
            doomed[k] = node
        for k in range(count + spared + more):
            if k < count or k >= count + spared:
                cut_out_job(p, ant, doomed[k])
    refresh(p, state, route)


@out_of_line
@compiled
def remove_stops(p: Instance, ant: Ant, after: I32, count: I32) -> None:
    """Moves the `count` customers after a node to `Scratch.removed`."""
    if RICH:
        remove_jobs(p, ant, after, count, 0, 0)
        return
    state, route = ant.state, ant.state.arcs[after].route
    totals = state.routes[route]
    if ON_ONE_LANE:
        link_out(p, ant, after, count)
    if LIMITS and totals.broken > 0:
        refresh(p, state, route)
        return
    if WINDOWS and p.has_windows:
        update_times(p, state, after, after)
    if ON_ONE_LANE:
        if WALK:
            walk_forward(p, state, route, after)
        if WINDOWS and p.has_windows:
            if totals.time_warp > 0:
                totals.time_warp = total_time_warp(p, state, p.customer_count + route)
            else:
                totals.time_warp = arc_time_warp(state.arcs[after])
        if DURATION and p.has_duration:
            last = state.spans[ant.scratch.removed[ant.scratch.removed_count - 1]]
            state.spans[after].after, state.spans[after].floor = last.after, last.floor
            span_forward(p, state, after)
            span_back(p, state, after)
        update_cost(p, state, route)


@inlined
def available(p: Instance, state: State, vehicle_type: I32) -> bool:
    return state.used[vehicle_type] < p.vehicle_types[vehicle_type].count


@inlined
def first_empty_route(p: Instance, state: State) -> I32:
    """There is one while the plan has fewer vehicles than `Orders.fleet`."""
    for route in scan(state.lowest_free, p.max_routes):
        if state.routes[route].size == 0:
            return route
    return p.max_routes


@compiled
def open_route(p: Instance, state: State, vehicle_type: I32) -> I32:
    """Gives the first empty route a vehicle of this type, and returns its head."""
    route = first_empty_route(p, state)
    if ON_ONE_LANE:
        state.lowest_free, state.route_count = route, greater(state.route_count, route + 1)
        state.routes[route].vehicle_type = vehicle_type
    refresh(p, state, route)
    return p.customer_count + route


@out_of_line
@compiled
def swap_tails(p: Instance, state: State, first: I32, second: I32) -> None:
    """Exchanges the customers after two nodes on different routes. Only `next` links change."""
    one, other = touch(state, first), touch(state, second)
    one_head, other_head = p.customer_count + one.route, p.customer_count + other.route
    one_tail, other_tail = one.next, other.next
    one.next = one_head if other_tail == other_head else other_tail
    other.next = other_head if one_tail == one_head else one_tail
    if one_tail != one_head:
        touch(state, state.arcs[one_head].prev).next = other_head
    if other_tail != other_head:
        touch(state, state.arcs[other_head].prev).next = one_head


@out_of_line
@compiled
def reverse(state: State, after: I32, last: I32) -> None:
    """Turns round the customers that follow `after`, up to `last`. Only links change."""
    beyond = state.arcs[last].next
    node, follower = state.arcs[after].next, beyond
    while node != beyond:
        arc = touch(state, node)
        touch(state, follower).prev = node
        onward = arc.next
        arc.next, follower, node = follower, node, onward
    touch(state, after).next = follower
