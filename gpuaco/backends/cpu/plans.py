"""An ant's plan on its way in and out, and the best that it has held."""

from __future__ import annotations

from gpuaco.backends.cpu.journal import keep, touch, touch_tour
from gpuaco.backends.cpu.routes import refresh, schedule, strand
from gpuaco.native.marks import compiled, f32, inlined
from gpuaco.packed.layout import NEVER, REQUIRED, Ant, Instance

FORBIDDING = 1e20
"""A price per unit of excess that is above any cost."""

AFFORDABLE = 1e19
"""Above any cost, and below any forbidden price."""


@inlined
def leave_out(p: Instance, ant: Ant, customer: int, sign: int) -> None:
    """Charges for leaving a customer out, or with sign -1 stops charging."""
    prize = p.sites[customer].prize
    if prize == REQUIRED:
        ant.missing += sign
    else:
        ant.cost += sign * prize


@compiled
def clear(p: Instance, ant: Ant) -> None:
    """No routes, and everyone left out."""
    ant.cost = ant.overload = ant.excess = ant.vehicles = ant.missing = 0
    ant.dirty_arc_count = ant.dirty_tour_count = ant.lowest_free = ant.top = 0
    ant.load_price = ant.time_price = f32(FORBIDDING)
    for kind in range(p.kind_count):
        ant.used[kind] = 0
    for node in range(p.customers + p.slots):
        ant.arcs[node].dirty = 0
        arc = touch(ant, node)
        arc.next = node
        arc.source = arc.target = p.sites[node].place if node < p.customers else 0
        strand(p, arc, node)
        if node < p.customers:
            leave_out(p, ant, node, 1)
    for route in range(p.slots + 1):
        ant.tours[route].dirty = 0
        tour = touch_tour(ant, route)
        tour.cost = tour.overload = tour.excess = tour.size = tour.kind = 0
        tour.counted, tour.room = -1, -NEVER


@compiled
def adopt(p: Instance, ant: Ant) -> None:
    """Makes the routes as they stand both the kept plan and, if they are valid, the best."""
    keep(p, ant)
    ant.absent_count = 0
    for customer in range(p.customers):
        ant.burdens[customer] = 1
        ant.absent_at[customer] = -1
        if ant.arcs[customer].route == p.slots:
            ant.absent_at[customer] = ant.absent_count
            ant.absent[ant.absent_count] = customer
            ant.absent_count += 1
    ant.best_is_kept = ant.fresh = 0
    ant.best_cost, ant.best_vehicles, ant.best_missing = NEVER, p.slots, p.customers + 1
    if is_best(p, ant):
        mark_best(ant)


@compiled
def load_plan(p: Instance, ant: Ant) -> None:
    clear(p, ant)
    ant.top = ant.plan[0]
    stops, at = ant.plan + (1 + 2 * p.slots), 0
    for route in range(ant.top):
        node = p.customers + route
        while at < ant.plan[1 + p.slots + route]:
            ant.arcs[node].next = stops[at]
            node = stops[at]
            leave_out(p, ant, node, -1)
            at += 1
        ant.arcs[node].next = p.customers + route
        ant.tours[route].kind = ant.plan[1 + route]
        refresh(p, ant, route)
        schedule(p, ant, route)
    adopt(p, ant)


@inlined
def is_best(p: Instance, ant: Ant) -> bool:
    if ant.overload > 0 or ant.excess > 0:
        return False
    if ant.missing != ant.best_missing:
        return ant.missing < ant.best_missing
    if p.fewest_vehicles and ant.vehicles != ant.best_vehicles:
        return ant.vehicles < ant.best_vehicles
    return ant.cost < ant.best_cost


@inlined
def mark_best(ant: Ant) -> None:
    ant.best_cost, ant.best_vehicles, ant.best_missing = ant.cost, ant.vehicles, ant.missing
    ant.best_is_kept = 1


@compiled
def save_best(p: Instance, ant: Ant) -> None:
    """Copies the kept plan if it is the best. Put off until the ant is about to leave that plan."""
    if ant.best_is_kept:
        for node in range(p.customers + ant.top):
            ant.best_next[node] = ant.kept_arcs[node].next
        for route in range(ant.top):
            ant.best_kinds[route] = ant.kept_tours[route].kind
        ant.best_top, ant.best_is_kept = ant.top, 0


@compiled
def store_plan(p: Instance, ant: Ant) -> None:
    """Writes the best plan. With no valid plan seen, `plan` stays as it was given."""
    if ant.best_missing > p.customers:
        return
    save_best(p, ant)
    stops, at, routes = ant.plan + (1 + 2 * p.slots), 0, 0
    for route in range(ant.best_top):
        node = ant.best_next[p.customers + route]
        if node < p.customers:
            while node < p.customers:
                stops[at] = node
                node = ant.best_next[node]
                at += 1
            ant.plan[1 + routes], ant.plan[1 + p.slots + routes] = ant.best_kinds[route], at
            routes += 1
    ant.plan[0] = routes
