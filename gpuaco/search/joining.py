"""Compiled loops that join stretches. Only the build process imports this.

While savings are being joined, stretch k is held twice: forwards at 2k, and backwards at 2k + 1.
"""

from __future__ import annotations

from gpuaco.native.marks import compiled, entry, f64, greater, i64, inlined, lesser
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.chart_legs import leg
from gpuaco.packed.layout import NO_PRIORITY, REQUIRED
from gpuaco.search.stretches import Rules, Stretch

_INVALID = 1e300


@compiled
def travel_time(rules: Rules, source: int, target: int) -> int:
    time = leg(rules.chart, rules.chart.durations, source, target)
    return time if rules.slowness == 1.0 else i64(lesser(rules.slowness * f64(time), rules.chart.horizon)) + 1


@compiled
def start_stretch(rules: Rules, stretch: Stretch, customer: int) -> None:
    site = rules.sites[customer]
    stretch.load, stretch.duration, stretch.group = site.demand, site.service, site.group
    stretch.earliest, stretch.latest = site.open, site.close
    stretch.distance = stretch.driving = stretch.time_warp = stretch.out_of_order = 0
    stretch.first = stretch.last = customer
    stretch.lowest_priority = stretch.highest_priority = site.priority


@compiled
def append(rules: Rules, head: Stretch, tail: Stretch) -> None:
    """Makes `head` the two together. Skill groups are the caller's."""
    source, target = rules.sites[head.last].place, rules.sites[tail.first].place
    drive = travel_time(rules, source, target)
    offset = head.duration - head.time_warp + drive
    wait = greater(tail.earliest - offset - head.latest, 0)
    late = greater(head.earliest + offset - tail.latest, 0)
    head.earliest = greater(tail.earliest - offset, head.earliest) - wait
    head.latest = lesser(tail.latest - offset, head.latest) + late
    head.duration += drive + wait + tail.duration
    head.time_warp += late + tail.time_warp
    head.driving += drive + tail.driving
    head.distance += leg(rules.chart, rules.chart.distances, source, target) + tail.distance
    head.load, head.last = head.load + tail.load, tail.last
    head.out_of_order |= tail.out_of_order | i64(NO_PRIORITY < tail.lowest_priority < head.highest_priority)
    head.highest_priority = greater(head.highest_priority, tail.highest_priority)
    if head.lowest_priority == NO_PRIORITY:
        head.lowest_priority = tail.lowest_priority


@entry
def summarise(rules: Rules, stops: Ptr[I32], ends: Ptr[I32], count: int, summaries: Ptr[Stretch]) -> int:
    """`summaries` has room for one more than `count`, as scratch."""
    start = 0
    for k in range(count):
        start_stretch(rules, summaries[k], stops[start])
        for at in range(start + 1, ends[k]):
            start_stretch(rules, summaries[count], stops[at])
            append(rules, summaries[k], summaries[count])
        start = ends[k]
    return 0


@compiled
def route_cost(rules: Rules, stretch: Stretch, extra_loads: Ptr[I64], kind_index: int) -> float:
    """Of a vehicle of this kind that serves just this stretch; `_INVALID` if it cannot."""
    kind, chart = rules.kinds[kind_index], rules.chart
    if stretch.load > kind.capacity or rules.allowed[stretch.group * rules.kind_count + kind_index] == 0:
        return _INVALID
    for d in range(rules.extra_dimensions):
        if extra_loads[d] > rules.extra_capacities[kind_index * rules.extra_dimensions + d]:
            return _INVALID
    first, last = rules.sites[stretch.first].place, rules.sites[stretch.last].place
    length = kind.lead_distance + stretch.distance
    length += leg(chart, chart.distances, kind.start, first) + leg(chart, chart.distances, last, kind.end)
    outward, homeward = travel_time(rules, kind.start, first), travel_time(rules, last, kind.end)
    arrival = greater(kind.first_departure + kind.lead_duration, kind.via_open) + kind.via_service + outward
    start, lead = greater(arrival, stretch.earliest), kind.lead_duration + kind.via_service + outward
    lasts = greater(lead, start - kind.last_departure) + stretch.duration + homeward
    if arrival > stretch.latest or start + stretch.duration + homeward > kind.due:
        return _INVALID
    if length > kind.max_distance or lasts > kind.max_duration:
        return _INVALID
    return f64(kind.fixed_cost) + kind.distance_rate * f64(length) + kind.duration_rate * f64(lasts)


@inlined
def stricter_group(rules: Rules, one: int, other: int) -> int:
    """The skill group whose vehicles all suit the other too, or -1 if neither's do."""
    one_suits = other_suits = True
    for kind in range(0 if one == other else rules.kind_count):
        first, second = (
            rules.allowed[one * rules.kind_count + kind],
            rules.allowed[other * rules.kind_count + kind],
        )
        one_suits, other_suits = one_suits and first <= second, other_suits and second <= first
    return one if one_suits else other if other_suits else -1


@entry
def start_alone(rules: Rules, stretches: Ptr[Stretch], count: int) -> int:
    for customer in range(count):
        start_stretch(rules, stretches[2 * customer], customer)
        stretches[2 * customer + 1] = stretches[2 * customer]
    return 0


@compiled
def can_be_driven(rules: Rules, stretch: Stretch, extra_loads: Ptr[I64]) -> bool:
    if stretch.time_warp == 0 and stretch.out_of_order == 0 and stretch.group >= 0:
        for kind in range(rules.kind_count):
            if rules.kinds[kind].count > 0 and route_cost(rules, stretch, extra_loads, kind) < _INVALID:
                return True
    return False


@entry
def join_pairs(
    rules: Rules,
    stretches: Ptr[Stretch],
    extra_loads: Ptr[I64],
    owners: Ptr[I32],
    links: Ptr[I32],
    spare: int,
    befores: Ptr[I32],
    afters: Ptr[I32],
    pairs: int,
    most: int,
) -> int:
    """Joins the stretch that ends with each `before` to the one that starts with its `after`, if valid.

    Makes at most `most` joins, and returns how many. For each customer, `owners` has the stretch that it is
    an end of, or -1, and `links` has (one neighbour + 1) ^ (the other + 1). Stretch `spare` is scratch.
    """
    joined, joins, dimensions = stretches[2 * spare], 0, rules.extra_dimensions
    loads = extra_loads + spare * dimensions
    for k in range(pairs):
        before, after = befores[k], afters[k]
        one, other = owners[before], owners[after]
        if one < 0 or other < 0 or one == other or joins == most:
            continue
        head = 2 * one + i64(stretches[2 * one].last != before)
        tail = 2 * other + i64(stretches[2 * other].first != after)
        stretches[2 * spare] = stretches[head]
        append(rules, joined, stretches[tail])
        joined.group = stricter_group(rules, joined.group, stretches[tail].group)
        for d in range(dimensions):
            loads[d] = extra_loads[one * dimensions + d] + extra_loads[other * dimensions + d]
        if not can_be_driven(rules, joined, loads):
            continue
        append(rules, stretches[tail ^ 1], stretches[head ^ 1])
        stretches[tail ^ 1].group = joined.group
        stretches[2 * one + 1] = stretches[tail ^ 1]
        stretches[2 * one] = joined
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
    """Walks the stretches that start with these customers."""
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
def assign_kinds(
    rules: Rules,
    stretches: Ptr[Stretch],
    extra_loads: Ptr[I64],
    prizes: Ptr[I64],
    count: int,
    spare: Ptr[I32],
    kinds: Ptr[I32],
) -> int:
    """Gives each stretch in turn the cheapest spare vehicle that can serve it within its prize, or -1."""
    for k in range(count):
        chosen, least = -1, _INVALID if prizes[k] == REQUIRED else f64(prizes[k])
        for kind in range(rules.kind_count):
            if spare[kind] > 0:
                cost = route_cost(rules, stretches[k], extra_loads + k * rules.extra_dimensions, kind)
                if cost < least:
                    chosen, least = kind, cost
        kinds[k] = chosen
        if chosen >= 0:
            spare[chosen] -= 1
    return 0
