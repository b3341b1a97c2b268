"""Adds up a route stop by stop in a `Label`, with no linked list. Extra load dimensions are the caller's."""

from __future__ import annotations

from gpuaco.core.departure import departure_for
from gpuaco.core.legs import distance, distance_in, duration, duration_in, travel_time
from gpuaco.core.rules.priorities import PRIORITIES, is_out_of_order
from gpuaco.core.rules.route_duration import duration_charges, shortest_duration
from gpuaco.core.rules.skills import SKILLS, lacks_skills
from gpuaco.core.rules.traffic import drive
from gpuaco.core.rules.windows import WINDOWS, first_leave, leave_after
from gpuaco.core.totals import cost_if_valid
from gpuaco.core.variant import DURATION, WALK
from gpuaco.core.walk import serve, set_out
from gpuaco.native.marks import greater, inlined, lesser, local
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import NO_PRIORITY, Instance, Label


@inlined
def start_label(p: Instance, label: Label, vehicle_type: I32, first: I32) -> None:
    """At the start of a route, leaving in good time for its first customer."""
    vehicle = p.vehicle_types[vehicle_type]
    label.vehicle_type, label.place, label.priority = vehicle_type, vehicle.start, NO_PRIORITY
    label.room, label.distance, label.leave = vehicle.capacity, vehicle.lead_distance, first_leave(vehicle)
    label.size = label.broken = label.time_warp = label.late = label.early = 0
    if WALK:
        driving = travel_time(p, vehicle.start, p.customers[first].place)
        label.departure = departure_for(p, vehicle, first, driving, 0)
        label.leave, label.variance = set_out(p, vehicle, label.departure)
    if DURATION:
        label.busy, label.latest = vehicle.lead_duration + vehicle.via_service, vehicle.last_departure


@inlined
def extend_label(p: Instance, label: Label, customer: I32) -> None:
    """Drives to a customer and serves it."""
    stop = p.customers[customer]
    length = distance(p, label.place, stop.place)
    driving = duration(p, label.place, stop.place, length)
    label.place = stop.place
    label.distance += length
    label.room -= stop.demand
    label.size += 1
    if SKILLS:
        label.broken += lacks_skills(p, stop.skill_group, label.vehicle_type)
    if PRIORITIES:
        label.broken += is_out_of_order(stop.priority, label.priority)
        label.priority = greater(label.priority, stop.priority)
    if WALK:
        leave, variance, late, early, time_warp = serve(p, customer, label.leave, label.variance, driving)
        label.leave, label.variance = leave, variance
        label.late += late
        label.early += early
        label.time_warp += time_warp
    else:
        if WINDOWS and p.has_windows:
            label.time_warp += greater(label.leave + driving - stop.close, 0)
        label.leave = leave_after(stop, label.leave + driving)
    if DURATION:
        label.latest = lesser(label.latest, stop.close - (label.busy + driving))
        label.busy += driving + stop.service


@inlined
def end_label(p: Instance, label: Label) -> int:
    """Drives to the end depot, after which the totals are the whole route's. Returns its duration.

    That is 0 where it is neither limited nor charged for.
    """
    vehicle = p.vehicle_types[label.vehicle_type]
    length = distance_in(p, label.place, vehicle.end)
    driving = duration_in(p, label.place, vehicle.end, length)
    end = drive(p, label.leave, driving)
    label.distance += length
    if WALK or (WINDOWS and p.has_windows):
        label.time_warp += greater(end - vehicle.due, 0)
    if DURATION and p.has_duration:
        busy = label.busy + driving
        return shortest_duration(vehicle, busy, end, lesser(label.latest, vehicle.due - busy))
    return end - label.departure if WALK else 0


@inlined
def label_cost(p: Instance, label: Label, extra_loads: Ptr[I64]) -> int:
    """The cost of the route if it ends here, or INVALID. The label stays as it is."""
    ended = local(Label)
    ended[0] = label
    lasts, wages, overrun = end_label(p, ended[0]), 0, 0
    if WALK or DURATION:
        wages, overrun = duration_charges(p.vehicle_types[label.vehicle_type], lasts)
    return cost_if_valid(p, ended[0], extra_loads, wages, overrun)
