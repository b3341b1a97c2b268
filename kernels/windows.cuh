// Hard windows and durations in constant time per position.
//
// A vehicle that is late is set back to the window's close, and the amount is the route's warp
// (Nagata, Braysy and Dullaert 2010). A route is on time exactly when its warp is 0.
#pragma once
#include "journal.cuh"

// No time is negative, so an update never stops at a node marked with this.
constexpr i64 STALE = -1;

LANE i64 first_leave(const Kind& kind) {
    return greater(kind.first_departure + kind.lead_duration, kind.via_open) + kind.via_service;
}

LANE i64 leave_after(const Site& site, i64 arrival) {
    return lesser(greater(arrival, site.open), site.close) + site.service;
}

LANE i64 arc_warp(const Arc& arc) { return greater(arc.leave + arc.duration - arc.due, 0); }

// The warp at a stop and just after it.
LANE i64 stop_warp(const Site& site, i64 arrival, i64 onward, i64 due) {
    return greater(arrival - site.close, 0) + greater(leave_after(site, arrival) + onward - due, 0);
}

// The twin's `push_forward` from `first` and `pull_back` from `last`, which may be NONE. Each updates times
// until one is unchanged. They are one loop, so that two lanes run them with the same instructions.
WARP CALLED void push_forward_and_pull_back(const Instance& p, Ant& ant, int first, int last) {
    on_each_lane([&] {
        const bool forward = lane() == 0;
        int node = forward ? first : last;
        if (lane() > 1 || node == NONE) return;
        i64 time = *(forward ? &ant.arcs[node].leave : &ant.arcs[node].due);
        while (true) {
            const Arc& arc = ant.arcs[node];
            const int onward = *(forward ? &arc.next : &arc.prev), customer = forward ? onward : node;
            if (customer >= p.customers) return;
            const Site& site = p.sites[customer];
            const i64 leave = leave_after(site, time + arc.duration);
            const i64 due = greater(lesser(time - (arc.duration + site.service), site.close), site.open);
            time = forward ? leave : due, node = onward;
            i64& held = *(forward ? &ant.arcs[node].leave : &ant.arcs[node].due);
            if (time == held) return;
            touch(ant, node);
            held = time;
        }
    });
}

LANE i64 total_warp(const Instance& p, const Ant& ant, int head) {
    const Arc* arc = ant.arcs + head;
    i64 warp = 0;
    for (; arc->next != head; arc = ant.arcs + arc->next)
        warp += greater(arc->leave + arc->duration - p.sites[arc->next].close, 0);
    return warp + arc_warp(*arc);
}

LANE CALLED void span_forward(const Instance& p, Ant& ant, int node) {
    i64 before = ant.spans[node].before, latest = ant.spans[node].latest;
    for (const Arc* arc = ant.arcs + node; arc->next < p.customers; arc = &touch(ant, arc->next)) {
        const Site& site = p.sites[arc->next];
        Span& span = ant.spans[arc->next];
        latest = lesser(latest, site.close - (before + arc->duration));
        before += arc->duration + site.service;
        span.before = before, span.latest = latest;
    }
}

LANE CALLED void span_back(const Instance& p, Ant& ant, int node) {
    i64 after = ant.spans[node].after, floor = ant.spans[node].floor;
    for (const Arc* arc = ant.arcs + node; node < p.customers; arc = &touch(ant, node)) {
        const Site& site = p.sites[node];
        after += arc->duration + site.service;
        floor = greater(floor, site.open + after);
        node = arc->prev;
        ant.spans[node].after = after, ant.spans[node].floor = floor;
    }
}

// From the time spent working, the earliest end and the latest departure.
LANE i64 shortest_duration(const Kind& kind, i64 busy, i64 end, i64 latest) {
    return greater(busy, end - greater(latest, kind.first_departure));
}

LANE i64 route_duration(const Kind& kind, const Arc& arc, const Span& span) {
    const i64 before = span.before + arc.duration;
    const i64 end = greater(arc.leave + arc.duration + span.after, span.floor);
    return shortest_duration(kind, before + span.after, end, lesser(span.latest, arc.due - before));
}

// The route's duration with a stop added on this arc.
LANE i64 duration_with(const Kind& kind, const Arc& arc, const Span& span, const Site& site, i64 inward,
                       i64 onward) {
    const i64 before = span.before + inward + site.service + onward;
    const i64 end = greater(leave_after(site, arc.leave + inward) + onward + span.after, span.floor);
    const i64 latest = lesser(lesser(span.latest, site.close - (span.before + inward)), arc.due - before);
    return shortest_duration(kind, before + span.after, end, latest);
}
