"""The draft on its way in and out, and what is kept beside its stops."""

from __future__ import annotations

from gpuaco.backends.cpu.legs import distance
from gpuaco.backends.cpu.random import below, roll
from gpuaco.native.marks import compiled, greater, inlined, shift_right, wrapped_product
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.layout import LEFT_OUT, Desk, Stage
from gpuaco.search.papers.pricing import call_at, driving_cost, price_whole, set_off


@compiled
def pick(desk: Desk, limit: int) -> int:
    """A random number below the limit."""
    desk.ant.step += 1
    return below(roll(desk.ant), 0, 0, limit)


@inlined
def size_of(desk: Desk, route: int) -> int:
    return desk.starts[route + 1] - desk.starts[route]


@inlined
def stages_of(desk: Desk, route: int) -> Ptr[Stage]:
    return desk.stages + (desk.starts[route] + 2 * route)


@inlined
def mixed(bits: int, more: int) -> int:
    bits = wrapped_product(bits ^ more, 0x3F58476D1CE4E5B9)
    return bits ^ shift_right(bits, 29)


@compiled
def copy(target: Ptr[I32], source: Ptr[I32], count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@compiled
def survey(p: Instance, desk: Desk) -> None:
    """Brings all up to date with the draft's stops, kinds and costs."""
    at, desk.value = desk.cursor[0], 0.0
    for route in range(desk.routes + 1):
        stops, stages, size = desk.stops + desk.starts[route], stages_of(desk, route), size_of(desk, route)
        kind = greater(desk.kinds[route], 0)
        set_off(p, desk, kind, stops[0] if size > 0 else 0)
        at.back, bits = 0, mixed(0, kind + 1)
        for k in range(size):
            stages[k] = at
            at.back += distance(p, p.sites[stops[k]].place, at.place)
            call_at(p, desk, kind, stops[k])
            desk.route_of[stops[k]], bits = route, mixed(bits, stops[k] + 1)
        stages[size] = at
        end = stages[size + 1]
        end.place, end.length = p.kinds[kind].end, at.length + distance(p, at.place, p.kinds[kind].end)
        desk.driving[route] = driving_cost(p, desk, kind, end.length) if size > 0 else 0.0
        if route == desk.routes:
            desk.driving[route], bits = desk.costs[route], ~bits
        desk.prints[route] = bits
        desk.value += desk.costs[route]


@compiled
def complete(p: Instance, desk: Desk) -> None:
    """Lists those on none of the routes as left out."""
    served = at = desk.starts[desk.routes]
    for customer in range(p.customers):
        desk.spare[customer] = 0
    for k in range(served):
        desk.spare[desk.stops[k]] = 1
    for customer in range(p.customers):
        if desk.spare[customer] == 0:
            desk.stops[at] = customer
            at += 1
    desk.starts[desk.routes + 1], desk.kinds[desk.routes] = at, LEFT_OUT
    desk.costs[desk.routes] = desk.missing_price * (at - served)


@compiled
def read_plan(p: Instance, desk: Desk, plan: Ptr[I32]) -> None:
    """Takes a plan's stops and kinds, laid out as in `Ant.plan`."""
    desk.routes = plan[0]
    copy(desk.kinds, plan + 1, desk.routes)
    copy(desk.starts + 1, plan + (1 + p.slots), desk.routes)
    copy(desk.stops, plan + (1 + 2 * p.slots), desk.starts[desk.routes])
    complete(p, desk)


@compiled
def price_routes(p: Instance, desk: Desk) -> None:
    for route in range(desk.routes):
        stops = desk.stops + desk.starts[route]
        desk.costs[route] = price_whole(p, desk, desk.kinds[route], stops, size_of(desk, route))


@compiled
def free_vehicles(p: Instance, desk: Desk) -> None:
    for kind in range(p.kind_count):
        desk.used[kind] = 0


@compiled
def offer_vehicles(p: Instance, desk: Desk) -> None:
    """Leaves one empty route of each kind that has a vehicle to spare, after all the others."""
    free_vehicles(p, desk)
    kept = 0
    for route in range(desk.routes):
        if size_of(desk, route) > 0:
            desk.used[desk.kinds[route]] += 1
            desk.kinds[kept], desk.costs[kept] = desk.kinds[route], desk.costs[route]
            kept += 1
            desk.starts[kept] = desk.starts[route + 1]
    for kind in range(p.kind_count):
        if desk.used[kind] < p.kinds[kind].count:
            desk.kinds[kept], desk.costs[kept], desk.starts[kept + 1] = kind, 0.0, desk.starts[kept]
            kept += 1
    desk.routes = kept
    complete(p, desk)
    survey(p, desk)
