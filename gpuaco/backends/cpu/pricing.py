"""What it would cost to put a customer somewhere, broken rules included at the ant's prices.

Prices are single precision: they choose among positions, and never decide what is valid. A price is
built from terms that cannot lower it, so it may stop as soon as it reaches `bound`.
"""

from __future__ import annotations

from gpuaco.backends.cpu.departure import departure_for
from gpuaco.backends.cpu.legs import distance, distance_in, duration, duration_in
from gpuaco.backends.cpu.routes import front_departure
from gpuaco.backends.cpu.variant import LIMITS, SPANS, WALK
from gpuaco.backends.cpu.walk import finish, serve, set_out
from gpuaco.backends.cpu.windows import (
    arc_warp,
    duration_with,
    first_leave,
    leave_after,
    route_duration,
    shortest_duration,
    stop_warp,
)
from gpuaco.native.marks import compiled, f32, greater, inlined, lesser
from gpuaco.packed.layout import NO_PRIORITY, Ant, Instance

BANNED = 3e38


@compiled
def in_rank(p: Instance, ant: Ant, priority: int, after: int) -> bool:
    """Routes are in order, so the nearest priority on each side decides."""
    node = after
    while node < p.customers and p.sites[node].priority == NO_PRIORITY:
        node = ant.arcs[node].prev
    if node < p.customers and p.sites[node].priority > priority:
        return False
    node = ant.arcs[after].next
    while node < p.customers and p.sites[node].priority == NO_PRIORITY:
        node = ant.arcs[node].next
    return node >= p.customers or p.sites[node].priority >= priority


@inlined
def added_excess(amount: int, room: int) -> int:
    return greater(lesser(amount - room, amount), 0)


@inlined
def limits_price(p: Instance, ant: Ant, customer: int, after: int, detour: int) -> float:
    site, route = p.sites[customer], ant.arcs[after].route
    tour = ant.tours[route]
    if p.allowed[site.group * p.kind_count + tour.kind] == 0:
        return f32(BANNED)
    if site.priority != NO_PRIORITY and not in_rank(p, ant, site.priority, after):
        return f32(BANNED)
    overload = 0
    for d in range(p.extra_dimensions):
        room = (
            p.extra_capacities[tour.kind * p.extra_dimensions + d] - ant.loads[route * p.extra_dimensions + d]
        )
        overload += added_excess(p.extra_demands[customer * p.extra_dimensions + d], room)
    excess = added_excess(detour, p.kinds[tour.kind].max_distance - tour.distance)
    return ant.load_price * f32(overload) + ant.time_price * f32(excess)


@compiled
def walk_price(
    p: Instance, ant: Ant, customer: int, after: int, inward: int, onward: int, base: float, bound: float
) -> float:
    """Walks on from the new stop until the delay is absorbed. `base` assumes all earliness goes."""
    arc = ant.arcs[after]
    tour = ant.tours[arc.route]
    kind, departure = p.kinds[tour.kind], tour.departure
    leave, variance = arc.leave, ant.visits[after].variance
    if after >= p.customers and p.flexible:
        departure = front_departure(p, tour.kind, arc, customer, inward, onward)
        leave, variance = set_out(p, kind, departure)
    leave, variance, cost, earliness, excess = serve(p, customer, leave, variance, inward)
    earliness += tour.early
    driving, price = onward, base + f32(cost) + ant.time_price * f32(excess)
    while arc.next < p.customers and price < bound:
        visit = ant.visits[arc.next]
        leave, variance, late, early, warp = serve(p, arc.next, leave, variance, driving)
        cost += greater(late - visit.late, 0)
        excess += greater(warp - visit.warp, 0)
        earliness += early - visit.early
        price = base + f32(cost) + ant.time_price * f32(excess)
        arc = ant.arcs[arc.next]
        driving = arc.duration
        if leave == arc.leave and variance == visit.variance:
            arc = ant.arcs[ant.arcs[p.customers + arc.route].prev]
            leave, driving = arc.leave, arc.duration
    if price >= bound:
        return price
    visit = ant.visits[arc.next]
    wages, warp = finish(p, kind, departure, leave, driving)
    cost += greater(wages - visit.late, 0) + earliness
    return base + f32(cost) + ant.time_price * f32(excess + greater(warp - visit.warp, 0))


@inlined
def price_after(p: Instance, ant: Ant, customer: int, after: int, bound: float) -> float:
    site, arc = p.sites[customer], ant.arcs[after]
    tour = ant.tours[arc.route]
    inward, onward = distance_in(p, arc.source, site.place), distance(p, site.place, arc.target)
    detour = inward + onward - arc.distance
    price = tour.rate * f32(detour) + ant.load_price * f32(added_excess(site.demand, tour.room))
    if WALK:
        price -= f32(tour.early)
    if WALK and price >= bound:
        return price
    inward, onward = (
        duration_in(p, arc.source, site.place, inward),
        duration(p, site.place, arc.target, onward),
    )
    if not WALK and p.timed:
        warp = stop_warp(site, arc.leave + inward, onward, arc.due) - arc_warp(arc)
        price += ant.time_price * f32(greater(warp, 0))
    if LIMITS and price < bound:
        price += limits_price(p, ant, customer, after, detour)
    if SPANS and p.spanned and price < bound:
        kind, span = p.kinds[tour.kind], ant.spans[after]
        lasts = route_duration(kind, arc, span)
        longer = greater(duration_with(kind, arc, span, site, inward, onward) - lasts, 0)
        excess = added_excess(longer, kind.max_duration - lasts)
        price += f32(kind.duration_rate) * f32(longer) + ant.time_price * f32(excess)
    if WALK and price < bound:
        price = walk_price(p, ant, customer, after, inward, onward, price, bound)
    return price


@compiled
def price_alone(p: Instance, ant: Ant, customer: int, kind_index: int) -> float:
    """The price of a new route for this customer."""
    site, kind = p.sites[customer], p.kinds[kind_index]
    inward, onward = distance_in(p, kind.start, site.place), distance(p, site.place, kind.end)
    length = kind.lead_distance + inward + onward
    inward, onward = duration_in(p, kind.start, site.place, inward), duration(p, site.place, kind.end, onward)
    price = f32(kind.fixed_cost) + f32(kind.distance_rate) * f32(length)
    overload, excess = greater(site.demand - kind.capacity, 0), 0
    if LIMITS:
        if p.allowed[site.group * p.kind_count + kind_index] == 0:
            return f32(BANNED)
        excess = greater(length - kind.max_distance, 0)
        for d in range(p.extra_dimensions):
            capacity = p.extra_capacities[kind_index * p.extra_dimensions + d]
            overload += greater(p.extra_demands[customer * p.extra_dimensions + d] - capacity, 0)
    if WALK:
        departure = departure_for(p, kind, customer, inward, 0)
        leave, variance = set_out(p, kind, departure)
        leave, variance, late, early, warp = serve(p, customer, leave, variance, inward)
        wages, overrun = finish(p, kind, departure, leave, onward)
        price += f32(late + early + wages)
        excess += warp + overrun
    elif p.timed:
        arrival = first_leave(kind) + inward
        excess += stop_warp(site, arrival, onward, kind.due)
        if SPANS and p.spanned:
            before = kind.lead_duration + kind.via_service + inward
            busy = before + site.service + onward
            latest = lesser(lesser(kind.last_departure, site.close - before), kind.due - busy)
            lasts = shortest_duration(kind, busy, leave_after(site, arrival) + onward, latest)
            price += f32(kind.duration_rate) * f32(lasts)
            excess += greater(lasts - kind.max_duration, 0)
    return price + ant.load_price * f32(overload) + ant.time_price * f32(excess)
