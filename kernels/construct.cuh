// An ant builds a whole plan, one customer after another, from the trails.
//
// It takes the candidate whose log weight plus a Gumbel variate is largest, which picks each in
// proportion to its weight with no prefix sum. Of equal ranks, the first column wins.
#pragma once
#include "plans.cuh"
#include "pricing.cuh"
#include "random.cuh"
#include "trails.cuh"

constexpr int NOBODY = NONE;

// In `burdens`, which holds the bits of each waiting customer's demand in single precision.
constexpr int DONE = HIGHEST;

LANE f32 variate(const Instance& p, u64 dice, Purpose purpose, int index) {
    return p.gumbel[quantile(dice, purpose, index)];
}

// 0 for a choice that takes the best candidate, and otherwise 1.
LANE f32 noise_for(const Ant& ant, u64 dice) {
    if (ant.greed == f32(0)) return f32(1);
    return f32(quantile(dice, GREED, 0)) < ant.greed * f32(1 << TABLE_BITS) ? f32(0) : f32(1);
}

// The dice for one more choice.
WARP u64 next_roll(Ant& ant) {
    const u64 dice = roll(ant);
    on_one_lane([&] { ++ant.step; });
    return dice;
}

LANE bool fits(const Instance& p, const Ant& ant, int customer, int last) {
    return price_after(p, ant, customer, last, AFFORDABLE) < AFFORDABLE;
}

LANE bool arrives_early(const Instance& p, int place, i64 leave, int customer) {
    const Site& site = p.sites[customer];
    return drive(p, leave, duration(p, place, site.place, distance(p, place, site.place))) < site.open;
}

// With `last` past the customers: whether every vehicle would, if it left its depot at once.
LANE CALLED bool would_wait(const Instance& p, int last, i64 leave, int customer) {
    if (last < p.customers) return arrives_early(p, p.sites[last].place, leave, customer);
    for (int kind = 0; kind < p.kind_count; ++kind)
        if (!arrives_early(p, p.kinds[kind].start, first_leave(p.kinds[kind]), customer)) return false;
    return true;
}

// For a punctual ant, the rank moves into the lower half of the range if it waits, else the upper.
LANE int by_mode(const Instance& p, const Ant& ant, int key, int last, i64 leave, int customer) {
    if (ant.mode != PUNCTUAL) return key;
    return (key >> 1) + (would_wait(p, last, leave, customer) ? -(1 << 30) : 1 << 30);
}

// With dense trails: ranks everyone into `absent`, lowest if out of reach, and returns the best.
// Only lane k % 32 ever reads or writes `absent[k]`, so that needs no barrier.
WARP CALLED int favourite(const Instance& p, Ant& ant, u64 dice, f32 noise, int row, i64 leave, i64 room) {
    const i64 at = i64(row) * (p.customers + 2);
    const f32 *weights = ant.trails->weights + at, *deadlines = ant.trails->deadlines + at;
    const f32 *variates = ant.trails->variates + (dice & ((1 << VARIATE_BITS) - 1)), time = f32(leave);
    const int spare = float_bits(f32(room)), *burdens = ant.burdens;
    int* const ranks = ant.absent;
    return highest_of(p.customers, LOWEST, [&](int k, int) {
        const int key = rank(weights[k] + noise * variates[k]);
        const bool possible = (burdens[k] <= spare) & (deadlines[k] >= time);
        return ranks[k] = possible ? by_mode(p, ant, key, row, leave, k) : LOWEST;
    });
}

// One past the last of the first `scan` customers that wait.
WARP int end_of_scan(const Instance& p, const Ant& ant) {
    const int end = lesser(ant.first_waiting + SCAN_SPAN * ant.trails->scan, p.customers);
    for (int first = ant.first_waiting, left = ant.trails->scan; first < end; first += LANES) {
        const bool waits = first + lane() < end && ant.burdens[first + lane()] != DONE;
        const unsigned waiting = lanes_where(waits), last = lanes_where(waits && count_before(waiting) + 1 == left);
        if (last) return first + first_of(last) + 1;
        left -= __popc(waiting);
    }
    return end;
}

// Who starts the next route, among the first `scan` that wait.
WARP CALLED int choose_first(const Instance& p, Ant& ant, u64 dice, f32 noise) {
    const Trails& trails = *ant.trails;
    const bool placed = ant.vehicles == 0 && trails.scatter > 0;
    if (trails.dense && !placed) return favourite(p, ant, dice, noise, p.customers, 0, NEVER);
    const bool scattered = placed && quantile(dice, OPEN, 0) < trails.scatter;
    const int first = first_where(ant.first_waiting, p.customers, [&](int k) { return ant.burdens[k] != DONE; });
    on_one_lane([&] { ant.first_waiting = first; });
    const f32* weights = trails.weights + row_of(trails, p.customers);
    const int chosen = highest_of(end_of_scan(p, ant) - first, LOWEST, [&](int k, int) {
        const int customer = first + k;
        if (ant.burdens[customer] == DONE) return LOWEST;
        f32 weight = variate(p, dice, CHOICE, customer);
        if (!placed) weight = weights[customer] + noise * weight;
        else if (!scattered) weight = trails.appeals[row_of(trails, customer) + trails.width];
        return placed ? rank(weight) : by_mode(p, ant, rank(weight), p.customers, 0, customer);
    });
    return chosen == NONE ? NOBODY : first + chosen;
}

// Who follows `last`, among its candidates that fit; NOBODY to go home.
WARP int choose_next(const Instance& p, Ant& ant, u64 dice, f32 noise, int last) {
    const Trails& trails = *ant.trails;
    if (trails.dense) {
        const int chosen = favourite(p, ant, dice, noise, last, ant.arcs[last].leave, ant.tours[ant.building].room);
        if (chosen == NOBODY || fits(p, ant, chosen, last)) return chosen;
    }
    const f32* weights = trails.weights + row_of(trails, last);
    const int* successors = trails.successors + i64(last) * trails.width;
    int home = LOWEST;
    if (ant.closes_early) home = rank(weights[trails.width + 1] + noise * variate(p, dice, CHOICE, trails.width));
    const int column = highest_of(trails.width, home, [&](int k, int best) {
        const int customer = successors[k];
        if (ant.burdens[customer] == DONE) return LOWEST;
        const int key = trails.dense ? ant.absent[k]
                                     : by_mode(p, ant, rank(weights[k] + noise * variate(p, dice, CHOICE, k)), last,
                                               ant.arcs[last].leave, customer);
        return key > best && fits(p, ant, customer, last) ? key : LOWEST;
    });
    return column == NONE ? NOBODY : successors[column];
}

// The cheapest vehicle for this customer alone, or one drawn in proportion to 1 / price^2.
WARP CALLED int choose_kind(const Instance& p, const Ant& ant, u64 dice, int customer) {
    return cheapest_of(p.kind_count, AFFORDABLE, [&](int kind, f32) {
        const f32 price = available(p, ant, kind) ? price_alone(p, ant, customer, kind) : AFFORDABLE;
        if (price < AFFORDABLE && ant.trails->draws_kind && p.kind_count > 1)
            return -(variate(p, dice, KIND, kind) - f32(2) * logarithm(greater(price, f32(1))));
        return price;
    });
}

// `pool_count` counts the stops in `plan`.
LANE void note_stop(const Instance& p, Ant& ant, int customer) {
    ant.burdens[customer] = DONE;
    ant.plan[1 + 2 * p.slots + ant.pool_count++] = customer;
    leave_out(p, ant, customer, -1);
}

LANE void note_route(const Instance& p, Ant& ant, int kind) {
    const int routes = ant.plan[0]++;
    ant.plan[1 + routes] = kind, ant.plan[1 + p.slots + routes] = ant.pool_count;
}

// Adds a route to the plan. One that was valid as it grew is given up if no best departure is found.
WARP void close_route(const Instance& p, Ant& ant, int route) {
    schedule(p, ant, route);
    if (WALK && ant.tours[route].excess > 0) {
        on_one_lane([&] {
            Arc& head = ant.arcs[p.customers + route];
            for (; head.next < p.customers; --ant.pool_count) {
                leave_out(p, ant, head.next, 1);
                head.next = ant.arcs[head.next].next;
            }
        });
        return refresh(p, ant, route);
    }
    on_one_lane([&] { note_route(p, ant, ant.tours[route].kind); });
}

// Makes one choice. False when the plan is finished.
WARP bool advance(const Instance& p, Ant& ant) {
    const u64 dice = next_roll(ant);
    const f32 noise = noise_for(ant, dice);
    int after, customer;
    if (ant.building >= 0) {
        after = ant.arcs[p.customers + ant.building].prev;
        customer = choose_next(p, ant, dice, noise, after);
        if (customer == NOBODY) {
            close_route(p, ant, ant.building);
            on_one_lane([&] { ant.building = -1; });
            return true;
        }
    } else {
        customer = ant.vehicles < ant.fleet ? choose_first(p, ant, dice, noise) : NOBODY;
        if (customer == NOBODY) return false;
        const int kind = choose_kind(p, ant, dice, customer);
        if (kind == NOBODY) {
            on_one_lane([&] { ant.burdens[customer] = DONE; });
            return true;
        }
        after = open_route(p, ant, kind);
    }
    on_one_lane([&] {
        ant.building = ant.arcs[after].route;
        note_stop(p, ant, customer);
    });
    insert(p, ant, customer, after, true);
    return true;
}

LANE bool fits_plainly(const Instance& p, const Kind& kind, int place, i64 leave, i64 room, int customer) {
    const Site& site = p.sites[customer];
    const i64 inward = duration(p, place, site.place, distance(p, place, site.place));
    const i64 onward = duration_in(p, site.place, kind.end, distance_in(p, site.place, kind.end));
    return site.demand <= room && !(p.timed && stop_warp(site, leave + inward, onward, kind.due) > 0);
}

// Builds a route from its first customer.
WARP void plain_route(const Instance& p, Ant& ant, const Kind& kind, int customer) {
    int place = kind.start;
    i64 leave = first_leave(kind), room = kind.capacity, length = kind.lead_distance;
    while (customer != NOBODY) {
        const Site& site = p.sites[customer];
        const i64 leg = distance(p, place, site.place);
        leave = leave_after(site, leave + duration(p, place, site.place, leg));
        place = site.place, room -= site.demand, length += leg;
        on_one_lane([&] { note_stop(p, ant, customer); });
        const u64 dice = next_roll(ant);
        customer = favourite(p, ant, dice, noise_for(ant, dice), customer, leave, room);
        if (customer != NOBODY && !fits_plainly(p, kind, place, leave, room, customer)) {
            customer = highest_of(p.customers, LOWEST, [&](int k, int best) {
                return ant.absent[k] > best && fits_plainly(p, kind, place, leave, room, k) ? ant.absent[k] : LOWEST;
            });
        }
    }
    length += distance(p, place, kind.end);
    on_one_lane([&] { ant.cost += kind.fixed_cost + i64(kind.distance_rate * f64(length)); });
}

// The choices that `advance` would make, with no linked routes.
WARP void plain_plan(const Instance& p, Ant& ant) {
    clear_totals(p, ant);
    while (true) {
        const u64 dice = next_roll(ant);
        const int customer = ant.vehicles < ant.fleet ? choose_first(p, ant, dice, noise_for(ant, dice)) : NOBODY;
        if (customer == NOBODY) return;
        const int kind = choose_kind(p, ant, dice, customer);
        on_one_lane([&] { ant.burdens[customer] = DONE; });
        if (kind == NOBODY) continue;
        plain_route(p, ant, p.kinds[kind], customer);
        on_one_lane([&] {
            recount(ant, -1, kind);
            note_route(p, ant, kind);
        });
    }
}

WARP void finish_plan(const Instance& p, Ant& ant) {
    on_one_lane([&] {
        ant.best_cost = ant.cost, ant.best_vehicles = ant.vehicles;
        ant.best_missing = ant.overload == 0 && ant.excess == 0 ? ant.missing : p.customers + 1;
        ant.pool_count = 0, ant.fresh = 1;
    });
}

// Makes up to `steps` choices, and sets `fresh` again once `plan` is finished and scored.
WARP void construct(const Instance& p, Ant& ant) {
    if (ant.fresh && ant.steps > 0) {
        across(p.customers, [&](int k) { ant.burdens[k] = float_bits(f32(p.sites[k].demand)); });
        on_one_lane([&] { ant.building = -1, ant.first_waiting = ant.fresh = ant.pool_count = ant.plan[0] = 0; });
        if (!LIMITS && ant.trails->dense && ant.steps > 2 * p.customers) {
            plain_plan(p, ant);
            return finish_plan(p, ant);
        }
        clear(p, ant);
    }
    for (int k = 0; k < ant.steps; ++k)
        if (!advance(p, ant)) return finish_plan(p, ant);
}
