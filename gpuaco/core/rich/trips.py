"""Works a rich route out afresh from its links and reloads: a pass forward, and a pass back.

The times in its arcs are from the earliest departure, with no breaks and no variances. So they are never
later than the true ones, and a position that is too late by them is too late.
"""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.core.rich.insertion import insert_nothing
from gpuaco.core.rich.leaving import search_departures, time_route
from gpuaco.core.rich.loads import walked_overload
from gpuaco.core.rules.first_stops import FIRST_STOPS
from gpuaco.core.rules.priorities import PRIORITIES, is_out_of_order
from gpuaco.core.rules.profiles import PROFILES, meets_traffic, own_drive, own_leg
from gpuaco.core.rules.reloads import RELEASES, RELOADS, by_depot, depot_of, first_trip, reload_at, set_reload
from gpuaco.core.rules.several_windows import last_allowed, pass_stop
from gpuaco.core.rules.shipments import SHIPMENTS
from gpuaco.core.rules.skills import SKILLS, lacks_skills
from gpuaco.core.rules.traffic import TRAFFIC
from gpuaco.core.rules.wages import marginal_wage
from gpuaco.core.variant import TIMETABLE
from gpuaco.native.marks import compiled, f32, greater, inlined, lesser, local, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import NEVER, NO_PRIORITY, Arc, Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER, Insertion, Shift, Timetable


@inlined
def trip_needs(p: Instance, state: State, shift: Shift, node: I32) -> tuple[int, int]:
    """The demand and the latest release of the trip after this node. Drops a reload that cannot be made."""
    demand = release = 0
    node = state.arcs[node].next
    while node < p.customer_count:
        demand += p.customers[node].demand
        if RELEASES:
            release = greater(release, p.jobs[node].release)
        follower = state.arcs[node].next
        if reload_at(state, node) > 0:
            if follower >= p.customer_count or shift.reload_count == 0:
                set_reload(state, node, 0)
            else:
                state.cargo[node].reload = lesser(state.cargo[node].reload, shift.reload_count)
                break
        node = follower
    return demand, release


@inlined
def measure_leg(p: Instance, shift: Shift, arc: Arc, target: I32, is_head: bool) -> None:
    """Most arcs are as they were, and where all vehicles drive alike those need no looking up."""
    if is_head or arc.target != target or (PROFILES and p.has_profiles) or (TRAFFIC and p.period_count > 0):
        arc.distance, driving = own_leg(p, shift, arc.source, target)
        arc.duration = own_drive(p, shift, arc.leave, driving) - arc.leave


@inlined
def shipments_boarding(p: Instance, state: State, customer: I32) -> I32:
    """1 at a pickup, and -1 at a delivery whose pickup has come before it."""
    job = p.jobs[customer]
    if job.partner == NO_PARTNER:
        return 0
    if job.leader == customer:
        state.cargo[customer].is_awaited = 1
        return 1
    return -state.cargo[job.leader].is_awaited


@inlined
def go_forward(p: Instance, state: State, route: I32) -> None:
    """Sets the arcs' legs and leaving times, the loads, and the totals that need no timetable."""
    totals, head = state.routes[route], p.customer_count + route
    vehicle, shift = p.vehicle_types[totals.vehicle_type], p.shifts[totals.vehicle_type]
    demand, release = trip_needs(p, state, shift, head)
    start, time_warp = first_trip(p, vehicle, shift, release)
    state.arcs[head].source, state.cargo[head].start = vehicle.start, start
    totals.departure = vehicle.first_departure if shift.has_via != 0 else start
    node, opener, leave, busy = head, head, start + vehicle.via_service, vehicle.via_service
    room, least, overload, length = vehicle.capacity - demand, NEVER, 0, vehicle.lead_distance
    size, aboard, reloads, broken, highest, turn = 0, 0, 0, 0, NO_PRIORITY, 0
    while True:
        arc, cargo = touch(state, node), state.cargo[node]
        follower, least = arc.next, lesser(least, room)
        target = vehicle.end if follower == head else p.customers[follower].place
        arc.route, arc.leave, state.arcs[follower].prev = route, leave, node
        cargo.room, cargo.room_before, cargo.aboard = room, least, aboard
        if RELOADS or RELEASES:
            cargo.busy, cargo.opener = busy, opener
        if RELOADS and cargo.reload > 0:
            overload, broken, reloads = overload + greater(-least, 0), broken + aboard, reloads + 1
            demand, release = trip_needs(p, state, shift, node)
            arc.distance, _, arrival, late, cargo.start = by_depot(
                p, shift, arc.source, target, cargo.reload, leave, release
            )
            arc.duration, busy, time_warp = arrival - leave, arrival - cargo.start, time_warp + late
            room, opener = vehicle.capacity - demand, node
            least = room
        else:
            measure_leg(p, shift, arc, target, node == head)
            busy += arc.duration
        arc.target = target
        length += arc.distance
        if follower == head:
            break
        stop = p.customers[follower]
        leave, late = pass_stop(p, follower, leave + arc.duration)
        time_warp += late
        busy, room = busy + stop.service, room - p.jobs[follower].change
        if SHIPMENTS:
            boarding = shipments_boarding(p, state, follower)
            aboard += boarding
            broken += boarding == 0 and p.jobs[follower].partner != NO_PARTNER
        if SKILLS:
            broken += lacks_skills(p, stop.skill_group, totals.vehicle_type)
        if PRIORITIES:
            broken += is_out_of_order(stop.priority, highest)
            highest = greater(highest, stop.priority)
        if FIRST_STOPS:
            broken += p.jobs[follower].turn < turn
            turn = p.jobs[follower].turn
        node, size = follower, size + 1
    totals.room, totals.distance, totals.size = -(overload + greater(-least, 0)), length, size
    totals.rate = f32(vehicle.distance_rate)
    totals.time_warp = time_warp + greater(leave + state.arcs[node].duration - vehicle.due, 0)
    totals.broken = broken + aboard + greater(reloads - shift.max_reloads, 0)
    totals.late = totals.early = totals.wages = totals.overrun = 0
    state.margins[route].reloads_left = shift.max_reloads - reloads


@inlined
def latest_leave(p: Instance, shift: Shift, source: I32, target: I32, due: int) -> int:
    _, driving = own_leg(p, shift, source, target)
    return own_drive(p, shift, due, -driving)


@inlined
def go_back(p: Instance, state: State, route: I32) -> None:
    """Sets the arcs' due times, the room ahead of each node, and each trip's latest start."""
    vehicle_type, head = state.routes[route].vehicle_type, p.customer_count + route
    vehicle, shift = p.vehicle_types[vehicle_type], p.shifts[vehicle_type]
    node, due, least = state.arcs[head].prev, vehicle.due, NEVER
    while True:
        arc, cargo = state.arcs[node], state.cargo[node]
        leave = due - arc.duration
        if RELOADS and cargo.reload > 0:
            depot = depot_of(p, shift, cargo.reload)
            latest = latest_leave(p, shift, depot.place, arc.target, due) - shift.reload_service
            cargo.latest_start, least = greater(lesser(latest, depot.close), cargo.start), NEVER
            leave = latest_leave(p, shift, arc.source, depot.place, cargo.latest_start)
        elif meets_traffic(shift):
            leave = latest_leave(p, shift, arc.source, arc.target, due)
        least = lesser(least, cargo.room)
        arc.due, cargo.room_after, cargo.is_awaited = due, least, 0
        if node == head:
            cargo.latest_start = greater(lesser(leave - vehicle.via_service, shift.via_close), cargo.start)
            return
        due = last_allowed(p, node, leave - p.customers[node].service)
        node = arc.prev


@inlined
def adopt_table(p: Instance, state: State, route: I32, table: Timetable) -> None:
    totals, margins = state.routes[route], state.margins[route]
    totals.departure, totals.time_warp, totals.overrun = table.departure, table.time_warp, table.overrun
    totals.wages, totals.late, totals.early = table.wages, table.late, table.early
    # In traffic, more driving need not make a route last longer.
    margins.idle = NEVER if p.period_count > 0 else table.waited
    margins.time_left = p.vehicle_types[table.vehicle_type].max_duration - table.lasts
    margins.wage_rate = marginal_wage(p, table.vehicle_type, table.lasts)


@out_of_line
@compiled
def retime(p: Instance, state: State, route: I32, searches: bool) -> None:
    """Sets the totals that come from the timetable."""
    ways = local(Insertion)
    tables = local(Timetable)
    insert_nothing(ways[0], p.customer_count + route)
    tables[0].vehicle_type, tables[0].broken = state.routes[route].vehicle_type, state.routes[route].broken
    time_route(p, state, ways[0], tables)
    if searches:
        search_departures(p, state, ways[0], tables)
    adopt_table(p, state, route, tables[0])


@inlined
def refresh_trips(p: Instance, state: State, route: I32) -> None:
    go_forward(p, state, route)
    go_back(p, state, route)
    if p.extra_dimensions > 0:
        ways = local(Insertion)
        totals = state.routes[route]
        insert_nothing(ways[0], p.customer_count + route)
        totals.room -= walked_overload(p, state, ways[0], totals.vehicle_type, 1)
    if TIMETABLE and p.has_timetable:
        retime(p, state, route, False)
