// An ant's plan on its way in and out, and the best that it has held.
#pragma once
#include "routes.cuh"

// A price per unit of excess that is above any cost.
constexpr f32 FORBIDDING = f32(1e20);
// Above any cost, and below any forbidden price.
constexpr f32 AFFORDABLE = f32(1e19);

// Charges for leaving a customer out, or with sign -1 stops charging. Lanes may do so at once.
LANE void leave_out(const Instance& p, Ant& ant, int customer, int sign) {
    const i64 prize = p.sites[customer].prize;
    if (prize == REQUIRED) add_to(ant.missing, sign);
    else add_to(ant.cost, sign * prize);
}

// No vehicle in use, and everyone charged for.
WARP void clear_totals(const Instance& p, Ant& ant) {
    on_one_lane([&] {
        ant.cost = ant.overload = ant.excess = 0, ant.vehicles = ant.missing = 0;
        ant.load_price = ant.time_price = FORBIDDING;
    });
    across(p.kind_count, [&](int kind) { ant.used[kind] = 0; });
    across(p.customers, [&](int customer) { leave_out(p, ant, customer, 1); });
}

// No routes, and everyone left out.
WARP void clear(const Instance& p, Ant& ant) {
    clear_totals(p, ant);
    on_one_lane([&] {
        ant.dirty_arc_count = p.customers + p.slots, ant.dirty_tour_count = p.slots + 1;
        ant.lowest_free = ant.top = 0;
    });
    across(p.customers + p.slots, [&](int node) {
        Arc& arc = ant.arcs[node];
        arc.dirty = 1, ant.dirty_arcs[node] = arc.next = node;
        arc.source = arc.target = node < p.customers ? p.sites[node].place : 0;
        strand(p, arc, node);
    });
    across(p.slots + 1, [&](int route) {
        Tour& tour = ant.tours[route];
        tour.dirty = 1, ant.dirty_tours[route] = route;
        tour.cost = tour.overload = tour.excess = 0, tour.size = tour.kind = 0;
        tour.counted = -1, tour.room = -NEVER;
    });
}

LANE bool is_best(const Instance& p, const Ant& ant) {
    if (ant.overload > 0 || ant.excess > 0) return false;
    if (ant.missing != ant.best_missing) return ant.missing < ant.best_missing;
    if (p.fewest_vehicles && ant.vehicles != ant.best_vehicles) return ant.vehicles < ant.best_vehicles;
    return ant.cost < ant.best_cost;
}

LANE void mark_best(Ant& ant) {
    ant.best_cost = ant.cost, ant.best_vehicles = ant.vehicles, ant.best_missing = ant.missing;
    ant.best_is_kept = 1;
}

// Makes the routes as they stand both the kept plan and, if they are valid, the best.
WARP void adopt(const Instance& p, Ant& ant) {
    keep(p, ant);
    int count = 0;
    for (int first = 0; first < p.customers; first += LANES) {
        const int customer = first + lane();
        const bool is_out = customer < p.customers && ant.arcs[customer].route == p.slots;
        const unsigned out = lanes_where(is_out);
        const int at = is_out ? count + count_before(out) : -1;
        on_each_lane([&] {
            if (customer < p.customers) ant.burdens[customer] = 1, ant.absent_at[customer] = at;
            if (is_out) ant.absent[at] = customer;
        });
        count += __popc(out);
    }
    on_one_lane([&] {
        ant.absent_count = count, ant.best_is_kept = ant.fresh = 0;
        ant.best_cost = NEVER, ant.best_vehicles = p.slots, ant.best_missing = p.customers + 1;
        if (is_best(p, ant)) mark_best(ant);
    });
}

WARP CALLED void load_plan(const Instance& p, Ant& ant) {
    clear(p, ant);
    on_one_lane([&] { ant.top = ant.plan[0]; });
    const int *ends = ant.plan + (1 + p.slots), *stops = ends + p.slots;
    for (int route = 0, start = 0; route < ant.top; start = ends[route++]) {
        const int head = p.customers + route, size = ends[route] - start;
        across(size + 1, [&](int k) {
            ant.arcs[k > 0 ? stops[start + k - 1] : head].next = k < size ? stops[start + k] : head;
            if (k < size) leave_out(p, ant, stops[start + k], -1);
            else ant.tours[route].kind = ant.plan[1 + route];
        });
        refresh(p, ant, route);
        schedule(p, ant, route);
    }
    adopt(p, ant);
}

// Copies the kept plan if it is the best. Put off until the ant is about to leave that plan.
WARP CALLED void save_best(const Instance& p, Ant& ant) {
    if (!ant.best_is_kept) return;
    across(p.customers + ant.top, [&](int node) { ant.best_next[node] = ant.kept_arcs[node].next; });
    across(ant.top, [&](int route) { ant.best_kinds[route] = ant.kept_tours[route].kind; });
    on_one_lane([&] { ant.best_top = ant.top, ant.best_is_kept = 0; });
}

// Writes the best plan, a lane to a route. With no valid plan seen, `plan` stays as it was given.
WARP CALLED void store_plan(const Instance& p, Ant& ant) {
    if (ant.best_missing > p.customers) return;
    save_best(p, ant);
    int* const stops = ant.plan + (1 + 2 * p.slots);
    int written = 0, routes = 0;
    for (int first = 0; first < ant.best_top; first += LANES) {
        const int route = first + lane();
        const int front = route < ant.best_top ? ant.best_next[p.customers + route] : p.customers;
        int size = 0;
        for (int node = front; node < p.customers; node = ant.best_next[node]) ++size;
        const int end = written + running(size, [](int a, int b) { return a + b; });
        const unsigned used = lanes_where(size > 0);
        on_each_lane([&] {
            if (size == 0) return;
            for (int node = front, at = end - size; node < p.customers; node = ant.best_next[node])
                stops[at++] = node;
            const int number = routes + count_before(used);
            ant.plan[1 + number] = ant.best_kinds[route], ant.plan[1 + p.slots + number] = end;
        });
        written = from_lane(LANES - 1, end), routes += __popc(used);
    }
    on_one_lane([&] { ant.plan[0] = routes; });
}
