"""Brain storm optimisation over routes: Algorithm 2 of the ACS-BSO paper."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f64, inlined
from gpuaco.packed.layout import Instance
from gpuaco.search.papers.descents import begin, descend
from gpuaco.search.papers.draft import pick, size_of
from gpuaco.search.papers.layout import INTERCHANGE, TWO_OPT, Desk

_CERTAIN = 1 << 30


@inlined
def happens(desk: Desk, chance: float) -> bool:
    return f64(pick(desk, _CERTAIN)) < chance * _CERTAIN


@inlined
def apart(desk: Desk, one: int, other: int) -> float:
    dx = desk.centroids[2 * one] - desk.centroids[2 * other]
    dy = desk.centroids[2 * one + 1] - desk.centroids[2 * other + 1]
    return dx * dx + dy * dy


@compiled
def lead_with_centre(desk: Desk, start: int, stop: int) -> None:
    """A cluster's centre is its best member: the route that costs least."""
    routes = desk.clusters
    for k in range(start + 1, stop):
        if desk.costs[routes[k]] < desk.costs[routes[start]]:
            routes[k], routes[start] = routes[start], routes[k]


@compiled
def cluster(desk: Desk) -> None:
    """Two routes are drawn, and each other route joins the one whose centroid is nearer to its own."""
    routes, count = desk.clusters, 0
    for route in range(desk.routes):
        x, y, size = 0.0, 0.0, size_of(desk, route)
        for k in range(desk.starts[route], desk.starts[route + 1]):
            x, y = x + desk.points[2 * desk.stops[k]], y + desk.points[2 * desk.stops[k] + 1]
        if size > 0:
            desk.centroids[2 * route], desk.centroids[2 * route + 1] = x / f64(size), y / f64(size)
            routes[count] = route
            count += 1
    desk.clustered = desk.first_cluster = count
    if count > 1:
        drawn = pick(desk, count)
        one, other, first = routes[drawn], routes[(drawn + 1 + pick(desk, count - 1)) % count], 0
        for k in range(count):
            route = routes[k]
            if route != other and apart(desk, route, one) <= apart(desk, route, other):
                routes[k], routes[first] = routes[first], route
                first += 1
        desk.first_cluster = first
    lead_with_centre(desk, 0, desk.first_cluster)
    lead_with_centre(desk, desk.first_cluster, count)


@compiled
def member(desk: Desk, second: bool, centre: bool) -> int:
    start, stop = (desk.first_cluster, desk.clustered) if second else (0, desk.first_cluster)
    return desk.clusters[start if centre else start + pick(desk, stop - start)]


@compiled
def brainstorm(p: Instance, desk: Desk, rounds: int, p1: float, p2: float, p3: float) -> bool:
    """True when the rounds are over. `turn` counts them, and `ideas` what is left of this one."""
    while desk.effort > 0:
        if desk.descending:
            descend(p, desk)
        elif desk.ideas > 0:
            desk.ideas -= 1
            if desk.clustered == 1 or happens(desk, p1):
                route = member(desk, desk.clustered > 1 and happens(desk, 0.5), happens(desk, p2))
                begin(desk, TWO_OPT, route, route)
            else:
                centres = happens(desk, p3)
                begin(desk, INTERCHANGE, member(desk, False, centres), member(desk, True, centres))
        elif desk.turn < rounds:
            cluster(desk)
            desk.turn, desk.ideas, desk.effort = desk.turn + 1, desk.clustered, desk.effort - p.customers
        else:
            return True
    return False
