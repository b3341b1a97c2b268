"""Chooses when a route departs, where soft windows, wages or traffic make that matter."""

from __future__ import annotations

from gpuaco.backends.cpu.legs import drive
from gpuaco.backends.cpu.walk import finish, serve, set_out
from gpuaco.native.marks import compiled, f64, greater, inlined, lesser
from gpuaco.packed.layout import Ant, Instance, Kind

_GRID = 16
_HALVINGS = 18


@compiled
def departure_for(p: Instance, kind: Kind, customer: int, driving: int, arrival: int) -> int:
    """The departure that reaches a first customer near `arrival`, and neither early nor late."""
    if not p.flexible:
        return kind.first_departure
    site, wish = p.sites[customer], p.preferences[customer]
    opening = greater(site.open, lesser(wish.open, site.close))
    arrival = greater(lesser(arrival, lesser(site.close, wish.close)), opening)
    departure = drive(p, drive(p, arrival, -driving) - kind.via_service, -kind.lead_duration)
    return greater(lesser(departure, kind.last_departure), kind.first_departure)


@inlined
def add_break(ant: Ant, count: int, time: int, slope: float, latest: int) -> int:
    """Keeps the breaks in order of time. They mostly arrive in that order."""
    if time >= latest or slope == 0.0:
        return count
    at = count
    while at > 0 and ant.breaks[at - 1].time > time:
        ant.breaks[at] = ant.breaks[at - 1]
        at -= 1
    ant.breaks[at].time, ant.breaks[at].slope = time, slope
    return count + 1


@compiled
def linear_departure(p: Instance, ant: Ant, route: int) -> int:
    """Exact. Each arrival is max(departure + busy, floor), so the cost is piecewise linear."""
    kind, arc = p.kinds[ant.tours[route].kind], ant.arcs[p.customers + route]
    earliest, latest = kind.first_departure, kind.last_departure
    busy = kind.lead_duration + kind.via_service
    floor = greater(earliest + kind.lead_duration, kind.via_open) + kind.via_service
    count = 0
    while arc.next < p.customers:
        site, wish = p.sites[arc.next], p.preferences[arc.next]
        busy += arc.duration
        arrival = floor + arc.duration
        floor = greater(arrival, site.open)
        latest = lesser(latest, site.close - busy)
        measured = arrival if p.waits else floor
        if measured < wish.open:
            count = add_break(ant, count, measured - busy, -f64(wish.early_rate), latest)
            count = add_break(ant, count, wish.open - busy, f64(wish.early_rate), latest)
        count = add_break(ant, count, greater(wish.close, floor) - busy, f64(wish.late_rate), latest)
        busy += site.service
        floor += site.service
        arc = ant.arcs[arc.next]
    busy += arc.duration
    floor += arc.duration
    latest = greater(lesser(latest, kind.due - busy), earliest)
    count = add_break(ant, count, floor - busy, kind.duration_rate, latest)
    time = greater(earliest, lesser(floor - greater(kind.max_duration, busy), latest))
    slope, change, least, best = -kind.duration_rate, 0.0, 0.0, time
    for k in range(count + 1):
        until = lesser(ant.breaks[k].time, latest) if k < count else latest
        if until > time:
            change += slope * f64(until - time)
            time = until
            if change < least:
                least, best = change, time
        if k < count:
            slope += ant.breaks[k].slope
    return best


@compiled
def try_departure(p: Instance, ant: Ant, route: int, departure: int) -> tuple[int, int]:
    """The route's warp and soft costs if it left then."""
    kind, arc = p.kinds[ant.tours[route].kind], ant.arcs[p.customers + route]
    leave, variance = set_out(p, kind, departure)
    cost = excess = 0
    while arc.next < p.customers:
        leave, variance, late, early, warp = serve(p, arc.next, leave, variance, arc.duration)
        cost += late + early
        excess += warp
        arc = ant.arcs[arc.next]
    wages, warp = finish(p, kind, departure, leave, arc.duration)
    return excess + warp, cost + wages


@compiled
def curved_departure(p: Instance, ant: Ant, route: int) -> int:
    """The best of a grid, refined by halving the spacing around it."""
    kind, first = p.kinds[ant.tours[route].kind], ant.arcs[p.customers + route].next
    earliest = kind.first_departure
    latest = greater(lesser(lesser(kind.last_departure, p.last_event), p.sites[first].close), earliest)
    spacing = (latest - earliest + _GRID - 1) >> 4
    best = centre = earliest
    least_excess, least_cost = try_departure(p, ant, route, best)
    for k in range(_GRID + 2 * _HALVINGS if spacing > 0 else 0):
        if k < _GRID:
            departure = earliest + (k + 1) * spacing
        elif k & 1:
            departure = centre + spacing
        else:
            centre, spacing = best, (spacing + 1) >> 1
            departure = centre - spacing
        departure = greater(lesser(departure, latest), earliest)
        if departure != best:
            excess, cost = try_departure(p, ant, route, departure)
            if excess < least_excess or (excess == least_excess and cost < least_cost):
                best, least_excess, least_cost = departure, excess, cost
    return best


@inlined
def best_departure(p: Instance, ant: Ant, route: int) -> int:
    return curved_departure(p, ant, route) if p.curved else linear_departure(p, ant, route)
