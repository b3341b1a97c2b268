"""What a step must choose for a rich job beyond a neighbour's side: a group's member, and a new trip."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.positions import NOWHERE, cheapest_new_route, cheapest_position
from gpuaco.core.pricing import price_after, price_alone
from gpuaco.core.random import chance, draw
from gpuaco.core.rules.first_stops import place_in_turn
from gpuaco.core.rules.reloads import is_at_depot
from gpuaco.core.tuning import MEMBER_BLINK_CHANCE
from gpuaco.native.marks import compiled, inlined, scan
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import MOST_REMOVED, Ant, Instance, State


@inlined
def price_at(p: Instance, state: State, customer: I32, position: I32, bound: F32) -> F32:
    if position == NOWHERE:
        return bound
    if position < NOWHERE:
        return price_alone(p, state, customer, -2 - position)
    return price_after(p, state, customer, position, bound)


@inlined
def any_member(p: Instance, key: int, leader: I32) -> I32:
    chosen, highest, member = leader, draw(key, random.MEMBER, leader), p.jobs[leader].next_member
    while member != leader:
        if draw(key, random.MEMBER, member) > highest:
            chosen, highest = member, draw(key, random.MEMBER, member)
        member = p.jobs[member].next_member
    return chosen


@compiled
def choose_member(p: Instance, ant: Ant, key: int, leader: I32, bound: F32, diversify: bool) -> I32:
    """Nearly always the member with the cheapest position. If none has one, it is any."""
    chosen, member = any_member(p, key, leader), leader
    while not diversify:
        if not chance(key, random.BLINK, MOST_REMOVED + member, MEMBER_BLINK_CHANCE):
            price = price_at(p, ant.state, member, cheapest_position(p, ant, member, bound, NOWHERE), bound)
            if price < bound:
                chosen, bound = member, price
        member = p.jobs[member].next_member
        if member == leader:
            break
    return chosen


@compiled
def or_new_trip(p: Instance, state: State, customer: I32, position: I32, bound: F32) -> I32:
    """This position, or a cheaper one at a depot, which neighbour lists know nothing of."""
    if p.jobs[customer].trip_cost >= bound:
        return position
    bound = price_at(p, state, customer, position, bound)
    if p.jobs[customer].trip_cost >= bound:
        return position
    for node in scan(0, p.customer_count + state.route_count):
        if is_at_depot(p, state, node) and price_after(p, state, customer, node, bound) < bound:
            position, bound = node, price_after(p, state, customer, node, bound)
    return position


@compiled
def locked_position(p: Instance, ant: Ant, customer: I32, bound: F32) -> I32:
    """A first stop has only one."""
    state = ant.state
    for route in scan(0, state.route_count):
        if state.routes[route].counted == p.jobs[customer].owner:
            after = place_in_turn(p, state, customer, route)
            return after if price_after(p, state, customer, after, bound) < bound else NOWHERE
    return cheapest_new_route(p, ant, customer, bound)
