"""Shortens one route by chains of 3-opt moves and kicks. Compiled; only the build process imports this.

Nodes t1 to t6 are named as by Lin and Kernighan (1973): a move takes out the legs t1-t2, t3-t4 and t5-t6,
and puts in t2-t3, t4-t5 and t6-t1. On one-way roads only the move that reverses nothing is made.
"""

from __future__ import annotations

from gpuaco.backends.cpu.random import KICK, below
from gpuaco.native.marks import compiled, entry, greater, inlined, lesser, wrapped_product
from gpuaco.packed.chart_legs import leg
from gpuaco.search.route_order import CANDIDATES, JOURNAL, Route

_DEPTH = 5  # moves in a chain
_LONGEST_KICKED = 40  # stops in each of the three stretches that a kick reorders
_STRIDE = 0x1E3779B97F4A7C15


@inlined
def length(route: Route, source: int, target: int) -> int:
    """Where legs are as long both ways, the start and the end are still read in their own direction."""
    if source == route.size - 1 or target == 0:
        source, target = target, source
    return leg(route.chart, route.chart.distances, route.places[source], route.places[target])


@inlined
def beside(route: Route, node: int, way: int) -> int:
    """The next node that way, or -1 beyond either end."""
    at = route.positions[node] + way
    return route.order[at] if 0 <= at < route.size else -1


@inlined
def between(route: Route, first: int, node: int, last: int, way: int) -> bool:
    """Whether going that way from `first` to `last`, round the ends if need be, passes through `node`."""
    a, b, c = way * route.positions[first], way * route.positions[node], way * route.positions[last]
    return a <= b <= c if a <= c else b >= a or b <= c


@compiled
def reverse(route: Route, low: int, high: int) -> None:
    route.work += (high - low) >> 3
    while low < high:
        one, other = route.order[low], route.order[high]
        route.order[low], route.order[high] = other, one
        route.positions[other], route.positions[one] = low, high
        low, high = low + 1, high - 1


@compiled
def reverse_noted(route: Route, low: int, high: int) -> None:
    route.journal[route.noted], route.journal[route.noted + 1] = low, high
    route.noted += 2
    reverse(route, low, high)


@compiled
def undo(route: Route, noted: int) -> None:
    while route.noted > noted:
        route.noted -= 2
        reverse(route, route.journal[route.noted], route.journal[route.noted + 1])


@compiled
def two_opt(route: Route, a: int, b: int, c: int, d: int) -> None:
    """Reverses what lies between the legs a-b and c-d."""
    one = lesser(route.positions[a], route.positions[b])
    other = lesser(route.positions[c], route.positions[d])
    reverse_noted(route, lesser(one, other) + 1, greater(one, other))


@compiled
def wake(route: Route, node: int) -> None:
    if route.awake[node] == 0:
        route.awake[node], route.waiting[route.waiting_count] = 1, node
        route.waiting_count += 1


@compiled
def apply_move(route: Route, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    way = route.positions[t2] - route.positions[t1]
    if t4 != beside(route, t3, way):
        two_opt(route, t1, t2, t4, t3)
        two_opt(route, t1, t4, t6, t5)
    elif t6 == beside(route, t5, way):
        two_opt(route, t1, t2, t3, t4)
        two_opt(route, t1, t3, t6, t5)
        two_opt(route, t3, t5, t2, t4)
    else:
        two_opt(route, t1, t2, t6, t5)
        two_opt(route, t2, t5, t3, t4)


@inlined
def note_move(route: Route, depth: int, t3: int, t4: int, t5: int, t6: int) -> None:
    move = route.chain + 4 * depth
    move[0], move[1], move[2], move[3] = t3, t4, t5, t6


@compiled
def is_new(route: Route, depth: int, t2: int, a: int, b: int) -> bool:
    """Whether this chain, which began at `t2`, has put in the leg a-b."""
    for k in range(2 * depth):
        t3 = route.chain[2 * k]
        if (a == t2 and b == t3) or (a == t3 and b == t2):
            return True
        t2 = route.chain[2 * k + 1]
    return False


@compiled
def best_move(route: Route, t1: int, t2: int, gain: int, depth: int, origin: int) -> int:
    """Notes the first move that shortens the route, or else the one that gains most before its last leg.

    Returns that gain, or 0 if there is no move. A 2-opt move is noted with t5 = t1 and t6 = t4.
    """
    way, best = route.positions[t2] - route.positions[t1], 0
    for i in range(CANDIDATES * t2, CANDIDATES * (t2 + 1)):
        t3, g1 = route.candidates[i], gain - route.lengths[i]
        if g1 <= 0:
            break
        if t3 == t1 or t3 == beside(route, t2, way):
            continue
        for side in range(2 if route.two_way else 1):
            t4 = beside(route, t3, -way if side else way)
            if t4 < 0:
                continue
            g2 = g1 + length(route, t4, t3)
            route.work += 1
            if side and g2 > length(route, t4, t1):
                note_move(route, depth, t3, t4, t1, t4)
                return g2
            for j in range(CANDIDATES * t4, CANDIDATES * (t4 + 1)):
                t5, g3 = route.candidates[j], g2 - route.lengths[j]
                if g3 <= 0:
                    break
                inside = between(route, t2, t5, t3, way)
                if t5 == t1 or abs(route.positions[t5] - route.positions[t4]) == 1 or not (side or inside):
                    continue
                for turn in range(2 if route.two_way and not side else 1):
                    t6 = beside(route, t5, way if inside and not turn else -way)
                    if t6 < 0 or t6 == t1:
                        continue
                    g4 = g3 + length(route, t6, t5)
                    route.work += 1
                    if g4 > length(route, t6, t1):
                        note_move(route, depth, t3, t4, t5, t6)
                        return g4
                    if g4 > best and not (
                        is_new(route, depth, origin, t3, t4) or is_new(route, depth, origin, t5, t6)
                    ):
                        note_move(route, depth, t3, t4, t5, t6)
                        best = g4
    return best


@compiled
def improve_from(route: Route, t1: int, origin: int) -> int:
    """Tries a chain that starts by taking out the leg t1-origin. Returns by how much the route is shorter."""
    t2, gain, noted = origin, length(route, origin, t1), route.noted
    for depth in range(_DEPTH):
        gain = best_move(route, t1, t2, gain, depth, origin)
        if gain == 0:
            break
        move = route.chain + 4 * depth
        saved = gain - length(route, move[3], t1)
        if saved <= 0 and depth == _DEPTH - 1:
            break
        apply_move(route, t1, t2, move[0], move[1], move[2], move[3])
        if saved > 0:
            wake(route, t1)
            wake(route, origin)
            for k in range(4 * depth + 4):
                wake(route, route.chain[k])
            return saved
        t2 = move[3]
    undo(route, noted)
    return 0


@compiled
def improve_next(route: Route) -> int:
    route.waiting_count -= 1
    t1 = route.waiting[route.waiting_count]
    route.awake[t1] = 0
    for side in range(2 if route.two_way else 1):
        t2 = beside(route, t1, 1 if side else -1)
        saved = improve_from(route, t1, t2) if t2 >= 0 else 0
        if saved > 0:
            return saved
    return 0


@compiled
def kick(route: Route, dice: int) -> int:
    """A double bridge: stretches A B C become C B A. Returns by how much the route is longer."""
    longest, cuts = lesser((route.size - 2) // 3, _LONGEST_KICKED), route.chain
    cuts[0] = 0
    for k in range(3):
        cuts[k + 1] = cuts[k] + 1 + below(dice, KICK, k, longest)
    start, added = below(dice, KICK, 3, route.size - 1 - cuts[3]), 0
    for k in range(4):
        before, after = route.order[start + cuts[k]], route.order[start + cuts[k] + 1]
        added += length(route, before, route.order[start + cuts[k ^ 2] + 1]) - length(route, before, after)
        wake(route, before)
        wake(route, after)
    for k in range(3):
        reverse_noted(route, start + cuts[k] + 1, start + cuts[k + 1])
    reverse_noted(route, start + 1, start + cuts[3])
    return added


@compiled
def add_candidate(route: Route, node: int, count: int, other: int) -> int:
    """Keeps a node's `count` candidates in order of length, one to an address. Returns the new count."""
    candidates, lengths = route.candidates + CANDIDATES * node, route.lengths + CANDIDATES * node
    away = length(route, node, other)
    for k in range(count):
        if lengths[k] == away and length(route, candidates[k], other) == 0:
            return count
    at = count
    while at > 0 and lengths[at - 1] > away:
        candidates[at], lengths[at] = candidates[at - 1], lengths[at - 1]
        at -= 1
    candidates[at], lengths[at] = other, away
    return count + 1


@entry
def prepare(route: Route) -> int:
    """Each stop's candidates are the route's ends, and its nearest successors on this route."""
    last = route.size - 1
    for node in range(route.size):
        route.order[node] = route.positions[node] = route.waiting[node] = node
        route.awake[node], count = 1, 0
        if 0 < node < last:
            near = route.near + route.stops[node - 1] * route.width
            for k in range(route.width):
                other = route.indices[near[k] >> 1] - route.offset + 1
                if near[k] & 1 and 0 < other < last and other != node and count < CANDIDATES - 2:
                    count = add_candidate(route, node, count, other)
            count = add_candidate(route, node, count, last)
            if route.two_way:
                count = add_candidate(route, node, count, 0)
        for k in range(count, CANDIDATES):
            route.lengths[CANDIDATES * node + k] = 1 << 62
    route.waiting_count, route.noted = route.size, 0
    return 0


@entry
def shorten(route: Route, effort: int) -> int:
    """Descends, and then makes `route.kicks` kicks, keeping each that ends no longer. 1 when all is done."""
    route.work = 0
    while route.waiting_count and route.work < effort:
        improve_next(route)
        route.noted = 0
    while route.kicks > 0 and route.work < effort:
        route.kicks -= 1
        added = kick(route, route.key ^ wrapped_product(route.kicks, _STRIDE))
        while route.waiting_count:
            added -= improve_next(route)
            if route.noted > JOURNAL - 64:
                undo(route, 0)
                added = 1 << 62
        undo(route, 0 if added > 0 else route.noted)
        route.noted = 0
    return 1 if route.waiting_count == 0 and route.kicks == 0 else 0
