"""The ways to put a job after a node of a rich route: where any delivery goes, and where the reloads do.

Each function returns the price of its cheapest way and writes that to `best`, or else returns `bound`.
"""

from __future__ import annotations

from gpuaco.core.rich.insertion import insert_together
from gpuaco.core.rich.quotes import own_late_fee, size_price, timing_price, true_price
from gpuaco.core.rules.profiles import meets_traffic, own_drive, own_leg, own_leg_in
from gpuaco.core.rules.reloads import RELEASES, RELOADS, by_depot, first_trip, is_at_depot, reload_at
from gpuaco.core.rules.several_windows import pass_stop
from gpuaco.core.rules.shipments import SHIPMENTS, partner_of
from gpuaco.core.rules.skills import SKILLS, lacks_skills
from gpuaco.core.rules.windows import added_time_warp, arc_time_warp
from gpuaco.core.variant import TIMETABLE
from gpuaco.native.marks import compiled, f32, greater, inlined, lesser, local, out_of_line
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER, Insertion, Shift

Leg = tuple[int, int, int, int]
"""Its length, its time at work, the arrival at its end, and the time warp on the way."""


@inlined
def job_loads(p: Instance, customer: I32) -> tuple[int, int, int]:
    """What a job adds to the load before its first stop, after that, and after its last."""
    before, partner = p.customers[customer].demand, partner_of(p, customer)
    if partner == NO_PARTNER:
        return before, before + p.jobs[customer].change, before + p.jobs[customer].change
    before += p.customers[partner].demand
    return before, before + p.jobs[customer].change, before + p.jobs[customer].change + p.jobs[partner].change


@inlined
def rooms_at(p: Instance, state: State, after: I32, on_next_trip: bool) -> tuple[int, int, int]:
    """On the arc after a node: the room there, the least room up to there, and the least from there on."""
    if RELOADS and on_next_trip:
        follower = state.arcs[after].next
        room = state.cargo[follower].room + p.jobs[follower].change
        return room, room, lesser(room, state.cargo[follower].room_after)
    cargo = state.cargo[after]
    return cargo.room, cargo.room_before, cargo.room_after


@inlined
def added_overload(least: int, room_before: int, room_after: int) -> int:
    """If the least room on a trip becomes `least`."""
    return greater(lesser(lesser(room_before, room_after), 0) - least, 0)


@inlined
def overload_together(p: Instance, customer: I32, room: int, room_before: int, room_after: int) -> int:
    before, between, afterwards = job_loads(p, customer)
    least = lesser(lesser(room_before - before, room - between), room_after - afterwards)
    return added_overload(least, room_before, room_after)


@inlined
def leg_to_job(p: Instance, state: State, customer: I32, after: I32, reload: I32, own_trip: bool) -> Leg:
    """From a node to a job's first stop. A later release holds the whole trip back."""
    arc, cargo, place = state.arcs[after], state.cargo[after], p.customers[customer].place
    vehicle_type = state.routes[arc.route].vehicle_type
    shift, leave, time_warp = p.shifts[vehicle_type], arc.leave, 0
    release = p.jobs[customer].release if RELEASES else 0
    if RELOADS and reload > 0:
        if cargo.reload > 0 and not own_trip:
            release = greater(release, cargo.start)
        length, work, arrival, time_warp, _ = by_depot(p, shift, arc.source, place, reload, leave, release)
        return length, work, arrival, time_warp
    if RELOADS and own_trip:
        start, time_warp = first_trip(p, p.vehicle_types[vehicle_type], shift, release)
        leave = start + p.vehicle_types[vehicle_type].via_service
    elif RELEASES and release > state.cargo[cargo.opener].start:
        start = lesser(release, state.cargo[cargo.opener].latest_start)
        leave = greater(leave, start if meets_traffic(shift) else start + cargo.busy)
        time_warp = release - start
    length, driving = own_leg_in(p, shift, arc.source, place)
    return length, driving, own_drive(p, shift, leave, driving), time_warp


@inlined
def leg_from_job(
    p: Instance, state: State, shift: Shift, last: I32, after: I32, reload: I32, leave: int
) -> Leg:
    """From a job's last stop to the node that used to follow `after`, with the time warp from there on."""
    arc, place, time_warp = state.arcs[after], p.customers[last].place, 0
    if RELOADS and reload > 0:
        release = state.cargo[state.cargo[arc.next].opener].start if RELEASES else 0
        length, work, arrival, time_warp, _ = by_depot(p, shift, place, arc.target, reload, leave, release)
    else:
        length, work = own_leg(p, shift, place, arc.target)
        arrival = own_drive(p, shift, leave, work)
    return length, work, arrival, time_warp + greater(arrival - arc.due, 0) - arc_time_warp(arc)


@inlined
def price_together(
    p: Instance,
    state: State,
    customer: I32,
    after: I32,
    before: I32,
    behind: I32,
    bound: F32,
    best: Ptr[Insertion],
) -> F32:
    """With any delivery straight after its pickup, and these reloads `before` and `behind` the job."""
    arc, last, stops = state.arcs[after], customer, 1
    totals = state.routes[arc.route]
    shift = p.shifts[totals.vehicle_type]
    own_trip = RELOADS and (before > 0) + (behind > 0) > (reload_at(state, after) > 0)
    length, work, arrival, time_warp = leg_to_job(p, state, customer, after, before, own_trip)
    leave, missed = pass_stop(p, customer, arrival)
    late, time_warp = own_late_fee(p, customer, leave), time_warp + missed
    work += p.customers[customer].service
    if partner_of(p, customer) != NO_PARTNER:
        last, stops = partner_of(p, customer), 2
        between, driving = own_leg(p, shift, p.customers[customer].place, p.customers[last].place)
        leave, missed = pass_stop(p, last, own_drive(p, shift, leave, driving))
        length, work = length + between, work + driving + p.customers[last].service
        late, time_warp = late + own_late_fee(p, last, leave), time_warp + missed
    onward, more_work, _, missed = leg_from_job(p, state, shift, last, after, behind, leave)
    room, room_before, room_after = rooms_at(p, state, after, before > 0 and not own_trip)
    if own_trip:
        room = p.vehicle_types[totals.vehicle_type].capacity
        room_before, room_after = room, room
    size = size_price(p, state, totals, length + onward - arc.distance, stops)
    load = state.load_price * f32(overload_together(p, customer, room, room_before, room_after))
    timing = timing_price(p, state, arc.route, time_warp + missed, work + more_work - arc.duration, late)
    if size + load + timing >= bound:
        return bound
    ways = local(Insertion)
    insert_together(p, ways[0], p.customer_count + arc.route, customer, after, arc.next)
    ways[0].reload_before, ways[0].reload_after = before, behind
    price = true_price(p, state, ways[0], size, load, timing, bound)
    if price < bound:
        best[0] = ways[0]
    return lesser(price, bound)


@compiled
def price_apart(p: Instance, state: State, pickup: I32, after: I32, bound: F32, best: Ptr[Insertion]) -> F32:
    """With the delivery after each later stop of the trip in turn, for as long as that can pay.

    If a reload follows `after`, the pickup comes behind it.
    """
    arc, delivery, reload = state.arcs[after], p.jobs[pickup].partner, reload_at(state, after)
    route, totals, drop = arc.route, state.routes[arc.route], p.customers[delivery]
    shift = p.shifts[totals.vehicle_type]
    ways = local(Insertion)
    inward, work, arrival, time_warp = leg_to_job(p, state, pickup, after, reload, False)
    leave, missed = pass_stop(p, pickup, arrival)
    onward, driving, arrival, ahead = leg_from_job(p, state, shift, pickup, after, 0, leave)
    detour, late = inward + onward - arc.distance, own_late_fee(p, pickup, leave)
    time_warp += missed
    work += p.customers[pickup].service + driving - arc.duration + drop.service
    before, between, afterwards = job_loads(p, pickup)
    room, room_before, room_after = rooms_at(p, state, after, reload > 0)
    least = lesser(room_before - before, room - between)
    least_size = size_price(p, state, totals, detour, 2)
    # No way from here on is cheaper than this, by definition.
    lowest = least_size + timing_price(p, state, route, time_warp + ahead, work, late)
    while lowest < bound:
        node, was_due = arc.next, arc.leave + arc.duration
        arc, cargo = state.arcs[node], state.cargo[node]
        leave, missed = pass_stop(p, node, arrival)
        least = lesser(least, cargo.room - between)
        if missed > 0 or least < 0 or leave > drop.close:
            time_warp += greater(missed - greater(was_due - p.customers[node].close, 0), 0)
            load = state.load_price * f32(added_overload(least, room_before, room_after))
            timing = timing_price(p, state, route, time_warp + greater(leave - drop.close, 0), work, late)
            lowest = greater(lowest, least_size + load + timing)
        there, driving = own_leg_in(p, shift, arc.source, drop.place)
        back, _ = own_leg(p, shift, drop.place, arc.target)
        least_here = lowest + totals.rate * f32(greater(there + back - arc.distance, 0))
        if least_here < bound:
            done, missed = pass_stop(p, delivery, own_drive(p, shift, leave, driving))
            behind = reload_at(state, node)
            back, more_work, _, ahead = leg_from_job(p, state, shift, delivery, node, behind, done)
            size = size_price(p, state, totals, detour + there + back - arc.distance, 2)
            overload = added_overload(lesser(least, cargo.room_after - afterwards), room_before, room_after)
            load, fees = state.load_price * f32(overload), late + own_late_fee(p, delivery, done)
            more_work += work + driving - arc.duration
            timing = timing_price(p, state, route, time_warp + greater(missed + ahead, 0), more_work, fees)
            if size + load + timing < bound:
                way = ways[0]
                insert_together(p, way, p.customer_count + route, pickup, after, arc.next)
                way.first_next, way.second_after = state.arcs[after].next, node
                way.reload_before, way.reload_after = reload, behind
                price = greater(true_price(p, state, way, size, load, timing, bound), least_here)
                if price < bound:
                    best[0], bound = way, price
        if arc.next >= p.customer_count or reload_at(state, node) > 0:
            break
        arrival = leave + arc.duration
        if meets_traffic(shift):
            _, driving = own_leg(p, shift, arc.source, arc.target)
            arrival = own_drive(p, shift, leave, driving)
    return bound


@inlined
def reloads_for(p: Instance, state: State, after: I32, option: I32) -> tuple[I32, I32]:
    """The reloads before and behind a job at a depot: with option 0 it joins the trip that passes `after`.

    With -1 it joins the one that a reload there starts. From 1 on it has a trip of its own, by that depot.
    """
    reload = reload_at(state, after)
    if option <= 0:
        return reload if option < 0 else 0, 0 if option < 0 else reload
    is_last = state.arcs[after].next >= p.customer_count
    return option if is_last else reload, 0 if is_last else option


@out_of_line
@compiled
def cheapest_way(
    p: Instance, state: State, customer: I32, after: I32, bound: F32, best: Ptr[Insertion]
) -> F32:
    arc = state.arcs[after]
    vehicle_type = state.routes[arc.route].vehicle_type
    if SKILLS and lacks_skills(p, p.customers[customer].skill_group, vehicle_type):
        return bound
    depots = 0
    if RELOADS and is_at_depot(p, state, after) and state.margins[arc.route].reloads_left > 0:
        depots = p.shifts[vehicle_type].reload_count
    for option in range(-1 if reload_at(state, after) > 0 else 0, depots + 1):
        before, behind = reloads_for(p, state, after, option)
        bound = price_together(p, state, customer, after, before, behind, bound, best)
    if SHIPMENTS and partner_of(p, customer) != NO_PARTNER and arc.next < p.customer_count:
        bound = price_apart(p, state, customer, after, bound, best)
    return bound


@inlined
def lowest_price(p: Instance, state: State, customer: I32, after: I32) -> F32:
    """Away from depots no way is cheaper than this, which is quick enough to try on every position."""
    arc, stop, partner = state.arcs[after], p.customers[customer], partner_of(p, customer)
    totals = state.routes[arc.route]
    shift, time_warp = p.shifts[totals.vehicle_type], 0
    inward, driving_in = own_leg_in(p, shift, arc.source, stop.place)
    onward, driving_on = own_leg(p, shift, stop.place, arc.target)
    if partner != NO_PARTNER:
        # Legs need not keep the triangle inequality, so the way by the delivery may be the shorter.
        there, driving_there = own_leg(p, shift, stop.place, p.customers[partner].place)
        back, driving_back = own_leg(p, shift, p.customers[partner].place, arc.target)
        onward, driving_on = lesser(onward, there + back), lesser(driving_on, driving_there + driving_back)
    if p.has_windows and not meets_traffic(shift):
        time_warp = greater(added_time_warp(arc, stop, driving_in, driving_on), 0)
    price = size_price(p, state, totals, inward + onward - arc.distance, 1)
    price += state.time_price * f32(time_warp)
    return price - f32(totals.early) if TIMETABLE else price


@inlined
def price_job_after(p: Instance, state: State, customer: I32, after: I32, bound: F32) -> F32:
    ways = local(Insertion)
    lowest = -f32(3e38)
    if not (RELOADS and p.has_reloads != 0 and is_at_depot(p, state, after)):
        lowest = lowest_price(p, state, customer, after)
    if lowest >= bound:
        return lowest
    return greater(cheapest_way(p, state, customer, after, bound, ways), lowest)
