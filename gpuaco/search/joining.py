"""Compiled loops that join segments. Only the build process imports this.

While savings are being joined, segment k is held twice: forwards at 2k, and backwards at 2k + 1.
"""

from __future__ import annotations

from gpuaco.core.rules.priorities import is_out_of_order
from gpuaco.core.rules.route_duration import duration_charges
from gpuaco.core.rules.skills import lacks_skills
from gpuaco.core.rules.windows import first_leave
from gpuaco.core.totals import INVALID, cost_if_valid
from gpuaco.native.marks import compiled, entry, f64, greater, i64, inlined, lesser, local
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import NEVER, NO_PRIORITY, REQUIRED, Totals
from gpuaco.packed.travel_legs import leg
from gpuaco.search.segments import Context, Segment


@compiled
def travel_time(context: Context, source: int, target: int) -> int:
    time = leg(context.travel, context.travel.durations, source, target)
    return (
        time
        if context.slowness == 1.0
        else i64(lesser(context.slowness * f64(time), context.travel.horizon)) + 1
    )


@compiled
def start_segment(context: Context, segment: Segment, customer: int) -> None:
    stop = context.customers[customer]
    segment.load, segment.duration, segment.skill_group = stop.demand, stop.service, stop.skill_group
    segment.earliest, segment.latest = stop.open, stop.close
    segment.distance = segment.driving = segment.time_warp = segment.out_of_order = 0
    segment.first, segment.last, segment.size = customer, customer, 1
    segment.lowest_priority = segment.highest_priority = stop.priority


@compiled
def append(context: Context, head: Segment, tail: Segment) -> None:
    """Appends `tail` to `head`, in place. The caller sets the skill group."""
    source, target = context.customers[head.last].place, context.customers[tail.first].place
    drive = travel_time(context, source, target)
    offset = head.duration - head.time_warp + drive
    wait = greater(tail.earliest - offset - head.latest, 0)
    late = greater(head.earliest + offset - tail.latest, 0)
    head.earliest = greater(tail.earliest - offset, head.earliest) - wait
    head.latest = lesser(tail.latest - offset, head.latest) + late
    head.duration += drive + wait + tail.duration
    head.time_warp += late + tail.time_warp
    head.driving += drive + tail.driving
    head.distance += leg(context.travel, context.travel.distances, source, target) + tail.distance
    head.load, head.size, head.last = head.load + tail.load, head.size + tail.size, tail.last
    head.out_of_order |= tail.out_of_order | is_out_of_order(tail.lowest_priority, head.highest_priority)
    head.highest_priority = greater(head.highest_priority, tail.highest_priority)
    if head.lowest_priority == NO_PRIORITY:
        head.lowest_priority = tail.lowest_priority


@entry
def summarise(context: Context, stops: Ptr[I32], ends: Ptr[I32], count: int, summaries: Ptr[Segment]) -> int:
    """Summarises `count` segments. `summaries` needs one more entry, as scratch."""
    start = 0
    for k in range(count):
        start_segment(context, summaries[k], stops[start])
        for at in range(start + 1, ends[k]):
            start_segment(context, summaries[count], stops[at])
            append(context, summaries[k], summaries[count])
        start = ends[k]
    return 0


@compiled
def segment_cost(context: Context, segment: Segment, extra_loads: Ptr[I64], vehicle_type: int) -> int:
    """The cost of a route that is just this segment; INVALID if that breaks a rule."""
    p, travel, route = context.instance, context.travel, local(Totals)
    vehicle, totals = p.vehicle_types[vehicle_type], route[0]
    first, last = context.customers[segment.first].place, context.customers[segment.last].place
    outward, homeward = travel_time(context, vehicle.start, first), travel_time(context, last, vehicle.end)
    arrival, lead = first_leave(vehicle) + outward, vehicle.lead_duration + vehicle.via_service + outward
    start = greater(arrival, segment.earliest)
    totals.vehicle_type, totals.size, totals.room = (
        vehicle_type,
        segment.size,
        vehicle.capacity - segment.load,
    )
    totals.distance = vehicle.lead_distance + leg(travel, travel.distances, vehicle.start, first)
    totals.distance += segment.distance + leg(travel, travel.distances, last, vehicle.end)
    totals.time_warp = greater(arrival - segment.latest, 0)
    totals.time_warp += greater(start + segment.duration + homeward - vehicle.due, 0)
    totals.broken = lacks_skills(p, segment.skill_group, vehicle_type)
    lasts = greater(lead, start - vehicle.last_departure) + segment.duration + homeward
    wages, overrun = duration_charges(vehicle, lasts)
    return cost_if_valid(p, totals, extra_loads, wages, overrun)


@inlined
def stricter_group(context: Context, one: int, other: int) -> int:
    """The skill group whose vehicles all suit the other too, or -1 if neither's do."""
    one_suits = other_suits = True
    for vehicle_type in range(0 if one == other else context.instance.type_count):
        first, second = (
            context.instance.allowed[one * context.instance.type_count + vehicle_type],
            context.instance.allowed[other * context.instance.type_count + vehicle_type],
        )
        one_suits, other_suits = one_suits and first <= second, other_suits and second <= first
    return one if one_suits else other if other_suits else -1


@entry
def start_alone(context: Context, segments: Ptr[Segment], count: int) -> int:
    for customer in range(count):
        start_segment(context, segments[2 * customer], customer)
        segments[2 * customer + 1] = segments[2 * customer]
    return 0


@compiled
def can_be_driven(context: Context, segment: Segment, extra_loads: Ptr[I64]) -> bool:
    if segment.time_warp == 0 and segment.out_of_order == 0 and segment.skill_group >= 0:
        for vehicle_type in range(context.instance.type_count):
            if (
                context.instance.vehicle_types[vehicle_type].count > 0
                and segment_cost(context, segment, extra_loads, vehicle_type) != INVALID
            ):
                return True
    return False


@entry
def join_pairs(
    context: Context,
    segments: Ptr[Segment],
    extra_loads: Ptr[I64],
    owners: Ptr[I32],
    links: Ptr[I32],
    spare: int,
    befores: Ptr[I32],
    afters: Ptr[I32],
    pairs: int,
    most: int,
) -> int:
    """Joins the segment that ends with each `before` to the one that starts with its `after`, if valid.

    Makes at most `most` joins, and returns how many. For each customer, `owners` has the segment that it is
    an end of, or -1, and `links` has (one neighbour + 1) ^ (the other + 1). Segment `spare` is scratch.
    """
    joined, joins, dimensions = segments[2 * spare], 0, context.instance.extra_dimensions
    loads = extra_loads + spare * dimensions
    for k in range(pairs):
        before, after = befores[k], afters[k]
        one, other = owners[before], owners[after]
        if one < 0 or other < 0 or one == other or joins == most:
            continue
        head = 2 * one + i64(segments[2 * one].last != before)
        tail = 2 * other + i64(segments[2 * other].first != after)
        segments[2 * spare] = segments[head]
        append(context, joined, segments[tail])
        joined.skill_group = stricter_group(context, joined.skill_group, segments[tail].skill_group)
        for d in range(dimensions):
            loads[d] = extra_loads[one * dimensions + d] + extra_loads[other * dimensions + d]
        if not can_be_driven(context, joined, loads):
            continue
        append(context, segments[tail ^ 1], segments[head ^ 1])
        segments[tail ^ 1].skill_group = joined.skill_group
        segments[2 * one + 1] = segments[tail ^ 1]
        segments[2 * one] = joined
        for d in range(dimensions):
            extra_loads[one * dimensions + d] = loads[d]
        owners[before] = owners[after] = -1
        owners[joined.first] = owners[joined.last] = one
        links[before] ^= after + 1
        links[after] ^= before + 1
        joins += 1
    return joins


@entry
def list_stops(links: Ptr[I32], firsts: Ptr[I32], count: int, stops: Ptr[I32], ends: Ptr[I32]) -> int:
    """Lists the stops of the segments that start with the customers `firsts`."""
    at = 0
    for k in range(count):
        previous, customer = -1, firsts[k]
        while customer >= 0:
            stops[at] = customer
            at += 1
            previous, customer = customer, (links[customer] ^ (previous + 1)) - 1
        ends[k] = at
    return 0


@entry
def assign_types(
    context: Context,
    segments: Ptr[Segment],
    extra_loads: Ptr[I64],
    prizes: Ptr[I64],
    count: int,
    spare: Ptr[I32],
    vehicle_types: Ptr[I32],
) -> int:
    """Gives each segment in turn the cheapest spare vehicle that can serve it within its prize, or -1."""
    for k in range(count):
        chosen, least = -1, NEVER if prizes[k] == REQUIRED else prizes[k]
        for vehicle_type in range(context.instance.type_count):
            if spare[vehicle_type] > 0:
                cost = segment_cost(
                    context, segments[k], extra_loads + k * context.instance.extra_dimensions, vehicle_type
                )
                if cost != INVALID and cost < least:
                    chosen, least = vehicle_type, cost
        vehicle_types[k] = chosen
        if chosen >= 0:
            spare[chosen] -= 1
    return 0
