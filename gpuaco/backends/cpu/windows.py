"""Hard windows and durations in constant time per position.

A vehicle that is late is set back to the window's close, and the amount is the route's warp
(Nagata, Braysy and Dullaert 2010). A route is on time exactly when its warp is 0.
"""

from __future__ import annotations

from gpuaco.backends.cpu.journal import touch
from gpuaco.native.marks import compiled, greater, inlined, lesser
from gpuaco.packed.layout import Ant, Arc, Instance, Kind, Site, Span

STALE = -1
"""No time is negative, so an update never stops at a node marked with this."""


@inlined
def first_leave(kind: Kind) -> int:
    return greater(kind.first_departure + kind.lead_duration, kind.via_open) + kind.via_service


@inlined
def leave_after(site: Site, arrival: int) -> int:
    return lesser(greater(arrival, site.open), site.close) + site.service


@inlined
def arc_warp(arc: Arc) -> int:
    return greater(arc.leave + arc.duration - arc.due, 0)


@inlined
def stop_warp(site: Site, arrival: int, onward: int, due: int) -> int:
    """The warp at a stop and just after it."""
    return greater(arrival - site.close, 0) + greater(leave_after(site, arrival) + onward - due, 0)


@inlined
def push_forward(p: Instance, ant: Ant, node: int) -> None:
    """Updates leaving times after `node`, until one is unchanged."""
    arc = ant.arcs[node]
    leave = arc.leave
    while arc.next < p.customers:
        leave = leave_after(p.sites[arc.next], leave + arc.duration)
        if leave == ant.arcs[arc.next].leave:
            return
        arc = touch(ant, arc.next)
        arc.leave = leave


@inlined
def pull_back(p: Instance, ant: Ant, node: int) -> None:
    """Updates due times before `node`, until one is unchanged."""
    arc = ant.arcs[node]
    due = arc.due
    while node < p.customers:
        site = p.sites[node]
        due = greater(lesser(due - (arc.duration + site.service), site.close), site.open)
        node = arc.prev
        if due == ant.arcs[node].due:
            return
        arc = touch(ant, node)
        arc.due = due


@compiled
def total_warp(p: Instance, ant: Ant, head: int) -> int:
    arc = ant.arcs[head]
    warp = 0
    while arc.next != head:
        warp += greater(arc.leave + arc.duration - p.sites[arc.next].close, 0)
        arc = ant.arcs[arc.next]
    return warp + arc_warp(arc)


@compiled
def span_forward(p: Instance, ant: Ant, node: int) -> None:
    arc = ant.arcs[node]
    before, latest = ant.spans[node].before, ant.spans[node].latest
    while arc.next < p.customers:
        site, span = p.sites[arc.next], ant.spans[arc.next]
        latest = lesser(latest, site.close - (before + arc.duration))
        before += arc.duration + site.service
        span.before, span.latest = before, latest
        arc = touch(ant, arc.next)


@compiled
def span_back(p: Instance, ant: Ant, node: int) -> None:
    arc = ant.arcs[node]
    after, floor = ant.spans[node].after, ant.spans[node].floor
    while node < p.customers:
        site = p.sites[node]
        after += arc.duration + site.service
        floor = greater(floor, site.open + after)
        node = arc.prev
        ant.spans[node].after, ant.spans[node].floor = after, floor
        arc = touch(ant, node)


@inlined
def shortest_duration(kind: Kind, busy: int, end: int, latest: int) -> int:
    """From the time spent working, the earliest end and the latest departure."""
    return greater(busy, end - greater(latest, kind.first_departure))


@inlined
def route_duration(kind: Kind, arc: Arc, span: Span) -> int:
    before = span.before + arc.duration
    end = greater(arc.leave + arc.duration + span.after, span.floor)
    return shortest_duration(kind, before + span.after, end, lesser(span.latest, arc.due - before))


@inlined
def duration_with(kind: Kind, arc: Arc, span: Span, site: Site, inward: int, onward: int) -> int:
    """The route's duration with a stop added on this arc."""
    before = span.before + inward + site.service + onward
    end = greater(leave_after(site, arc.leave + inward) + onward + span.after, span.floor)
    latest = lesser(lesser(span.latest, site.close - (span.before + inward)), arc.due - before)
    return shortest_duration(kind, before + span.after, end, latest)
