"""A group is served at exactly one of its members. To the rest of a step, it is one customer: its leader."""

from __future__ import annotations

from gpuaco.core.variant import RICH
from gpuaco.native.marks import flag, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State

GROUPS = flag("groups")


@inlined
def leader_of(p: Instance, customer: I32) -> I32:
    """The customer who stands for this one's group or shipment."""
    return p.jobs[customer].leader if RICH else customer


@inlined
def members_served(p: Instance, state: State, customer: I32) -> I32:
    served, member = 0, customer
    while True:
        served += state.arcs[member].route != p.max_routes
        member = p.jobs[member].next_member
        if member == customer:
            return served


@inlined
def is_out(p: Instance, state: State, customer: I32) -> bool:
    """Whether neither this customer nor any alternative is on a route."""
    if GROUPS:
        return members_served(p, state, customer) == 0
    return state.arcs[customer].route == p.max_routes
