"""Finds where a customer goes most cheaply. Of equal prices, the first one looked at wins."""

from __future__ import annotations

from gpuaco.backends.cpu.legs import distance
from gpuaco.backends.cpu.pricing import price_after, price_alone
from gpuaco.backends.cpu.routes import available
from gpuaco.backends.cpu.trails import level_between
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import choose, compiled, f32, greater, i64, inlined, lesser
from gpuaco.packed.layout import MOST_STRINGS, Ant, Instance
from gpuaco.packed.tuning import BLOCK

NOWHERE = -1
"""A position is a node to follow, or this, or -2 - kind for a new route."""

_VAST = 1 << 60


@compiled
def cheapest_kind(p: Instance, ant: Ant, customer: int, bound: float) -> int:
    """The best new route for a customer, if one is cheaper than `bound`."""
    position = NOWHERE
    if ant.vehicles < ant.fleet and p.sites[customer].remoteness < bound:
        for kind in range(p.kind_count):
            if available(p, ant, kind):
                price = price_alone(p, ant, customer, kind)
                if price < bound:
                    position, bound = -2 - kind, price
    return position


@compiled
def cheapest_anywhere(p: Instance, ant: Ant, customer: int, bound: float) -> int:
    position = NOWHERE
    for after in range(p.customers + ant.top):
        if ant.tours[ant.arcs[after].route].size > 0:
            price = price_after(p, ant, customer, after, bound)
            if price < bound:
                position, bound = after, price
    return position


@inlined
def tolerance(bound: float, price: float) -> int:
    """The excess that would use up the whole bound."""
    return i64(lesser(greater(bound, f32(0)) / price, f32(_VAST)))


@inlined
def promising(p: Instance, ant: Ant, customer: int, after: int, overload: int, warp: int) -> bool:
    """False if the position would exceed a tolerance even with no driving. Needs no matrix."""
    site, arc = p.sites[customer], ant.arcs[after]
    fits = ant.tours[arc.route].room >= (site.demand - overload if site.demand > overload else -_VAST)
    if WALK or not p.timed:
        return fits
    leaves = greater(arc.leave, site.open) + (site.service - warp)
    return fits & (arc.leave <= site.close + warp) & (leaves <= arc.due)


@compiled
def trail_toll(p: Instance, ant: Ant, customer: int, after: int) -> float:
    """What a position costs more for each of its two arcs that is off the trails."""
    arc, place = ant.arcs[after], p.sites[customer].place
    levels = level_between(p, ant.trails, arc.source, place) + level_between(p, ant.trails, place, arc.target)
    return ant.toll * greater(f32(2) - levels, f32(0))


@compiled
def cheapest_position(p: Instance, ant: Ant, customer: int, bound: float, overlooked: int) -> int:
    """Looks at the ends of the routes just changed, beside near customers, and at new routes.

    Near positions come in blocks, and the search ends at a block that is too far away to do better.
    Branches here cannot be predicted, so each block is first sifted without any, and then priced.
    """
    position, near, count = NOWHERE, p.near + customer * p.width, 0
    overload, warp = tolerance(bound, ant.load_price), tolerance(bound, ant.time_price)
    for k in range(lesser(ant.dirty_tour_count, MOST_STRINGS // 2)):
        head = p.customers + ant.dirty_tours[k]
        last = ant.arcs[head].prev
        ant.keys[count] = head
        count += promising(p, ant, customer, head, overload, warp) & (last != head)
        ant.keys[count] = last
        count += promising(p, ant, customer, last, overload, warp) & (last != head)
    start = 0
    while True:
        for k in range(start, lesser(start + BLOCK, p.width)):
            neighbour = near[k] >> 1
            after = choose(near[k] & 1 == 1, ant.arcs[neighbour].prev, neighbour)
            ant.keys[count] = after
            count += promising(p, ant, customer, after, overload, warp)
        for k in range(count):
            after = ant.keys[k]
            price = price_after(p, ant, customer, after, bound)
            if ant.toll > f32(0) and price < bound:
                price += trail_toll(p, ant, customer, after)
            better = (price < bound) & (after != overlooked)
            position, bound = choose(better, after, position), choose(better, price, bound)
        start, count = start + BLOCK, 0
        if start >= p.width or near[start] >> 1 == customer:
            break
        if bound < p.reach_rate * f32(distance(p, p.sites[customer].place, p.sites[near[start] >> 1].place)):
            break
        overload, warp = tolerance(bound, ant.load_price), tolerance(bound, ant.time_price)
    alone = NOWHERE if overlooked < NOWHERE else cheapest_kind(p, ant, customer, bound)
    return position if alone == NOWHERE else alone
