"""Changes that reinsertion cannot make. The gaps that a step has just cut give them room to be valid."""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.legs import travel_time
from gpuaco.core.positions import neighbours_of
from gpuaco.core.random import below, chance
from gpuaco.core.rich.trip_moves import shift_reload, tails_may_trade, trade_trips
from gpuaco.core.routes import available, open_route, refresh, reverse, swap_tails
from gpuaco.core.rules.profiles import PROFILES
from gpuaco.core.rules.reloads import RELOADS
from gpuaco.core.rules.windows import WINDOWS
from gpuaco.core.tuning import (
    DIVIDE_CHANCE,
    RELOAD_CHANCE,
    REVERSAL_CHANCE,
    REVERSAL_REACH,
    TAILS_CHANCE,
    TRIPS_CHANCE,
    TYPE_CHANCE,
)
from gpuaco.core.variant import RICH
from gpuaco.native.marks import ON_ONE_LANE, compiled, inlined, lesser, scan
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Ant, Arc, Instance, State

UNCHANGED = -1
"""Each move returns this, or the other route that it changed, or failing that the first gap's own."""


@compiled
def load_up_to(p: Instance, state: State, node: I32) -> int:
    load = 0
    while node < p.customer_count:
        load += p.customers[node].demand
        node = state.arcs[node].prev
    return load


@inlined
def joins_in_time(p: Instance, head: Arc, tail: Arc) -> bool:
    return head.leave + travel_time(p, head.source, tail.target) <= tail.due


@inlined
def loads_may_trade(p: Instance, state: State, first: I32, second: I32, backwards: bool) -> bool:
    if RICH:
        return tails_may_trade(p, state, first, second, backwards)
    one, other = state.routes[state.arcs[first].route], state.routes[state.arcs[second].route]
    given = p.vehicle_types[one.vehicle_type].capacity - one.room - load_up_to(p, state, first)
    taken = load_up_to(p, state, second)
    if not backwards:
        taken = p.vehicle_types[other.vehicle_type].capacity - other.room - taken
    return -other.room <= taken - given <= one.room


@inlined
def trade_tails(p: Instance, state: State, key: int, first: I32, second: I32) -> I32:
    """2-opt*, if loads and windows allow. Where direction hardly matters, one route may be reversed."""
    one, other = state.arcs[first], state.arcs[second]
    if one.route == other.route:
        return UNCHANGED
    backwards = (
        p.reversible != 0 and not (RICH and p.has_order != 0) and chance(key, random.ROUTE_MOVE, 1, 500)
    )
    drive_alike = not (PROFILES and p.has_profiles != 0) and p.period_count == 0
    timed = (WINDOWS or (RICH and drive_alike)) and p.has_windows != 0 and not backwards
    if timed and not (joins_in_time(p, one, other) and joins_in_time(p, other, one)):
        return UNCHANGED
    if not loads_may_trade(p, state, first, second, backwards):
        return UNCHANGED
    if ON_ONE_LANE:
        head, joint = p.customer_count + other.route, other.next if backwards else second
        if backwards:
            reverse(state, head, state.arcs[head].prev)
        swap_tails(p, state, first, joint)
    return other.route


@inlined
def divide_route(p: Instance, ant: Ant, key: int, first: I32) -> I32:
    """Gives the tail to another vehicle."""
    state, vehicle_type = ant.state, below(key, random.VEHICLE_TYPE, 0, p.type_count)
    spare = state.vehicles < ant.orders.fleet and available(p, state, vehicle_type)
    if not spare or state.arcs[first].next >= p.customer_count or (RICH and state.cargo[first].aboard > 0):
        return UNCHANGED
    head = open_route(p, state, vehicle_type)
    if ON_ONE_LANE:
        swap_tails(p, state, first, head)
    return head - p.customer_count


@inlined
def reverse_segment(p: Instance, ant: Ant, key: int, first: I32) -> I32:
    """2-opt: reverses the segment between the gap and a neighbour on the same route."""
    state, column = ant.state, below(key, random.PARTNER, 0, lesser(p.width, REVERSAL_REACH))
    second = state.arcs[neighbours_of(p, ant.scratch.removed[0])[column] >> 1].prev
    route = state.arcs[first].route
    if second == first or state.arcs[second].route != route:
        return UNCHANGED
    if ON_ONE_LANE:
        node = first
        while node != second and state.arcs[node].next < p.customer_count:
            node = state.arcs[node].next
        reverse(state, first if node == second else second, second if node == second else first)
    return route


@inlined
def wrapped(state: State, route: I32) -> I32:
    return route if route < state.route_count else route - state.route_count


@inlined
def change_type(p: Instance, state: State, key: int, route: I32, nearby: I32) -> I32:
    """Takes a vehicle of another type: a spare one, or that of a route which gets this one's."""
    wanted, totals = below(key, random.VEHICLE_TYPE, 0, p.type_count), state.routes[route]
    if wanted == totals.vehicle_type or totals.size == 0:
        return UNCHANGED
    if available(p, state, wanted):
        if ON_ONE_LANE:
            totals.vehicle_type = wanted
        return route
    start = (
        nearby if chance(key, random.PARTNER, 0, 500) else below(key, random.PARTNER, 1, state.route_count)
    )
    for k in scan(start, start + state.route_count):
        if state.routes[wrapped(state, k)].counted == wanted:
            if ON_ONE_LANE:
                state.routes[wrapped(state, k)].vehicle_type = totals.vehicle_type
                totals.vehicle_type = wanted
            return wrapped(state, k)
    return UNCHANGED


@inlined
def move_trips(p: Instance, ant: Ant, key: int, gap: I32, whole: bool) -> I32:
    """Changes where the gap's route reloads, or gives its `whole` trip to any other route."""
    state, route = ant.state, ant.state.arcs[gap].route
    other = below(key, random.PARTNER, 0, state.route_count) if whole else route
    if state.routes[other].size == 0 or (whole and other == route):
        return UNCHANGED
    if ON_ONE_LANE:
        if whole:
            trade_trips(p, state, key, gap, other)
        else:
            shift_reload(p, state, key, gap)
    return other


@compiled
def move_routes(p: Instance, ant: Ant, key: int) -> None:
    """Sometimes makes one of these moves, at the step's first gap and its last."""
    state, first, second = ant.state, ant.scratch.gaps[0], ant.scratch.gaps[ant.scratch.gap_count - 1]
    route, pick, other = state.arcs[first].route, below(key, random.ROUTE_MOVE, 0, 1000), UNCHANGED
    if pick < TAILS_CHANCE:
        other = trade_tails(p, state, key, first, second)
    elif pick < TAILS_CHANCE + DIVIDE_CHANCE:
        other = divide_route(p, ant, key, first)
    elif pick < TAILS_CHANCE + DIVIDE_CHANCE + TYPE_CHANCE:
        other = change_type(p, state, key, route, state.arcs[second].route)
    elif pick >= 1000 - REVERSAL_CHANCE and p.reversible:
        other = reverse_segment(p, ant, key, first)
    elif RELOADS and p.has_reloads:
        pick -= TAILS_CHANCE + DIVIDE_CHANCE + TYPE_CHANCE
        if pick < RELOAD_CHANCE + TRIPS_CHANCE:
            other = move_trips(p, ant, key, first, pick >= RELOAD_CHANCE)
    if other != UNCHANGED:
        refresh(p, state, route)
        if other != route:
            refresh(p, state, other)
