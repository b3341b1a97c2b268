"""Puts whole jobs into rich routes, and takes them out. Only links and reloads change."""

from __future__ import annotations

from gpuaco.core.journal import touch, touch_route, unassign
from gpuaco.core.rich.insertion import insert_together
from gpuaco.core.rich.ways import cheapest_way
from gpuaco.core.rules.reloads import RELOADS, reload_at, set_reload
from gpuaco.core.rules.shipments import SHIPMENTS, partner_of
from gpuaco.native.marks import compiled, f32, inlined, local, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Ant, Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER, Insertion

WHATEVER_IT_COSTS = f32(3e38)


@inlined
def splice(state: State, customer: I32, after: I32, before: I32, behind: I32) -> None:
    """With these reloads before it and behind it."""
    arc = touch(state, after)
    touch(state, customer).next = arc.next
    arc.next = customer
    if RELOADS:
        set_reload(state, after, before)
        set_reload(state, customer, behind)


@inlined
def link_job(p: Instance, state: State, customer: I32, after: I32) -> None:
    """Puts a job after a node in the cheapest way."""
    ways = local(Insertion)
    way, arc = ways[0], state.arcs[after]
    insert_together(p, way, p.customer_count + arc.route, customer, after, arc.next)
    way.reload_after = reload_at(state, after)
    if (RELOADS and p.has_reloads) or partner_of(p, customer) != NO_PARTNER:
        cheapest_way(p, state, customer, after, WHATEVER_IT_COSTS, ways)
    splice(state, customer, after, way.reload_before, way.reload_after if way.second == NO_PARTNER else 0)
    if SHIPMENTS and way.second != NO_PARTNER:
        splice(state, way.second, way.second_after, 0, way.reload_after)


@out_of_line
@compiled
def cut_out(p: Instance, ant: Ant, customer: I32) -> None:
    """Takes one stop off its route. The stop before it takes over any reload, and any gap that ended here."""
    state, scratch = ant.state, ant.scratch
    arc = touch(state, customer)
    touch_route(state, arc.route)
    touch(state, arc.prev).next = arc.next
    touch(state, arc.next).prev = arc.prev
    if RELOADS and reload_at(state, customer) > 0:
        if arc.prev < p.customer_count:
            set_reload(state, arc.prev, reload_at(state, customer))
        set_reload(state, customer, 0)
    for k in range(scratch.gap_count):
        if scratch.gaps[k] == customer:
            scratch.gaps[k] = arc.prev
    unassign(p, arc, customer)


@inlined
def cut_out_job(p: Instance, ant: Ant, customer: I32) -> None:
    """Moves a customer's job to `Scratch.removed`, unless it has just gone there."""
    scratch, partner = ant.scratch, partner_of(p, customer)
    if ant.state.arcs[customer].route != p.max_routes:
        cut_out(p, ant, customer)
        if partner != NO_PARTNER:
            cut_out(p, ant, partner)
        scratch.removed[scratch.removed_count] = p.jobs[customer].leader
        scratch.removed_count += 1
