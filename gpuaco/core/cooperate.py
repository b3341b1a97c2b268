"""The cooperate kernel: a team of ants anneals one plan, in rounds.

In a round every ant takes some steps in a locality of its own, posts the links that they have changed, and
changes them back. Then every copy of the plan merges all the proposals, the best first. So the copies stay
alike, and the result does not depend on how many there are.
"""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.changes import net_changes, note_changes, refresh_changed, set_value
from gpuaco.core.journal import keep
from gpuaco.core.merge import first_slot, merge
from gpuaco.core.plans import list_absent, load_plan, store_plan
from gpuaco.core.random import draw, key_at
from gpuaco.core.ruin import choose_seed
from gpuaco.core.rules.groups import is_out
from gpuaco.core.step import accept, reject, try_step
from gpuaco.core.tuning import EVEN_GRADE, GRADES, MERGE_SLACK
from gpuaco.native.marks import ON_ONE_LANE, compiled, f32, greater, i32, inlined, lesser
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import MOST_CHANGES, RELAXED, Ant, Change, Instance

STEP_BITS = 16  # no ant takes 2**STEP_BITS steps in a round


@inlined
def centre_of(p: Instance, ant: Ant, rank: I32) -> I32:
    """Customers are numbered along a space-filling curve, on which the ants' centres are evenly spaced."""
    start = draw(key_at(ant, -1 - ant.team.round), random.CENTRE, 0)
    return i32((((start + rank * ant.team.spread) & 0xFFFFFFFF) * p.customer_count) >> 32)


@inlined
def effort_of(p: Instance, ant: Ant) -> I32:
    """A measure of the time that a step took, from the customers that it removed and those it put back."""
    effort = 2 + ant.scratch.removed_count
    for k in range(ant.scratch.removed_count):
        effort += 2 * (not is_out(p, ant.state, ant.scratch.removed[k]))
    return effort


@compiled
def explore(p: Instance, ant: Ant, rank: I32, centre: I32, changes: Ptr[Change]) -> None:
    """Takes steps near the centre. It ends by effort: an ant with quick steps takes more, and waits less."""
    state, team = ant.state, ant.team
    count, effort = (team.round * team.size + rank) << STEP_BITS, 0
    if ON_ONE_LANE:
        ant.scratch.change_count = 0
    while effort < team.effort:
        key = key_at(ant, count)
        is_acceptable = try_step(p, ant, key, choose_seed(p, ant, key, centre))
        count, effort = count + 1, effort + effort_of(p, ant)
        if is_acceptable and note_changes(p, ant, changes):
            accept(p, ant)
        else:
            reject(p, state)
        if ON_ONE_LANE:
            state.step += 1


@inlined
def grade_of(worsening: F32, temperature: F32) -> I32:
    """Each grade spans one temperature."""
    grade = worsening / greater(temperature, f32(1)) + f32(EVEN_GRADE)
    return i32(greater(lesser(grade, f32(GRADES - 1)), f32(0)))


@compiled
def propose(p: Instance, ant: Ant, rank: I32) -> None:
    """One ant's round, which leaves the plan as it was."""
    state, slot, centre = ant.state, first_slot(ant.team) + rank, centre_of(p, ant, rank)
    cost, overload, excess, missing = state.cost, state.overload, state.excess, state.missing
    route_count, absent_count = state.route_count, state.absent_count
    changes = ant.team.changes + slot * MOST_CHANGES
    explore(p, ant, rank, centre, changes)
    count = net_changes(p, state, changes, ant.scratch.change_count)
    worsening, temperature = f32(state.cost - cost), state.temperature * p.customers[centre].spacing
    if state.mode == RELAXED:
        worsening += state.load_price * f32(state.overload - overload)
        worsening += state.time_price * f32(state.excess - excess)
    if ON_ONE_LANE:
        proposal = ant.team.proposals[slot]
        proposal.grade = (
            GRADES if count == 0 else 0 if state.missing < missing else grade_of(worsening, temperature)
        )
        proposal.change_count = count
        proposal.threshold = greater(worsening, f32(0)) + f32(MERGE_SLACK) * temperature
        for k in range(count):
            set_value(p, state, changes[k].node, changes[k].before)
        state.route_count = route_count
    refresh_changed(p, ant)
    keep(p, state)
    if absent_count > 0 or state.absent_count > 0:
        list_absent(p, state)


@compiled
def update_copy(p: Instance, ant: Ant, turn: I32) -> bool:
    """Loads the plan in turn 0, merges in the later ones, and stores it in the last, which returns False."""
    if turn == 0:
        if ant.state.restart:
            load_plan(p, ant)
        return True
    if turn <= ant.orders.steps:
        merge(p, ant)
    if turn == greater(ant.orders.steps, 1) and ant.team.copy == 0:
        store_plan(p, ant)
    return turn < ant.orders.steps


@compiled
def cooperate(p: Instance, ant: Ant, turn: I32) -> bool:
    """One copy's work between two barriers. Returns whether it needs another turn."""
    goes_on, rank = update_copy(p, ant, turn), ant.team.copy
    while rank < ant.team.size and turn < ant.orders.steps:
        propose(p, ant, rank)
        rank += ant.team.copies
    return goes_on
