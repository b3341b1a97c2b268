"""The end of a team's round: each proposal is taken if its links are untouched and it still passes."""

from __future__ import annotations

from gpuaco.core.changes import forms_routes, refresh_changed, serves_twice, set_value, still_apply
from gpuaco.core.journal import keep
from gpuaco.core.plans import list_absent
from gpuaco.core.rules.groups import GROUPS
from gpuaco.core.step import acceptable, begin_step, move_on, reject, watch_for_best
from gpuaco.core.tuning import GRADES
from gpuaco.native.marks import ON_ONE_LANE, compiled, f32, inlined, lesser, scan
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import MOST_CHANGES, MOST_WEIGHT, RELAXED, Ant, Change, Instance, State, Team


@inlined
def first_slot(team: Team) -> int:
    """An ant may post its next round's proposal while another is still reading this round's."""
    return (team.round & 1) * team.size


@inlined
def is_over_count(p: Instance, state: State, route: I32) -> bool:
    vehicle_type = state.routes[route].counted
    return vehicle_type >= 0 and state.used[vehicle_type] > p.vehicle_types[vehicle_type].count


@inlined
def within_fleet(p: Instance, ant: Ant, vehicles_before: I32) -> bool:
    """Two ants may each have taken the last spare vehicle."""
    state = ant.state
    for k in scan(0, state.dirty_route_count):
        if is_over_count(p, state, state.dirty_routes[k]):
            return False
    return state.vehicles <= vehicles_before or state.vehicles <= ant.orders.fleet


@compiled
def merge_changes(p: Instance, ant: Ant, changes: Ptr[Change], count: I32, threshold: F32) -> None:
    """Makes the changes if they pass the test of a step, on the plan as those before them have left it."""
    state, vehicles_before = ant.state, ant.state.vehicles
    begin_step(p, state, state.mode == RELAXED)
    if ON_ONE_LANE:
        for k in range(count):
            set_value(p, state, changes[k].node, changes[k].after)
    if forms_routes(p, state, changes, count):
        refresh_changed(p, ant)
        fits = within_fleet(p, ant, vehicles_before) and not (
            GROUPS and serves_twice(p, state, changes, count)
        )
        if fits and acceptable(p, ant, threshold, vehicles_before):
            watch_for_best(p, state)
            keep(p, state)
            if ON_ONE_LANE:
                ant.team.merged += 1
            return
    reject(p, state)


@inlined
def served_count(state: State) -> I32:
    served = 0
    for route in range(state.route_count):
        served += state.routes[route].size
    return served


@compiled
def merge(p: Instance, ant: Ant) -> None:
    state, team = ant.state, ant.team
    proposals = team.proposals + first_slot(team)
    for grade in range(GRADES):
        for rank in scan(0, team.size):
            if proposals[rank].grade == grade:
                proposal, changes = proposals[rank], team.changes + (first_slot(team) + rank) * MOST_CHANGES
                if still_apply(p, state, changes, proposal.change_count):
                    merge_changes(p, ant, changes, proposal.change_count, proposal.threshold)
    if state.absent_count > 0 or served_count(state) < p.customer_count:
        list_absent(p, state)
    move_on(ant, team.weight_rise, team.weight_fall)
    if ON_ONE_LANE:
        state.load_weight = lesser(state.load_weight, f32(MOST_WEIGHT))
        state.time_weight = lesser(state.time_weight, f32(MOST_WEIGHT))
        team.round += 1
