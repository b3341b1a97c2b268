"""The first half of a step: take strings of nearby customers off their routes.

String removal follows Christiaens and Vanden Berghe (2020).
"""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.journal import touch
from gpuaco.backends.cpu.plans import leave_out
from gpuaco.backends.cpu.random import below, chance
from gpuaco.backends.cpu.reshape import reshape
from gpuaco.backends.cpu.routes import cut, depart_promptly, settle
from gpuaco.backends.cpu.trails import level_between
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f32, i64, inlined, lesser
from gpuaco.packed.layout import MOST_STRINGS, POOL_SIZE, SQUEEZE, Ant, Instance
from gpuaco.packed.tuning import (
    AGAIN_CHANCE,
    FOCUS_TRIES,
    LONGEST_STRING,
    MEAN_REMOVED,
    MOST_RECALLED,
    MOST_SPARED,
    SPLIT_CHANCE,
    SURE_LEVEL,
)


@inlined
def choose_seed(p: Instance, ant: Ant, dice: int) -> int:
    """Sometimes one who is left out. Otherwise, by choice, one whose arc the trails are not sure of."""
    eagerness = 875 if ant.mode == SQUEEZE else lesser(50 * ant.absent_count, 250)
    if ant.absent_count and chance(dice, random.SEED, 0, eagerness):
        return ant.absent[below(dice, random.SEED, 1, ant.absent_count)]
    attempt = 0
    while True:
        seed = below(dice, random.SEED, 2 + attempt, p.customers)
        arc = ant.arcs[seed]
        if not ant.focused or attempt == FOCUS_TRIES:
            return seed
        if arc.route != p.slots and level_between(p, ant.trails, arc.source, arc.target) < f32(SURE_LEVEL):
            return seed
        attempt += 1


@inlined
def recall(p: Instance, ant: Ant, customer: int) -> None:
    """Gives a customer another chance, if it is left out."""
    arc = ant.arcs[customer]
    if arc.route == p.slots and not arc.dirty and ant.pool_count < MOST_RECALLED:
        touch(ant, customer)
        leave_out(p, ant, customer, -1)
        ant.pool[ant.pool_count] = customer
        ant.pool_count += 1


@inlined
def recall_absent(p: Instance, ant: Ant, seed: int) -> None:
    """Those near the seed; all of them, if they are few and the ant is squeezing."""
    recall(p, ant, seed)
    everyone = ant.absent_count <= MOST_RECALLED and ant.mode == SQUEEZE
    for k in range(ant.absent_count if everyone else lesser(p.width, 32)):
        recall(p, ant, ant.absent[k] if everyone else p.near[seed * p.width + k] >> 1)


@compiled
def remove_string(p: Instance, ant: Ant, dice: int, customer: int, longest: int) -> None:
    """Removes a string through `customer`, sometimes sparing a stretch inside it."""
    string, size = ant.gap_count, ant.tours[ant.arcs[customer].route].size
    length = 1 + below(dice, random.LENGTH, string, lesser(size, longest))
    spared = 0
    if 1 < length < size and chance(dice, random.SPLIT, string, SPLIT_CHANCE):
        spared = 1 + below(dice, random.SPLIT, MOST_STRINGS + string, lesser(size - length, MOST_SPARED))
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
    ant.gaps[string] = after
    ant.gap_count += 1
    if spared:
        first_part = 1 + below(dice, random.OFFSET, MOST_STRINGS + string, length - 1)
        cut(p, ant, after, first_part)
        length -= first_part
        for _ in range(spared):
            after = ant.arcs[after].next
    cut(p, ant, after, length)


@inlined
def is_ruined(ant: Ant, strings: int, longest: int) -> bool:
    """So many strings are gone, or the pool has no room for another."""
    return ant.gap_count == strings or ant.pool_count + longest > POOL_SIZE


@compiled
def remove_strings(
    p: Instance, ant: Ant, dice: int, seed: int, strings: int, longest: int, again: bool
) -> None:
    """Around the seed, until so many are gone. Each is from another route, unless `again`."""
    for k in range(-1, p.width):
        customer = seed if k < 0 else p.near[seed * p.width + k] >> 1
        route = ant.arcs[customer].route
        if route != p.slots and (again or not ant.tours[route].dirty):
            remove_string(p, ant, dice, customer, longest)
            if is_ruined(ant, strings, longest):
                break


@compiled
def ruin(p: Instance, ant: Ant, dice: int, seed: int, bold: bool) -> None:
    ant.pool_count = ant.gap_count = 0
    if ant.absent_count:
        recall_absent(p, ant, seed)
    longest = LONGEST_STRING
    while longest > 1 and not bold and (longest - 1) * ant.vehicles >= p.customers - ant.absent_count:
        longest -= 1
    # In sixteenths of a string: shorter routes lose more strings, so that as many are removed.
    reach = i64(f32(64 * MEAN_REMOVED) / f32(1 + longest)) - 16
    strings = lesser(1 + (below(dice, random.STRINGS, 0, reach) >> 4), MOST_STRINGS)
    remove_strings(p, ant, dice, seed, strings, longest, False)
    if ant.gap_count:
        reshape(p, ant, dice)
    # Where few routes pass, as in a town that one van serves, a route loses several strings.
    if not is_ruined(ant, strings, longest) and chance(dice, random.STRINGS, 1, AGAIN_CHANCE):
        remove_strings(p, ant, dice, seed, strings, longest, True)
    if WALK and p.flexible and chance(dice, random.DEPART, 0, 500):
        for k in range(ant.dirty_tour_count):
            depart_promptly(p, ant, ant.dirty_tours[k])
            settle(p, ant, ant.dirty_tours[k])
