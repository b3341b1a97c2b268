// The second half of a step: put the pool's customers back, one by one.
//
// A bold step never gives up, ignores prizes and takes more chances, since two customers can be worth
// serving, or possible to serve, where one is not.
#pragma once
#include "plans.cuh"
#include "positions.cuh"
#include "random.cuh"

constexpr f32 ANY_PRICE = f32(1e36);

// At random, heavy first, far, near, narrow window, early, or late. The low bits settle ties.
LANE int sort_key(const Instance& p, u64 dice, int rule, int customer, int k) {
    const Site& site = p.sites[customer];
    unsigned key;
    if (rule < 4) key = draw(dice, SHUFFLE, k) >> 1;
    else if (rule < 8) key = -unsigned(float_bits(f32(site.demand)));
    else if (rule < 10) key = -unsigned(float_bits(site.remoteness));
    else if (rule < 11) key = float_bits(site.remoteness);
    else if (rule < 13) key = float_bits(f32(site.close - site.open));
    else if (rule < 15) key = float_bits(f32(site.open));
    else key = -unsigned(float_bits(f32(site.close)));
    return (int(key) & -POOL_SIZE) | k;
}

WARP void order_pool(const Instance& p, Ant& ant, u64 dice, bool bold) {
    const int rule = bold ? 0 : below(dice, ORDER, 0, p.timed ? 17 : 11);
    across(ant.pool_count, [&](int k) { ant.keys[k] = sort_key(p, dice, rule, ant.pool[k], k); });
    across(ant.pool_count, [&](int k) {
        int rank = 0;
        for (int other = 0; other < ant.pool_count; ++other) rank += ant.keys[other] < ant.keys[k];
        ant.order[rank] = ant.pool[k];
    });
}

// How much dearer the plan is than the kept one.
LANE f32 worsening(const Ant& ant) {
    return f32(ant.cost - ant.kept_cost) + ant.load_price * f32(ant.overload - ant.kept_overload) +
           ant.time_price * f32(ant.excess - ant.kept_excess);
}

// What the next insertion may cost if the step is to have a chance.
LANE f32 allowance(const Instance& p, const Ant& ant, f32 threshold) {
    if (WALK && p.flexible) {
        // The charges may all go once the departures are chosen again.
        i64 charges = 0;
#pragma unroll 1
        for (int k = 0; k < ant.dirty_tour_count; ++k)
            charges += ant.tours[ant.dirty_tours[k]].early + ant.tours[ant.dirty_tours[k]].late;
        return threshold - f32(ant.cost - charges - ant.kept_cost);
    }
    return threshold - worsening(ant);
}

// The burdens of those now left out among the first `decided`, less those of all who were.
WARP CALLED i64 added_burden(const Instance& p, const Ant& ant, int decided) {
    i64 added = 0;
#pragma unroll 1
    for (int k = lane(); k < ant.pool_count; k += LANES) {
        const int customer = ant.order[k];
        if (p.sites[customer].prize == REQUIRED) {
            const bool is_out = k < decided && ant.arcs[customer].route == p.slots;
            added += ant.burdens[customer] * (i64(is_out) - i64(ant.absent_at[customer] >= 0));
        }
    }
    return warp_sum(added);
}

// Nearly always the cheapest.
WARP int choose_position(const Instance& p, const Ant& ant, u64 dice, int k, f32 bound, bool bold) {
    const int customer = ant.order[k];
    const bool required = p.sites[customer].prize == REQUIRED;
    if (bold && (!required || ant.kept_missing > 0) && chance(dice, SKIP, k, BOLD_CHANCE)) return NOWHERE;
    if (k == 0 && ant.vehicles < ant.fleet && chance(dice, OPEN, 0, bold ? BOLD_CHANCE : ALONE_CHANCE)) {
        const int kind = below(dice, OPEN, 1, p.kind_count);
        if (bold && available(p, ant, kind) && price_alone(p, ant, customer, kind) < bound) return -2 - kind;
        const int alone = cheapest_kind(p, ant, customer, AFFORDABLE);
        if (alone != NOWHERE) return alone;
    }
    if (bold && k == below(dice, PARTNER, 2, 4 * ant.pool_count)) {
        const int after = candidate(p, ant, p.near + i64(customer) * p.width, below(dice, PARTNER, 3, p.width));
        if (ant.arcs[after].route != p.slots && price_after(p, ant, customer, after, bound) < bound) return after;
    }
    const int position = cheapest_position(p, ant, customer, bound, NOWHERE);
    if (position != NOWHERE && chance(dice, BLINK, k, bold ? BOLD_CHANCE : BLINK_CHANCE)) {
        const int second = cheapest_position(p, ant, customer, bound, position);
        return second == NOWHERE ? position : second;
    }
    const bool stuck = position == NOWHERE && required && bound >= AFFORDABLE;
    if (stuck && chance(dice, SKIP, POOL_SIZE + k, EVERYWHERE_CHANCE))
        return cheapest_anywhere(p, ant, customer, bound);
    return position;
}

// Places the pool or leaves it out. False as soon as the step has no chance of being accepted.
// `reserve` is what each customer still to place is expected to cost at least.
WARP bool recreate(const Instance& p, Ant& ant, u64 dice, f32 threshold, f32 reserve, bool bold) {
    order_pool(p, ant, dice, bold);
    // Serving one more required customer is worth any cost.
    const bool hopeful = bold || ant.missing < ant.kept_missing;
    for (int k = 0; k < ant.pool_count; ++k) {
        const int customer = ant.order[k];
        const i64 prize = p.sites[customer].prize;
        const f32 held_back = reserve * f32(ant.pool_count - 1 - k);
        const f32 budget = hopeful ? AFFORDABLE : allowance(p, ant, threshold - held_back);
        const f32 bound = bold ? ANY_PRICE : prize == REQUIRED ? budget : lesser(budget, f32(prize));
        const int position = choose_position(p, ant, dice, k, bound, bold);
        if (position != NOWHERE) {
            insert(p, ant, customer, position >= 0 ? position : open_route(p, ant, -2 - position), false);
            continue;
        }
        on_one_lane([&] { leave_out(p, ant, customer, 1); });
        if (prize != REQUIRED) {
            if (!hopeful && f32(prize) >= budget) return false;
        } else if (ant.mode != SQUEEZE) {
            if (ant.missing > ant.kept_missing) return false;
        } else if (ant.missing >= ant.kept_missing && added_burden(p, ant, k + 1) > 0) {
            return false;
        }
    }
    return true;
}
