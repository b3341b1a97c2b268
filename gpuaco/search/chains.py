"""Shortens one route by chains of 3-opt moves and kicks. Compiled; only the build process imports this.

Nodes t1 to t6 are named as by Lin and Kernighan (1973): a move takes out the legs t1-t2, t3-t4 and t5-t6,
and puts in t2-t3, t4-t5 and t6-t1. On one-way roads only the move that reverses nothing is made.
"""

from __future__ import annotations

from gpuaco.core.random import KICK, below
from gpuaco.native.marks import compiled, entry, greater, inlined, lesser, wrapped_product
from gpuaco.packed.travel_legs import leg
from gpuaco.search.route_order import CANDIDATES, JOURNAL, RouteOrder

_DEPTH = 5  # moves in a chain
_LONGEST_KICKED = 40  # stops in each of the three segments that a kick reorders
_STRIDE = 0x1E3779B97F4A7C15


@inlined
def length(order: RouteOrder, source: int, target: int) -> int:
    """The length of the leg between two nodes. A depot's leg is read in the direction that it is driven."""
    if source == order.size - 1 or target == 0:
        source, target = target, source
    return leg(order.travel, order.travel.distances, order.places[source], order.places[target])


@inlined
def beside(order: RouteOrder, node: int, way: int) -> int:
    """The next node that way, or -1 beyond either end."""
    at = order.positions[node] + way
    return order.nodes[at] if 0 <= at < order.size else -1


@inlined
def between(order: RouteOrder, first: int, node: int, last: int, way: int) -> bool:
    """Whether going that way from `first` to `last`, round the ends if need be, passes through `node`."""
    a, b, c = way * order.positions[first], way * order.positions[node], way * order.positions[last]
    return a <= b <= c if a <= c else b >= a or b <= c


@compiled
def reverse(order: RouteOrder, low: int, high: int) -> None:
    order.work += (high - low) >> 3
    while low < high:
        one, other = order.nodes[low], order.nodes[high]
        order.nodes[low], order.nodes[high] = other, one
        order.positions[other], order.positions[one] = low, high
        low, high = low + 1, high - 1


@compiled
def reverse_journaled(order: RouteOrder, low: int, high: int) -> None:
    order.journal[order.journal_size], order.journal[order.journal_size + 1] = low, high
    order.journal_size += 2
    reverse(order, low, high)


@compiled
def undo(order: RouteOrder, journal_size: int) -> None:
    while order.journal_size > journal_size:
        order.journal_size -= 2
        reverse(order, order.journal[order.journal_size], order.journal[order.journal_size + 1])


@compiled
def two_opt(order: RouteOrder, a: int, b: int, c: int, d: int) -> None:
    """Reverses what lies between the legs a-b and c-d."""
    one = lesser(order.positions[a], order.positions[b])
    other = lesser(order.positions[c], order.positions[d])
    reverse_journaled(order, lesser(one, other) + 1, greater(one, other))


@compiled
def mark_pending(order: RouteOrder, node: int) -> None:
    if order.is_pending[node] == 0:
        order.is_pending[node], order.pending[order.pending_count] = 1, node
        order.pending_count += 1


@compiled
def apply_move(order: RouteOrder, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    way = order.positions[t2] - order.positions[t1]
    if t4 != beside(order, t3, way):
        two_opt(order, t1, t2, t4, t3)
        two_opt(order, t1, t4, t6, t5)
    elif t6 == beside(order, t5, way):
        two_opt(order, t1, t2, t3, t4)
        two_opt(order, t1, t3, t6, t5)
        two_opt(order, t3, t5, t2, t4)
    else:
        two_opt(order, t1, t2, t6, t5)
        two_opt(order, t2, t5, t3, t4)


@inlined
def record_move(order: RouteOrder, depth: int, t3: int, t4: int, t5: int, t6: int) -> None:
    move = order.chain + 4 * depth
    move[0], move[1], move[2], move[3] = t3, t4, t5, t6


@compiled
def is_new(order: RouteOrder, depth: int, t2: int, a: int, b: int) -> bool:
    """Whether this chain, which began at `t2`, has put in the leg a-b."""
    for k in range(2 * depth):
        t3 = order.chain[2 * k]
        if (a == t2 and b == t3) or (a == t3 and b == t2):
            return True
        t2 = order.chain[2 * k + 1]
    return False


@compiled
def best_move(order: RouteOrder, t1: int, t2: int, gain: int, depth: int, origin: int) -> int:
    """Records the first move that shortens the route, or else the one that gains most before its last leg.

    Returns that gain, or 0 if there is no move. A 2-opt move is recorded with t5 = t1 and t6 = t4.
    """
    way, best = order.positions[t2] - order.positions[t1], 0
    for i in range(CANDIDATES * t2, CANDIDATES * (t2 + 1)):
        t3, g1 = order.candidates[i], gain - order.lengths[i]
        if g1 <= 0:
            break
        if t3 == t1 or t3 == beside(order, t2, way):
            continue
        for side in range(2 if order.two_way else 1):
            t4 = beside(order, t3, -way if side else way)
            if t4 < 0:
                continue
            g2 = g1 + length(order, t4, t3)
            order.work += 1
            if side and g2 > length(order, t4, t1):
                record_move(order, depth, t3, t4, t1, t4)
                return g2
            for j in range(CANDIDATES * t4, CANDIDATES * (t4 + 1)):
                t5, g3 = order.candidates[j], g2 - order.lengths[j]
                if g3 <= 0:
                    break
                inside = between(order, t2, t5, t3, way)
                if t5 == t1 or abs(order.positions[t5] - order.positions[t4]) == 1 or not (side or inside):
                    continue
                for turn in range(2 if order.two_way and not side else 1):
                    t6 = beside(order, t5, way if inside and not turn else -way)
                    if t6 < 0 or t6 == t1:
                        continue
                    g4 = g3 + length(order, t6, t5)
                    order.work += 1
                    if g4 > length(order, t6, t1):
                        record_move(order, depth, t3, t4, t5, t6)
                        return g4
                    if g4 > best and not (
                        is_new(order, depth, origin, t3, t4) or is_new(order, depth, origin, t5, t6)
                    ):
                        record_move(order, depth, t3, t4, t5, t6)
                        best = g4
    return best


@compiled
def improve_from(order: RouteOrder, t1: int, origin: int) -> int:
    """Tries a chain that starts by taking out the leg t1-origin. Returns by how much the route is shorter."""
    t2, gain, journal_size = origin, length(order, origin, t1), order.journal_size
    for depth in range(_DEPTH):
        gain = best_move(order, t1, t2, gain, depth, origin)
        if gain == 0:
            break
        move = order.chain + 4 * depth
        saved = gain - length(order, move[3], t1)
        if saved <= 0 and depth == _DEPTH - 1:
            break
        apply_move(order, t1, t2, move[0], move[1], move[2], move[3])
        if saved > 0:
            mark_pending(order, t1)
            mark_pending(order, origin)
            for k in range(4 * depth + 4):
                mark_pending(order, order.chain[k])
            return saved
        t2 = move[3]
    undo(order, journal_size)
    return 0


@compiled
def improve_next(order: RouteOrder) -> int:
    order.pending_count -= 1
    t1 = order.pending[order.pending_count]
    order.is_pending[t1] = 0
    for side in range(2 if order.two_way else 1):
        t2 = beside(order, t1, 1 if side else -1)
        saved = improve_from(order, t1, t2) if t2 >= 0 else 0
        if saved > 0:
            return saved
    return 0


@compiled
def kick(order: RouteOrder, key: int) -> int:
    """A double bridge: segments A B C become C B A. Returns by how much the route is longer."""
    longest, cuts = lesser((order.size - 2) // 3, _LONGEST_KICKED), order.chain
    cuts[0] = 0
    for k in range(3):
        cuts[k + 1] = cuts[k] + 1 + below(key, KICK, k, longest)
    start, added = below(key, KICK, 3, order.size - 1 - cuts[3]), 0
    for k in range(4):
        before, after = order.nodes[start + cuts[k]], order.nodes[start + cuts[k] + 1]
        added += length(order, before, order.nodes[start + cuts[k ^ 2] + 1]) - length(order, before, after)
        mark_pending(order, before)
        mark_pending(order, after)
    for k in range(3):
        reverse_journaled(order, start + cuts[k] + 1, start + cuts[k + 1])
    reverse_journaled(order, start + 1, start + cuts[3])
    return added


@compiled
def add_candidate(order: RouteOrder, node: int, count: int, other: int) -> int:
    """Keeps a node's `count` candidates in order of length, one to an address. Returns the new count."""
    candidates, lengths = order.candidates + CANDIDATES * node, order.lengths + CANDIDATES * node
    away = length(order, node, other)
    for k in range(count):
        if lengths[k] == away and length(order, candidates[k], other) == 0:
            return count
    at = count
    while at > 0 and lengths[at - 1] > away:
        candidates[at], lengths[at] = candidates[at - 1], lengths[at - 1]
        at -= 1
    candidates[at], lengths[at] = other, away
    return count + 1


@entry
def prepare(order: RouteOrder) -> int:
    """Each stop's candidates are the route's ends, and its nearest successors on this route."""
    last = order.size - 1
    for node in range(order.size):
        order.nodes[node] = order.positions[node] = order.pending[node] = node
        order.is_pending[node], count = 1, 0
        if 0 < node < last:
            neighbours = order.neighbours + order.stops[node - 1] * order.width
            for k in range(order.width):
                other = order.indices[neighbours[k] >> 1] - order.offset + 1
                if neighbours[k] & 1 and 0 < other < last and other != node and count < CANDIDATES - 2:
                    count = add_candidate(order, node, count, other)
            count = add_candidate(order, node, count, last)
            if order.two_way:
                count = add_candidate(order, node, count, 0)
        for k in range(count, CANDIDATES):
            order.lengths[CANDIDATES * node + k] = 1 << 62
    order.pending_count, order.journal_size = order.size, 0
    return 0


@entry
def shorten(order: RouteOrder, effort: int) -> int:
    """Descends, then makes `order.kicks` kicks, undoing any that lengthen the route. Returns 1 when done."""
    order.work = 0
    while order.pending_count and order.work < effort:
        improve_next(order)
        order.journal_size = 0
    while order.kicks > 0 and order.work < effort:
        order.kicks -= 1
        added = kick(order, order.key ^ wrapped_product(order.kicks, _STRIDE))
        while order.pending_count:
            added -= improve_next(order)
            if order.journal_size > JOURNAL - 64:
                undo(order, 0)
                added = 1 << 62
        undo(order, 0 if added > 0 else order.journal_size)
        order.journal_size = 0
    return 1 if order.pending_count == 0 and order.kicks == 0 else 0
