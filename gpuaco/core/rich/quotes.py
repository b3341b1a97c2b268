"""The price of one way to put a job into a rich route: first an estimate, and then if need be the truth.

An estimate takes constant time. The price is the greater of the two, so the estimate may stop the pricing as
soon as it reaches `bound`, and lanes with different bounds still agree; see `pricing.py`.
"""

from __future__ import annotations

from gpuaco.core.rich.leaving import table_cost, table_excess, time_route
from gpuaco.core.rich.loads import walked_overload
from gpuaco.core.rules.balance import BALANCE, balance_price
from gpuaco.core.rules.capacity import added_excess
from gpuaco.core.rules.fees import fee
from gpuaco.core.rules.first_stops import FIRST_STOPS, fits_in_turn
from gpuaco.core.rules.max_distance import MAX_DISTANCE, added_distance_excess
from gpuaco.core.rules.max_stops import MAX_STOPS, added_stops_overload
from gpuaco.core.rules.priorities import PRIORITIES, fits_in_order
from gpuaco.core.variant import TIMETABLE
from gpuaco.native.marks import compiled, f32, greater, inlined, local, out_of_line
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import NO_PRIORITY, Instance, Route, State
from gpuaco.packed.layout_rich import NO_PARTNER, Insertion, Timetable


@inlined
def size_price(p: Instance, state: State, totals: Route, detour: int, stops: I32) -> F32:
    """For a route's length and its number of stops, which is exact."""
    price = totals.rate * f32(detour)
    if BALANCE:
        price += balance_price(p, totals, detour, stops)
    if MAX_STOPS:
        price += state.load_price * f32(added_stops_overload(p, totals, stops))
    if MAX_DISTANCE:
        vehicle = p.vehicle_types[totals.vehicle_type]
        price += state.time_price * f32(added_distance_excess(vehicle, totals, detour))
    return price


@inlined
def own_late_fee(p: Instance, customer: I32, leave: int) -> int:
    if not (TIMETABLE and p.has_fees):
        return 0
    preferred = p.preferences[customer]
    return fee(preferred.late_rate, greater(leave - p.customers[customer].service - preferred.close, 0))


@inlined
def timing_price(p: Instance, state: State, route: I32, time_warp: int, work: int, late: int) -> F32:
    """An estimate from below, for this much more time warp, time at work and late fee."""
    price = state.time_price * f32(greater(time_warp, 0))
    if TIMETABLE and p.has_timetable:
        margins = state.margins[route]
        longer = greater(work - margins.idle, 0)
        price += state.time_price * f32(added_excess(longer, margins.time_left))
        price += margins.wage_rate * f32(longer) + f32(late - state.routes[route].early)
    return price


@inlined
def keeps_order(p: Instance, state: State, customer: I32, after: I32) -> bool:
    priority = p.customers[customer].priority
    if PRIORITIES and priority != NO_PRIORITY and not fits_in_order(p, state, priority, after):
        return False
    return not FIRST_STOPS or fits_in_turn(p, state, customer, after)


@out_of_line
@compiled
def walked_timing_price(p: Instance, state: State, way: Insertion) -> F32:
    tables = local(Timetable)
    totals = state.routes[way.head - p.customer_count]
    tables[0].vehicle_type, tables[0].broken = totals.vehicle_type, totals.broken
    time_route(p, state, way, tables)
    excess = greater(table_excess(tables[0]) - totals.time_warp - totals.overrun, 0)
    return f32(table_cost(tables[0]) - totals.wages - totals.late - totals.early) + state.time_price * f32(
        excess
    )


@compiled
def true_price(
    p: Instance, state: State, way: Insertion, size: F32, load: F32, timing: F32, bound: F32
) -> F32:
    """From the three parts of an estimate."""
    if not keeps_order(p, state, way.first, way.after):
        return bound
    after = way.after if way.second_after == way.first else way.second_after
    if way.second != NO_PARTNER and not keeps_order(p, state, way.second, after):
        return bound
    if p.extra_dimensions > 0:
        totals = state.routes[way.head - p.customer_count]
        added = walked_overload(p, state, way, totals.vehicle_type, 0) + totals.room
        load = greater(load, state.load_price * f32(added))
    if TIMETABLE and p.has_timetable and size + load + timing < bound:
        timing = greater(timing, walked_timing_price(p, state, way))
    return size + load + timing
