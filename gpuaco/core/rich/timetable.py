"""Times a whole route from a given departure, under every rule that involves time."""

from __future__ import annotations

from gpuaco.core.rich.breaks import BREAKS, UNDECIDED, take_breaks
from gpuaco.core.rich.calls import HOME, LOADING, SERVICE, first_call, next_call, window_for
from gpuaco.core.rules.fees import fees_at
from gpuaco.core.rules.profiles import own_drive
from gpuaco.core.rules.shipments import SHIPMENTS, ride_overrun
from gpuaco.core.rules.variances import VARIABLE_TIMES, serve_uncertain, wait_until
from gpuaco.core.rules.wages import charge_for_duration
from gpuaco.native.marks import compiled, f32, greater, inlined, lesser, local, out_of_line
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import NEVER, Instance, State
from gpuaco.packed.layout_rich import NO_RIDE, Call, Insertion, Timetable


@inlined
def note_preference(p: Instance, table: Timetable, customer: I32, start: int) -> None:
    """How much later this stop would have the route depart, and how much later it could at no cost."""
    preferred = p.preferences[customer]
    if preferred.late_rate > f32(0):
        table.free_push = lesser(table.free_push, greater(preferred.close - start, 0) + table.waited)
    if preferred.early_rate > f32(0) and start < preferred.open:
        table.wish = greater(table.wish, preferred.open - start + table.waited)


@inlined
def make_call(p: Instance, table: Timetable, call: Call, arrival: int, variance: F32) -> tuple[int, F32]:
    """Adds the call's wait, fees and time warp. Returns its start, and the variance of its end."""
    ready, close = window_for(p, call, arrival)
    late = early = 0
    if VARIABLE_TIMES and p.has_variances and call.kind == SERVICE:
        leave, variance, late, early, time_warp = serve_uncertain(p, call.node, arrival, variance)
        ready = leave - call.service + time_warp
    elif VARIABLE_TIMES and p.has_variances and call.kind == LOADING:
        ready, variance = wait_until(p, call.open, arrival, variance)
        variance += p.service_variance * f32(call.service)
    elif p.has_fees and call.kind == SERVICE:
        late, early = fees_at(p, call.node, arrival, ready, close)
    start = lesser(ready, close)
    table.late += late
    table.early += early
    table.time_warp += ready - start
    table.waited += ready - arrival
    table.push = lesser(table.push, close - start + table.waited)
    if p.has_fees and call.kind == SERVICE:
        note_preference(p, table, call.node, start)
    return start, variance


@out_of_line
@compiled
def walk_route(
    p: Instance, state: State, way: Insertion, table: Timetable, departure: int, most: int
) -> None:
    """Fills a table whose `vehicle_type` and `broken` are set. Gives up at a time warp above `most`."""
    calls = local(Call)
    vehicle_type = table.vehicle_type
    shift, call, leave, variance = p.shifts[vehicle_type], calls[0], departure, f32(0)
    table.time_warp = table.ride_overrun = table.driving = table.late = table.early = 0
    table.waited = table.wish = table.length = 0
    table.departure, table.push = departure, p.vehicle_types[vehicle_type].last_departure - departure
    table.free_push = table.excused_until = NEVER
    table.pending, table.legs_left = shift.first_break, UNDECIDED
    first_call(p, state, way, vehicle_type, call)
    while table.time_warp <= most:
        if BREAKS and table.pending < shift.break_end:
            arrival = take_breaks(p, state, way, table, call, leave)
        else:
            arrival = own_drive(p, shift, leave, call.driving)
        if VARIABLE_TIMES:
            variance += p.travel_variance * f32(arrival - leave)
        table.driving += call.driving
        table.length += call.length
        start, variance = make_call(p, table, call, arrival, variance)
        leave = start + call.service
        if call.kind == HOME:
            leave = arrival
            break
        if SHIPMENTS and call.kind == SERVICE and p.jobs[call.node].ride != NO_RIDE and table.broken == 0:
            # Mean times are a little too late, and a wait on the way would take that off the ride.
            caution = table.waited >> 13 if VARIABLE_TIMES and p.has_variances else 0
            too_long = ride_overrun(p, state, call.node, start + caution, leave + caution)
            table.ride_overrun += too_long
        next_call(p, state, way, vehicle_type, call)
    table.time_warp += greater(leave - table.excused_until, 0)
    table.lasts = greater(leave - departure, 0)
    charge_for_duration(p, table)
