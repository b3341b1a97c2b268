"""Chooses when a route departs, where fees, wages or traffic make that matter."""

from __future__ import annotations

from gpuaco.core.rules.traffic import drive
from gpuaco.core.rules.variances import VARIABLE_TIMES
from gpuaco.core.rules.windows import first_leave
from gpuaco.core.walk import drive_home, serve, set_out
from gpuaco.native.marks import by_hand, compiled, f64, greater, inlined, lesser, out_of_line
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Ant, Breakpoint, Instance, State, VehicleType

GRID = 16
HALVINGS = 18


@out_of_line
@compiled
def departure_for(p: Instance, vehicle: VehicleType, customer: I32, driving: int, arrival: int) -> int:
    """The departure that reaches a first customer near `arrival`, and neither early nor late."""
    if not p.free_departure:
        return vehicle.first_departure
    stop, preferred = p.customers[customer], p.preferences[customer]
    opening = greater(stop.open, lesser(preferred.open, stop.close))
    arrival = greater(lesser(arrival, lesser(stop.close, preferred.close)), opening)
    departure = drive(p, drive(p, arrival, -driving) - vehicle.via_service, -vehicle.lead_duration)
    return greater(lesser(departure, vehicle.last_departure), vehicle.first_departure)


@out_of_line
@inlined
def add_breakpoint(points: Ptr[Breakpoint], count: I32, time: int, slope: float, latest: int) -> I32:
    """Keeps the breakpoints in order of time, in which they mostly arrive. Returns the new count."""
    if time >= latest or slope == 0.0:
        return count
    at = count
    while at > 0 and points[at - 1].time > time:
        points[at] = points[at - 1]
        at -= 1
    points[at].time, points[at].slope = time, slope
    return count + 1


@compiled
def linear_departure(p: Instance, state: State, route: I32, points: Ptr[Breakpoint]) -> int:
    """Exact, where times are certain. Each arrival is max(departure + busy, floor), so the cost is piecewise
    linear in the departure.
    """
    vehicle, arc = p.vehicle_types[state.routes[route].vehicle_type], state.arcs[p.customer_count + route]
    earliest, latest = vehicle.first_departure, vehicle.last_departure
    busy, floor, count = vehicle.lead_duration + vehicle.via_service, first_leave(vehicle), 0
    while arc.next < p.customer_count:
        stop, preferred = p.customers[arc.next], p.preferences[arc.next]
        busy += arc.duration
        arrival = floor + arc.duration
        floor = greater(arrival, stop.open)
        latest = lesser(latest, stop.close - busy)
        measured = arrival if p.waits else floor
        if measured < preferred.open:
            count = add_breakpoint(points, count, measured - busy, -f64(preferred.early_rate), latest)
            count = add_breakpoint(points, count, preferred.open - busy, f64(preferred.early_rate), latest)
        turns_late = greater(preferred.close, floor) - busy
        count = add_breakpoint(points, count, turns_late, f64(preferred.late_rate), latest)
        busy += stop.service
        floor += stop.service
        arc = state.arcs[arc.next]
    busy += arc.duration
    floor += arc.duration
    latest = greater(lesser(latest, vehicle.due - busy), earliest)
    count = add_breakpoint(points, count, floor - busy, vehicle.duration_rate, latest)
    time = greater(earliest, lesser(floor - greater(vehicle.max_duration, busy), latest))
    slope, change, least, best = -vehicle.duration_rate, 0.0, 0.0, time
    for k in range(count + 1):
        until = lesser(points[k].time, latest) if k < count else latest
        if until > time:
            change += slope * f64(until - time)
            time = until
            if change < least:
                least, best = change, time
        if k < count:
            slope += points[k].slope
    return best


@out_of_line
@compiled
def try_departure(p: Instance, state: State, route: I32, departure: int) -> tuple[int, int]:
    """If the route left then: its time warp and overrun together, and its fees and wages together."""
    vehicle, arc = p.vehicle_types[state.routes[route].vehicle_type], state.arcs[p.customer_count + route]
    leave, variance = set_out(p, vehicle, departure)
    cost = excess = 0
    while arc.next < p.customer_count:
        leave, variance, late, early, time_warp = serve(p, arc.next, leave, variance, arc.duration)
        cost += late + early
        excess += time_warp
        arc = state.arcs[arc.next]
    wages, overrun = drive_home(p, vehicle, departure, leave, arc.duration)
    return excess + overrun, cost + wages


@by_hand
@compiled
def searched_departure(p: Instance, state: State, route: I32, earliest: int, latest: int) -> int:
    """The best of a grid, refined by halving the spacing around it."""
    spacing = (latest - earliest + GRID - 1) >> 4
    best = centre = earliest
    least_excess, least_cost = try_departure(p, state, route, best)
    for k in range(GRID + 2 * HALVINGS if spacing > 0 else 0):
        if k < GRID:
            departure = earliest + (k + 1) * spacing
        elif k & 1:
            departure = centre + spacing
        else:
            centre, spacing = best, (spacing + 1) >> 1
            departure = centre - spacing
        departure = greater(lesser(departure, latest), earliest)
        if departure != best:
            excess, cost = try_departure(p, state, route, departure)
            if excess < least_excess or (excess == least_excess and cost < least_cost):
                best, least_excess, least_cost = departure, excess, cost
    return best


@by_hand
@inlined
def exact_departure(p: Instance, ant: Ant, route: I32) -> int:
    """`linear_departure`, which writes to the ant's scratch, and so runs on one lane."""
    return linear_departure(p, ant.state, route, ant.scratch.breakpoints)


@inlined
def best_departure(p: Instance, ant: Ant, route: I32) -> int:
    if not (VARIABLE_TIMES and p.variable_times):
        return exact_departure(p, ant, route)
    vehicle = p.vehicle_types[ant.state.routes[route].vehicle_type]
    first = p.customers[ant.state.arcs[p.customer_count + route].next]
    latest = greater(
        lesser(lesser(vehicle.last_departure, p.last_event), first.close), vehicle.first_departure
    )
    return searched_departure(p, ant.state, route, vehicle.first_departure, latest)
