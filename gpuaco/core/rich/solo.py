"""The price of a new route for one job."""

from __future__ import annotations

from gpuaco.core.rich.insertion import insert_together, node_after
from gpuaco.core.rich.leaving import time_route
from gpuaco.core.rich.loads import walked_overload
from gpuaco.core.rules.profiles import own_drive, own_leg
from gpuaco.core.rules.reloads import first_trip
from gpuaco.core.rules.several_windows import pass_stop
from gpuaco.core.totals import route_cost, route_excess, route_overload
from gpuaco.core.variant import TIMETABLE
from gpuaco.native.marks import f32, greater, inlined, local
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Instance, State, Totals
from gpuaco.packed.layout_rich import Insertion, Timetable


@inlined
def price_solo(p: Instance, state: State, customer: I32, vehicle_type: I32) -> F32:
    """The vehicle has the skills."""
    vehicle, shift = p.vehicle_types[vehicle_type], p.shifts[vehicle_type]
    ways = local(Insertion)
    sums = local(Totals)
    way, totals, head = ways[0], sums[0], p.customer_count + p.max_routes
    insert_together(p, way, head, customer, head, head)
    start, time_warp = first_trip(p, vehicle, shift, p.jobs[customer].release)
    node, place, time = customer, vehicle.start, start + vehicle.via_service
    totals.vehicle_type, totals.distance = vehicle_type, vehicle.lead_distance
    totals.size = totals.broken = totals.late = totals.early = 0
    while True:
        target = vehicle.end if node == head else p.customers[node].place
        length, driving = own_leg(p, shift, place, target)
        totals.distance += length
        time = own_drive(p, shift, time, driving)
        if node == head:
            break
        time, missed = pass_stop(p, node, time)
        totals.size += 1
        place, time_warp, node = target, time_warp + missed, node_after(state, way, node)
    totals.time_warp = time_warp + greater(time - vehicle.due, 0)
    totals.room, wages, overrun = -walked_overload(p, state, way, vehicle_type, 0), 0, 0
    if TIMETABLE and p.has_timetable:
        tables = local(Timetable)
        table = tables[0]
        table.vehicle_type, table.broken = vehicle_type, 0
        time_route(p, state, way, tables)
        totals.time_warp, totals.late, totals.early = table.time_warp, table.late, table.early
        wages, overrun = table.wages, table.overrun
    price = f32(route_cost(p, totals, wages)) + state.time_price * f32(route_excess(p, totals, overrun))
    return price + state.load_price * f32(route_overload(p, totals, p.extra_demands))
