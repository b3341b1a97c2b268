"""Giant tours: everyone in one order, cut into routes wherever the next customer would break a rule."""

from __future__ import annotations

from gpuaco.core.variant import WALK
from gpuaco.native.marks import compiled, f64, inlined, local
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance, Label
from gpuaco.search.papers.layout import INVALID, SWAP_TWO, Workspace
from gpuaco.search.papers.pricing import add_stop, price_whole, start_route, value_if_ended
from gpuaco.search.papers.solution import complete, copy, free_vehicles, pick, size_of


@compiled
def cut_route(p: Instance, workspace: Workspace, stops: Ptr[I32], left: int) -> int:
    """How many of these stops the next route takes. Its vehicle is the one that costs least for each."""
    label, taken, workspace.cut_cost = local(Label)[0], 0, INVALID
    for vehicle_type in range(p.type_count):
        if workspace.used[vehicle_type] < p.vehicle_types[vehicle_type].count:
            start_route(p, workspace, label, vehicle_type, stops[0])
            count, cost = 0, INVALID
            while count < left:
                add_stop(p, workspace, label, stops[count])
                longer = value_if_ended(p, workspace, label)
                if longer == INVALID:
                    break
                count, cost = count + 1, longer
            if WALK and p.free_departure and count > 0:
                cost = price_whole(p, workspace, vehicle_type, stops, count)
            if cost < INVALID and (taken == 0 or cost * f64(taken) < workspace.cut_cost * f64(count)):
                taken, workspace.cut_cost, workspace.cut_type = count, cost, vehicle_type
    return taken


@inlined
def recall_route(p: Instance, workspace: Workspace, stops: Ptr[I32], left: int) -> int:
    """As `cut_route`, if the current solution has these stops and the one after them; otherwise 0."""
    route = workspace.route_of[stops[0]]
    start, size = workspace.starts[route], size_of(workspace, route)
    if size >= left or start + size == p.customer_count or workspace.used[0] == p.vehicle_types[0].count:
        return 0
    for k in range(size + 1):
        if stops[k] != workspace.stops[start + k]:
            return 0
    workspace.cut_cost, workspace.cut_type = workspace.costs[route], 0
    return size


@compiled
def split(p: Instance, workspace: Workspace, bound: float, recalls: bool, keeps: bool) -> float:
    """The value of `order`, or at least `bound`. With `keeps`, the result becomes the current solution."""
    free_vehicles(p, workspace)
    at, routes, value = 0, 0, 0.0
    while at < p.customer_count and value < bound:
        stops, left = workspace.order + at, p.customer_count - at
        count = recall_route(p, workspace, stops, left) if recalls else 0
        if count == 0:
            count = cut_route(p, workspace, stops, left)
        workspace.effort -= 2
        if count == 0:
            at, value = at + 1, value + workspace.missing_price
            continue
        at, value = at + count, value + workspace.cut_cost
        workspace.used[workspace.cut_type] += 1
        if keeps:
            add_route(workspace, routes, stops, count)
            routes += 1
    if keeps:
        workspace.routes, workspace.value = routes, value
        complete(p, workspace)
    return value


@compiled
def add_route(workspace: Workspace, route: int, stops: Ptr[I32], count: int) -> None:
    copy(workspace.stops + workspace.starts[route], stops, count)
    workspace.starts[route + 1] = workspace.starts[route] + count
    workspace.vehicle_types[route], workspace.costs[route] = workspace.cut_type, workspace.cut_cost
    for k in range(count):
        workspace.route_of[stops[k]] = route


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
def reorder(p: Instance, workspace: Workspace, change: int, stride: int) -> bool:
    """Descends by one kind of change, trying every (i, j) in strides. True once none gains."""
    span = p.customer_count if change == SWAP_TWO else p.customer_count - 1
    while workspace.attempts < span * span:
        if workspace.effort <= 0:
            return False
        workspace.progress, workspace.attempts = (
            (workspace.progress + stride) % (span * span),
            workspace.attempts + 1,
        )
        i, j = workspace.progress // span, workspace.progress % span
        if i < j or (i > j and change != SWAP_TWO):
            alter(workspace.order, change, i, j)
            recalls = p.type_count == 1 and size_of(workspace, workspace.routes) == 0
            if split(p, workspace, workspace.value, recalls, False) < workspace.value:
                split(p, workspace, INVALID, False, True)
                workspace.attempts = 0
            else:
                alter(workspace.order, change, j, i)
    return True


@compiled
def mutate(p: Instance, workspace: Workspace) -> bool:
    """A random swap, then a random insertion. If that beats `record`, keeps it and returns True."""
    copy(workspace.order, workspace.stops, p.customer_count)
    alter(workspace.order, SWAP_TWO, pick(workspace, p.customer_count), pick(workspace, p.customer_count))
    shift(workspace.order, pick(workspace, p.customer_count), pick(workspace, p.customer_count))
    if split(p, workspace, workspace.record, False, False) >= workspace.record:
        return False
    split(p, workspace, INVALID, False, True)
    return True


@compiled
def cross(
    p: Instance, workspace: Workspace, mother: Ptr[I32], father: Ptr[I32], start: int, stop: int
) -> None:
    """Partially mapped crossover into `order`: the mother's genes from start to stop, else the father's."""
    for k in range(p.customer_count):
        workspace.scratch[mother[k]] = k
    for k in range(p.customer_count):
        gene = mother[k]
        if not start <= k < stop:
            gene = father[k]
            while start <= workspace.scratch[gene] < stop:
                gene = father[workspace.scratch[gene]]
        workspace.order[k] = gene
