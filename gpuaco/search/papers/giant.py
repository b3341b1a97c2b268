"""Giant tours: everyone in one order, cut into routes wherever the next customer would break a rule."""

from __future__ import annotations

from gpuaco.backends.cpu.variant import WALK
from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.draft import complete, copy, free_vehicles, pick, size_of
from gpuaco.search.papers.layout import INVALID, SWAP_TWO, Desk
from gpuaco.search.papers.pricing import call_at, come_home, price_whole, set_off


@compiled
def cut_route(p: Instance, desk: Desk, stops: Ptr[I32], left: int) -> int:
    """How many of these stops the next route takes. Its vehicle is the one that costs least for each."""
    taken, desk.piece_cost = 0, INVALID
    for kind in range(p.kind_count):
        if desk.used[kind] < p.kinds[kind].count:
            set_off(p, desk, kind, stops[0])
            count, cost = 0, INVALID
            while count < left:
                call_at(p, desk, kind, stops[count])
                longer = come_home(p, desk, kind)
                if longer == INVALID:
                    break
                count, cost = count + 1, longer
            if WALK and p.flexible and count > 0:
                cost = price_whole(p, desk, kind, stops, count)
            if cost < INVALID and (taken == 0 or cost * f64(taken) < desk.piece_cost * f64(count)):
                taken, desk.piece_cost, desk.piece_kind = count, cost, kind
    return taken


@inlined
def recall_route(p: Instance, desk: Desk, stops: Ptr[I32], left: int) -> int:
    """As `cut_route`, if these stops and the one after them are as in the draft; otherwise 0."""
    route = desk.route_of[stops[0]]
    start, size = desk.starts[route], size_of(desk, route)
    if size >= left or start + size == p.customers or desk.used[0] == p.kinds[0].count:
        return 0
    for k in range(size + 1):
        if stops[k] != desk.stops[start + k]:
            return 0
    desk.piece_cost, desk.piece_kind = desk.costs[route], 0
    return size


@compiled
def split(p: Instance, desk: Desk, bound: float, recalls: bool, keeps: bool) -> float:
    """The value of `order`, or something no less than `bound`. If it `keeps`, that becomes the draft."""
    free_vehicles(p, desk)
    at, routes, value = 0, 0, 0.0
    while at < p.customers and value < bound:
        stops, left = desk.order + at, p.customers - at
        count = recall_route(p, desk, stops, left) if recalls else 0
        if count == 0:
            count = cut_route(p, desk, stops, left)
        desk.effort -= 2
        if count == 0:
            at, value = at + 1, value + desk.missing_price
            continue
        at, value = at + count, value + desk.piece_cost
        desk.used[desk.piece_kind] += 1
        if keeps:
            add_route(desk, routes, stops, count)
            routes += 1
    if keeps:
        desk.routes, desk.value = routes, value
        complete(p, desk)
    return value


@compiled
def add_route(desk: Desk, route: int, stops: Ptr[I32], count: int) -> None:
    copy(desk.stops + desk.starts[route], stops, count)
    desk.starts[route + 1] = desk.starts[route] + count
    desk.kinds[route], desk.costs[route] = desk.piece_kind, desk.piece_cost
    for k in range(count):
        desk.route_of[stops[k]] = route


@compiled
def shift(order: Ptr[I32], source: int, target: int) -> None:
    """Takes one customer out and puts it back so that it stands at `target`."""
    moved = order[source]
    for k in range(source, target):
        order[k] = order[k + 1]
    while source > target:
        order[source] = order[source - 1]
        source -= 1
    order[target] = moved


@compiled
def alter(order: Ptr[I32], change: int, i: int, j: int) -> None:
    """Swaps i and j, or moves the pair at i to j. The same with i and j exchanged takes it back."""
    if change == SWAP_TWO:
        order[i], order[j] = order[j], order[i]
    else:
        shift(order, i + (i < j), j + (i < j))
        shift(order, i + (i > j), j + (i > j))


@compiled
def reorder(p: Instance, desk: Desk, change: int, stride: int) -> bool:
    """Descends by one kind of change, trying every (i, j) in strides. True once none gains."""
    span = p.customers if change == SWAP_TWO else p.customers - 1
    while desk.quiet < span * span:
        if desk.effort <= 0:
            return False
        desk.turn, desk.quiet = (desk.turn + stride) % (span * span), desk.quiet + 1
        i, j = desk.turn // span, desk.turn % span
        if i < j or (i > j and change != SWAP_TWO):
            alter(desk.order, change, i, j)
            recalls = p.kind_count == 1 and size_of(desk, desk.routes) == 0
            if split(p, desk, desk.value, recalls, False) < desk.value:
                split(p, desk, INVALID, False, True)
                desk.quiet = 0
            else:
                alter(desk.order, change, j, i)
    return True


@compiled
def mutate(p: Instance, desk: Desk) -> bool:
    """A random swap and then a random insertion. True, and the draft is the result, if it beats `record`."""
    copy(desk.order, desk.stops, p.customers)
    alter(desk.order, SWAP_TWO, pick(desk, p.customers), pick(desk, p.customers))
    shift(desk.order, pick(desk, p.customers), pick(desk, p.customers))
    if split(p, desk, desk.record, False, False) >= desk.record:
        return False
    split(p, desk, INVALID, False, True)
    return True


@compiled
def cross(p: Instance, desk: Desk, mother: Ptr[I32], father: Ptr[I32], start: int, stop: int) -> None:
    """Partially mapped crossover into `order`: the mother's genes from start to stop, else the father's."""
    for k in range(p.customers):
        desk.spare[mother[k]] = k
    for k in range(p.customers):
        gene = mother[k]
        if not start <= k < stop:
            gene = father[k]
            while start <= desk.spare[gene] < stop:
                gene = father[desk.spare[gene]]
        desk.order[k] = gene
