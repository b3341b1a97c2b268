"""Changes that reinsertion cannot make. The gaps that a step has just cut give them room to be valid."""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.legs import distance, duration
from gpuaco.backends.cpu.random import below, chance
from gpuaco.backends.cpu.routes import available, open_route, refresh, reverse, swap_tails
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, inlined, lesser
from gpuaco.packed.layout import Ant, Arc, Instance
from gpuaco.packed.tuning import DIVIDE_CHANCE, KIND_CHANCE, TAILS_CHANCE, TURN_CHANCE, TURN_REACH

UNCHANGED = -1
"""Each change returns this, or the other route that it changed, or failing that the first gap's own."""


@compiled
def load_up_to(p: Instance, ant: Ant, node: int) -> int:
    load = 0
    while node < p.customers:
        load += p.sites[node].demand
        node = ant.arcs[node].prev
    return load


@inlined
def joins_in_time(p: Instance, head: Arc, tail: Arc) -> bool:
    length = distance(p, head.source, tail.target)
    return head.leave + duration(p, head.source, tail.target, length) <= tail.due


@inlined
def trade_tails(p: Instance, ant: Ant, dice: int, first: int, second: int) -> int:
    """If loads and windows allow. Where direction hardly matters, the second route may be turned round."""
    one, other = ant.arcs[first], ant.arcs[second]
    if one.route == other.route:
        return UNCHANGED
    backwards = p.reversible != 0 and chance(dice, random.RESHAPE, 1, 500)
    timed = not WALK and p.timed and not backwards
    if timed and not (joins_in_time(p, one, other) and joins_in_time(p, other, one)):
        return UNCHANGED
    one_tour, other_tour = ant.tours[one.route], ant.tours[other.route]
    given = p.kinds[one_tour.kind].capacity - one_tour.room - load_up_to(p, ant, first)
    taken = load_up_to(p, ant, second)
    if not backwards:
        taken = p.kinds[other_tour.kind].capacity - other_tour.room - taken
    if not -other_tour.room <= taken - given <= one_tour.room:
        return UNCHANGED
    if backwards:
        head, second = p.customers + other.route, other.next
        reverse(ant, head, ant.arcs[head].prev)
    swap_tails(p, ant, first, second)
    return other.route


@inlined
def divide(p: Instance, ant: Ant, dice: int, first: int) -> int:
    """Gives the tail to another vehicle."""
    kind = below(dice, random.KIND, 0, p.kind_count)
    if ant.vehicles >= ant.fleet or not available(p, ant, kind) or ant.arcs[first].next >= p.customers:
        return UNCHANGED
    head = open_route(p, ant, kind)
    swap_tails(p, ant, first, head)
    return head - p.customers


@inlined
def turn(p: Instance, ant: Ant, dice: int, first: int) -> int:
    """Reverses the stretch between the gap and a near customer on the same route."""
    column = below(dice, random.PARTNER, 0, lesser(p.width, TURN_REACH))
    second, route = ant.arcs[p.near[ant.pool[0] * p.width + column] >> 1].prev, ant.arcs[first].route
    if second == first or ant.arcs[second].route != route:
        return UNCHANGED
    node = first
    while node != second and ant.arcs[node].next < p.customers:
        node = ant.arcs[node].next
    if node != second:
        first, second = second, first
    reverse(ant, first, second)
    return route


@inlined
def change_kind(p: Instance, ant: Ant, dice: int, route: int, nearby: int) -> int:
    """Takes a vehicle of another kind: a spare one, or that of a route which gets this one's."""
    kind, tour = below(dice, random.KIND, 0, p.kind_count), ant.tours[route]
    if kind == tour.kind or tour.size == 0:
        return UNCHANGED
    if available(p, ant, kind):
        tour.kind = kind
        return route
    start = nearby if chance(dice, random.PARTNER, 0, 500) else below(dice, random.PARTNER, 1, ant.top)
    for k in range(start, start + ant.top):
        holder = k if k < ant.top else k - ant.top
        if ant.tours[holder].counted == kind:
            ant.tours[holder].kind, tour.kind = tour.kind, kind
            return holder
    return UNCHANGED


@compiled
def reshape(p: Instance, ant: Ant, dice: int) -> None:
    first, second = ant.gaps[0], ant.gaps[ant.gap_count - 1]
    route, pick, other = ant.arcs[first].route, below(dice, random.RESHAPE, 0, 1000), UNCHANGED
    if pick < TAILS_CHANCE:
        other = trade_tails(p, ant, dice, first, second)
    elif pick < TAILS_CHANCE + DIVIDE_CHANCE:
        other = divide(p, ant, dice, first)
    elif pick < TAILS_CHANCE + DIVIDE_CHANCE + KIND_CHANCE:
        other = change_kind(p, ant, dice, route, ant.arcs[second].route)
    elif pick >= 1000 - TURN_CHANCE and p.reversible:
        other = turn(p, ant, dice, first)
    if other != UNCHANGED:
        refresh(p, ant, route)
        if other != route:
            refresh(p, ant, other)
