"""A vehicle's first stops come before all others, in their order: `Job.turn` never falls along a route.

That only their own vehicle may serve them is a matter of `Instance.allowed`.
"""

from __future__ import annotations

from gpuaco.native.marks import flag, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import UNLOCKED

FIRST_STOPS = flag("first_stops")


@inlined
def is_locked(p: Instance, customer: I32) -> bool:
    return FIRST_STOPS and p.jobs[customer].turn != UNLOCKED


@inlined
def fits_in_turn(p: Instance, state: State, customer: I32, after: I32) -> bool:
    turn, follower = p.jobs[customer].turn, state.arcs[after].next
    if after < p.customer_count and p.jobs[after].turn > turn:
        return False
    return follower >= p.customer_count or turn <= p.jobs[follower].turn


@inlined
def place_in_turn(p: Instance, state: State, customer: I32, route: I32) -> I32:
    """The node that a first stop must follow on its vehicle's route."""
    after = p.customer_count + route
    while not fits_in_turn(p, state, customer, after) and state.arcs[after].next < p.customer_count:
        after = state.arcs[after].next
    return after
