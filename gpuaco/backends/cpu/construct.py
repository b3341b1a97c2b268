"""The construct kernel's twin: an ant builds a whole plan, one customer after another, from the trails.

It takes the candidate whose log weight plus a Gumbel variate is largest, which picks each in
proportion to its weight with no prefix sum.
"""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.plans import AFFORDABLE, adopt, clear, leave_out, store_plan
from gpuaco.backends.cpu.pricing import price_after
from gpuaco.backends.cpu.random import quantile, roll
from gpuaco.backends.cpu.recreate import NOWHERE, cheapest_kind
from gpuaco.backends.cpu.routes import insert, open_route, refresh, schedule, strand
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f32, inlined
from gpuaco.packed.layout import TABLE_BITS, Ant, Instance

_LOWEST = -3e38
_WAITING, _DONE = 0, 1


@inlined
def score(p: Instance, weight: float, noise: float, dice: int, index: int) -> float:
    return weight + noise * p.gumbel[quantile(dice, random.CHOICE, index)]


@compiled
def choose_first(p: Instance, ant: Ant, dice: int, noise: float) -> int:
    """Who starts the next route, among the first `scan` that wait; NOWHERE if nobody does."""
    trails = ant.trails
    while ant.first_waiting < p.customers and ant.burdens[ant.first_waiting] == _DONE:
        ant.first_waiting += 1
    chosen, best, seen = NOWHERE, f32(_LOWEST), 0
    for customer in range(ant.first_waiting, p.customers):
        if ant.burdens[customer] == _WAITING:
            key = score(
                p, trails.weights[customer * (trails.width + 2) + trails.width], noise, dice, customer
            )
            if key > best:
                chosen, best = customer, key
            seen += 1
            if seen == trails.scan:
                break
    return chosen


@compiled
def choose_next(p: Instance, ant: Ant, dice: int, noise: float, last: int) -> int:
    """Who follows `last`, among its candidates that fit; NOWHERE to go home."""
    trails = ant.trails
    weights, successors = trails.weights + last * (trails.width + 2), trails.successors + last * trails.width
    chosen, best = NOWHERE, f32(_LOWEST)
    if trails.closes_early:
        best = score(p, weights[trails.width + 1], noise, dice, trails.width + 1)
    for k in range(trails.width):
        customer = successors[k]
        if ant.arcs[customer].route == p.slots:
            key = score(p, weights[k], noise, dice, k)
            if key > best and price_after(p, ant, customer, last, f32(AFFORDABLE)) < f32(AFFORDABLE):
                chosen, best = customer, key
    return chosen


@compiled
def close_route(p: Instance, ant: Ant, route: int) -> None:
    """A route that was valid as it grew is given up if no best departure is found for it."""
    if WALK:
        schedule(p, ant, route)
        if ant.tours[route].excess > 0:
            head = ant.arcs[p.customers + route]
            while head.next < p.customers:
                leave_out(p, ant, head.next, 1)
                strand(p, ant.arcs[head.next], head.next)
                head.next = ant.arcs[head.next].next
            refresh(p, ant, route)


@inlined
def advance(p: Instance, ant: Ant) -> bool:
    """Makes one choice. False when the plan is finished."""
    dice = roll(ant)
    ant.step += 1
    noise = f32(0) if f32(quantile(dice, random.GREED, 0)) < ant.greed * f32(1 << TABLE_BITS) else f32(1)
    if ant.building >= 0:
        after = ant.arcs[p.customers + ant.building].prev
        customer = choose_next(p, ant, dice, noise, after)
        if customer == NOWHERE:
            close_route(p, ant, ant.building)
            ant.building = -1
            return True
    else:
        customer = choose_first(p, ant, dice, noise) if ant.vehicles < ant.fleet else NOWHERE
        if customer == NOWHERE:
            return False
        position = cheapest_kind(p, ant, customer, f32(AFFORDABLE))
        if position == NOWHERE:
            ant.burdens[customer] = _DONE
            return True
        after = open_route(p, ant, -2 - position)
        ant.building = after - p.customers
    ant.burdens[customer] = _DONE
    leave_out(p, ant, customer, -1)
    insert(p, ant, customer, after, True)
    return True


@compiled
def construct(ant: Ant) -> None:
    """Makes up to `steps` choices, and sets `fresh` again once the plan is finished and stored."""
    p = ant.instance
    if ant.fresh and ant.steps > 0:
        clear(p, ant)
        for customer in range(p.customers):
            ant.burdens[customer] = _WAITING
        ant.building, ant.first_waiting, ant.fresh = -1, 0, 0
    for _ in range(ant.steps):
        if not advance(p, ant):
            adopt(p, ant)
            store_plan(p, ant)
            ant.fresh = 1
            return
