// Remembers what a step has changed, to keep it or take it back.
#pragma once
#include "layout.cuh"
#include "variant.cuh"
#include "warp.cuh"

// The node's arc, for writing. Lanes may touch different nodes at once: nothing depends on their order.
LANE Arc& touch(Ant& ant, int node) {
    Arc& arc = ant.arcs[node];
    if (!arc.dirty) {
        arc.dirty = 1;
        ant.dirty_arcs[atomicAdd(&ant.dirty_arc_count, 1)] = node;
    }
    return arc;
}

// One lane at a time: the search looks at routes in the order in which they were touched.
LANE Tour& touch_tour(Ant& ant, int route) {
    Tour& tour = ant.tours[route];
    if (!tour.dirty) {
        tour.dirty = 1;
        ant.dirty_tours[ant.dirty_tour_count++] = route;
    }
    return tour;
}

// One route's vehicle changes kind; -1 is no vehicle. Lanes may do so for different routes at once.
LANE void recount(Ant& ant, int before, int after) {
    if (before >= 0) add_to(ant.used[before], -1);
    if (after >= 0) add_to(ant.used[after], 1);
    add_to(ant.vehicles, (after >= 0) - (before >= 0));
}

LANE void copy_loads(const Instance& p, i64* to, const i64* from, int route) {
#pragma unroll 1
    for (int at = route * p.extra_dimensions; at < (route + 1) * p.extra_dimensions; ++at) to[at] = from[at];
}

WARP CALLED void keep(const Instance& p, Ant& ant) {
    across(ant.dirty_arc_count, [&](int k) {
        const int node = ant.dirty_arcs[k];
        ant.arcs[node].dirty = 0;
        ant.kept_arcs[node] = ant.arcs[node];
        if (SPANS && p.spanned) ant.kept_spans[node] = ant.spans[node];
        if (WALK) ant.kept_visits[node] = ant.visits[node];
    });
    across(ant.dirty_tour_count, [&](int k) {
        const int route = ant.dirty_tours[k];
        ant.tours[route].dirty = 0;
        ant.kept_tours[route] = ant.tours[route];
        if (LIMITS) copy_loads(p, ant.kept_loads, ant.loads, route);
    });
    on_one_lane([&] { ant.dirty_arc_count = ant.dirty_tour_count = 0; });
}

// Restores the routes and their share of the totals. Customers left out are the caller's.
WARP void undo(const Instance& p, Ant& ant) {
    across(ant.dirty_arc_count, [&](int k) {
        const int node = ant.dirty_arcs[k];
        ant.arcs[node] = ant.kept_arcs[node];
        if (SPANS && p.spanned) ant.spans[node] = ant.kept_spans[node];
        if (WALK) ant.visits[node] = ant.kept_visits[node];
    });
    across(ant.dirty_tour_count, [&](int k) {
        const int route = ant.dirty_tours[k];
        Tour& tour = ant.tours[route];
        const Tour kept = ant.kept_tours[route];
        add_to(ant.cost, kept.cost - tour.cost);
        add_to(ant.overload, kept.overload - tour.overload);
        add_to(ant.excess, kept.excess - tour.excess);
        if (tour.counted != kept.counted) {
            recount(ant, tour.counted, kept.counted);
            atomicMin(&ant.lowest_free, route);
        }
        tour = kept;
        if (LIMITS) copy_loads(p, ant.loads, ant.kept_loads, route);
    });
    on_one_lane([&] { ant.dirty_arc_count = ant.dirty_tour_count = 0; });
}
