"""The rebuild kernel's twin: an ant ruins and recreates its plan step after step, and anneals."""

from __future__ import annotations

from gpuaco.backends.cpu import random
from gpuaco.backends.cpu.journal import keep, undo
from gpuaco.backends.cpu.plans import FORBIDDING, is_best, load_plan, mark_best, save_best, store_plan
from gpuaco.backends.cpu.random import chance, quantile, roll
from gpuaco.backends.cpu.recreate import added_burden, recreate, worsening
from gpuaco.backends.cpu.routes import schedule
from gpuaco.backends.cpu.ruin import choose_seed, ruin
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f32, greater, inlined
from gpuaco.packed.layout import RELAXED, SQUEEZE, STRICT, Ant, Instance
from gpuaco.packed.tuning import LEAST_WEIGHT, MOST_WEIGHT, RESERVE, WEIGHT_FALL, WEIGHT_RISE


@inlined
def acceptable(p: Instance, ant: Ant, threshold: float, vehicles_before: int) -> bool:
    if ant.mode != RELAXED and (ant.overload > ant.kept_overload or ant.excess > ant.kept_excess):
        return False
    if ant.missing < ant.kept_missing:
        return True
    if ant.mode == SQUEEZE:
        burden = added_burden(p, ant, ant.pool_count)
        if burden != 0:
            return burden < 0
    if ant.missing > ant.kept_missing:
        return False
    if p.fewest_vehicles and ant.mode != SQUEEZE:
        if ant.vehicles > greater(vehicles_before, ant.best_vehicles):
            return False
        if ant.vehicles < ant.best_vehicles and is_best(p, ant):
            return True
    return worsening(ant) < threshold


@inlined
def list_absent(p: Instance, ant: Ant) -> None:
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


@compiled
def accept(p: Instance, ant: Ant) -> None:
    if is_best(p, ant):
        mark_best(ant)
    else:
        save_best(p, ant)
    list_absent(p, ant)
    keep(p, ant)


@inlined
def adapt(weight: float, broken: bool) -> float:
    """A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time."""
    return greater(weight * (f32(WEIGHT_RISE) if broken else f32(WEIGHT_FALL)), f32(LEAST_WEIGHT))


@inlined
def step(p: Instance, ant: Ant) -> None:
    dice = roll(ant)
    seed = choose_seed(p, ant, dice)
    spacing = p.sites[seed].spacing
    threshold = ant.temperature * spacing * p.exponential[quantile(dice, random.THRESHOLD, 0)]
    bold = chance(dice, random.BOLD, 0, p.boldness)
    relaxed = ant.mode == RELAXED or bold
    ant.load_price = ant.load_weight * p.typical_load_price if relaxed else f32(FORBIDDING)
    ant.time_price = ant.time_weight * p.typical_time_price if relaxed else f32(FORBIDDING)
    ant.kept_cost, ant.kept_overload, ant.kept_excess = ant.cost, ant.overload, ant.excess
    ant.kept_missing, vehicles_before = ant.missing, ant.vehicles
    ruin(p, ant, dice, seed, bold)
    whole = recreate(p, ant, dice, threshold, f32(RESERVE) * p.typical_cost * spacing, bold)
    if WALK and whole:
        for k in range(ant.dirty_tour_count):
            schedule(p, ant, ant.dirty_tours[k])
    if whole and acceptable(p, ant, threshold, vehicles_before):
        accept(p, ant)
    else:
        undo(p, ant)
        ant.cost, ant.missing = ant.kept_cost, ant.kept_missing
    if ant.mode == RELAXED:
        ant.load_weight = adapt(ant.load_weight, ant.overload > 0)
        ant.time_weight = adapt(ant.time_weight, ant.excess > 0)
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
        if ant.mode == SQUEEZE and ant.missing <= ant.goal:
            break
        step(p, ant)
        if ant.mode == RELAXED and greater(ant.load_weight, ant.time_weight) > f32(MOST_WEIGHT):
            # No price brings it back to valid plans, so it returns to its best and stays among them.
            store_plan(p, ant)
            load_plan(p, ant)
            ant.mode = STRICT
    store_plan(p, ant)
