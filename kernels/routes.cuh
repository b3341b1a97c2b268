// Changes to an ant's routes. Each leaves times, route totals and the ant's totals up to date.
#pragma once
#include "departure.cuh"
#include "windows.cuh"

// Prices a route from its totals: the one place that adds up the cost model.
LANE CALLED void settle(const Instance& p, Ant& ant, int route) {
    Tour& tour = ant.tours[route];
    const Kind& kind = p.kinds[tour.kind];
    i64 cost = 0, overload = 0, excess = 0;
    int counted = -1;
    if (tour.size > 0) {
        counted = tour.kind;
        cost = kind.fixed_cost + i64(kind.distance_rate * f64(tour.distance));
        overload = greater(-tour.room, 0), excess = tour.warp;
        if (LIMITS) {
            excess += greater(tour.distance - kind.max_distance, 0) + (tour.broken ? p.horizon : 0);
#pragma unroll 1
            for (int d = 0; d < p.extra_dimensions; ++d) {
                const i64 capacity = p.extra_capacities[tour.kind * p.extra_dimensions + d];
                overload += greater(ant.loads[route * p.extra_dimensions + d] - capacity, 0);
            }
        }
        if (SPANS && p.spanned) {
            const int last = ant.arcs[p.customers + route].prev;
            const i64 lasts = route_duration(kind, ant.arcs[last], ant.spans[last]);
            cost += i64(kind.duration_rate * f64(lasts));
            excess += greater(lasts - kind.max_duration, 0);
        }
        if (WALK) cost += tour.late + tour.early;
    }
    ant.cost += cost - tour.cost;
    ant.overload += overload - tour.overload;
    ant.excess += excess - tour.excess;
    tour.cost = cost, tour.overload = overload, tour.excess = excess;
    if (counted != tour.counted) {
        recount(ant, tour.counted, counted);
        tour.counted = counted;
        ant.lowest_free = lesser(ant.lowest_free, route);
    }
}

// Adds a customer's goods to a route, or with sign -1 takes them off.
LANE void carry(const Instance& p, Ant& ant, int route, int customer, int sign) {
    Tour& tour = ant.tours[route];
    tour.room -= sign * p.sites[customer].demand;
    tour.size += sign;
    if (LIMITS) {
#pragma unroll 1
        for (int d = 0; d < p.extra_dimensions; ++d)
            ant.loads[route * p.extra_dimensions + d] += sign * p.extra_demands[customer * p.extra_dimensions + d];
    }
}

LANE void aim(const Instance& p, Arc& arc, int target) {
    const i64 length = distance(p, arc.source, target), driving = duration(p, arc.source, target, length);
    arc.target = target, arc.distance = length, arc.duration = driving;
}

// Puts a customer on the spare route, which has no room, so that positions beside it are never priced.
LANE void strand(const Instance& p, Arc& arc, int customer) { arc.route = p.slots, arc.prev = customer; }

LANE void clear_visit(Visit& visit) { visit.late = visit.early = visit.warp = 0; }

// Leaves as soon as is of any use, which gives later stops the most slack.
LANE void depart_promptly(const Instance& p, Ant& ant, int route) {
    const Kind& kind = p.kinds[ant.tours[route].kind];
    const Arc& head = ant.arcs[p.customers + route];
    i64 departure = kind.first_departure;
    if (head.next < p.customers) departure = departure_for(p, kind, head.next, head.duration, 0);
    depart(p, ant, route, departure);
}

WARP CALLED void reschedule(const Instance& p, Ant& ant, int route) {
    const i64 departure = best_departure(p, ant, route);
    on_one_lane([&] {
        depart(p, ant, route, departure);
        settle(p, ant, route);
    });
}

// Moves a route to its best departure. Other changes hold the departure, to stay cheap.
WARP void schedule(const Instance& p, Ant& ant, int route) {
    if (WALK && p.flexible && ant.tours[route].size > 0) reschedule(p, ant, route);
}

// Deals a route's next nodes to the lanes, one each, and moves `node` on. NONE stands for past the last.
WARP int deal_nodes(const Ant& ant, int head, int& node) {
    int own = NONE;
#pragma unroll 1
    for (int k = 0; k < LANES && node != NONE; ++k) {
        if (k == lane()) own = node;
        node = ant.arcs[node].next == head ? NONE : ant.arcs[node].next;
    }
    return own;
}

// Adds the extra loads and broken rules of each lane's customer, or NONE. Returns the highest priority yet.
WARP int tally_limits(const Instance& p, Ant& ant, int route, int customer, int highest) {
    Tour& tour = ant.tours[route];
    const bool stops = customer != NONE;
#pragma unroll 1
    for (int d = 0; d < p.extra_dimensions; ++d) {
        const i64 load = warp_sum(stops ? p.extra_demands[customer * p.extra_dimensions + d] : 0);
        on_one_lane([&] { ant.loads[route * p.extra_dimensions + d] += load; });
    }
    const int priority = stops ? p.sites[customer].priority : NO_PRIORITY;
    highest = running(greater(highest, priority), [](int a, int b) { return greater(a, b); });
    const bool unskilled = stops && p.allowed[p.sites[customer].group * p.kind_count + tour.kind] == 0;
    const unsigned broken = lanes_where(unskilled || (NO_PRIORITY < priority && priority < highest));
    on_one_lane([&] { tour.broken += __popc(broken); });
    return from_lane(LANES - 1, highest);
}

// Recomputes a route from its kind and its `next` links alone, a lane to a node.
WARP CALLED void refresh(const Instance& p, Ant& ant, int route) {
    Tour& tour = ant.tours[route];
    const Kind& kind = p.kinds[tour.kind];
    const int head = p.customers + route;
    on_one_lane([&] {
        touch_tour(ant, route);
        tour.rate = f32(kind.distance_rate);
        tour.broken = 0, tour.warp = tour.late = tour.early = 0;
        ant.arcs[head].source = kind.start;
    });
    if (LIMITS) across(p.extra_dimensions, [&](int d) { ant.loads[route * p.extra_dimensions + d] = 0; });
    i64 length = 0, load = 0;
    int size = 0, highest = NO_PRIORITY;
    for (int ahead = head; ahead != NONE;) {
        const int node = deal_nodes(ant, head, ahead), customer = node == head ? NONE : node;
        on_each_lane([&] {
            if (node == NONE) return;
            Arc& arc = touch(ant, node);
            arc.route = route, arc.leave = arc.due = STALE;
            if (WALK) clear_visit(ant.visits[node]);
            ant.arcs[arc.next].prev = node;
            aim(p, arc, arc.next == head ? kind.end : p.sites[arc.next].place);
            length += arc.distance;
            if (customer != NONE) load += p.sites[customer].demand;
        });
        size += __popc(lanes_where(customer != NONE));
        if (LIMITS) highest = tally_limits(p, ant, route, customer, highest);
    }
    length = warp_sum(length), load = warp_sum(load);
    const int last = ant.arcs[head].prev;
    on_one_lane([&] {
        tour.room = kind.capacity - load, tour.distance = kind.lead_distance + length, tour.size = size;
        ant.arcs[head].leave = first_leave(kind), ant.arcs[last].due = kind.due;
    });
    if (!WALK && p.timed) push_forward_and_pull_back(p, ant, head, last);
    on_one_lane([&] {
        if (WALK) depart_promptly(p, ant, route);
        else if (p.timed) tour.warp = total_warp(p, ant, head);
        if (SPANS && p.spanned) {
            ant.spans[head].before = kind.lead_duration + kind.via_service;
            ant.spans[head].latest = kind.last_departure;
            ant.spans[last].after = ant.spans[last].floor = 0;
            span_forward(p, ant, head);
            span_back(p, ant, last);
        }
        settle(p, ant, route);
    });
}

// The departure with a new first stop that, where it can, leaves the other stops' times alone.
LANE i64 front_departure(const Instance& p, int kind, const Arc& head, int customer, i64 inward, i64 onward) {
    i64 arrival = 0;
    if (head.next < p.customers && p.flexible)
        arrival = head.leave + head.duration - onward - p.sites[customer].service;
    return departure_for(p, p.kinds[kind], customer, inward, arrival);
}

// Puts a customer after a node. While `appending`, only a route's last position stays priceable.
WARP void insert(const Instance& p, Ant& ant, int customer, int after, bool appending) {
    const int route = ant.arcs[after].route;
    on_one_lane([&] {
        const Site& site = p.sites[customer];
        Arc &arc = touch(ant, after), &added = touch(ant, customer);
        Tour& tour = touch_tour(ant, route);
        const i64 inward = distance_in(p, arc.source, site.place);
        const i64 driving = duration_in(p, arc.source, site.place, inward);
        aim(p, added, arc.target);
        tour.distance += inward + added.distance - arc.distance;
        carry(p, ant, route, customer, 1);
        i64 departure = WALK ? tour.departure : 0;
        if (WALK) {
            clear_visit(ant.visits[customer]);
            if (after >= p.customers)
                departure = front_departure(p, tour.kind, arc, customer, driving, added.duration);
        } else if (p.timed) {
            tour.warp += stop_warp(site, arc.leave + driving, added.duration, arc.due) - arc_warp(arc);
        }
        added.route = route, added.prev = after, added.next = arc.next, added.leave = STALE, added.due = arc.due;
        touch(ant, arc.next).prev = customer;
        arc.next = customer, arc.target = site.place, arc.distance = inward, arc.duration = driving;
        arc.due = STALE;
        if (WALK && departure != tour.departure) depart(p, ant, route, departure);
        else if (WALK) walk_forward(p, ant, route, after);
    });
    if (!WALK && p.timed) push_forward_and_pull_back(p, ant, after, appending ? NONE : customer);
    on_one_lane([&] {
        if (SPANS && p.spanned) {
            ant.spans[customer] = ant.spans[after];
            span_forward(p, ant, after);
            if (!appending) span_back(p, ant, customer);
        }
        settle(p, ant, route);
    });
}

// Moves the `count` customers after a node to the pool.
WARP CALLED void cut(const Instance& p, Ant& ant, int after, int count) {
    Arc& arc = ant.arcs[after];
    const int route = arc.route;
    Tour& tour = ant.tours[route];
    on_one_lane([&] {
        const Arc* gone = &touch(ant, after);
        touch_tour(ant, route);
        tour.distance -= arc.distance;
#pragma unroll 1
        for (int k = 0; k < count; ++k) {
            const int last = gone->next;
            gone = &touch(ant, last);
            tour.distance -= gone->distance;
            carry(p, ant, route, last, -1);
            if (WALK) book(tour, ant.visits[last], 0, 0, 0);
            strand(p, ant.arcs[last], last);
            ant.pool[ant.pool_count++] = last;
        }
        arc.next = gone->next, arc.due = gone->due;
        touch(ant, arc.next).prev = after;
        aim(p, arc, gone->target);
        tour.distance += arc.distance;
    });
    if (LIMITS && tour.broken) return refresh(p, ant, route);
    if (!WALK && p.timed) push_forward_and_pull_back(p, ant, after, after);
    on_one_lane([&] {
        if (WALK) walk_forward(p, ant, route, after);
        else if (p.timed) tour.warp = tour.warp ? total_warp(p, ant, p.customers + route) : arc_warp(arc);
        if (SPANS && p.spanned) {
            const Span& last = ant.spans[ant.pool[ant.pool_count - 1]];
            ant.spans[after].after = last.after, ant.spans[after].floor = last.floor;
            span_forward(p, ant, after);
            span_back(p, ant, after);
        }
        settle(p, ant, route);
    });
}

LANE bool available(const Instance& p, const Ant& ant, int kind) { return ant.used[kind] < p.kinds[kind].count; }

// The head of the lowest empty route, now of this kind. There is one while `vehicles < fleet`.
WARP int open_route(const Instance& p, Ant& ant, int kind) {
    const int route = first_where(ant.lowest_free, p.slots, [&](int k) { return ant.tours[k].size == 0; });
    on_one_lane([&] {
        ant.lowest_free = route, ant.top = greater(ant.top, route + 1);
        ant.tours[route].kind = kind;
    });
    refresh(p, ant, route);
    return p.customers + route;
}

// Exchanges the customers after two nodes on different routes. Only `next` links change.
LANE CALLED void swap_tails(const Instance& p, Ant& ant, int first, int second) {
    Arc &one = touch(ant, first), &other = touch(ant, second);
    const int one_head = p.customers + one.route, other_head = p.customers + other.route;
    const int one_tail = one.next, other_tail = other.next;
    one.next = other_tail == other_head ? one_head : other_tail;
    other.next = one_tail == one_head ? other_head : one_tail;
    if (one_tail != one_head) touch(ant, ant.arcs[one_head].prev).next = other_head;
    if (other_tail != other_head) touch(ant, ant.arcs[other_head].prev).next = one_head;
}

// Turns round the customers that follow `after`, up to `last`. Only links change.
LANE CALLED void reverse(Ant& ant, int after, int last) {
    const int beyond = ant.arcs[last].next;
    int node = ant.arcs[after].next, follower = beyond;
    while (node != beyond) {
        Arc& arc = touch(ant, node);
        const int next = arc.next;
        touch(ant, follower).prev = node;
        arc.next = follower, follower = node, node = next;
    }
    touch(ant, after).next = follower;
}
