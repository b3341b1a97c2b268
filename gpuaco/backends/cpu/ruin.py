"""The first half of a step: take strings of nearby customers off their routes, and reshape what is left.

String removal follows Christiaens and Vanden Berghe (2020).
"""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.journal import touch
from gpuaco.backends.cpu.plans import leave_out
from gpuaco.backends.cpu.random import below
from gpuaco.backends.cpu.routes import (
    available,
    cut,
    depart_promptly,
    open_route,
    refresh,
    reverse,
    settle,
    swap_tails,
)
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, greater, i64, inlined, lesser
from gpuaco.packed.layout import MOST_STRINGS, POOL_SIZE, SQUEEZE, Ant, Instance

_MOST_RECALLED = 8


@inlined
def note_gap(ant: Ant, node: int) -> None:
    ant.gaps[ant.gap_count] = node
    ant.gap_count += 1


@compiled
def remove_string(p: Instance, ant: Ant, dice: int, customer: int, longest: int) -> None:
    """Removes a string through `customer`, sometimes sparing a stretch inside it."""
    string, size = ant.gap_count, ant.tours[ant.arcs[customer].route].size
    length = 1 + below(dice, random.LENGTH, string, lesser(size, longest))
    spared = 0
    if 1 < length < size and below(dice, random.SPLIT, string, 100) < i64(p.knobs[2]):
        spared = 1 + below(dice, random.SPLIT, MOST_STRINGS + string, lesser(size - length, i64(p.knobs[3])))
    ahead, last = below(dice, random.OFFSET, string, length + spared), customer
    behind = length + spared
    while ahead > 0 and ant.arcs[last].next < p.customers:
        last = ant.arcs[last].next
        ahead -= 1
        behind -= 1
    after = customer
    while behind > 0 and after < p.customers:
        after = ant.arcs[after].prev
        behind -= 1
    note_gap(ant, after)
    if spared:
        first_part = 1 + below(dice, random.OFFSET, MOST_STRINGS + string, length - 1)
        cut(p, ant, after, first_part)
        length -= first_part
        for _ in range(spared):
            after = ant.arcs[after].next
    cut(p, ant, after, length)


@inlined
def recall(p: Instance, ant: Ant, customer: int) -> None:
    """Gives a customer who is left out another chance."""
    if not ant.arcs[customer].dirty:
        touch(ant, customer)
        leave_out(p, ant, customer, -1)
        ant.pool[ant.pool_count] = customer
        ant.pool_count += 1


@compiled
def reshape(p: Instance, ant: Ant, dice: int) -> None:
    """Changes that reinsertion cannot make. The gaps just cut give them room to be feasible."""
    first = ant.gaps[0]
    one = ant.arcs[first].route
    second = ant.gaps[ant.gap_count - 1]
    other = ant.arcs[second].route
    pick = below(dice, random.RESHAPE, 0, 1000) - i64(p.knobs[4])
    if pick < 0:
        if one == other:
            return
        if p.reversible and below(dice, random.RESHAPE, 1, 2):
            head, beyond = p.customers + other, ant.arcs[second].next
            reverse(ant, head, ant.arcs[head].prev)
            second = beyond
        swap_tails(p, ant, first, second)
    elif pick < i64(p.knobs[5]):
        kind = below(dice, random.KIND, 0, p.kind_count)
        if ant.vehicles >= ant.fleet or not available(p, ant, kind) or ant.tours[one].size == 0:
            return
        second = open_route(p, ant, kind)
        other = second - p.customers
        swap_tails(p, ant, first, second)
    elif p.kind_count > 1 and pick < i64(p.knobs[5] + p.knobs[6]):
        kind = below(dice, random.KIND, 0, p.kind_count)
        if kind == ant.tours[one].kind:
            return
        if available(p, ant, kind):
            other = one
        else:
            other = holder(
                p,
                ant,
                kind,
                other if below(dice, random.PARTNER, 0, 2) else below(dice, random.PARTNER, 1, ant.top),
            )
            if other < 0 or ant.tours[one].size == 0:
                return
            ant.tours[other].kind = ant.tours[one].kind
        ant.tours[one].kind = kind
    elif p.reversible and pick >= 1000 - i64(p.knobs[4] + p.knobs[7]):
        second = ant.arcs[
            p.near[ant.pool[0] * p.width + below(dice, random.PARTNER, 0, lesser(p.width, 24))] >> 1
        ].prev
        if second == first or ant.arcs[second].route != one:
            return
        node = first
        while node != second and ant.arcs[node].next < p.customers:
            node = ant.arcs[node].next
        if node == second:
            reverse(ant, first, second)
        else:
            reverse(ant, second, first)
        other = one
    else:
        return
    refresh(p, ant, one)
    if other != one:
        refresh(p, ant, other)


@compiled
def holder(p: Instance, ant: Ant, kind: int, start: int) -> int:
    """The next route from `start`, round the plan, that uses a vehicle of this kind; or -1."""
    for k in range(start, start + ant.top):
        route = k if k < ant.top else k - ant.top
        if ant.tours[route].counted == kind:
            return route
    return -1


@compiled
def ruin(p: Instance, ant: Ant, dice: int) -> None:
    ant.pool_count = ant.gap_count = 0
    seed = below(dice, random.SEED, 0, p.customers)
    if ant.absent_count and below(dice, random.SEED, 1, 8) < (7 if ant.mode == SQUEEZE else 2):
        seed = ant.absent[below(dice, random.SEED, 2, ant.absent_count)]
    near = p.near + seed * p.width
    if ant.absent_count:
        if ant.arcs[seed].route == p.slots:
            recall(p, ant, seed)
        few = ant.absent_count <= _MOST_RECALLED and ant.missing > 0
        for k in range(ant.absent_count if few else p.width):
            customer = ant.absent[k] if few else near[k] >> 1
            if ant.arcs[customer].route == p.slots and ant.pool_count < _MOST_RECALLED:
                recall(p, ant, customer)
    longest = 1
    while longest < i64(p.knobs[1]) and longest * ant.vehicles < p.customers - ant.absent_count:
        longest += 1
    # In sixteenths, so that the mean number removed is the same whatever the routes' length.
    reach = greater(i64(64.0 * p.knobs[0] / (1.0 + longest)) - 16, 1)
    strings = lesser(1 + (below(dice, random.STRINGS, 0, reach) >> 4), MOST_STRINGS)
    for k in range(-1, p.width):
        customer = seed if k < 0 else near[k] >> 1
        route = ant.arcs[customer].route
        if route != p.slots and not ant.tours[route].dirty:
            remove_string(p, ant, dice, customer, longest)
            if ant.gap_count == strings or ant.pool_count + longest > POOL_SIZE:
                break
    if ant.gap_count:
        reshape(p, ant, dice)
    if WALK and p.flexible and below(dice, random.DEPART, 0, 2):
        for k in range(ant.dirty_tour_count):
            depart_promptly(p, ant, ant.dirty_tours[k])
            settle(p, ant, ant.dirty_tours[k])
