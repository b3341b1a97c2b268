"""The sweep that gives IACO its first plans."""

from __future__ import annotations

from gpuaco.native.marks import compiled
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.giant_tour import add_route
from gpuaco.search.papers.layout import INVALID, Workspace
from gpuaco.search.papers.pricing import price_whole
from gpuaco.search.papers.solution import complete, copy, free_vehicles

_LONGEST_GROUP = 256  # a group of L costs L^2 to gather


@compiled
def gather(
    p: Instance,
    workspace: Workspace,
    vehicle_type: int,
    at: int,
    depots: Ptr[I32],
    urgency: Ptr[I32],
    taken: int,
) -> int:
    """Adds the customers of one depot from `order[at]` on, each by its urgency, until one breaks a rule.

    A group of more than `taken` is copied to `scratch`. Returns the larger size.
    """
    group, count = workspace.trial, 0
    while at + count < p.customer_count and count < _LONGEST_GROUP:
        customer, k = workspace.order[at + count], count
        while k > 0 and urgency[group[k - 1]] > urgency[customer]:
            group[k] = group[k - 1]
            k -= 1
        group[k], count = customer, count + 1
        cost = price_whole(p, workspace, vehicle_type, group, count)
        if cost == INVALID or depots[customer] != depots[workspace.order[at]]:
            break
        if count > taken:
            taken, workspace.cut_cost, workspace.cut_type = count, cost, vehicle_type
            copy(workspace.scratch, group, count)
    return taken


@compiled
def sweep(p: Instance, workspace: Workspace, depots: Ptr[I32], homes: Ptr[I32], urgency: Ptr[I32]) -> bool:
    """Cuts `order` into routes, from `progress` on. Another depot's vehicle serves if no local one can."""
    if workspace.progress == 0:
        free_vehicles(p, workspace)
        workspace.routes = 0
    while workspace.progress < p.customer_count and workspace.effort > 0:
        taken, depot = 0, depots[workspace.order[workspace.progress]]
        for own in range(2):
            if taken == 0:
                for vehicle_type in range(p.type_count):
                    if workspace.used[vehicle_type] < p.vehicle_types[vehicle_type].count and (
                        homes[vehicle_type] == depot
                    ) == (own == 0):
                        taken = gather(p, workspace, vehicle_type, workspace.progress, depots, urgency, taken)
        if taken > 0:
            add_route(workspace, workspace.routes, workspace.scratch, taken)
            workspace.used[workspace.cut_type] += 1
            workspace.routes += 1
        workspace.progress += taken if taken > 0 else 1
    complete(p, workspace)
    return workspace.progress == p.customer_count
