"""Reads a route as it would be with a job put in, and changes nothing, so that lanes can do so at once."""

from __future__ import annotations

from gpuaco.core.rules.reloads import RELEASES, RELOADS
from gpuaco.core.rules.shipments import SHIPMENTS, partner_of
from gpuaco.native.marks import greater, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER, Insertion


@inlined
def insert_nothing(way: Insertion, head: I32) -> None:
    way.head = head
    way.after = way.first = way.second_after = way.second = NO_PARTNER


@inlined
def insert_together(p: Instance, way: Insertion, head: I32, customer: I32, after: I32, beyond: I32) -> None:
    """A job between two nodes, with any delivery straight after its pickup, and no reloads."""
    way.head, way.after, way.first, way.second = head, after, customer, partner_of(p, customer)
    way.first_next = beyond if way.second == NO_PARTNER else way.second
    way.second_after, way.second_next = customer, beyond
    way.reload_before = way.reload_after = 0


@inlined
def node_after(state: State, way: Insertion, node: I32) -> I32:
    if node == way.after:
        return way.first
    if node == way.first:
        return way.first_next
    if SHIPMENTS and node == way.second:
        return way.second_next
    return way.second if SHIPMENTS and node == way.second_after else state.arcs[node].next


@inlined
def reload_after(state: State, way: Insertion, node: I32) -> I32:
    if not RELOADS:
        return 0
    if node == way.after:
        return way.reload_before
    if node == (way.first if way.second == NO_PARTNER else way.second):
        return way.reload_after
    return 0 if node == way.first or node == way.second_after else state.cargo[node].reload


@inlined
def release_after(p: Instance, state: State, way: Insertion, node: I32) -> int:
    """The latest release on the trip that starts after this node."""
    release = 0
    if RELEASES and p.has_releases:
        node = node_after(state, way, node)
        while node < p.customer_count:
            release = greater(release, p.jobs[node].release)
            if reload_after(state, way, node) > 0:
                break
            node = node_after(state, way, node)
    return release
