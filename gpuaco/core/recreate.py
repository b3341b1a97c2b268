"""The second half of a step: put the removed customers back, one by one.

A diversification step never gives up, ignores prizes and takes more chances, since two customers can be
worth serving, or possible to serve, where one is not.
"""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.plans import AFFORDABLE, leave_out, weight_of
from gpuaco.core.positions import (
    NOWHERE,
    cheapest_anywhere,
    cheapest_new_route,
    cheapest_position,
    neighbours_of,
    node_before,
)
from gpuaco.core.pricing import price_after, price_alone
from gpuaco.core.random import below, chance, draw
from gpuaco.core.rich.choices import choose_member, locked_position, or_new_trip
from gpuaco.core.routes import available, insert, open_route, searches_departures
from gpuaco.core.rules.first_stops import FIRST_STOPS, is_locked
from gpuaco.core.rules.groups import GROUPS, is_out, leader_of
from gpuaco.core.rules.reloads import RELOADS
from gpuaco.core.tuning import ALONE_CHANCE, BLINK_CHANCE, DIVERSE_CHANCE, EVERYWHERE_CHANCE
from gpuaco.core.variant import RICH
from gpuaco.native.marks import (
    ON_ONE_LANE,
    across,
    by_hand,
    compiled,
    f32,
    float_bits,
    greater,
    i32,
    i64,
    inlined,
    lesser,
    out_of_line,
)
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import MOST_REMOVED, REQUIRED, SERVE_ALL, Ant, Instance, Scratch, State

ANY_PRICE = f32(1e36)


@inlined
def sort_key(p: Instance, key: int, rule: I32, customer: I32, k: I32) -> I32:
    """At random, dear or heavy first, far, near, narrow window, early, or late. The low bits settle ties."""
    stop = p.customers[customer]
    if rule < 4:
        bits = i32(draw(key, random.SHUFFLE, k) >> 1)
    elif RICH and rule < 7 and stop.prize > 0:
        bits = -float_bits(f32(stop.prize))
    elif rule < 8:
        bits = -float_bits(f32(stop.demand + greater(p.jobs[customer].change, 0) if RICH else stop.demand))
    elif rule < 10:
        bits = -float_bits(stop.solo_cost)
    elif rule < 11:
        bits = float_bits(stop.solo_cost)
    elif rule < 13:
        bits = float_bits(f32(stop.close - stop.open))
    elif rule < 15:
        bits = float_bits(f32(stop.open))
    else:
        bits = -float_bits(f32(stop.close))
    return bits & -MOST_REMOVED | k


@compiled
def sort_removed(p: Instance, scratch: Scratch, key: int, diversify: bool) -> None:
    rule = 0 if diversify else below(key, random.ORDER, 0, 17 if p.has_windows else 11)
    for k in across(scratch.removed_count):
        scratch.sort_keys[k] = sort_key(p, key, rule, scratch.removed[k], k)
    for k in across(scratch.removed_count):
        place = 0
        for other in range(scratch.removed_count):
            place += scratch.sort_keys[other] < scratch.sort_keys[k]
        scratch.order[place] = scratch.removed[k]


@inlined
def worsening(state: State) -> F32:
    """How much dearer the plan is than the accepted one."""
    return (
        f32(state.cost - state.accepted.cost)
        + state.load_price * f32(state.overload - state.accepted.overload)
        + state.time_price * f32(state.excess - state.accepted.excess)
    )


@inlined
def allowance(p: Instance, state: State, threshold: F32) -> F32:
    """What the next insertion may cost if the step is to have a chance."""
    if searches_departures(p):
        # The fees and wages may all go once the departures are chosen again.
        charges = 0
        for k in range(state.dirty_route_count):
            totals = state.routes[state.dirty_routes[k]]
            charges += totals.early + totals.late + totals.wages
        return threshold - f32(state.cost - charges - state.accepted.cost)
    return threshold - worsening(state)


@inlined
def absence_change(p: Instance, ant: Ant, k: I32, decided: I32) -> int:
    """The kth customer's term of `added_absences`."""
    state, customer = ant.state, leader_of(p, ant.scratch.order[k])
    if p.customers[customer].prize != REQUIRED:
        return 0
    change = i64(k < decided and is_out(p, state, customer)) - i64(state.absent_at[customer] >= 0)
    return change * state.absences[customer] * weight_of(p, customer)


@by_hand
@compiled
def added_absences(p: Instance, ant: Ant, decided: I32) -> int:
    """The absence counters of those now left out among the first `decided`, less those of all who were."""
    added = 0
    for k in range(ant.scratch.removed_count):
        added += absence_change(p, ant, k, decided)
    return added


@out_of_line
@inlined
def choose_position(p: Instance, ant: Ant, key: int, k: I32, bound: F32, diversify: bool) -> I32:
    """For the kth customer. Nearly always the cheapest."""
    state, customer = ant.state, ant.scratch.order[k]
    required = p.customers[customer].prize == REQUIRED
    may_skip = diversify and (not required or state.accepted.missing > 0)
    if may_skip and chance(key, random.SKIP, k, DIVERSE_CHANCE):
        return NOWHERE
    if FIRST_STOPS and is_locked(p, customer):
        return locked_position(p, ant, customer, bound)
    may_open = k == 0 and state.vehicles < ant.orders.fleet
    if may_open and chance(key, random.OPEN, 0, DIVERSE_CHANCE if diversify else ALONE_CHANCE):
        drawn = below(key, random.OPEN, 1, p.type_count)
        if diversify and available(p, state, drawn) and price_alone(p, state, customer, drawn) < bound:
            return -2 - drawn
        alone = cheapest_new_route(p, ant, customer, AFFORDABLE)
        if alone != NOWHERE:
            return alone
    if diversify and k == below(key, random.PARTNER, 2, 4 * ant.scratch.removed_count):
        after = node_before(state, neighbours_of(p, customer)[below(key, random.PARTNER, 3, p.width)])
        if state.arcs[after].route != p.max_routes and price_after(p, state, customer, after, bound) < bound:
            return after
    position = cheapest_position(p, ant, customer, bound, NOWHERE)
    if position != NOWHERE and chance(key, random.BLINK, k, DIVERSE_CHANCE if diversify else BLINK_CHANCE):
        second = cheapest_position(p, ant, customer, bound, position)
        return position if second == NOWHERE else second
    if RELOADS and p.has_reloads:
        position = or_new_trip(p, state, customer, position, bound)
    stuck = position == NOWHERE and required and bound >= AFFORDABLE
    if stuck and chance(key, random.SKIP, MOST_REMOVED + k, EVERYWHERE_CHANCE):
        return cheapest_anywhere(p, state, customer, bound)
    return position


@compiled
def recreate(p: Instance, ant: Ant, key: int, threshold: F32, reserve: F32, diversify: bool) -> bool:
    """Places each removed customer or leaves it out. False as soon as the step cannot be accepted.

    `reserve` is what each customer still to place is expected to cost at least.
    """
    state, scratch = ant.state, ant.scratch
    sort_removed(p, scratch, key, diversify)
    # Serving one more required customer is worth any cost.
    at_any_cost = diversify or state.missing < state.accepted.missing
    for k in range(scratch.removed_count):
        customer = scratch.order[k]
        prize = p.customers[customer].prize
        held_back = reserve * f32(scratch.removed_count - 1 - k)
        budget = AFFORDABLE if at_any_cost else allowance(p, state, threshold - held_back)
        bound = ANY_PRICE if diversify else budget if prize == REQUIRED else lesser(budget, f32(prize))
        if GROUPS and p.jobs[customer].next_member != customer:
            customer = choose_member(p, ant, key, customer, bound, diversify)
            if ON_ONE_LANE:
                scratch.order[k] = customer
        position = choose_position(p, ant, key, k, bound, diversify)
        if position != NOWHERE:
            after = position if position >= 0 else open_route(p, state, -2 - position)
            insert(p, state, customer, after, False)
            continue
        if ON_ONE_LANE:
            leave_out(p, state, customer, 1)
        if prize != REQUIRED:
            if not at_any_cost and f32(prize) >= budget:
                return False
        elif state.mode != SERVE_ALL:
            if state.missing > state.accepted.missing:
                return False
        elif state.missing >= state.accepted.missing and added_absences(p, ant, k + 1) > 0:
            return False
    return True
