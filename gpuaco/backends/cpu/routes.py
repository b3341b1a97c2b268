"""Changes to an ant's routes. Each leaves times, route totals and the ant's totals up to date."""

from __future__ import annotations

from gpuaco.backends.cpu.departure import best_departure, departure_for
from gpuaco.backends.cpu.journal import recount, touch, touch_tour
from gpuaco.backends.cpu.legs import distance, distance_in, duration, duration_in
from gpuaco.backends.cpu.variant import LIMITS, SPANS, WALK
from gpuaco.backends.cpu.walk import book, depart, walk_forward
from gpuaco.backends.cpu.windows import (
    STALE,
    arc_warp,
    first_leave,
    pull_back,
    push_forward,
    route_duration,
    span_back,
    span_forward,
    stop_warp,
    total_warp,
)
from gpuaco.native.marks import compiled, f32, f64, greater, i64, inlined, lesser
from gpuaco.packed.layout import NO_PRIORITY, Ant, Arc, Instance


@compiled
def settle(p: Instance, ant: Ant, route: int) -> None:
    """Prices a route from its totals: the one place that adds up the cost model."""
    tour = ant.tours[route]
    kind = p.kinds[tour.kind]
    cost = overload = excess = 0
    counted = -1
    if tour.size > 0:
        counted = tour.kind
        cost = kind.fixed_cost + i64(kind.distance_rate * f64(tour.distance))
        overload, excess = greater(-tour.room, 0), tour.warp
        if LIMITS:
            excess += greater(tour.distance - kind.max_distance, 0) + (p.horizon if tour.broken else 0)
            for d in range(p.extra_dimensions):
                capacity = p.extra_capacities[tour.kind * p.extra_dimensions + d]
                overload += greater(ant.loads[route * p.extra_dimensions + d] - capacity, 0)
        if SPANS and p.spanned:
            last = ant.arcs[p.customers + route].prev
            lasts = route_duration(kind, ant.arcs[last], ant.spans[last])
            cost += i64(kind.duration_rate * f64(lasts))
            excess += greater(lasts - kind.max_duration, 0)
        if WALK:
            cost += tour.late + tour.early
    ant.cost += cost - tour.cost
    ant.overload += overload - tour.overload
    ant.excess += excess - tour.excess
    tour.cost, tour.overload, tour.excess = cost, overload, excess
    if counted != tour.counted:
        recount(ant, tour.counted, counted)
        tour.counted = counted
        ant.lowest_free = lesser(ant.lowest_free, route)


@inlined
def carry(p: Instance, ant: Ant, route: int, customer: int, sign: int) -> None:
    """Adds a customer's goods to a route, or with sign -1 takes them off."""
    tour = ant.tours[route]
    tour.room -= sign * p.sites[customer].demand
    tour.size += sign
    if LIMITS:
        for d in range(p.extra_dimensions):
            ant.loads[route * p.extra_dimensions + d] += (
                sign * p.extra_demands[customer * p.extra_dimensions + d]
            )


@inlined
def aim(p: Instance, arc: Arc, target: int) -> None:
    arc.target = target
    arc.distance = distance(p, arc.source, target)
    arc.duration = duration(p, arc.source, target, arc.distance)


@inlined
def strand(p: Instance, arc: Arc, customer: int) -> None:
    """Puts a customer on the spare route, which has no room, so that positions beside it are never priced."""
    arc.route, arc.prev = p.slots, customer


@compiled
def depart_promptly(p: Instance, ant: Ant, route: int) -> None:
    """Leaves as soon as is of any use, which gives later stops the most slack."""
    kind, head = p.kinds[ant.tours[route].kind], ant.arcs[p.customers + route]
    departure = kind.first_departure
    if head.next < p.customers:
        departure = departure_for(p, kind, head.next, head.duration, 0)
    depart(p, ant, route, departure)


@compiled
def schedule(p: Instance, ant: Ant, route: int) -> None:
    """Moves a route to its best departure. Other changes hold the departure, to stay cheap."""
    if WALK and p.flexible and ant.tours[route].size > 0:
        depart(p, ant, route, best_departure(p, ant, route))
        settle(p, ant, route)


@compiled
def refresh(p: Instance, ant: Ant, route: int) -> None:
    """Recomputes a route from its kind and its `next` links alone."""
    tour, head = touch_tour(ant, route), p.customers + route
    kind = p.kinds[tour.kind]
    tour.room, tour.distance, tour.rate = kind.capacity, kind.lead_distance, f32(kind.distance_rate)
    tour.size = tour.broken = tour.warp = tour.late = tour.early = 0
    if LIMITS:
        for d in range(p.extra_dimensions):
            ant.loads[route * p.extra_dimensions + d] = 0
    ant.arcs[head].source = kind.start
    node, rank = head, NO_PRIORITY
    while True:
        arc = touch(ant, node)
        arc.route, arc.leave, arc.due = route, STALE, STALE
        if WALK:
            ant.visits[node].late = ant.visits[node].early = ant.visits[node].warp = 0
        ant.arcs[arc.next].prev = node
        aim(p, arc, kind.end if arc.next == head else p.sites[arc.next].place)
        tour.distance += arc.distance
        if arc.next == head:
            break
        node = arc.next
        carry(p, ant, route, node, 1)
        if LIMITS:
            site = p.sites[node]
            unskilled = p.allowed[site.group * p.kind_count + tour.kind] == 0
            tour.broken += unskilled or NO_PRIORITY < site.priority < rank
            rank = greater(rank, site.priority)
    ant.arcs[head].leave, arc.due = first_leave(kind), kind.due
    if WALK:
        depart_promptly(p, ant, route)
    elif p.timed:
        push_forward(p, ant, head)
        pull_back(p, ant, node)
        tour.warp = total_warp(p, ant, head)
    if SPANS and p.spanned:
        ant.spans[head].before, ant.spans[head].latest = (
            kind.lead_duration + kind.via_service,
            kind.last_departure,
        )
        ant.spans[node].after = ant.spans[node].floor = 0
        span_forward(p, ant, head)
        span_back(p, ant, node)
    settle(p, ant, route)


@inlined
def front_departure(p: Instance, kind: int, head: Arc, customer: int, inward: int, onward: int) -> int:
    """The departure with a new first stop that, where it can, leaves the other stops' times alone."""
    arrival = 0
    if head.next < p.customers and p.flexible:
        arrival = head.leave + head.duration - onward - p.sites[customer].service
    return departure_for(p, p.kinds[kind], customer, inward, arrival)


@compiled
def insert(p: Instance, ant: Ant, customer: int, after: int, appending: bool) -> None:
    """Puts a customer after a node. While `appending`, only a route's last position stays priceable."""
    site, arc, added = p.sites[customer], touch(ant, after), touch(ant, customer)
    route = arc.route
    tour = touch_tour(ant, route)
    inward = distance_in(p, arc.source, site.place)
    driving = duration_in(p, arc.source, site.place, inward)
    aim(p, added, arc.target)
    tour.distance += inward + added.distance - arc.distance
    carry(p, ant, route, customer, 1)
    departure = tour.departure
    if WALK:
        ant.visits[customer].late = ant.visits[customer].early = ant.visits[customer].warp = 0
        if after >= p.customers:
            departure = front_departure(p, tour.kind, arc, customer, driving, added.duration)
    elif p.timed:
        tour.warp += stop_warp(site, arc.leave + driving, added.duration, arc.due) - arc_warp(arc)
    added.route, added.prev, added.next, added.leave, added.due = route, after, arc.next, STALE, arc.due
    touch(ant, arc.next).prev = customer
    arc.next, arc.target, arc.distance, arc.duration, arc.due = customer, site.place, inward, driving, STALE
    if WALK:
        if departure != tour.departure:
            depart(p, ant, route, departure)
        else:
            walk_forward(p, ant, route, after)
    elif p.timed:
        push_forward(p, ant, after)
        if not appending:
            pull_back(p, ant, customer)
    if SPANS and p.spanned:
        ant.spans[customer] = ant.spans[after]
        span_forward(p, ant, after)
        if not appending:
            span_back(p, ant, customer)
    settle(p, ant, route)


@compiled
def cut(p: Instance, ant: Ant, after: int, count: int) -> None:
    """Moves the `count` customers after a node to the pool."""
    arc = touch(ant, after)
    route = arc.route
    tour = touch_tour(ant, route)
    tour.distance -= arc.distance
    last, gone = after, arc
    for _ in range(count):
        last = gone.next
        gone = touch(ant, last)
        tour.distance -= gone.distance
        carry(p, ant, route, last, -1)
        if WALK:
            book(tour, ant.visits[last], 0, 0, 0)
        strand(p, gone, last)
        ant.pool[ant.pool_count] = last
        ant.pool_count += 1
    arc.next, arc.due = gone.next, gone.due
    touch(ant, arc.next).prev = after
    aim(p, arc, gone.target)
    tour.distance += arc.distance
    if LIMITS and tour.broken:
        refresh(p, ant, route)
        return
    if WALK:
        walk_forward(p, ant, route, after)
    elif p.timed:
        push_forward(p, ant, after)
        pull_back(p, ant, after)
        tour.warp = total_warp(p, ant, p.customers + route) if tour.warp else arc_warp(arc)
    if SPANS and p.spanned:
        ant.spans[after].after, ant.spans[after].floor = ant.spans[last].after, ant.spans[last].floor
        span_forward(p, ant, after)
        span_back(p, ant, after)
    settle(p, ant, route)


@inlined
def available(p: Instance, ant: Ant, kind: int) -> bool:
    return ant.used[kind] < p.kinds[kind].count


@compiled
def open_route(p: Instance, ant: Ant, kind: int) -> int:
    """The head of the lowest empty route, now of this kind. There is one while `vehicles < fleet`."""
    route = ant.lowest_free
    while ant.tours[route].size > 0:
        route += 1
    ant.lowest_free, ant.top = route, greater(ant.top, route + 1)
    ant.tours[route].kind = kind
    refresh(p, ant, route)
    return p.customers + route


@compiled
def swap_tails(p: Instance, ant: Ant, first: int, second: int) -> None:
    """Exchanges the customers after two nodes on different routes. Only `next` links change."""
    one, other = touch(ant, first), touch(ant, second)
    one_head, other_head = p.customers + one.route, p.customers + other.route
    one_tail, other_tail = one.next, other.next
    one.next = one_head if other_tail == other_head else other_tail
    other.next = other_head if one_tail == one_head else one_tail
    if one_tail != one_head:
        touch(ant, ant.arcs[one_head].prev).next = other_head
    if other_tail != other_head:
        touch(ant, ant.arcs[other_head].prev).next = one_head


@compiled
def reverse(ant: Ant, after: int, last: int) -> None:
    """Turns round the customers that follow `after`, up to `last`. Only links change."""
    beyond = ant.arcs[last].next
    node, follower = ant.arcs[after].next, beyond
    while node != beyond:
        arc = touch(ant, node)
        touch(ant, follower).prev = node
        node, arc.next, follower = arc.next, follower, node
    touch(ant, after).next = follower
