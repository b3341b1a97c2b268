"""The descent's moves, compiled. Each has a quick bound on its change in cost, and a way to apply it.

A move is named by the nodes that its stretches follow. Applying one changes only links; `reprice`
then gives the true change under the whole cost model.
"""

from __future__ import annotations

from gpuaco.backends.cpu.journal import touch
from gpuaco.backends.cpu.legs import distance, duration
from gpuaco.backends.cpu.routes import refresh, schedule
from gpuaco.backends.cpu.variant import LIMITS, SPARSE, WALK
from gpuaco.backends.cpu.windows import leave_after
from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.packed.layout import Ant, Instance

HOPELESS = 1e300


@compiled
def reprice(p: Instance, ant: Ant, one: int, other: int) -> None:
    refresh(p, ant, one)
    schedule(p, ant, one)
    if other != one:
        refresh(p, ant, other)
        schedule(p, ant, other)


@compiled
def stretch_end(p: Instance, ant: Ant, after: int, length: int) -> int:
    """The last of the `length` customers after a node, or -1 if there are fewer."""
    for _ in range(length):
        after = ant.arcs[after].next
        if after >= p.customers:
            return -1
    return after


@inlined
def timing_costs(p: Instance, ant: Ant, route: int) -> float:
    """What a route pays beyond its vehicle and its distance: the most that better timing could save."""
    if not LIMITS:
        return 0.0
    tour = ant.tours[route]
    kind = p.kinds[tour.kind]
    return f64(tour.cost - kind.fixed_cost) - kind.distance_rate * f64(tour.distance)


@compiled
def replacement_bound(p: Instance, ant: Ant, after: int, last: int, donor: int, donor_last: int) -> float:
    """For one route: the stretch (after, last] gives way to another route's (donor, donor_last]."""
    arc, gap = ant.arcs[after], ant.arcs[last]
    tour = ant.tours[arc.route]
    length, room, size = -arc.distance, tour.room, tour.size
    node = after
    while node != last:
        node = ant.arcs[node].next
        length -= ant.arcs[node].distance
        room += p.sites[node].demand
        size -= 1
    place, leave, timed = arc.source, arc.leave, p.timed and not WALK
    while donor != donor_last:
        donor = ant.arcs[donor].next
        site = p.sites[donor]
        leg = distance(p, place, site.place)
        length, room, size = length + leg, room - site.demand, size + 1
        if timed:
            leave += duration(p, place, site.place, leg)
            if leave > site.close:
                return HOPELESS
            leave = leave_after(site, leave)
        place = site.place
    if size == 0:
        return -HOPELESS if p.fewest_vehicles else -f64(tour.cost)
    leg = distance(p, place, gap.target)
    if room < 0 or (timed and leave + duration(p, place, gap.target, leg) > gap.due):
        return HOPELESS
    return p.kinds[tour.kind].distance_rate * f64(length + leg) - timing_costs(p, ant, arc.route)


@compiled
def exchange_bound(
    p: Instance, ant: Ant, first: int, first_last: int, second: int, second_last: int
) -> float:
    """Relocate, or-opt, swap, cross-exchange and tail exchange all trade two stretches; one may be empty."""
    one, other = ant.arcs[first], ant.arcs[second]
    if one.route != other.route:
        bound = replacement_bound(p, ant, first, first_last, second, second_last)
        if bound == HOPELESS:
            return bound
        return bound + replacement_bound(p, ant, second, second_last, first, first_last)
    if within(ant, first, first_last, second) or within(ant, second, second_last, first):
        return HOPELESS
    length = splice_length(p, ant, first, first_last, second, second_last)
    length += splice_length(p, ant, second, second_last, first, first_last)
    return p.kinds[ant.tours[one.route].kind].distance_rate * f64(length) - timing_costs(p, ant, one.route)


@compiled
def within(ant: Ant, after: int, last: int, node: int) -> bool:
    """Stretches that overlap or touch are not traded: a relocation makes the same change."""
    while after != node and after != last:
        after = ant.arcs[after].next
    return after == node


@compiled
def splice_length(p: Instance, ant: Ant, after: int, last: int, donor: int, donor_last: int) -> int:
    """The change in the legs at the two ends of a stretch that is replaced."""
    arc, gap = ant.arcs[after], ant.arcs[last]
    removed = arc.distance + (gap.distance if last != after else 0)
    if donor == donor_last:
        return distance(p, arc.source, gap.target) - removed
    return (
        distance(p, arc.source, ant.arcs[donor].target)
        + distance(p, ant.arcs[donor_last].source, gap.target)
        - removed
    )


@compiled
def exchange(ant: Ant, first: int, first_last: int, second: int, second_last: int) -> None:
    one_start, one_beyond = ant.arcs[first].next, ant.arcs[first_last].next
    other_start, other_beyond = ant.arcs[second].next, ant.arcs[second_last].next
    touch(ant, first).next = other_start if second != second_last else one_beyond
    touch(ant, second).next = one_start if first != first_last else other_beyond
    if second != second_last:
        touch(ant, second_last).next = one_beyond
    if first != first_last:
        touch(ant, first_last).next = other_beyond


@compiled
def reversal_bound(p: Instance, ant: Ant, after: int, last: int) -> float:
    """2-opt: the customers (after, last] are driven backwards."""
    arc, end = ant.arcs[after], ant.arcs[last]
    if arc.route != end.route or arc.next >= p.customers or arc.next == last:
        return HOPELESS
    length = (
        distance(p, arc.source, end.source)
        + distance(p, arc.target, end.target)
        - arc.distance
        - end.distance
    )
    rate, saving = p.kinds[ant.tours[arc.route].kind].distance_rate, timing_costs(p, ant, arc.route)
    if SPARSE and rate * f64(length) >= saving:
        return HOPELESS  # such legs are as long both ways, so a long route is spared the walk
    node = arc.next
    while node != last:
        leg = ant.arcs[node]
        node = leg.next
        if node >= p.customers:
            return HOPELESS
        length += distance(p, leg.target, leg.source) - leg.distance
    return rate * f64(length) - saving
