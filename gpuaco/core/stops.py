"""Works a route out afresh from its links, outside the `rich` variant, which has `rich/trips.py` for that."""

from __future__ import annotations

from gpuaco.core.departure import departure_for
from gpuaco.core.journal import touch
from gpuaco.core.legs import distance, duration
from gpuaco.core.rules.capacity import DIMENSIONS, add_loads, clear_loads, load_row
from gpuaco.core.rules.priorities import PRIORITIES, is_out_of_order
from gpuaco.core.rules.route_duration import (
    span_route,
)
from gpuaco.core.rules.skills import SKILLS, lacks_skills
from gpuaco.core.rules.windows import (
    STALE,
    WINDOWS,
    arc_time_warp,
    first_leave,
    leave_after,
    refresh_due_times,
)
from gpuaco.core.variant import DURATION, LIMITS, WALK
from gpuaco.core.walk import clear_visit, depart
from gpuaco.native.marks import (
    compiled,
    f32,
    greater,
    inlined,
)
from gpuaco.native.structs import I32
from gpuaco.packed.layout import NO_PRIORITY, Arc, Instance, State, VehicleType


@inlined
def set_target(p: Instance, arc: Arc, target: I32) -> None:
    length = distance(p, arc.source, target)
    arc.target, arc.distance, arc.duration = target, length, duration(p, arc.source, target, length)


@compiled
def depart_promptly(p: Instance, state: State, route: I32) -> None:
    """Leaves as soon as is of any use, which gives later stops the most slack."""
    vehicle, head = p.vehicle_types[state.routes[route].vehicle_type], state.arcs[p.customer_count + route]
    departure = vehicle.first_departure
    if head.next < p.customer_count:
        departure = departure_for(p, vehicle, head.next, head.duration, 0)
    depart(p, state, route, departure)


@inlined
def relink(p: Instance, state: State, vehicle: VehicleType, route: I32) -> None:
    """Makes a route's arcs, leaving times and totals agree with its `next` links.

    Only what differs is written, since a change to a long route leaves most of it as it was.
    """
    head, timed = p.customer_count + route, WINDOWS and p.has_windows != 0
    node, leave, length, load, size, time_warp = head, first_leave(vehicle), 0, 0, 0, 0
    while True:
        arc = state.arcs[node]
        follower = arc.next
        target = vehicle.end if follower == head else p.customers[follower].place
        if node == head or arc.target != target:
            set_target(p, touch(state, node), target)
        if WALK or node == head or arc.route != route or (timed and arc.leave != leave):
            touch(state, node)
            arc.route, arc.leave = route, STALE if WALK else leave
            if WALK:
                clear_visit(state.visits[node])
        if state.arcs[follower].prev != node:
            touch(state, follower).prev = node
        length += arc.distance
        if follower == head:
            break
        stop = p.customers[follower]
        if timed:
            time_warp += greater(leave + arc.duration - stop.close, 0)
            leave = leave_after(stop, leave + arc.duration)
        node, load, size = follower, load + stop.demand, size + 1
    last, totals = touch(state, node), state.routes[route]
    last.due = vehicle.due
    totals.room, totals.distance = vehicle.capacity - load, vehicle.lead_distance + length
    totals.size, totals.rate = size, f32(vehicle.distance_rate)
    totals.broken = totals.late = totals.early = 0
    totals.time_warp = time_warp + arc_time_warp(last) if timed else 0


@inlined
def count_limits(p: Instance, state: State, route: I32) -> None:
    """Adds up a route's extra loads, and its stops that break a rule of skills or priorities."""
    totals, loads = state.routes[route], load_row(p, state.loads, route)
    if DIMENSIONS:
        clear_loads(p, loads)
    node, highest, broken = state.arcs[p.customer_count + route].next, NO_PRIORITY, 0
    while node < p.customer_count:
        stop = p.customers[node]
        if DIMENSIONS:
            add_loads(p, loads, node, 1)
        unskilled = SKILLS and lacks_skills(p, stop.skill_group, totals.vehicle_type)
        broken += unskilled or (PRIORITIES and is_out_of_order(stop.priority, highest))
        highest = greater(highest, stop.priority)
        node = state.arcs[node].next
    totals.broken = broken


@inlined
def refresh_stops(p: Instance, state: State, route: I32) -> None:
    vehicle, head = p.vehicle_types[state.routes[route].vehicle_type], p.customer_count + route
    state.arcs[head].source = vehicle.start
    relink(p, state, vehicle, route)
    if WINDOWS and p.has_windows:
        refresh_due_times(p, state, head)
    if LIMITS:
        count_limits(p, state, route)
    if WALK:
        depart_promptly(p, state, route)
    if DURATION and p.has_duration:
        span_route(p, state, vehicle, head)
