"""Chooses the leg on which each break falls. A break starts as soon as its window and its leg allow."""

from __future__ import annotations

from gpuaco.core.rich.calls import HOME, SERVICE, next_call, window_for
from gpuaco.core.rules.fees import fee
from gpuaco.core.rules.profiles import driven_between, own_drive
from gpuaco.core.rules.shipments import SHIPMENTS
from gpuaco.native.marks import compiled, flag, greater, inlined, lesser, local, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import NEVER, Instance, State
from gpuaco.packed.layout_rich import NO_RIDE, Break, Call, Insertion, Shift, Timetable

BREAKS = flag("breaks")

UNDECIDED, NOT_TAKEN = -1, -2
"""In place of a number of legs."""


@inlined
def after_break(p: Instance, shift: Shift, rest: Break, leave: int, driving: int) -> tuple[int, int]:
    """When the vehicle goes on, and the driving that is then left of its leg."""
    start = greater(leave, rest.open)
    return start + rest.duration, greater(driving - driven_between(p, shift, leave, start), 0)


@compiled
def pass_call(p: Instance, shift: Shift, call: Call, leave: int, driving: int) -> tuple[int, int, int]:
    """Drives to a call and makes it. Returns when the vehicle leaves, the time warp and the late fee."""
    ready, close = window_for(p, call, own_drive(p, shift, leave, driving))
    start, late = lesser(ready, close), 0
    if p.has_fees and call.kind == SERVICE:
        late = fee(p.preferences[call.node].late_rate, greater(start - p.preferences[call.node].close, 0))
    return start + call.service, ready - start, late


@out_of_line
@compiled
def legs_before_break(
    p: Instance, state: State, way: Insertion, table: Timetable, now: Call, leave: int, driving: int
) -> I32:
    """How many legs to drive before the pending break, or NOT_TAKEN if the route ends in time.

    Two drivers go ahead until the break can be put off no longer. One never takes it. The other has taken it
    where that has left the least time warp, then the earliest time, and then the least to regret: late fees,
    and shipments aboard whose rides are limited.
    """
    rest, shift = p.breaks[table.pending], p.shifts[table.vehicle_type]
    calls = local(Call)
    calls[0] = now
    call, legs, chosen, warp, regret, rides = calls[0], 0, NOT_TAKEN, 0, 0, 0
    best_leave, best_warp, best_regret = NEVER, NEVER, 0
    while True:
        if chosen != NOT_TAKEN:
            best_leave, added, late = pass_call(p, shift, call, best_leave, call.driving)
            best_warp, best_regret = best_warp + added, best_regret + late
        onward, plain_warp, plain_late = pass_call(p, shift, call, leave, driving)
        if call.kind == HOME and onward + plain_warp <= rest.latest:
            return NOT_TAKEN
        is_last = call.kind == HOME or onward > rest.latest
        if is_last or onward > rest.open:
            resumed, left = after_break(p, shift, rest, leave, driving)
            time, added, late = pass_call(p, shift, call, resumed, left)
            added, late = added + warp, late + regret + rides
            is_tie = added == best_warp and time == best_leave
            if (
                added < best_warp
                or (added == best_warp and time < best_leave)
                or (is_tie and late < best_regret)
            ):
                chosen, best_leave, best_warp, best_regret = legs, time, added, late
        if is_last:
            return chosen
        if SHIPMENTS and call.kind == SERVICE and p.jobs[call.node].ride != NO_RIDE:
            rides += 1 if p.jobs[call.node].leader == call.node else -1
        leave, warp, regret, legs = onward, warp + plain_warp, regret + plain_late, legs + 1
        next_call(p, state, way, table.vehicle_type, call)
        driving = call.driving


@inlined
def take_breaks(p: Instance, state: State, way: Insertion, table: Timetable, call: Call, leave: int) -> int:
    """Drives to a call, with the breaks that fall on the way. Returns when the vehicle is ready for it."""
    shift, driving, waited = p.shifts[table.vehicle_type], call.driving, table.waited
    while table.pending < shift.break_end:
        rest = p.breaks[table.pending]
        if table.legs_left == UNDECIDED and table.departure < rest.excused_from:
            table.legs_left = legs_before_break(p, state, way, table, call, leave, driving)
        if table.legs_left > 0:
            table.legs_left -= 1
            break
        if table.legs_left == 0:
            table.time_warp += greater(leave - rest.close, 0)
            table.push = lesser(table.push, greater(rest.close - leave, 0) + waited)
            table.waited += greater(rest.open - own_drive(p, shift, leave, driving), 0)
            leave, driving = after_break(p, shift, rest, leave, driving)
        elif table.legs_left == NOT_TAKEN:
            table.excused_until = lesser(table.excused_until, rest.close)
        table.pending += 1
        table.legs_left = UNDECIDED
    return own_drive(p, shift, leave, driving)
