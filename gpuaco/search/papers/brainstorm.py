"""Brain storm optimisation over routes: Algorithm 2 of the ACS-BSO paper."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.descents import begin, descend
from gpuaco.search.papers.layout import INTERCHANGE, TWO_OPT, Workspace
from gpuaco.search.papers.solution import pick, size_of

_CERTAIN = 1 << 30


@inlined
def happens(workspace: Workspace, chance: float) -> bool:
    return f64(pick(workspace, _CERTAIN)) < chance * _CERTAIN


@inlined
def apart(workspace: Workspace, one: int, other: int) -> float:
    dx = workspace.centroids[2 * one] - workspace.centroids[2 * other]
    dy = workspace.centroids[2 * one + 1] - workspace.centroids[2 * other + 1]
    return dx * dx + dy * dy


@compiled
def put_first(workspace: Workspace, route: int, start: int, stop: int) -> None:
    """Moves a route to the front of its cluster, where the centre is kept."""
    routes = workspace.clusters
    for k in range(start + 1, stop):
        if routes[k] == route:
            routes[k], routes[start] = routes[start], route


@compiled
def cluster(workspace: Workspace) -> None:
    """Two routes are drawn as the centres. Each other route joins the one whose centroid is nearer its own.

    Half of a round's interchanges go to the centres, so they must change from round to round. A centre
    chosen by cost would not.
    """
    routes, count = workspace.clusters, 0
    for route in range(workspace.routes):
        x, y, size = 0.0, 0.0, size_of(workspace, route)
        for k in range(workspace.starts[route], workspace.starts[route + 1]):
            x, y = (
                x + workspace.points[2 * workspace.stops[k]],
                y + workspace.points[2 * workspace.stops[k] + 1],
            )
        if size > 0:
            workspace.centroids[2 * route], workspace.centroids[2 * route + 1] = x / f64(size), y / f64(size)
            routes[count] = route
            count += 1
    workspace.clustered = workspace.first_cluster = count
    if count > 1:
        drawn = pick(workspace, count)
        one, other, first = routes[drawn], routes[(drawn + 1 + pick(workspace, count - 1)) % count], 0
        for k in range(count):
            route = routes[k]
            if route != other and apart(workspace, route, one) <= apart(workspace, route, other):
                routes[k], routes[first] = routes[first], route
                first += 1
        workspace.first_cluster = first
        put_first(workspace, one, 0, first)
        put_first(workspace, other, first, count)


@compiled
def member(workspace: Workspace, second: bool, centre: bool) -> int:
    start, stop = (workspace.first_cluster, workspace.clustered) if second else (0, workspace.first_cluster)
    return workspace.clusters[start if centre else start + pick(workspace, stop - start)]


@compiled
def brainstorm(p: Instance, workspace: Workspace, rounds: int, p1: float, p2: float, p3: float) -> bool:
    """True when the rounds are over. `progress` counts them, and `ideas` what is left of this one."""
    while workspace.effort > 0:
        if workspace.descending:
            descend(p, workspace)
        elif workspace.ideas > 0:
            workspace.ideas -= 1
            if workspace.clustered == 1 or happens(workspace, p1):
                route = member(
                    workspace, workspace.clustered > 1 and happens(workspace, 0.5), happens(workspace, p2)
                )
                begin(workspace, TWO_OPT, route, route)
            else:
                centres = happens(workspace, p3)
                begin(
                    workspace,
                    INTERCHANGE,
                    member(workspace, False, centres),
                    member(workspace, True, centres),
                )
        elif workspace.progress < rounds:
            cluster(workspace)
            workspace.progress, workspace.ideas, workspace.effort = (
                workspace.progress + 1,
                workspace.clustered,
                workspace.effort - p.customer_count,
            )
        else:
            return True
    return False
