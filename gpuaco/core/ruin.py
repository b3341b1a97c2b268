"""The first half of a step: take strings of nearby customers off their routes.

String removal follows Christiaens and Vanden Berghe (2020).
"""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.journal import breaks_structure, touch
from gpuaco.core.plans import leave_out
from gpuaco.core.positions import neighbours_of
from gpuaco.core.random import below, chance
from gpuaco.core.route_moves import move_routes
from gpuaco.core.routes import remove_jobs, remove_stops, update_cost
from gpuaco.core.rules.first_stops import is_locked
from gpuaco.core.rules.groups import is_out, leader_of
from gpuaco.core.rules.reloads import RELOADS
from gpuaco.core.rules.shipments import SHIPMENTS
from gpuaco.core.stops import depart_promptly
from gpuaco.core.trails import level_between
from gpuaco.core.tuning import (
    FOCUS_TRIES,
    LOCALITY,
    LONGEST_STRING,
    MEAN_REMOVED,
    MOST_RECALLED,
    MOST_SPARED,
    SAME_ROUTE_CHANCE,
    SHIPMENT_REMOVED,
    SHIPMENT_STRING,
    SPLIT_CHANCE,
    SURE_LEVEL,
    TRIP_REMOVED,
    TRIP_STRING,
)
from gpuaco.core.variant import RICH, WALK
from gpuaco.native.marks import ON_ONE_LANE, across, compiled, f32, i32, inlined, lesser, out_of_line, scan
from gpuaco.native.structs import I32
from gpuaco.packed.layout import MOST_REMOVED, MOST_STRINGS, SERVE_ALL, Ant, Instance, Scratch, State

ANYWHERE = -1
"""In place of a centre to draw seeds near."""


@inlined
def around(p: Instance, seed: I32, k: I32) -> I32:
    """The seed for k = -1, and then its neighbours."""
    return seed if k < 0 else neighbours_of(p, seed)[k] >> 1


@inlined
def seed_at(p: Instance, key: int, attempt: I32, centre: I32) -> I32:
    if centre == ANYWHERE:
        return below(key, random.SEED, 2 + attempt, p.customer_count)
    return around(p, centre, below(key, random.SEED, 2 + attempt, lesser(p.width, LOCALITY) + 1) - 1)


@inlined
def is_off_trail(p: Instance, ant: Ant, customer: I32) -> bool:
    """Whether the customer is on a route, by an arc that the trails are not sure of."""
    arc = ant.state.arcs[customer]
    if arc.route == p.max_routes:
        return False
    return level_between(p, ant.orders.trails, arc.source, arc.target) < f32(SURE_LEVEL)


@inlined
def choose_seed(p: Instance, ant: Ant, key: int, centre: I32) -> I32:
    """The customer around whom a step ruins: sometimes one who is left out, or else one off the trails."""
    state, tries = ant.state, FOCUS_TRIES if ant.orders.focused else 0
    absent_chance = 875 if state.mode == SERVE_ALL else lesser(50 * state.absent_count, 250)
    if state.absent_count > 0 and chance(key, random.SEED, 0, absent_chance):
        return state.absent[below(key, random.SEED, 1, state.absent_count)]
    for attempt in scan(0, tries):
        if is_off_trail(p, ant, seed_at(p, key, attempt, centre)):
            return seed_at(p, key, attempt, centre)
    return seed_at(p, key, tries, centre)


@inlined
def recall_candidate(p: Instance, state: State, seed: I32, k: I32, everyone: bool) -> I32:
    return state.absent[k] if everyone and k >= 0 else leader_of(p, around(p, seed, k))


@inlined
def is_still_out(p: Instance, state: State, customer: I32) -> bool:
    return is_out(p, state, customer) and state.arcs[customer].dirty == 0


@inlined
def recall_absent(p: Instance, ant: Ant, seed: I32) -> None:
    """Gives those left out near the seed another chance; under SERVE_ALL all of them, if they are few."""
    state, scratch = ant.state, ant.scratch
    everyone = state.absent_count <= MOST_RECALLED and state.mode == SERVE_ALL
    for k in scan(-1, state.absent_count if everyone else lesser(p.width, 32)):
        if is_still_out(p, state, recall_candidate(p, state, seed, k, everyone)):
            if ON_ONE_LANE:
                customer = recall_candidate(p, state, seed, k, everyone)
                touch(state, customer)
                leave_out(p, state, customer, -1)
                scratch.removed[scratch.removed_count] = customer
                scratch.removed_count += 1
            if scratch.removed_count == MOST_RECALLED:
                break


@compiled
def remove_string(p: Instance, ant: Ant, key: int, customer: I32, longest: I32) -> None:
    """Removes a string through `customer`, sometimes sparing a segment inside it."""
    arcs, string = ant.state.arcs, ant.scratch.gap_count
    size = ant.state.routes[arcs[customer].route].size
    length, spared = 1 + below(key, random.LENGTH, string, lesser(size, longest)), 0
    if 1 < length < size and chance(key, random.SPLIT, string, SPLIT_CHANCE):
        spared = 1 + below(key, random.SPLIT, MOST_STRINGS + string, lesser(size - length, MOST_SPARED))
    ahead, behind, last = below(key, random.OFFSET, string, length + spared), length + spared, customer
    while ahead > 0 and arcs[last].next < p.customer_count:
        last = arcs[last].next
        ahead -= 1
        behind -= 1
    after = customer
    while behind > 0 and after < p.customer_count:
        after = arcs[after].prev
        behind -= 1
    if ON_ONE_LANE:
        ant.scratch.gaps[string] = after
        ant.scratch.gap_count += 1
    first_part = 1 + below(key, random.OFFSET, MOST_STRINGS + string, length - 1) if spared > 0 else length
    if RICH:
        remove_jobs(p, ant, after, first_part, spared, length - first_part)
        return
    if spared > 0:
        remove_stops(p, ant, after, first_part)
        length -= first_part
        for _ in range(spared):
            after = arcs[after].next
    remove_stops(p, ant, after, length)


@inlined
def is_ruined(scratch: Scratch, strings: I32, longest: I32) -> bool:
    """Whether the step has removed this many strings, or has no room for another."""
    return scratch.gap_count == strings or scratch.removed_count + longest > MOST_REMOVED


@inlined
def may_remove(p: Instance, state: State, customer: I32, again: bool) -> bool:
    route = state.arcs[customer].route
    return route != p.max_routes and (
        again or (state.routes[route].dirty == 0 and not is_locked(p, customer))
    )


@out_of_line
@compiled
def remove_strings(
    p: Instance, ant: Ant, key: int, seed: I32, strings: I32, longest: I32, again: bool
) -> None:
    """Removes strings near the seed until the step has this many, each from another route unless `again`."""
    for k in scan(-1, p.width):
        if may_remove(p, ant.state, around(p, seed, k), again):
            remove_string(p, ant, key, around(p, seed, k), longest)
            if is_ruined(ant.scratch, strings, longest):
                break


@inlined
def step_size(p: Instance, diversify: bool) -> tuple[I32, I32]:
    """The mean number of stops in a step's strings, and the longest string."""
    if SHIPMENTS and p.mostly_shipments and not diversify:
        return SHIPMENT_REMOVED, SHIPMENT_STRING
    if RELOADS and p.has_reloads and not diversify:
        return TRIP_REMOVED, TRIP_STRING
    return MEAN_REMOVED, LONGEST_STRING


@compiled
def ruin(p: Instance, ant: Ant, key: int, seed: I32, diversify: bool) -> None:
    state, scratch = ant.state, ant.scratch
    if ON_ONE_LANE:
        scratch.removed_count = scratch.gap_count = 0
    if state.absent_count > 0:
        recall_absent(p, ant, seed)
    removed, longest = step_size(p, diversify)
    served = p.customer_count - state.absent_count
    while longest > 1 and not diversify and (longest - 1) * state.vehicles >= served:
        longest -= 1
    # In sixteenths of a string: shorter routes lose more strings, so that as many are removed.
    reach = i32(f32(64 * removed) / f32(1 + longest)) - 16
    strings = lesser(1 + (below(key, random.STRINGS, 0, reach) >> 4), MOST_STRINGS)
    remove_strings(p, ant, key, seed, strings, longest, False)
    if scratch.gap_count > 0:
        move_routes(p, ant, key)
        if RICH and breaks_structure(state):
            return
    # Where few routes pass, as in a town that one van serves, a route loses several strings.
    if not is_ruined(scratch, strings, longest) and chance(key, random.STRINGS, 1, SAME_ROUTE_CHANCE):
        remove_strings(p, ant, key, seed, strings, longest, True)
    if WALK and p.free_departure and chance(key, random.DEPART, 0, 500):
        for k in across(state.dirty_route_count):
            depart_promptly(p, state, state.dirty_routes[k])
        if ON_ONE_LANE:
            for k in range(state.dirty_route_count):
                update_cost(p, state, state.dirty_routes[k])
