"""Remembers what a step has changed, to keep it or take it back."""

from __future__ import annotations

from gpuaco.backends.cpu.variant import LIMITS, SPANS, WALK
from gpuaco.native.marks import compiled, inlined, lesser
from gpuaco.packed.layout import Ant, Arc, Instance, Tour


@inlined
def touch(ant: Ant, node: int) -> Arc:
    """The node's arc, for writing."""
    arc = ant.arcs[node]
    ant.dirty_arcs[ant.dirty_arc_count] = node
    ant.dirty_arc_count += 1 - arc.dirty
    arc.dirty = 1
    return arc


@inlined
def touch_tour(ant: Ant, route: int) -> Tour:
    tour = ant.tours[route]
    ant.dirty_tours[ant.dirty_tour_count] = route
    ant.dirty_tour_count += 1 - tour.dirty
    tour.dirty = 1
    return tour


@inlined
def recount(ant: Ant, before: int, after: int) -> None:
    """One route's vehicle changes kind; -1 is no vehicle."""
    if before >= 0:
        ant.used[before] -= 1
        ant.vehicles -= 1
    if after >= 0:
        ant.used[after] += 1
        ant.vehicles += 1


@compiled
def keep(p: Instance, ant: Ant) -> None:
    for k in range(ant.dirty_arc_count):
        node = ant.dirty_arcs[k]
        ant.arcs[node].dirty = 0
        ant.kept_arcs[node] = ant.arcs[node]
        if SPANS and p.spanned:
            ant.kept_spans[node] = ant.spans[node]
        if WALK:
            ant.kept_visits[node] = ant.visits[node]
    for k in range(ant.dirty_tour_count):
        route = ant.dirty_tours[k]
        ant.tours[route].dirty = 0
        ant.kept_tours[route] = ant.tours[route]
        if LIMITS:
            for at in range(route * p.extra_dimensions, (route + 1) * p.extra_dimensions):
                ant.kept_loads[at] = ant.loads[at]
    ant.dirty_arc_count = ant.dirty_tour_count = 0


@compiled
def undo(p: Instance, ant: Ant) -> None:
    """Restores the routes and their share of the totals. Customers left out are the caller's."""
    for k in range(ant.dirty_arc_count):
        node = ant.dirty_arcs[k]
        ant.arcs[node] = ant.kept_arcs[node]
        if SPANS and p.spanned:
            ant.spans[node] = ant.kept_spans[node]
        if WALK:
            ant.visits[node] = ant.kept_visits[node]
    for k in range(ant.dirty_tour_count):
        route = ant.dirty_tours[k]
        tour, kept = ant.tours[route], ant.kept_tours[route]
        ant.cost += kept.cost - tour.cost
        ant.overload += kept.overload - tour.overload
        ant.excess += kept.excess - tour.excess
        if tour.counted != kept.counted:
            recount(ant, tour.counted, kept.counted)
            ant.lowest_free = lesser(ant.lowest_free, route)
        ant.tours[route] = kept
        if LIMITS:
            for at in range(route * p.extra_dimensions, (route + 1) * p.extra_dimensions):
                ant.loads[at] = ant.kept_loads[at]
    ant.dirty_arc_count = ant.dirty_tour_count = 0
