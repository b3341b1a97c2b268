"""Soft windows, variances and traffic, priced by walking a route from a given departure."""

from __future__ import annotations

from gpuaco.backends.cpu.journal import touch
from gpuaco.backends.cpu.legs import drive
from gpuaco.native.marks import compiled, f32, f64, greater, i64, inlined, lesser, square_root
from gpuaco.native.structs import F32, Ptr
from gpuaco.packed.layout import NORMAL_REACH, NORMAL_STEPS, Ant, Instance, Kind, Tour, Visit

Outcome = tuple[int, float, int, int, int]
"""Of a stop: when the vehicle leaves, that time's variance, late cost, early cost and warp."""

_DEAREST = 2.0**60


@inlined
def charge(rate: float, amount: int) -> int:
    return i64(lesser(rate * f32(amount), f32(_DEAREST)))


@inlined
def interpolate(table: Ptr[F32], deviations: float) -> float:
    at = deviations * f32(NORMAL_STEPS)
    row = i64(at)
    return table[row] + (at - f32(row)) * (table[row + 1] - table[row])


@compiled
def expected_positive(p: Instance, mean: int, variance: float) -> int:
    """E[max(X, 0)] for a normal X."""
    deviation, gap = square_root(variance), f32(abs(mean))
    if gap >= f32(NORMAL_REACH) * deviation:
        return greater(mean, 0)
    return greater(mean, 0) + i64(deviation * interpolate(p.normal_loss, gap / deviation))


@compiled
def variance_after_wait(p: Instance, wait: int, variance: float) -> float:
    """Var[max(X, mean + wait)] for a normal X."""
    reach = f32(NORMAL_REACH) * square_root(variance)
    if f32(wait) >= reach:
        return f32(0)
    if f32(wait) <= -reach:
        return variance
    left = variance * interpolate(p.normal_spread, f32(NORMAL_REACH) * (f32(wait) / reach + f32(1)))
    return left if left >= f32(1) else f32(0)


@compiled
def serve_uncertain(p: Instance, customer: int, leave: int, variance: float, driving: int) -> Outcome:
    site, wish = p.sites[customer], p.preferences[customer]
    arrival = drive(p, leave, driving)
    variance += p.travel_variance * f32(arrival - leave)
    start, settled = arrival, variance
    if site.open > 0:
        start += expected_positive(p, site.open - arrival, variance)
        settled = variance_after_wait(p, site.open - arrival, variance)
    early = expected_positive(p, wish.open - arrival, variance)
    if not p.waits and site.open > 0:
        early = greater(early - (start - arrival), 0)
    warp = greater(start - site.close, 0)
    serving = p.service_variance * f32(site.service)
    if p.late_at_end and serving > f32(0):
        late = expected_positive(p, start - warp - wish.close, settled + serving)
    else:
        opening = greater(site.open, wish.close) if site.open > 0 else wish.close
        late = opening - wish.close + expected_positive(p, arrival - warp - opening, variance)
    start -= warp
    variance = settled + serving
    return start + site.service, variance, charge(wish.late_rate, late), charge(wish.early_rate, early), warp


@inlined
def serve(p: Instance, customer: int, leave: int, variance: float, driving: int) -> Outcome:
    """Drive to a customer and serve it."""
    if p.curved:
        return serve_uncertain(p, customer, leave, variance, driving)
    site, wish = p.sites[customer], p.preferences[customer]
    arrival = leave + driving
    start = greater(arrival, site.open)
    early = 0
    if p.early_fees:
        early = charge(wish.early_rate, greater(wish.open - (arrival if p.waits else start), 0))
    warp = greater(start - site.close, 0)
    start -= warp
    return start + site.service, variance, charge(wish.late_rate, greater(start - wish.close, 0)), early, warp


@compiled
def set_out(p: Instance, kind: Kind, departure: int) -> tuple[int, float]:
    """When the vehicle heads for its first customer, after any loading call, and that time's variance."""
    arrival = drive(p, departure, kind.lead_duration)
    variance = p.travel_variance * f32(arrival - departure)
    start = arrival
    if kind.via_open > 0:
        start += expected_positive(p, kind.via_open - arrival, variance)
        variance = variance_after_wait(p, kind.via_open - arrival, variance)
    return start + kind.via_service, variance + p.service_variance * f32(kind.via_service)


@inlined
def finish(p: Instance, kind: Kind, departure: int, leave: int, driving: int) -> tuple[int, int]:
    """The cost of the route's duration, and by how much it ends too late or lasts too long."""
    end = drive(p, leave, driving)
    warp = greater(end - kind.due, 0) + greater(end - departure - kind.max_duration, 0)
    return i64(lesser(kind.duration_rate * f64(greater(end - departure, 0)), _DEAREST)), warp


@inlined
def book(tour: Tour, visit: Visit, late: int, early: int, warp: int) -> None:
    tour.late += late - visit.late
    tour.early += early - visit.early
    tour.warp += warp - visit.warp
    visit.late, visit.early, visit.warp = late, early, warp


@compiled
def walk_forward(p: Instance, ant: Ant, route: int, node: int) -> None:
    """Updates the visits after `node` until one leaves as before, and then the route's end."""
    tour, arc = ant.tours[route], ant.arcs[node]
    leave, variance = arc.leave, ant.visits[node].variance
    while arc.next < p.customers:
        visit = ant.visits[arc.next]
        leave, variance, late, early, warp = serve(p, arc.next, leave, variance, arc.duration)
        arc = touch(ant, arc.next)
        book(tour, visit, late, early, warp)
        if leave == arc.leave and variance == visit.variance:
            break
        arc.leave, visit.variance = leave, variance
    head = p.customers + route
    last = ant.arcs[touch(ant, head).prev]
    wages, warp = finish(p, p.kinds[tour.kind], tour.departure, last.leave, last.duration)
    book(tour, ant.visits[head], wages, 0, warp)


@compiled
def depart(p: Instance, ant: Ant, route: int, departure: int) -> None:
    tour, head = ant.tours[route], p.customers + route
    tour.departure = departure
    touch(ant, head).leave, ant.visits[head].variance = set_out(p, p.kinds[tour.kind], departure)
    walk_forward(p, ant, route, head)
