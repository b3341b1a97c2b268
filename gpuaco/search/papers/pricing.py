"""Prices a list of stops by driving it, with the twins' own arithmetic."""

from __future__ import annotations

from gpuaco.backends.cpu.departure import best_departure, departure_for, try_departure
from gpuaco.backends.cpu.legs import distance, duration
from gpuaco.backends.cpu.variant import LIMITS, SPANS, WALK
from gpuaco.backends.cpu.walk import finish, serve, set_out
from gpuaco.backends.cpu.windows import first_leave, leave_after, shortest_duration
from gpuaco.native.marks import compiled, f64, greater, i64, inlined, lesser
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import NO_PRIORITY, Instance
from gpuaco.search.papers.layout import INVALID, LEFT_OUT, Desk, Stage

_DEPARTURES_TRIED = 50


@inlined
def travel_time(p: Instance, source: int, target: int) -> int:
    return duration(p, source, target, distance(p, source, target))


@inlined
def is_flexible(p: Instance) -> bool:
    """Then a route's best departure, and so its times, depend on all of its stops."""
    return WALK and p.flexible != 0


@inlined
def driving_cost(p: Instance, desk: Desk, kind: int, length: int) -> float:
    return desk.vehicle_price + f64(p.kinds[kind].fixed_cost + i64(p.kinds[kind].distance_rate * f64(length)))


@compiled
def set_off(p: Instance, desk: Desk, index: int, first: int) -> None:
    """Puts the cursor at the start of a route, leaving in good time for its first customer."""
    kind, at = p.kinds[index], desk.cursor[0]
    at.room, at.length, at.place, at.rank = kind.capacity, kind.lead_distance, kind.start, NO_PRIORITY
    at.fees = at.warp = at.broken = 0
    at.leave = first_leave(kind)
    if WALK:
        at.departure = departure_for(p, kind, first, travel_time(p, kind.start, p.sites[first].place), 0)
        at.leave, at.variance = set_out(p, kind, at.departure)
    if SPANS:
        at.busy, at.latest = kind.lead_duration + kind.via_service, kind.last_departure
    if LIMITS:
        for d in range(p.extra_dimensions):
            desk.loads[d] = p.extra_capacities[index * p.extra_dimensions + d]


@inlined
def call_at(p: Instance, desk: Desk, index: int, customer: int) -> None:
    at, site = desk.cursor[0], p.sites[customer]
    leg = distance(p, at.place, site.place)
    driving = duration(p, at.place, site.place, leg)
    at.place, at.length, at.room = site.place, at.length + leg, at.room - site.demand
    at.broken |= at.room < 0
    desk.effort -= 1
    if LIMITS:
        unskilled = p.allowed[site.group * p.kind_count + index] == 0
        at.broken |= unskilled or NO_PRIORITY < site.priority < at.rank
        at.rank = greater(at.rank, site.priority)
        for d in range(p.extra_dimensions):
            desk.loads[d] -= p.extra_demands[customer * p.extra_dimensions + d]
            at.broken |= desk.loads[d] < 0
    if WALK:
        at.leave, at.variance, late, early, warp = serve(p, customer, at.leave, at.variance, driving)
        at.fees += late + early
        at.warp += warp
    else:
        at.warp += greater(at.leave + driving - site.close, 0) * p.timed
        at.leave = leave_after(site, at.leave + driving)
    if SPANS:
        at.latest = lesser(at.latest, site.close - (at.busy + driving))
        at.busy += driving + site.service


@inlined
def come_home(p: Instance, desk: Desk, index: int) -> float:
    """The route's cost if it ends here. The cursor stays."""
    kind, at = p.kinds[index], desk.cursor[0]
    leg = distance(p, at.place, kind.end)
    driving, wages, warp = duration(p, at.place, kind.end, leg), 0, 0
    if WALK:
        wages, warp = finish(p, kind, at.departure, at.leave, driving)
    elif p.timed:
        warp = greater(at.leave + driving - kind.due, 0)
    if SPANS and p.spanned:
        busy = at.busy + driving
        lasts = shortest_duration(kind, busy, at.leave + driving, lesser(at.latest, kind.due - busy))
        wages, warp = i64(kind.duration_rate * f64(lasts)), warp + greater(lasts - kind.max_duration, 0)
    if at.broken or at.warp + warp > 0 or at.length + leg > kind.max_distance:
        return INVALID
    return driving_cost(p, desk, index, at.length + leg) + f64(at.fees + wages)


@compiled
def at_best_departure(p: Instance, desk: Desk, index: int, stops: Ptr[I32], count: int) -> float:
    """The cost of the route that the cursor has just driven, had it left at the best time."""
    ant, kind = desk.ant, p.kinds[index]
    length = desk.cursor[0].length + distance(p, desk.cursor[0].place, kind.end)
    if length > kind.max_distance:
        return INVALID
    arc, place = ant.arcs[p.customers], kind.start
    for k in range(count):
        target = p.sites[stops[k]].place
        arc.next, arc.duration = stops[k], travel_time(p, place, target)
        arc, place = ant.arcs[stops[k]], target
    arc.next, arc.duration, ant.tours[0].kind = p.customers, travel_time(p, place, kind.end), index
    desk.effort -= count * (_DEPARTURES_TRIED if p.curved else 3)
    warp, fees = try_departure(p, ant, 0, best_departure(p, ant, 0))
    return INVALID if warp > 0 else driving_cost(p, desk, index, length) + f64(fees)


@compiled
def price(
    p: Instance, desk: Desk, kind: int, stops: Ptr[I32], count: int, known: Ptr[Stage], same: int, most: float
) -> float:
    """INVALID if the route breaks a rule, and perhaps if its fees pass `most`.

    Its first `same` stops are those of the route whose stages are `known`.
    """
    if kind == LEFT_OUT or count == 0:
        return desk.missing_price * f64(count)
    at = desk.cursor[0]
    if same > 0 and p.extra_dimensions == 0:
        desk.cursor[0] = known[same]
    else:
        same = 0
        set_off(p, desk, kind, stops[0])
    for k in range(same, count):
        call_at(p, desk, kind, stops[k])
        if at.broken or (not is_flexible(p) and (at.warp > 0 or f64(at.fees) > most)):
            return INVALID
    if WALK and p.flexible:
        return at_best_departure(p, desk, kind, stops, count)
    return come_home(p, desk, kind)


@inlined
def price_whole(p: Instance, desk: Desk, kind: int, stops: Ptr[I32], count: int) -> float:
    return price(p, desk, kind, stops, count, desk.stages, 0, INVALID)
