// Soft windows, variances and traffic, priced by walking a route from a given departure.
#pragma once
#include "journal.cuh"
#include "legs.cuh"

// When a vehicle leaves, and that time's variance.
struct Leaving {
    i64 time;
    f32 variance;
};

// Of a stop: how the vehicle leaves, late cost, early cost and warp.
struct Outcome {
    Leaving leaving;
    i64 late, early, warp;
};

// The cost of a route's duration, and by how much it ends too late or lasts too long.
struct Ending {
    i64 wages, warp;
};

constexpr f64 DEAREST = f64(1ll << 60);

LANE i64 charge(f32 rate, i64 amount) { return i64(lesser(rate * f32(amount), f32(DEAREST))); }

LANE f32 interpolate(const f32* table, f32 deviations) {
    const f32 at = deviations * f32(NORMAL_STEPS);
    const int row = int(at);
    return table[row] + (at - f32(row)) * (table[row + 1] - table[row]);
}

// E[max(X, 0)] for a normal X.
LANE CALLED i64 expected_positive(const Instance& p, i64 mean, f32 variance) {
    const f32 deviation = square_root(variance), gap = f32(greater(mean, -mean));
    if (gap >= f32(NORMAL_REACH) * deviation) return greater(mean, 0);
    return greater(mean, 0) + i64(deviation * interpolate(p.normal_loss, gap / deviation));
}

// Var[max(X, mean + wait)] for a normal X.
LANE CALLED f32 variance_after_wait(const Instance& p, i64 wait, f32 variance) {
    const f32 reach = f32(NORMAL_REACH) * square_root(variance);
    if (f32(wait) >= reach) return 0;
    if (f32(wait) <= -reach) return variance;
    const f32 left = variance * interpolate(p.normal_spread, f32(NORMAL_REACH) * (f32(wait) / reach + f32(1)));
    return left >= f32(1) ? left : f32(0);
}

LANE CALLED Outcome serve_uncertain(const Instance& p, int customer, Leaving from, i64 driving) {
    const Site& site = p.sites[customer];
    const Preference& wish = p.preferences[customer];
    const i64 arrival = drive(p, from.time, driving);
    const f32 variance = from.variance + p.travel_variance * f32(arrival - from.time);
    i64 start = arrival;
    f32 settled = variance;
    if (site.open > 0) {
        start += expected_positive(p, site.open - arrival, variance);
        settled = variance_after_wait(p, site.open - arrival, variance);
    }
    i64 late, early = expected_positive(p, wish.open - arrival, variance);
    if (!p.waits && site.open > 0) early = greater(early - (start - arrival), 0);
    const i64 warp = greater(start - site.close, 0);
    const f32 serving = p.service_variance * f32(site.service);
    if (p.late_at_end && serving > f32(0)) {
        late = expected_positive(p, start - warp - wish.close, settled + serving);
    } else {
        const i64 opening = site.open > 0 ? greater(site.open, wish.close) : wish.close;
        late = opening - wish.close + expected_positive(p, arrival - warp - opening, variance);
    }
    start -= warp;
    const Leaving leaving = {start + site.service, settled + serving};
    return {leaving, charge(wish.late_rate, late), charge(wish.early_rate, early), warp};
}

// Drive to a customer and serve it.
LANE Outcome serve(const Instance& p, int customer, Leaving from, i64 driving) {
    if (p.curved) return serve_uncertain(p, customer, from, driving);
    const Site& site = p.sites[customer];
    const Preference& wish = p.preferences[customer];
    const i64 arrival = from.time + driving;
    i64 start = greater(arrival, site.open), early = 0;
    if (p.early_fees) early = charge(wish.early_rate, greater(wish.open - (p.waits ? arrival : start), 0));
    const i64 warp = greater(start - site.close, 0);
    start -= warp;
    const Leaving leaving = {start + site.service, from.variance};
    return {leaving, charge(wish.late_rate, greater(start - wish.close, 0)), early, warp};
}

// How the vehicle heads for its first customer, after any loading call.
LANE CALLED Leaving set_out(const Instance& p, const Kind& kind, i64 departure) {
    const i64 arrival = drive(p, departure, kind.lead_duration);
    f32 variance = p.travel_variance * f32(arrival - departure);
    i64 start = arrival;
    if (kind.via_open > 0) {
        start += expected_positive(p, kind.via_open - arrival, variance);
        variance = variance_after_wait(p, kind.via_open - arrival, variance);
    }
    return {start + kind.via_service, variance + p.service_variance * f32(kind.via_service)};
}

LANE Ending finish(const Instance& p, const Kind& kind, i64 departure, i64 leave, i64 driving) {
    const i64 end = drive(p, leave, driving);
    const i64 warp = greater(end - kind.due, 0) + greater(end - departure - kind.max_duration, 0);
    return {i64(lesser(kind.duration_rate * f64(greater(end - departure, 0)), DEAREST)), warp};
}

LANE void book(Tour& tour, Visit& visit, i64 late, i64 early, i64 warp) {
    tour.late += late - visit.late;
    tour.early += early - visit.early;
    tour.warp += warp - visit.warp;
    visit.late = late, visit.early = early, visit.warp = warp;
}

// Updates the visits after `node` until one leaves as before, and then the route's end.
LANE CALLED void walk_forward(const Instance& p, Ant& ant, int route, int node) {
    Tour& tour = ant.tours[route];
    Arc* arc = ant.arcs + node;
    Leaving leaving = {arc->leave, ant.visits[node].variance};
    while (arc->next < p.customers) {
        Visit& visit = ant.visits[arc->next];
        const Outcome stop = serve(p, arc->next, leaving, arc->duration);
        leaving = stop.leaving, arc = &touch(ant, arc->next);
        book(tour, visit, stop.late, stop.early, stop.warp);
        if (leaving.time == arc->leave && leaving.variance == visit.variance) break;
        arc->leave = leaving.time, visit.variance = leaving.variance;
    }
    const int head = p.customers + route;
    const Arc& last = ant.arcs[touch(ant, head).prev];
    const Ending ending = finish(p, p.kinds[tour.kind], tour.departure, last.leave, last.duration);
    book(tour, ant.visits[head], ending.wages, 0, ending.warp);
}

LANE void depart(const Instance& p, Ant& ant, int route, i64 departure) {
    Tour& tour = ant.tours[route];
    const int head = p.customers + route;
    tour.departure = departure;
    const Leaving leaving = set_out(p, p.kinds[tour.kind], departure);
    touch(ant, head).leave = leaving.time, ant.visits[head].variance = leaving.variance;
    walk_forward(p, ant, route, head);
}
