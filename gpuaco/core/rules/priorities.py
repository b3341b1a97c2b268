"""Along a route, the priorities of the stops that have one never fall."""

from __future__ import annotations

from gpuaco.native.marks import choose, compiled, flag, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import NO_PRIORITY, Instance, State

PRIORITIES = flag("priorities")


@inlined
def is_out_of_order(priority: I32, highest_before: I32) -> bool:
    return NO_PRIORITY < priority < highest_before


@inlined
def may_be_in_order(p: Instance, state: State, customer: I32, after: I32) -> bool:
    """By the two stops beside the position alone, with no branch."""
    priority, follower = p.customers[customer].priority, state.arcs[after].next
    before = p.customers[choose(after < p.customer_count, after, customer)].priority
    behind = p.customers[choose(follower < p.customer_count, follower, customer)].priority
    return (priority == NO_PRIORITY) | (
        (before <= priority) & ((behind >= priority) | (behind == NO_PRIORITY))
    )


@compiled
def fits_in_order(p: Instance, state: State, priority: I32, after: I32) -> bool:
    """Whether a stop may follow this node. The nearest priority on each side decides."""
    node = after
    while node < p.customer_count and p.customers[node].priority == NO_PRIORITY:
        node = state.arcs[node].prev
    if node < p.customer_count and p.customers[node].priority > priority:
        return False
    node = state.arcs[after].next
    while node < p.customer_count and p.customers[node].priority == NO_PRIORITY:
        node = state.arcs[node].next
    return node >= p.customer_count or p.customers[node].priority >= priority
