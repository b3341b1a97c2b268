// Finds where a customer goes most cheaply. Of equal prices, the first one that the twin looks at wins.
#pragma once
#include "pricing.cuh"
#include "trails.cuh"

// A position is a node to follow, or this, or -2 - kind for a new route.
constexpr int NOWHERE = NONE;

constexpr i64 VAST = 1ll << 60;

// The best new route for a customer, if one is cheaper than `bound`.
WARP CALLED int cheapest_kind(const Instance& p, const Ant& ant, int customer, f32 bound) {
    if (!(ant.vehicles < ant.fleet && p.sites[customer].remoteness < bound)) return NOWHERE;
    const int kind = cheapest_of(p.kind_count, bound, [&](int k, f32 least) {
        return available(p, ant, k) ? price_alone(p, ant, customer, k) : least;
    });
    return kind == NONE ? NOWHERE : -2 - kind;
}

WARP int cheapest_anywhere(const Instance& p, const Ant& ant, int customer, f32 bound) {
    return cheapest_of(p.customers + ant.top, bound, [&](int after, f32 least) {
        return ant.tours[ant.arcs[after].route].size > 0 ? price_after(p, ant, customer, after, least) : least;
    });
}

// The excess that would use up the whole bound.
LANE i64 tolerance(f32 bound, f32 price) { return i64(lesser(greater(bound, f32(0)) / price, f32(VAST))); }

// False if the position would exceed a tolerance even with no driving. A lower bound never makes it true.
LANE bool promising(const Instance& p, const Ant& ant, int customer, int after, f32 bound) {
    const Site& site = p.sites[customer];
    const Arc& arc = ant.arcs[after];
    const i64 overload = tolerance(bound, ant.load_price);
    const bool fits = ant.tours[arc.route].room >= (site.demand > overload ? site.demand - overload : -VAST);
    if (WALK || !p.timed || !fits) return fits;
    const i64 warp = tolerance(bound, ant.time_price);
    const i64 leaves = greater(arc.leave, site.open) + (site.service - warp);
    return arc.leave <= site.close + warp && leaves <= arc.due;
}

// What a position costs more for each of its two arcs that is off the trails.
LANE f32 trail_toll(const Instance& p, const Ant& ant, int customer, int after) {
    const Arc& arc = ant.arcs[after];
    const int place = p.sites[customer].place;
    const f32 inward = level_between(p, *ant.trails, arc.source, place);
    const f32 levels = inward + level_between(p, *ant.trails, place, arc.target);
    return ant.toll * greater(f32(2) - levels, f32(0));
}

// Positions in the twin's order: from k = -MOST_STRINGS both ends of the routes just changed, and from 0 `near`.
LANE int candidate(const Instance& p, const Ant& ant, const int* near, int k) {
    if (k >= p.width) return NOWHERE;
    if (k >= 0) return near[k] & 1 ? ant.arcs[near[k] >> 1].prev : near[k] >> 1;
    const int end = k + MOST_STRINGS;
    if (end / 2 >= ant.dirty_tour_count) return NOWHERE;
    const int head = p.customers + ant.dirty_tours[end / 2], last = ant.arcs[head].prev;
    return last == head ? NOWHERE : end & 1 ? last : head;
}

// Whether the block from `start` on is too far away to do better.
LANE bool out_of_reach(const Instance& p, int customer, const int* near, int start, f32 bound) {
    if (start >= p.width || near[start] >> 1 == customer) return true;
    return bound < p.reach_rate * f32(distance(p, p.sites[customer].place, p.sites[near[start] >> 1].place));
}

// Looks at the ends of the routes just changed, beside near customers, and at new routes.
//
// The lanes price 32 positions at once: first the ends and one block, and then as many blocks as fit. The
// blocks are then judged in turn, each under the bound that the one before it left, as the twin does.
WARP CALLED int cheapest_position(const Instance& p, const Ant& ant, int customer, f32 bound, int overlooked) {
    static_assert(MOST_STRINGS % 2 == 0 && MOST_STRINGS + BLOCK <= LANES);
    const int* near = p.near + i64(customer) * p.width;
    int position = NOWHERE;
    bool searching = true;
    for (int first = -MOST_STRINGS, start = 0; searching; first = start) {
        const int k = first + lane(), after = candidate(p, ant, near, k);
        const f32 sifted_at = bound;
        f32 price = bound;
        if (after != NOWHERE && after != overlooked && promising(p, ant, customer, after, bound))
            price = price_after(p, ant, customer, after, bound);
        if (ant.toll > f32(0) && price < bound) price += trail_toll(p, ant, customer, after);
        do {
            bool bids = price < bound && k < start + BLOCK && (k >= start || start == 0);
            if (bids && bound < sifted_at) bids = promising(p, ant, customer, after, bound);
            const int winner = cheapest_lane(bids, price);
            if (winner != NONE) position = from_lane(winner, after), bound = from_lane(winner, price);
            start += BLOCK;
            searching = !out_of_reach(p, customer, near, start, bound);
        } while (searching && start + BLOCK <= first + LANES);
    }
    const int alone = overlooked < NOWHERE ? NOWHERE : cheapest_kind(p, ant, customer, bound);
    return alone == NOWHERE ? position : alone;
}
