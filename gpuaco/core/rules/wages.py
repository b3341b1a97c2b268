"""All that a route's duration costs in the `rich` variant: plain wages, overtime, and balance."""

from __future__ import annotations

from gpuaco.core.rules.balance import BALANCE, squared_cost
from gpuaco.core.rules.route_duration import DEAREST, duration_charges
from gpuaco.native.marks import f32, f64, greater, i64, inlined, lesser
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Instance
from gpuaco.packed.layout_rich import BY_DURATION, BY_LENGTH, Timetable


@inlined
def charge_for_duration(p: Instance, table: Timetable) -> None:
    """Sets `wages` and `overrun`."""
    shift = p.shifts[table.vehicle_type]
    wages, overrun = duration_charges(p.vehicle_types[table.vehicle_type], table.lasts)
    wages += i64(lesser(shift.overtime_rate * f64(greater(table.lasts - shift.overtime_after, 0)), DEAREST))
    if BALANCE and p.balance_by == BY_DURATION:
        wages += squared_cost(p, table.lasts)
    if p.has_lengths:
        overrun += greater(table.length - shift.max_length, 0)
        wages += squared_cost(p, table.length) if p.balance_by == BY_LENGTH else 0
    table.wages = wages
    table.overrun = overrun + table.ride_overrun + greater(table.driving - shift.max_driving, 0)


@inlined
def marginal_wage(p: Instance, vehicle_type: I32, lasts: int) -> F32:
    """The cost of one more time unit. Wages are convex, so no later one is cheaper."""
    shift, rate = p.shifts[vehicle_type], p.vehicle_types[vehicle_type].duration_rate
    if lasts >= shift.overtime_after:
        rate += shift.overtime_rate
    if BALANCE and p.balance_by == BY_DURATION:
        rate += 2.0 * p.balance_rate * f64(lasts)
    return f32(rate)
