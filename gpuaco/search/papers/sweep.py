"""The sweep that gives IACO its first plans."""

from __future__ import annotations

from gpuaco.native.marks import compiled
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.draft import complete, copy, free_vehicles
from gpuaco.search.papers.giant import add_route
from gpuaco.search.papers.layout import INVALID, Desk
from gpuaco.search.papers.pricing import price_whole

_LONGEST_GROUP = 256  # a group of L costs L^2 to gather


@compiled
def gather(
    p: Instance, desk: Desk, kind: int, at: int, depots: Ptr[I32], urgency: Ptr[I32], taken: int
) -> int:
    """Adds the customers of one depot from `order[at]` on, each by its urgency, until one breaks a rule.

    A group of more than `taken` goes to `spare`. Returns the larger size.
    """
    group, count = desk.trial, 0
    while at + count < p.customers and count < _LONGEST_GROUP:
        customer, k = desk.order[at + count], count
        while k > 0 and urgency[group[k - 1]] > urgency[customer]:
            group[k] = group[k - 1]
            k -= 1
        group[k], count = customer, count + 1
        cost = price_whole(p, desk, kind, group, count)
        if cost == INVALID or depots[customer] != depots[desk.order[at]]:
            break
        if count > taken:
            taken, desk.piece_cost, desk.piece_kind = count, cost, kind
            copy(desk.spare, group, count)
    return taken


@compiled
def sweep(p: Instance, desk: Desk, depots: Ptr[I32], homes: Ptr[I32], urgency: Ptr[I32]) -> bool:
    """Cuts `order` into routes, from `turn` on. Another depot's vehicle serves if none of their own can."""
    if desk.turn == 0:
        free_vehicles(p, desk)
        desk.routes = 0
    while desk.turn < p.customers and desk.effort > 0:
        taken, depot = 0, depots[desk.order[desk.turn]]
        for own in range(2):
            if taken == 0:
                for kind in range(p.kind_count):
                    if desk.used[kind] < p.kinds[kind].count and (homes[kind] == depot) == (own == 0):
                        taken = gather(p, desk, kind, desk.turn, depots, urgency, taken)
        if taken > 0:
            add_route(desk, desk.routes, desk.spare, taken)
            desk.used[desk.piece_kind] += 1
            desk.routes += 1
        desk.turn += taken if taken > 0 else 1
    complete(p, desk)
    return desk.turn == p.customers
