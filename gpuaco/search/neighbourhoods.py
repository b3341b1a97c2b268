"""Compiled sweeps of one neighbourhood over a valid plan, and the repair of an invalid one."""

from __future__ import annotations

from gpuaco.backends.cpu.journal import keep, undo
from gpuaco.backends.cpu.plans import adopt, clear, is_best, leave_out, load_plan, mark_best, store_plan
from gpuaco.backends.cpu.routes import available, cut, reverse, schedule
from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, entry, inlined, lesser
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Ant, Instance
from gpuaco.search.moves import exchange, exchange_bound, reprice, reversal_bound, stretch_end

RELOCATE, SWAP, TWO_OPT, TAILS, OR_OPT, CROSS, KIND = range(7)

_NEAREST = 16
_LONGEST = 3


@compiled
def keep_if_better(p: Instance, ant: Ant, one: int, other: int) -> bool:
    reprice(p, ant, one, other)
    ant.step += (ant.tours[one].size + ant.tours[other].size) * (16 if WALK and p.curved else 2)
    if not is_best(p, ant):
        undo(p, ant)
        return False
    mark_best(ant)
    keep(p, ant)
    return True


@compiled
def try_exchange(p: Instance, ant: Ant, first: int, first_last: int, second: int, second_last: int) -> bool:
    if (
        first_last < 0
        or second_last < 0
        or exchange_bound(p, ant, first, first_last, second, second_last) >= 0.0
    ):
        return False
    exchange(ant, first, first_last, second, second_last)
    return keep_if_better(p, ant, ant.arcs[first].route, ant.arcs[second].route)


@compiled
def try_position(p: Instance, ant: Ant, neighbourhood: int, customer: int, after: int) -> bool:
    """Tries the moves of one neighbourhood that would put `customer` after a node."""
    before, one, other = ant.arcs[customer].prev, ant.arcs[after].route, ant.arcs[customer].route
    ant.step += 4
    if neighbourhood == TWO_OPT:
        ant.step += ant.tours[one].size
        if reversal_bound(p, ant, after, customer) >= 0.0:
            return False
        reverse(ant, after, customer)
        return keep_if_better(p, ant, one, one)
    if neighbourhood == TAILS:
        if one == other:
            return False
        ant.step += ant.tours[one].size + ant.tours[other].size
        return try_exchange(
            p, ant, after, ant.arcs[p.customers + one].prev, before, ant.arcs[p.customers + other].prev
        )
    single = neighbourhood <= SWAP
    trades = neighbourhood == (SWAP if single else CROSS)
    for moved in range(1 if single else 2, 2 if single else _LONGEST + 1):
        last = stretch_end(p, ant, before, moved)
        for returned in range(1 if trades else 0, moved + 1 if trades else 1):
            if try_exchange(p, ant, after, stretch_end(p, ant, after, returned), before, last):
                return True
    return False


@inlined
def try_kinds(p: Instance, ant: Ant, route: int) -> None:
    """Another vehicle type, which may have another depot."""
    for kind in range(p.kind_count):
        if kind != ant.tours[route].kind and available(p, ant, kind):
            ant.tours[route].kind = kind
            keep_if_better(p, ant, route, route)


@entry
def sweep(ant: Ant, neighbourhood: int, start: int, effort: int) -> int:
    """Goes through the customers from `start`, for about `effort` stops' work. Returns where it stopped."""
    p = ant.instance
    ant.step = 0
    for customer in range(start, p.customers):
        if ant.step > effort:
            return customer
        arc = ant.arcs[customer]
        if arc.route == p.slots:
            continue
        if neighbourhood == KIND:
            if arc.prev >= p.customers:
                try_kinds(p, ant, arc.route)
            continue
        for k in range(lesser(p.width, _NEAREST)):
            position = p.near[customer * p.width + k]
            neighbour = ant.arcs[position >> 1]
            if neighbour.route != p.slots:
                try_position(
                    p, ant, neighbourhood, customer, neighbour.prev if position & 1 else position >> 1
                )
    return p.customers


@compiled
def worst_stop(p: Instance, ant: Ant, route: int) -> int:
    """The node after which a removal mends the most."""
    head = p.customers + route
    worst, least = head, 1e300
    after = head
    while ant.arcs[after].next != head:
        ant.pool_count = 0
        cut(p, ant, after, 1)
        schedule(p, ant, route)
        tour = ant.tours[route]
        left = p.typical_load_price * tour.overload + p.typical_time_price * tour.excess
        left = left * 1e6 + tour.broken * 1e200 + tour.cost
        if left < least:
            worst, least = after, left
        undo(p, ant)
        after = ant.arcs[after].next
    return worst


@entry
def start(ant: Ant) -> int:
    """Takes up `ant.plan`."""
    load_plan(ant.instance, ant)
    return 0


@entry
def mend(ant: Ant, effort: int) -> int:
    """Takes customers off broken routes, for about `effort` stops' work. Returns 1 if that was enough."""
    p = ant.instance
    for route in range(ant.top):
        tour = ant.tours[route]
        while tour.overload > 0 or tour.excess > 0:
            if effort < 0:
                return 0
            effort -= tour.size * tour.size
            after = worst_stop(p, ant, route)
            leave_out(p, ant, ant.arcs[after].next, 1)
            ant.pool_count = 0
            cut(p, ant, after, 1)
            schedule(p, ant, route)
            keep(p, ant)
    adopt(p, ant)
    return 1


@entry
def finish(ant: Ant) -> int:
    """Writes the plan back."""
    store_plan(ant.instance, ant)
    return 0


@entry
def price(ant: Ant, kinds: Ptr[I32], ends: Ptr[I32], stops: Ptr[I32], count: int, costs: Ptr[I64]) -> int:
    """Prices any number of routes, which may share customers. One that is not valid costs -1."""
    p = ant.instance
    clear(p, ant)
    at = 0
    for route in range(count):
        node = p.customers
        while at < ends[route]:
            ant.arcs[node].next = stops[at]
            node = stops[at]
            at += 1
        ant.arcs[node].next, ant.tours[0].kind = p.customers, kinds[route]
        reprice(p, ant, 0, 0)
        costs[route] = ant.tours[0].cost if ant.overload == 0 and ant.excess == 0 else -1
    return 0
