// The first half of a step: take strings of nearby customers off their routes.
//
// String removal follows Christiaens and Vanden Berghe (2020).
#pragma once
#include "plans.cuh"
#include "reshape.cuh"
#include "trails.cuh"

// Sometimes one who is left out. Otherwise, by choice, one whose arc the trails are not sure of.
WARP int choose_seed(const Instance& p, const Ant& ant, u64 dice) {
    const int eagerness = ant.mode == SQUEEZE ? 875 : lesser(50 * ant.absent_count, 250);
    if (ant.absent_count && chance(dice, SEED, 0, eagerness))
        return ant.absent[below(dice, SEED, 1, ant.absent_count)];
    const auto seed = [&](int attempt) { return below(dice, SEED, 2 + attempt, p.customers); };
    return seed(first_where(0, ant.focused ? FOCUS_TRIES : 0, [&](int attempt) {
        const Arc& arc = ant.arcs[seed(attempt)];
        return arc.route != p.slots && level_between(p, *ant.trails, arc.source, arc.target) < f32(SURE_LEVEL);
    }));
}

// Gives a customer who is left out another chance.
LANE void recall(const Instance& p, Ant& ant, int customer) {
    touch(ant, customer);
    leave_out(p, ant, customer, -1);
    ant.pool[ant.pool_count++] = customer;
}

// The seed and those near it; all of them, if they are few and the ant is squeezing.
WARP void recall_absent(const Instance& p, Ant& ant, int seed) {
    const bool everyone = ant.absent_count <= MOST_RECALLED && ant.mode == SQUEEZE;
    const int count = everyone ? ant.absent_count : lesser(p.width, 32);
    const auto customer = [&](int k) {
        return k < 0 ? seed : everyone ? ant.absent[k] : p.near[i64(seed) * p.width + k] >> 1;
    };
    const auto is_out = [&](int k) {
        const Arc& arc = ant.arcs[customer(k)];
        return arc.route == p.slots && !arc.dirty;
    };
    for (int k = -1; ant.pool_count < MOST_RECALLED && (k = first_where(k, count, is_out)) < count; ++k)
        on_one_lane([&] { recall(p, ant, customer(k)); });
}

// Removes a string through `customer`, sometimes sparing a stretch inside it.
WARP void remove_string(const Instance& p, Ant& ant, u64 dice, int customer, int longest) {
    const int string = ant.gap_count, size = ant.tours[ant.arcs[customer].route].size;
    int length = 1 + below(dice, LENGTH, string, lesser(size, longest)), spared = 0;
    if (1 < length && length < size && chance(dice, SPLIT, string, SPLIT_CHANCE))
        spared = 1 + below(dice, SPLIT, MOST_STRINGS + string, lesser(size - length, MOST_SPARED));
    int ahead = below(dice, OFFSET, string, length + spared), behind = length + spared;
    for (int last = customer; ahead > 0 && ant.arcs[last].next < p.customers; --ahead, --behind)
        last = ant.arcs[last].next;
    int after = customer;
    for (; behind > 0 && after < p.customers; --behind) after = ant.arcs[after].prev;
    on_one_lane([&] { ant.gaps[ant.gap_count++] = after; });
    if (spared) {
        const int first_part = 1 + below(dice, OFFSET, MOST_STRINGS + string, length - 1);
        cut(p, ant, after, first_part);
        length -= first_part;
        for (; spared > 0; --spared) after = ant.arcs[after].next;
    }
    cut(p, ant, after, length);
}

// So many strings are gone, or the pool has no room for another.
LANE bool is_ruined(const Ant& ant, int strings, int longest) {
    return ant.gap_count == strings || ant.pool_count + longest > POOL_SIZE;
}

// Around the seed, until so many are gone. Each is from another route, unless `again`.
WARP CALLED void remove_strings(const Instance& p, Ant& ant, u64 dice, int seed, int strings, int longest,
                                bool again) {
    const auto customer = [&](int k) { return k < 0 ? seed : p.near[i64(seed) * p.width + k] >> 1; };
    const auto may_go = [&](int k) {
        const int route = ant.arcs[customer(k)].route;
        return route != p.slots && (again || !ant.tours[route].dirty);
    };
    for (int k = -1; (k = first_where(k, p.width, may_go)) < p.width; ++k) {
        remove_string(p, ant, dice, customer(k), longest);
        if (is_ruined(ant, strings, longest)) break;
    }
}

WARP void ruin(const Instance& p, Ant& ant, u64 dice, int seed, bool bold) {
    on_one_lane([&] { ant.pool_count = ant.gap_count = 0; });
    if (ant.absent_count) recall_absent(p, ant, seed);
    int longest = LONGEST_STRING;
    while (longest > 1 && !bold && (longest - 1) * ant.vehicles >= p.customers - ant.absent_count) --longest;
    // In sixteenths of a string: shorter routes lose more strings, so that as many are removed.
    const int reach = int(f32(64 * MEAN_REMOVED) / f32(1 + longest)) - 16;
    const int strings = lesser(1 + (below(dice, STRINGS, 0, reach) >> 4), MOST_STRINGS);
    remove_strings(p, ant, dice, seed, strings, longest, false);
    if (ant.gap_count) reshape(p, ant, dice);
    // Where few routes pass, as in a town that one van serves, a route loses several strings.
    if (!is_ruined(ant, strings, longest) && chance(dice, STRINGS, 1, AGAIN_CHANCE))
        remove_strings(p, ant, dice, seed, strings, longest, true);
    if (WALK && p.flexible && chance(dice, DEPART, 0, 500)) {
        // The routes are walked side by side, and then added to the ant's totals.
        across(ant.dirty_tour_count, [&](int k) { depart_promptly(p, ant, ant.dirty_tours[k]); });
        on_one_lane([&] {
            for (int k = 0; k < ant.dirty_tour_count; ++k) settle(p, ant, ant.dirty_tours[k]);
        });
    }
}
