"""What it would cost to put a customer somewhere, broken rules included at the ant's prices.

Prices are single precision: they choose among positions, and never decide what is valid. A price is built
from terms that cannot lower it, so it may stop as soon as it reaches `bound`. That is also why lanes that
price side by side, under a looser bound than the CPU has by then, choose the same position.
"""

from __future__ import annotations

from gpuaco.core.labels import end_label, extend_label, start_label
from gpuaco.core.legs import distance, distance_in, duration, duration_in
from gpuaco.core.rich.solo import price_solo
from gpuaco.core.rich.ways import price_job_after
from gpuaco.core.routes import front_departure
from gpuaco.core.rules.capacity import DIMENSIONS, added_excess, added_extra_overload, load_row
from gpuaco.core.rules.costs import driving_price
from gpuaco.core.rules.max_distance import MAX_DISTANCE, added_distance_excess
from gpuaco.core.rules.max_stops import MAX_STOPS, added_stops_overload
from gpuaco.core.rules.priorities import PRIORITIES, fits_in_order
from gpuaco.core.rules.route_duration import duration_charges, duration_price
from gpuaco.core.rules.skills import SKILLS, lacks_skills
from gpuaco.core.rules.windows import WINDOWS, added_time_warp
from gpuaco.core.totals import route_excess, route_overload
from gpuaco.core.variant import DURATION, LIMITS, RICH, WALK
from gpuaco.core.walk import drive_home, serve, set_out
from gpuaco.native.marks import compiled, f32, greater, inlined, local, out_of_line
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import NO_PRIORITY, Instance, Label, State

BANNED = f32(3e38)


@inlined
def limits_price(p: Instance, state: State, customer: I32, after: I32, detour: int) -> F32:
    """For the rules that need no times."""
    stop, route = p.customers[customer], state.arcs[after].route
    totals = state.routes[route]
    vehicle, overload, excess = p.vehicle_types[totals.vehicle_type], 0, 0
    if SKILLS and lacks_skills(p, stop.skill_group, totals.vehicle_type):
        return BANNED
    if PRIORITIES and stop.priority != NO_PRIORITY and not fits_in_order(p, state, stop.priority, after):
        return BANNED
    if DIMENSIONS:
        overload += added_extra_overload(p, totals.vehicle_type, load_row(p, state.loads, route), customer)
    if MAX_STOPS:
        overload += added_stops_overload(p, totals, 1)
    if MAX_DISTANCE:
        excess += added_distance_excess(vehicle, totals, detour)
    return state.load_price * f32(overload) + state.time_price * f32(excess)


@compiled
def walk_price(
    p: Instance, state: State, customer: I32, after: I32, inward: int, onward: int, base: F32, bound: F32
) -> F32:
    """Walks on from the new stop until the delay is absorbed. `base` assumes that all early fees go."""
    arc = state.arcs[after]
    totals = state.routes[arc.route]
    vehicle, departure = p.vehicle_types[totals.vehicle_type], totals.departure
    leave, variance = arc.leave, state.visits[after].variance
    if after >= p.customer_count and p.free_departure:
        departure = front_departure(p, vehicle, arc, customer, inward, onward)
        leave, variance = set_out(p, vehicle, departure)
    leave, variance, cost, earliness, excess = serve(p, customer, leave, variance, inward)
    earliness += totals.early
    driving, price = onward, base + f32(cost) + state.time_price * f32(excess)
    while arc.next < p.customer_count and price < bound:
        visit = state.visits[arc.next]
        leave, variance, late, early, time_warp = serve(p, arc.next, leave, variance, driving)
        cost += greater(late - visit.late, 0)
        excess += greater(time_warp - visit.time_warp, 0)
        earliness += early - visit.early
        price = base + f32(cost) + state.time_price * f32(excess)
        arc = state.arcs[arc.next]
        driving = arc.duration
        if leave == arc.leave and variance == visit.variance:
            arc = state.arcs[state.arcs[p.customer_count + arc.route].prev]
            leave, driving = arc.leave, arc.duration
    if price >= bound:
        return price
    wages, overrun = drive_home(p, vehicle, departure, leave, driving)
    cost += greater(wages - totals.wages, 0) + earliness
    return base + f32(cost) + state.time_price * f32(excess + greater(overrun - totals.overrun, 0))


@out_of_line
@inlined
def price_after(p: Instance, state: State, customer: I32, after: I32, bound: F32) -> F32:
    """The price of putting a customer after a node."""
    if RICH:
        return price_job_after(p, state, customer, after, bound)
    stop, arc = p.customers[customer], state.arcs[after]
    totals = state.routes[arc.route]
    inward, onward = distance_in(p, arc.source, stop.place), distance(p, stop.place, arc.target)
    detour = inward + onward - arc.distance
    price = totals.rate * f32(detour) + state.load_price * f32(added_excess(stop.demand, totals.room))
    if WALK:
        price -= f32(totals.early)
        if price >= bound:
            return price
    inward = duration_in(p, arc.source, stop.place, inward)
    onward = duration(p, stop.place, arc.target, onward)
    if WINDOWS and p.has_windows:
        price += state.time_price * f32(greater(added_time_warp(arc, stop, inward, onward), 0))
    if LIMITS and price < bound:
        price += limits_price(p, state, customer, after, detour)
    if DURATION and p.has_duration and price < bound:
        price += duration_price(state, p.vehicle_types[totals.vehicle_type], after, stop, inward, onward)
    if WALK and price < bound:
        price = walk_price(p, state, customer, after, inward, onward, price, bound)
    return price


@out_of_line
@compiled
def price_alone(p: Instance, state: State, customer: I32, vehicle_type: I32) -> F32:
    """The price of a new route for this customer."""
    if RICH:
        if SKILLS and lacks_skills(p, p.customers[customer].skill_group, vehicle_type):
            return BANNED
        return price_solo(p, state, customer, vehicle_type)
    labels = local(Label)
    label, vehicle = labels[0], p.vehicle_types[vehicle_type]
    start_label(p, label, vehicle_type, customer)
    extend_label(p, label, customer)
    if LIMITS and label.broken > 0:
        return BANNED
    lasts, overrun = end_label(p, label), 0
    price = driving_price(vehicle, label.distance)
    if WALK or DURATION:
        wages, overrun = duration_charges(vehicle, lasts)
        price += f32(label.late + label.early + wages) if WALK else f32(vehicle.duration_rate) * f32(lasts)
    overload = route_overload(p, label, load_row(p, p.extra_demands, customer))
    return price + state.load_price * f32(overload) + state.time_price * f32(route_excess(p, label, overrun))
