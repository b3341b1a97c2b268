"""The rebuild kernel's twin: an ant ruins and recreates its plan step after step, and anneals."""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.journal import keep, undo
from gpuaco.backends.cpu.plans import (
    AFFORDABLE,
    FORBIDDING,
    is_best,
    leave_out,
    load_plan,
    mark_best,
    save_best,
    store_plan,
)
from gpuaco.backends.cpu.random import below, quantile, roll
from gpuaco.backends.cpu.recreate import (
    NOWHERE,
    cheapest_anywhere,
    cheapest_kind,
    cheapest_position,
    order_pool,
)
from gpuaco.backends.cpu.routes import insert, open_route, schedule
from gpuaco.backends.cpu.ruin import ruin
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f32, greater, i64, inlined, lesser
from gpuaco.packed.layout import RELAXED, REQUIRED, SQUEEZE, Ant, Instance

_ANY_PRICE = 1e36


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
def recreate(p: Instance, ant: Ant, dice: int, threshold: float, bold: bool) -> bool:
    """Places the pool or leaves it out. False as soon as the step has no chance of being accepted.

    A bold step never gives up and ignores prizes, since two customers can be worth serving, or
    possible to serve, where one is not.
    """
    order_pool(p, ant, dice)
    hopeful = bold or ant.missing < ant.kept_missing
    for k in range(ant.pool_count):
        customer = ant.order[k]
        prize = p.sites[customer].prize
        budget = f32(AFFORDABLE) if hopeful else allowance(p, ant, threshold)
        if not hopeful:
            budget -= p.knobs[14] * ant.reserve * f32(ant.pool_count - 1 - k)
        bound = f32(_ANY_PRICE) if bold else budget if prize == REQUIRED else lesser(budget, f32(prize))
        position = NOWHERE
        if k == 0 and below(dice, random.OPEN, 0, 1000) < i64(p.knobs[10]):
            position = cheapest_kind(p, ant, customer, f32(AFFORDABLE))
        skipped = bold and (prize != REQUIRED or ant.kept_missing > 0) and below(dice, random.SKIP, k, 4) == 0
        if position == NOWHERE and not skipped:
            position = cheapest_position(p, ant, dice, customer, bound)
            if (
                position == NOWHERE
                and prize == REQUIRED
                and hopeful
                and below(dice, random.SKIP, 64 + k, 1000) < i64(p.knobs[15])
            ):
                position = cheapest_anywhere(p, ant, dice, customer, bound)
        if position != NOWHERE:
            insert(p, ant, customer, position if position >= 0 else open_route(p, ant, -2 - position), False)
            continue
        leave_out(p, ant, customer, 1)
        if prize != REQUIRED:
            if not hopeful and f32(prize) >= budget:
                return False
        elif (ant.missing > ant.kept_missing and ant.mode != SQUEEZE) or (ant.missing >= ant.kept_missing and ant.mode == SQUEEZE and added_burden(p, ant, k + 1) > 0):
            return False
    return True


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
def acceptable(p: Instance, ant: Ant, threshold: float) -> bool:
    if ant.mode != RELAXED and (ant.overload > ant.kept_overload or ant.excess > ant.kept_excess):
        return False
    if ant.missing < ant.kept_missing:
        return True
    if ant.mode == SQUEEZE:
        burden = added_burden(p, ant, ant.pool_count)
        if burden != 0:
            return burden < 0
    if p.fewest_vehicles and ant.vehicles < ant.best_vehicles and is_best(p, ant):
        return True
    return ant.missing == ant.kept_missing and worsening(ant) < threshold


@compiled
def accept(p: Instance, ant: Ant) -> None:
    if is_best(p, ant):
        mark_best(ant)
        if p.fewest_vehicles and ant.missing == 0:
            ant.fleet = lesser(ant.fleet, ant.vehicles)
    else:
        save_best(p, ant)
    for k in range(ant.pool_count):
        customer = ant.pool[k]
        at = ant.absent_at[customer]
        if ant.arcs[customer].route == p.slots:
            if at < 0:
                ant.absent[ant.absent_count], ant.absent_at[customer] = customer, ant.absent_count
                ant.absent_count += 1
        elif at >= 0:
            ant.absent_count -= 1
            moved = ant.absent[ant.absent_count]
            ant.absent[at], ant.absent_at[moved] = moved, at
            ant.absent_at[customer] = -1
    keep(p, ant)


@inlined
def adapt(p: Instance, weight: float, typical: float, broken: bool) -> float:
    """Raises a rule's weight while the plan breaks it, and lowers it otherwise."""
    weight *= f32(1) + p.knobs[11] * p.knobs[12] if broken else f32(1) - p.knobs[11] * (f32(1) - p.knobs[12])
    return lesser(greater(weight, typical * f32(1e-3)), typical * f32(1e9))


@inlined
def step(p: Instance, ant: Ant) -> None:
    dice = roll(ant)
    threshold = ant.temperature * p.exponential[quantile(dice, random.THRESHOLD, 0)]
    bold = below(dice, random.BOLD, 0, 1000) < i64(p.knobs[13])
    relaxed = ant.mode == RELAXED or bold
    ant.load_price = ant.load_weight if relaxed else f32(FORBIDDING)
    ant.time_price = ant.time_weight if relaxed else f32(FORBIDDING)
    ant.kept_cost, ant.kept_overload, ant.kept_excess = ant.cost, ant.overload, ant.excess
    ant.kept_missing = ant.missing
    ruin(p, ant, dice)
    whole = recreate(p, ant, dice, threshold, bold)
    if WALK and whole:
        for k in range(ant.dirty_tour_count):
            schedule(p, ant, ant.dirty_tours[k])
    if whole and acceptable(p, ant, threshold):
        accept(p, ant)
    else:
        undo(p, ant)
        ant.cost, ant.missing = ant.kept_cost, ant.kept_missing
    if ant.mode == RELAXED:
        ant.load_weight = adapt(p, ant.load_weight, ant.typical_load_weight, ant.overload > 0)
        ant.time_weight = adapt(p, ant.time_weight, ant.typical_time_weight, ant.excess > 0)
    elif ant.mode == SQUEEZE:
        for k in range(ant.absent_count):
            ant.burdens[ant.absent[k]] += 1
    ant.temperature *= ant.cooling
    ant.step += 1


@compiled
def rebuild(ant: Ant) -> None:
    p = ant.instance
    if ant.fresh:
        load_plan(p, ant)
    for _ in range(ant.steps):
        if ant.mode == SQUEEZE and ant.missing == 0:
            break
        step(p, ant)
    store_plan(p, ant)
