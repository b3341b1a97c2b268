"""One kind of move serves every paper: two stretches trade places, in one route or between two."""

from __future__ import annotations

from gpuaco.backends.cpu.legs import distance
from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.draft import copy, size_of, stages_of, survey
from gpuaco.search.papers.layout import (
    INVALID,
    KEEP_ORDER,
    LEFT_OUT,
    THREE_OPT,
    TURN_FIRST,
    TURN_SECOND,
    Desk,
    Move,
    Stage,
)
from gpuaco.search.papers.pricing import driving_cost, is_flexible, price


@inlined
def through(p: Instance, place: int, stages: Ptr[Stage], i: int, j: int, turned: int) -> tuple[int, int]:
    """The length from a place through the stretch (i, j], and where that ends."""
    if i == j:
        return 0, place
    first, last = stages[i + 1], stages[j]
    if turned:
        return distance(p, place, last.place) + last.back - first.back, first.place
    return distance(p, place, first.place) + last.length - first.length, last.place


@inlined
def onward(p: Instance, place: int, stages: Ptr[Stage], j: int, size: int) -> int:
    """The length from a place to the route's end, by way of the stops after the jth."""
    return distance(p, place, stages[j + 1].place) + stages[size + 1].length - stages[j + 1].length


@inlined
def driving_with(
    p: Instance, desk: Desk, a: int, i: int, j: int, b: int, k: int, m: int, turned: int
) -> float:
    """Route a's driving cost once (k, m] of route b has taken the place of its (i, j]."""
    own, given, size = stages_of(desk, a), stages_of(desk, b), size_of(desk, a)
    count = size - (j - i) + (m - k)
    if count == 0 or desk.kinds[a] == LEFT_OUT:
        return desk.missing_price * f64(count)
    if own[size].room + (own[i].room - own[j].room) < given[k].room - given[m].room:
        return INVALID
    length, place = through(p, own[i].place, given, k, m, turned)
    return driving_cost(p, desk, desk.kinds[a], own[i].length + length + onward(p, place, own, j, size))


@compiled
def driving_within(p: Instance, desk: Desk, move: Move) -> float:
    own = stages_of(desk, move.a)
    length, place = own[move.i].length, own[move.i].place
    for piece in range(3):
        start, stop, turned = piece_of(move, piece)
        more, place = through(p, place, own, start, stop, turned)
        length += more
    length += onward(p, place, own, move.l, size_of(desk, move.a))
    return driving_cost(p, desk, desk.kinds[move.a], length)


@inlined
def piece_of(move: Move, piece: int) -> tuple[int, int, int]:
    """Within one route: the stretch that comes first, second or third after the move, and if it is turned."""
    if piece == 1:
        return move.j, move.k, 0
    if (piece == 0) == (move.turns & KEEP_ORDER != 0):
        return move.i, move.j, move.turns & TURN_FIRST
    return move.k, move.l, move.turns & TURN_SECOND


@compiled
def append(desk: Desk, target: Ptr[I32], count: int, route: int, start: int, stop: int, turned: int) -> int:
    stops = desk.stops + desk.starts[route]
    for k in range(stop - start):
        target[count + k] = stops[stop - 1 - k if turned else start + k]
    return count + stop - start


@compiled
def lay_out(desk: Desk, move: Move, side: int, target: Ptr[I32]) -> int:
    """Writes route a, or for side 1 route b, as the move leaves it. Returns its size."""
    route, start, stop = (move.b, move.k, move.l) if side else (move.a, move.i, move.j)
    count = append(desk, target, 0, route, 0, start, 0)
    if move.a == move.b:
        for piece in range(3):
            start, stop, turned = piece_of(move, piece)
            count = append(desk, target, count, route, start, stop, turned)
        stop = move.l
    elif side:
        count = append(desk, target, count, move.a, move.i, move.j, move.turns & TURN_FIRST)
    else:
        count = append(desk, target, count, move.b, move.k, move.l, 0)
    return append(desk, target, count, route, stop, size_of(desk, route), 0)


@compiled
def side_cost(p: Instance, desk: Desk, move: Move, side: int, most_fees: float) -> float:
    target = desk.trial + side * p.customers
    route, same = (move.b, move.k) if side else (move.a, move.i)
    count = lay_out(desk, move, side, target)
    desk.effort -= count >> 3
    return price(p, desk, desk.kinds[route], target, count, stages_of(desk, route), same, most_fees)


@inlined
def sure_fees(p: Instance, desk: Desk, route: int, same: int) -> float:
    """The fees at a route's first stops, which nothing after them changes."""
    if is_flexible(p) or desk.kinds[route] == LEFT_OUT:
        return 0.0
    return f64(stages_of(desk, route)[same].fees)


@compiled
def gains(p: Instance, desk: Desk, move: Move, limit: float) -> bool:
    """Whether the move is valid and changes the value by less than `limit`. If so, its figures are set."""
    a, b = move.a, move.b
    desk.effort -= 2
    before, driven, other, other_fees = desk.costs[a], desk.driving[a], 0.0, 0.0
    if a == b:
        one = driving_within(p, desk, move)
    else:
        one = driving_with(p, desk, a, move.i, move.j, b, move.k, move.l, 0)
        other = driving_with(p, desk, b, move.k, move.l, a, move.i, move.j, move.turns & TURN_FIRST)
        before, driven = before + desk.costs[b], driven + desk.driving[b]
        other_fees = sure_fees(p, desk, b, move.k)
    slack = before + limit - (one + other)
    if slack <= sure_fees(p, desk, a, move.i) + other_fees:
        return False
    if desk.family == THREE_OPT and one + other >= driven:
        return False
    move.cost_a, move.cost_b = side_cost(p, desk, move, 0, slack - other_fees), 0.0
    if a != b and move.cost_a < INVALID:
        move.cost_b = side_cost(p, desk, move, 1, slack - (move.cost_a - one))
    move.change = (move.cost_a + move.cost_b) - before
    return move.change < limit


@compiled
def make(p: Instance, desk: Desk, move: Move) -> None:
    """Makes a move whose figures are set."""
    size_a, size_b = lay_out(desk, move, 0, desk.trial), 0
    if move.a != move.b:
        size_b = lay_out(desk, move, 1, desk.trial + p.customers)
        desk.costs[move.b] = move.cost_b
    desk.costs[move.a] = move.cost_a
    copy(desk.spare, desk.stops, p.customers)
    start = 0
    for route in range(desk.routes + 1):
        source, count = desk.spare + start, desk.starts[route + 1] - start
        start += count
        if route == move.a:
            source, count = desk.trial, size_a
        elif route == move.b:
            source, count = desk.trial + p.customers, size_b
        copy(desk.stops + desk.starts[route], source, count)
        desk.starts[route + 1] = desk.starts[route] + count
    survey(p, desk)


@compiled
def aim(move: Move, a: int, i: int, j: int, b: int, k: int, m: int, turns: int) -> Move:
    move.a, move.i, move.j, move.b, move.k, move.l, move.turns = a, i, j, b, k, m, turns
    return move
