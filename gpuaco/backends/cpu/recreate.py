"""The second half of a step: put the pool's customers back, one by one.

A bold step never gives up, ignores prizes and takes more chances, since two customers can be worth
serving, or possible to serve, where one is not.
"""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.plans import AFFORDABLE, leave_out
from gpuaco.backends.cpu.positions import NOWHERE, cheapest_anywhere, cheapest_kind, cheapest_position
from gpuaco.backends.cpu.pricing import price_after, price_alone
from gpuaco.backends.cpu.random import below, chance, draw
from gpuaco.backends.cpu.routes import available, insert, open_route
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f32, float_bits, i64, inlined, lesser
from gpuaco.packed.layout import POOL_SIZE, REQUIRED, SQUEEZE, Ant, Instance
from gpuaco.packed.tuning import ALONE_CHANCE, BLINK_CHANCE, BOLD_CHANCE, EVERYWHERE_CHANCE

_ANY_PRICE = 1e36


@inlined
def sort_key(p: Instance, dice: int, rule: int, customer: int, k: int) -> int:
    """At random, heavy first, far, near, narrow window, early, or late. The low bits settle ties."""
    site = p.sites[customer]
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
    return key & -POOL_SIZE | k


@compiled
def order_pool(p: Instance, ant: Ant, dice: int, bold: bool) -> None:
    rule = 0 if bold else below(dice, random.ORDER, 0, 17 if p.timed else 11)
    for k in range(ant.pool_count):
        ant.keys[k] = sort_key(p, dice, rule, ant.pool[k], k)
    for k in range(ant.pool_count):
        rank = 0
        for other in range(ant.pool_count):
            rank += ant.keys[other] < ant.keys[k]
        ant.order[rank] = ant.pool[k]


@inlined
def worsening(ant: Ant) -> float:
    """How much dearer the plan is than the kept one."""
    return (
        f32(ant.cost - ant.kept_cost)
        + ant.load_price * f32(ant.overload - ant.kept_overload)
        + ant.time_price * f32(ant.excess - ant.kept_excess)
    )


@inlined
def allowance(p: Instance, ant: Ant, threshold: float) -> float:
    """What the next insertion may cost if the step is to have a chance."""
    if WALK and p.flexible:
        # The charges may all go once the departures are chosen again.
        charges = 0
        for k in range(ant.dirty_tour_count):
            charges += ant.tours[ant.dirty_tours[k]].early + ant.tours[ant.dirty_tours[k]].late
        return threshold - f32(ant.cost - charges - ant.kept_cost)
    return threshold - worsening(ant)


@compiled
def added_burden(p: Instance, ant: Ant, decided: int) -> int:
    """The burdens of those now left out among the first `decided`, less those of all who were."""
    added = 0
    for k in range(ant.pool_count):
        customer = ant.order[k]
        if p.sites[customer].prize == REQUIRED:
            is_out = k < decided and ant.arcs[customer].route == p.slots
            added += ant.burdens[customer] * (i64(is_out) - i64(ant.absent_at[customer] >= 0))
    return added


@inlined
def choose_position(p: Instance, ant: Ant, dice: int, k: int, bound: float, bold: bool) -> int:
    """Nearly always the cheapest."""
    customer = ant.order[k]
    required = p.sites[customer].prize == REQUIRED
    if bold and (not required or ant.kept_missing > 0) and chance(dice, random.SKIP, k, BOLD_CHANCE):
        return NOWHERE
    if (
        k == 0
        and ant.vehicles < ant.fleet
        and chance(dice, random.OPEN, 0, BOLD_CHANCE if bold else ALONE_CHANCE)
    ):
        kind = below(dice, random.OPEN, 1, p.kind_count)
        if bold and available(p, ant, kind) and price_alone(p, ant, customer, kind) < bound:
            return -2 - kind
        alone = cheapest_kind(p, ant, customer, f32(AFFORDABLE))
        if alone != NOWHERE:
            return alone
    if bold and k == below(dice, random.PARTNER, 2, 4 * ant.pool_count):
        near = p.near[customer * p.width + below(dice, random.PARTNER, 3, p.width)]
        after = ant.arcs[near >> 1].prev if near & 1 else near >> 1
        if ant.arcs[after].route != p.slots and price_after(p, ant, customer, after, bound) < bound:
            return after
    position = cheapest_position(p, ant, customer, bound, NOWHERE)
    if position != NOWHERE and chance(dice, random.BLINK, k, BOLD_CHANCE if bold else BLINK_CHANCE):
        second = cheapest_position(p, ant, customer, bound, position)
        return position if second == NOWHERE else second
    stuck = position == NOWHERE and required and bound >= f32(AFFORDABLE)
    if stuck and chance(dice, random.SKIP, POOL_SIZE + k, EVERYWHERE_CHANCE):
        return cheapest_anywhere(p, ant, customer, bound)
    return position


@compiled
def recreate(p: Instance, ant: Ant, dice: int, threshold: float, reserve: float, bold: bool) -> bool:
    """Places the pool or leaves it out. False as soon as the step has no chance of being accepted.

    `reserve` is what each customer still to place is expected to cost at least.
    """
    order_pool(p, ant, dice, bold)
    # Serving one more required customer is worth any cost.
    hopeful = bold or ant.missing < ant.kept_missing
    for k in range(ant.pool_count):
        customer = ant.order[k]
        prize = p.sites[customer].prize
        held_back = reserve * f32(ant.pool_count - 1 - k)
        budget = f32(AFFORDABLE) if hopeful else allowance(p, ant, threshold - held_back)
        bound = f32(_ANY_PRICE) if bold else budget if prize == REQUIRED else lesser(budget, f32(prize))
        position = choose_position(p, ant, dice, k, bound, bold)
        if position != NOWHERE:
            insert(p, ant, customer, position if position >= 0 else open_route(p, ant, -2 - position), False)
            continue
        leave_out(p, ant, customer, 1)
        if prize != REQUIRED:
            if not hopeful and f32(prize) >= budget:
                return False
        elif ant.mode != SQUEEZE:
            if ant.missing > ant.kept_missing:
                return False
        elif ant.missing >= ant.kept_missing and added_burden(p, ant, k + 1) > 0:
            return False
    return True
