"""Times a route by walking it from a given departure, as fees, variances and traffic require."""

from __future__ import annotations

from gpuaco.core.journal import touch
from gpuaco.core.rules.fees import Outcome, serve_with_fees
from gpuaco.core.rules.route_duration import duration_charges
from gpuaco.core.rules.traffic import drive
from gpuaco.core.rules.variances import VARIABLE_TIMES, serve_uncertain, wait_until
from gpuaco.native.marks import compiled, f32, greater, inlined, out_of_line
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Instance, Route, State, VehicleType, Visit


@compiled
def set_out(p: Instance, vehicle: VehicleType, departure: int) -> tuple[int, F32]:
    """When the vehicle heads for its first customer, after any loading call, and that time's variance."""
    arrival = drive(p, departure, vehicle.lead_duration)
    if not VARIABLE_TIMES:
        return greater(arrival, vehicle.via_open) + vehicle.via_service, f32(0)
    start, variance = wait_until(p, vehicle.via_open, arrival, p.travel_variance * f32(arrival - departure))
    return start + vehicle.via_service, variance + p.service_variance * f32(vehicle.via_service)


@inlined
def serve(p: Instance, customer: I32, leave: int, variance: F32, driving: int) -> Outcome:
    """Drives to a customer and serves it."""
    if VARIABLE_TIMES and p.variable_times:
        arrival = drive(p, leave, driving)
        return serve_uncertain(p, customer, arrival, variance + p.travel_variance * f32(arrival - leave))
    return serve_with_fees(p, customer, leave + driving, variance)


@inlined
def drive_home(
    p: Instance, vehicle: VehicleType, departure: int, leave: int, driving: int
) -> tuple[int, int]:
    """The route's wages, and its overrun: by how much it ends too late or lasts too long."""
    end = drive(p, leave, driving)
    wages, overrun = duration_charges(vehicle, end - departure)
    return wages, overrun + greater(end - vehicle.due, 0)


@inlined
def set_visit(totals: Route, visit: Visit, late: int, early: int, time_warp: int) -> None:
    """Changes a stop's share, and its route's totals with it."""
    totals.late += late - visit.late
    totals.early += early - visit.early
    totals.time_warp += time_warp - visit.time_warp
    visit.late, visit.early, visit.time_warp = late, early, time_warp


@inlined
def clear_visit(visit: Visit) -> None:
    visit.late = visit.early = visit.time_warp = 0


@out_of_line
@compiled
def walk_forward(p: Instance, state: State, route: I32, node: I32) -> None:
    """Updates the visits after `node` until one leaves as before, and then the route's end."""
    totals, arc = state.routes[route], state.arcs[node]
    leave, variance = arc.leave, state.visits[node].variance
    while arc.next < p.customer_count:
        visit = state.visits[arc.next]
        leave, variance, late, early, time_warp = serve(p, arc.next, leave, variance, arc.duration)
        arc = touch(state, arc.next)
        set_visit(totals, visit, late, early, time_warp)
        if leave == arc.leave and variance == visit.variance:
            break
        arc.leave, visit.variance = leave, variance
    vehicle, last = (
        p.vehicle_types[totals.vehicle_type],
        state.arcs[state.arcs[p.customer_count + route].prev],
    )
    totals.wages, totals.overrun = drive_home(p, vehicle, totals.departure, last.leave, last.duration)


@compiled
def depart(p: Instance, state: State, route: I32, departure: int) -> None:
    """Times a route afresh from this departure."""
    totals, head = state.routes[route], p.customer_count + route
    totals.departure = departure
    leave, variance = set_out(p, p.vehicle_types[totals.vehicle_type], departure)
    touch(state, head).leave, state.visits[head].variance = leave, variance
    walk_forward(p, state, route, head)
