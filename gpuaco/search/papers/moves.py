"""One kind of move serves every paper: two segments trade places, in one route or between two."""

from __future__ import annotations

from gpuaco.core.legs import distance
from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance, Label
from gpuaco.search.papers.layout import (
    INVALID,
    KEEP_ORDER,
    LEFT_OUT,
    REVERSE_FIRST,
    REVERSE_SECOND,
    THREE_OPT,
    Move,
    Workspace,
)
from gpuaco.search.papers.pricing import driving_value, has_free_departure, price
from gpuaco.search.papers.solution import copy, labels_of, refresh, reverse_lengths_of, size_of


@inlined
def through(
    p: Instance, workspace: Workspace, place: int, route: int, i: int, j: int, backwards: int
) -> tuple[int, int]:
    """The length from a place through a route's segment (i, j], and where that ends."""
    if i == j:
        return 0, place
    first, last = labels_of(workspace, route)[i + 1], labels_of(workspace, route)[j]
    if backwards:
        reverse_lengths = reverse_lengths_of(workspace, route)
        return distance(p, place, last.place) + reverse_lengths[j] - reverse_lengths[i + 1], first.place
    return distance(p, place, first.place) + last.distance - first.distance, last.place


@inlined
def onward(p: Instance, place: int, labels: Ptr[Label], j: int, size: int) -> int:
    """The length from a place to the route's end, by way of the stops after the jth."""
    return distance(p, place, labels[j + 1].place) + labels[size + 1].distance - labels[j + 1].distance


@inlined
def driving_cost_with(
    p: Instance, workspace: Workspace, a: int, i: int, j: int, b: int, k: int, m: int, backwards: int
) -> float:
    """Route a's driving cost once (k, m] of route b has taken the place of its (i, j]."""
    own, given, size = labels_of(workspace, a), labels_of(workspace, b), size_of(workspace, a)
    count = size - (j - i) + (m - k)
    if count == 0 or workspace.vehicle_types[a] == LEFT_OUT:
        return workspace.missing_price * f64(count)
    if own[size].room + (own[i].room - own[j].room) < given[k].room - given[m].room:
        return INVALID
    length, place = through(p, workspace, own[i].place, b, k, m, backwards)
    return driving_value(
        p, workspace, workspace.vehicle_types[a], own[i].distance + length + onward(p, place, own, j, size)
    )


@compiled
def driving_cost_within(p: Instance, workspace: Workspace, move: Move) -> float:
    own = labels_of(workspace, move.a)
    length, place = own[move.i].distance, own[move.i].place
    for piece in range(3):
        start, stop, backwards = piece_of(move, piece)
        more, place = through(p, workspace, place, move.a, start, stop, backwards)
        length += more
    length += onward(p, place, own, move.l, size_of(workspace, move.a))
    return driving_value(p, workspace, workspace.vehicle_types[move.a], length)


@inlined
def piece_of(move: Move, piece: int) -> tuple[int, int, int]:
    """Within one route: the segment that comes first, second or third after the move, and if reversed."""
    if piece == 1:
        return move.j, move.k, 0
    if (piece == 0) == (move.reversals & KEEP_ORDER != 0):
        return move.i, move.j, move.reversals & REVERSE_FIRST
    return move.k, move.l, move.reversals & REVERSE_SECOND


@compiled
def append(
    workspace: Workspace, target: Ptr[I32], count: int, route: int, start: int, stop: int, backwards: int
) -> int:
    stops = workspace.stops + workspace.starts[route]
    for k in range(stop - start):
        target[count + k] = stops[stop - 1 - k if backwards else start + k]
    return count + stop - start


@compiled
def lay_out(workspace: Workspace, move: Move, side: int, target: Ptr[I32]) -> int:
    """Writes route a, or for side 1 route b, as the move leaves it. Returns its size."""
    route, start, stop = (move.b, move.k, move.l) if side else (move.a, move.i, move.j)
    count = append(workspace, target, 0, route, 0, start, 0)
    if move.a == move.b:
        for piece in range(3):
            start, stop, backwards = piece_of(move, piece)
            count = append(workspace, target, count, route, start, stop, backwards)
        stop = move.l
    elif side:
        count = append(workspace, target, count, move.a, move.i, move.j, move.reversals & REVERSE_FIRST)
    else:
        count = append(workspace, target, count, move.b, move.k, move.l, 0)
    return append(workspace, target, count, route, stop, size_of(workspace, route), 0)


@compiled
def side_cost(p: Instance, workspace: Workspace, move: Move, side: int, most_fees: float) -> float:
    target = workspace.trial + side * p.customer_count
    route, same = (move.b, move.k) if side else (move.a, move.i)
    count = lay_out(workspace, move, side, target)
    workspace.effort -= count >> 3
    return price(
        p,
        workspace,
        workspace.vehicle_types[route],
        target,
        count,
        labels_of(workspace, route),
        same,
        most_fees,
    )


@inlined
def prefix_fees(p: Instance, workspace: Workspace, route: int, same: int) -> float:
    """The fees at a route's first stops, which nothing after them changes."""
    if has_free_departure(p) or workspace.vehicle_types[route] == LEFT_OUT:
        return 0.0
    label = labels_of(workspace, route)[same]
    return f64(label.late + label.early)


@compiled
def gains(p: Instance, workspace: Workspace, move: Move, limit: float) -> bool:
    """Whether the move is valid and changes the value by less than `limit`. If so, it is now priced."""
    a, b = move.a, move.b
    workspace.effort -= 2
    before, driven, other, other_fees = workspace.costs[a], workspace.driving_costs[a], 0.0, 0.0
    if a == b:
        one = driving_cost_within(p, workspace, move)
    else:
        one = driving_cost_with(p, workspace, a, move.i, move.j, b, move.k, move.l, 0)
        other = driving_cost_with(
            p, workspace, b, move.k, move.l, a, move.i, move.j, move.reversals & REVERSE_FIRST
        )
        before, driven = before + workspace.costs[b], driven + workspace.driving_costs[b]
        other_fees = prefix_fees(p, workspace, b, move.k)
    slack = before + limit - (one + other)
    if slack <= prefix_fees(p, workspace, a, move.i) + other_fees:
        return False
    if workspace.family == THREE_OPT and one + other >= driven:
        return False
    move.cost_a, move.cost_b = side_cost(p, workspace, move, 0, slack - other_fees), 0.0
    if a != b and move.cost_a < INVALID:
        move.cost_b = side_cost(p, workspace, move, 1, slack - (move.cost_a - one))
    move.change = (move.cost_a + move.cost_b) - before
    return move.change < limit


@compiled
def make(p: Instance, workspace: Workspace, move: Move) -> None:
    """Applies a move that `gains` has priced."""
    size_a, size_b = lay_out(workspace, move, 0, workspace.trial), 0
    if move.a != move.b:
        size_b = lay_out(workspace, move, 1, workspace.trial + p.customer_count)
        workspace.costs[move.b] = move.cost_b
    workspace.costs[move.a] = move.cost_a
    copy(workspace.scratch, workspace.stops, p.customer_count)
    start = 0
    for route in range(workspace.routes + 1):
        source, count = workspace.scratch + start, workspace.starts[route + 1] - start
        start += count
        if route == move.a:
            source, count = workspace.trial, size_a
        elif route == move.b:
            source, count = workspace.trial + p.customer_count, size_b
        copy(workspace.stops + workspace.starts[route], source, count)
        workspace.starts[route + 1] = workspace.starts[route] + count
    refresh(p, workspace)


@compiled
def set_move(move: Move, a: int, i: int, j: int, b: int, k: int, m: int, reversals: int) -> Move:
    move.a, move.i, move.j, move.b, move.k, move.l, move.reversals = a, i, j, b, k, m, reversals
    return move
