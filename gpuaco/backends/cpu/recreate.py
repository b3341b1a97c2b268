"""The second half of a step: put the pool's customers back, each at its cheapest position."""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.pricing import price_after, price_alone
from gpuaco.backends.cpu.random import below, draw
from gpuaco.backends.cpu.routes import available
from gpuaco.native.marks import choose, compiled, f32, float_bits, i64, inlined, lesser
from gpuaco.packed.layout import Ant, Instance

NOWHERE = -1
"""A position is a node to follow, or this, or -2 - kind for a new route."""


@compiled
def order_pool(p: Instance, ant: Ant, dice: int) -> None:
    """Sorts the pool into `order` by one of several rules."""
    rule = below(dice, random.ORDER, 0, 17 if p.timed else 11)
    for k in range(ant.pool_count):
        site = p.sites[ant.pool[k]]
        if rule < 4:
            key = draw(dice, random.SHUFFLE, k) >> 1
        elif rule < 8:
            key = -float_bits(f32(site.demand))
        elif rule < 10:
            key = -float_bits(site.remoteness)
        elif rule < 11:
            key = float_bits(site.remoteness)
        elif rule < 13:
            key = float_bits(f32(site.close - site.open))
        elif rule < 15:
            key = float_bits(f32(site.open))
        else:
            key = -float_bits(f32(site.close))
        ant.keys[k] = key & ~63 | k
    for k in range(ant.pool_count):
        rank = 0
        for other in range(ant.pool_count):
            rank += ant.keys[other] < ant.keys[k]
        ant.order[rank] = ant.pool[k]


@inlined
def blinks(p: Instance, dice: int, customer: int, after: int) -> bool:
    """Now and then a position is overlooked, so that the cheapest is not always taken."""
    return below(dice, random.BLINK, customer << 24 | after, 1000) < i64(p.knobs[8])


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
def cheapest_anywhere(p: Instance, ant: Ant, dice: int, customer: int, bound: float) -> int:
    position = NOWHERE
    for after in range(p.customers + ant.top):
        if ant.tours[ant.arcs[after].route].size > 0:
            price = price_after(p, ant, customer, after, bound)
            if price < bound and not blinks(p, dice, customer, after):
                position, bound = after, price
    return position


@compiled
def cheapest_position(p: Instance, ant: Ant, dice: int, customer: int, bound: float) -> int:
    """Looks beside near customers, at the ends of the routes just changed, and at new routes."""
    position, near = NOWHERE, p.near + customer * p.width
    for k in range(lesser(p.width, i64(p.knobs[9]))):
        neighbour = near[k] >> 1
        after = choose(near[k] & 1 == 1, ant.arcs[neighbour].prev, neighbour)
        price = price_after(p, ant, customer, after, bound)
        if price < bound and not blinks(p, dice, customer, after):
            position, bound = after, price
    for k in range(2 * ant.dirty_tour_count):
        route = ant.dirty_tours[k >> 1]
        if ant.tours[route].size > 0:
            head = p.customers + route
            after = ant.arcs[head].prev if k & 1 else head
            price = price_after(p, ant, customer, after, bound)
            if price < bound and not blinks(p, dice, customer, after):
                position, bound = after, price
    alone = cheapest_kind(p, ant, customer, bound)
    return position if alone == NOWHERE else alone
