// Chooses when a route departs, where soft windows, wages or traffic make that matter.
#pragma once
#include "walk.cuh"

constexpr int GRID = 16, HALVINGS = 18;

// The departure that reaches a first customer near `arrival`, and neither early nor late.
LANE CALLED i64 departure_for(const Instance& p, const Kind& kind, int customer, i64 driving, i64 arrival) {
    if (!p.flexible) return kind.first_departure;
    const Site& site = p.sites[customer];
    const Preference& wish = p.preferences[customer];
    const i64 opening = greater(site.open, lesser(wish.open, site.close));
    arrival = greater(lesser(arrival, lesser(site.close, wish.close)), opening);
    const i64 departure = drive(p, drive(p, arrival, -driving) - kind.via_service, -kind.lead_duration);
    return greater(lesser(departure, kind.last_departure), kind.first_departure);
}

// Keeps the breaks in order of time. They mostly arrive in that order.
LANE CALLED int add_break(Ant& ant, int count, i64 time, f64 slope, i64 latest) {
    if (time >= latest || slope == 0.0) return count;
    int at = count;
    for (; at > 0 && ant.breaks[at - 1].time > time; --at) ant.breaks[at] = ant.breaks[at - 1];
    ant.breaks[at] = {time, slope};
    return count + 1;
}

// Exact. Each arrival is max(departure + busy, floor), so the cost is piecewise linear.
LANE i64 linear_departure(const Instance& p, Ant& ant, int route) {
    const Kind& kind = p.kinds[ant.tours[route].kind];
    const Arc* arc = ant.arcs + (p.customers + route);
    const i64 earliest = kind.first_departure;
    i64 latest = kind.last_departure, busy = kind.lead_duration + kind.via_service;
    i64 floor = greater(earliest + kind.lead_duration, kind.via_open) + kind.via_service;
    int count = 0;
    for (; arc->next < p.customers; arc = ant.arcs + arc->next) {
        const Site& site = p.sites[arc->next];
        const Preference& wish = p.preferences[arc->next];
        busy += arc->duration;
        const i64 arrival = floor + arc->duration;
        floor = greater(arrival, site.open);
        latest = lesser(latest, site.close - busy);
        const i64 measured = p.waits ? arrival : floor;
        if (measured < wish.open) {
            count = add_break(ant, count, measured - busy, -f64(wish.early_rate), latest);
            count = add_break(ant, count, wish.open - busy, f64(wish.early_rate), latest);
        }
        count = add_break(ant, count, greater(wish.close, floor) - busy, f64(wish.late_rate), latest);
        busy += site.service;
        floor += site.service;
    }
    busy += arc->duration;
    floor += arc->duration;
    latest = greater(lesser(latest, kind.due - busy), earliest);
    count = add_break(ant, count, floor - busy, kind.duration_rate, latest);
    i64 time = greater(earliest, lesser(floor - greater(kind.max_duration, busy), latest)), best = time;
    f64 slope = -kind.duration_rate, change = 0.0, least = 0.0;
#pragma unroll 1
    for (int k = 0; k <= count; ++k) {
        const i64 until = k < count ? lesser(ant.breaks[k].time, latest) : latest;
        if (until > time) {
            change += slope * f64(until - time);
            time = until;
            if (change < least) least = change, best = time;
        }
        if (k < count) slope += ant.breaks[k].slope;
    }
    return best;
}

// A route's warp and soft costs if it left at `departure`.
struct Trial {
    i64 departure, excess, cost;
};

LANE CALLED Trial try_departure(const Instance& p, const Ant& ant, int route, i64 departure) {
    const Kind& kind = p.kinds[ant.tours[route].kind];
    const Arc* arc = ant.arcs + (p.customers + route);
    Leaving leaving = set_out(p, kind, departure);
    i64 cost = 0, excess = 0;
    for (; arc->next < p.customers; arc = ant.arcs + arc->next) {
        const Outcome stop = serve(p, arc->next, leaving, arc->duration);
        leaving = stop.leaving, cost += stop.late + stop.early, excess += stop.warp;
    }
    const Ending ending = finish(p, kind, departure, leaving.time, arc->duration);
    return {departure, excess + ending.warp, cost + ending.wages};
}

// Each lane brings a trial. The first lane whose trial beats `best`, among those that take part, or NONE.
WARP int first_better(const Trial& trial, const Trial& best, bool takes_part) {
    const bool better = trial.excess < best.excess || (trial.excess == best.excess && trial.cost < best.cost);
    return first_of(lanes_where(takes_part && better));
}

// What `best` becomes when the lanes that take part offer their trials in turn.
WARP CALLED Trial best_trial(Trial trial, Trial best, bool takes_part) {
    for (int source; (source = first_better(trial, best, takes_part)) != NONE;)
        best = {from_lane(source, trial.departure), from_lane(source, trial.excess), from_lane(source, trial.cost)};
    return best;
}

// The best of a grid, refined by halving the spacing around it. The lanes try the whole grid at once, and
// then the 27 places that three halvings can lead to: a lane's digits in base 3 say earlier, stay or later.
WARP i64 curved_departure(const Instance& p, const Ant& ant, int route) {
    static_assert(GRID < LANES && HALVINGS % 3 == 0);
    const Kind& kind = p.kinds[ant.tours[route].kind];
    const int first = ant.arcs[p.customers + route].next;
    const i64 earliest = kind.first_departure;
    const i64 latest = greater(lesser(lesser(kind.last_departure, p.last_event), p.sites[first].close), earliest);
    const auto allowed = [&](i64 departure) { return greater(lesser(departure, latest), earliest); };
    i64 spacing = (latest - earliest + GRID - 1) >> 4;
    if (spacing <= 0) return earliest;
    Trial trial = try_departure(p, ant, route, allowed(earliest + lesser(lane(), GRID) * spacing));
    Trial best = best_trial(trial, {earliest, from_lane(0, trial.excess), from_lane(0, trial.cost)}, true);
    for (int halving = 0; halving < HALVINGS; halving += 3) {
        i64 departure = best.departure, stride = spacing;
        for (int level = 0, digits = lane(); level < 3; ++level, digits /= 3) {
            stride = (stride + 1) >> 1;
            departure = allowed(departure + (digits % 3 - 1) * stride);
        }
        trial = try_departure(p, ant, route, departure);
#pragma unroll 1
        for (int level = 0; level < 3; ++level) {
            spacing = (spacing + 1) >> 1;
            const i64 centre = best.departure;
            best = best_trial(trial, best, departure == allowed(centre - spacing));
            best = best_trial(trial, best, departure == allowed(centre + spacing));
        }
    }
    return best.departure;
}

WARP i64 best_departure(const Instance& p, Ant& ant, int route) {
    if (p.curved) return curved_departure(p, ant, route);
    i64 departure = 0;
    on_one_lane([&] { departure = linear_departure(p, ant, route); });
    return from_lane(0, departure);
}
