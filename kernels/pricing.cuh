// What it would cost to put a customer somewhere, broken rules included at the ant's prices.
//
// Prices are single precision: they choose among positions, and never decide what is valid. A price is
// built from terms that cannot lower it, so it may stop as soon as it reaches `bound`. That is also why
// lanes that price side by side, with a looser bound than the twin has, choose the same position.
#pragma once
#include "routes.cuh"

constexpr f32 BANNED = f32(3e38);

// Routes are in order, so the nearest priority on each side decides.
LANE bool in_rank(const Instance& p, const Ant& ant, int priority, int after) {
    int node = after;
    while (node < p.customers && p.sites[node].priority == NO_PRIORITY) node = ant.arcs[node].prev;
    if (node < p.customers && p.sites[node].priority > priority) return false;
    node = ant.arcs[after].next;
    while (node < p.customers && p.sites[node].priority == NO_PRIORITY) node = ant.arcs[node].next;
    return node >= p.customers || p.sites[node].priority >= priority;
}

LANE i64 added_excess(i64 amount, i64 room) { return greater(lesser(amount - room, amount), 0); }

LANE f32 limits_price(const Instance& p, const Ant& ant, int customer, int after, i64 detour) {
    const Site& site = p.sites[customer];
    const int route = ant.arcs[after].route, dimensions = p.extra_dimensions;
    const Tour& tour = ant.tours[route];
    if (p.allowed[site.group * p.kind_count + tour.kind] == 0) return BANNED;
    if (site.priority != NO_PRIORITY && !in_rank(p, ant, site.priority, after)) return BANNED;
    i64 overload = 0;
#pragma unroll 1
    for (int d = 0; d < dimensions; ++d) {
        const i64 room = p.extra_capacities[tour.kind * dimensions + d] - ant.loads[route * dimensions + d];
        overload += added_excess(p.extra_demands[customer * dimensions + d], room);
    }
    const i64 excess = added_excess(detour, p.kinds[tour.kind].max_distance - tour.distance);
    return ant.load_price * f32(overload) + ant.time_price * f32(excess);
}

// Walks on from the new stop until the delay is absorbed. `base` assumes all earliness goes.
LANE f32 walk_price(const Instance& p, const Ant& ant, int customer, int after, i64 inward, i64 onward, f32 base,
                    f32 bound) {
    const Arc* arc = ant.arcs + after;
    const Tour& tour = ant.tours[arc->route];
    const Kind& kind = p.kinds[tour.kind];
    i64 departure = tour.departure;
    Leaving leaving = {arc->leave, ant.visits[after].variance};
    if (after >= p.customers && p.flexible) {
        departure = front_departure(p, tour.kind, *arc, customer, inward, onward);
        leaving = set_out(p, kind, departure);
    }
    const Outcome added = serve(p, customer, leaving, inward);
    i64 cost = added.late, earliness = added.early + tour.early, excess = added.warp, driving = onward;
    leaving = added.leaving;
    f32 price = base + f32(cost) + ant.time_price * f32(excess);
    while (arc->next < p.customers && price < bound) {
        const Visit& visit = ant.visits[arc->next];
        const Outcome stop = serve(p, arc->next, leaving, driving);
        cost += greater(stop.late - visit.late, 0);
        excess += greater(stop.warp - visit.warp, 0);
        earliness += stop.early - visit.early;
        price = base + f32(cost) + ant.time_price * f32(excess);
        arc = ant.arcs + arc->next;
        leaving = stop.leaving, driving = arc->duration;
        if (leaving.time == arc->leave && leaving.variance == visit.variance) {
            arc = ant.arcs + ant.arcs[p.customers + arc->route].prev;
            leaving.time = arc->leave, driving = arc->duration;
        }
    }
    if (price >= bound) return price;
    const Visit& visit = ant.visits[arc->next];
    const Ending ending = finish(p, kind, departure, leaving.time, driving);
    cost += greater(ending.wages - visit.late, 0) + earliness;
    return base + f32(cost) + ant.time_price * f32(excess + greater(ending.warp - visit.warp, 0));
}

LANE CALLED f32 price_after(const Instance& p, const Ant& ant, int customer, int after, f32 bound) {
    const Site& site = p.sites[customer];
    const Arc& arc = ant.arcs[after];
    const Tour& tour = ant.tours[arc.route];
    i64 inward = distance_in(p, arc.source, site.place), onward = distance(p, site.place, arc.target);
    const i64 detour = inward + onward - arc.distance;
    inward = duration_in(p, arc.source, site.place, inward), onward = duration(p, site.place, arc.target, onward);
    f32 price = tour.rate * f32(detour) + ant.load_price * f32(added_excess(site.demand, tour.room));
    if (WALK) price -= f32(tour.early);
    if (!WALK && p.timed) {
        const i64 warp = stop_warp(site, arc.leave + inward, onward, arc.due) - arc_warp(arc);
        price += ant.time_price * f32(greater(warp, 0));
    }
    if (LIMITS && price < bound) price += limits_price(p, ant, customer, after, detour);
    if (SPANS && p.spanned && price < bound) {
        const Kind& kind = p.kinds[tour.kind];
        const Span& span = ant.spans[after];
        const i64 lasts = route_duration(kind, arc, span);
        const i64 longer = greater(duration_with(kind, arc, span, site, inward, onward) - lasts, 0);
        const i64 excess = added_excess(longer, kind.max_duration - lasts);
        price += f32(kind.duration_rate) * f32(longer) + ant.time_price * f32(excess);
    }
    if (WALK && price < bound) price = walk_price(p, ant, customer, after, inward, onward, price, bound);
    return price;
}

// The price of a new route for this customer.
LANE CALLED f32 price_alone(const Instance& p, const Ant& ant, int customer, int kind_index) {
    const Site& site = p.sites[customer];
    const Kind& kind = p.kinds[kind_index];
    i64 inward = distance_in(p, kind.start, site.place), onward = distance(p, site.place, kind.end);
    const i64 length = kind.lead_distance + inward + onward;
    inward = duration_in(p, kind.start, site.place, inward), onward = duration(p, site.place, kind.end, onward);
    f32 price = f32(kind.fixed_cost) + f32(kind.distance_rate) * f32(length);
    i64 overload = greater(site.demand - kind.capacity, 0), excess = 0;
    if (LIMITS) {
        if (p.allowed[site.group * p.kind_count + kind_index] == 0) return BANNED;
        excess = greater(length - kind.max_distance, 0);
#pragma unroll 1
        for (int d = 0; d < p.extra_dimensions; ++d) {
            const i64 capacity = p.extra_capacities[kind_index * p.extra_dimensions + d];
            overload += greater(p.extra_demands[customer * p.extra_dimensions + d] - capacity, 0);
        }
    }
    if (WALK) {
        const i64 departure = departure_for(p, kind, customer, inward, 0);
        const Outcome stop = serve(p, customer, set_out(p, kind, departure), inward);
        const Ending ending = finish(p, kind, departure, stop.leaving.time, onward);
        price += f32(stop.late + stop.early + ending.wages);
        excess += stop.warp + ending.warp;
    } else if (p.timed) {
        const i64 arrival = first_leave(kind) + inward;
        excess += stop_warp(site, arrival, onward, kind.due);
        if (SPANS && p.spanned) {
            const i64 before = kind.lead_duration + kind.via_service + inward;
            const i64 busy = before + site.service + onward;
            const i64 latest = lesser(lesser(kind.last_departure, site.close - before), kind.due - busy);
            const i64 lasts = shortest_duration(kind, busy, leave_after(site, arrival) + onward, latest);
            price += f32(kind.duration_rate) * f32(lasts);
            excess += greater(lasts - kind.max_duration, 0);
        }
    }
    return price + ant.load_price * f32(overload) + ant.time_price * f32(excess);
}
