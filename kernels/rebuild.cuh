// An ant ruins and recreates its plan step after step, and anneals.
#pragma once
#include "recreate.cuh"
#include "ruin.cuh"

WARP bool acceptable(const Instance& p, const Ant& ant, f32 threshold, int vehicles_before) {
    if (ant.mode != RELAXED && (ant.overload > ant.kept_overload || ant.excess > ant.kept_excess)) return false;
    if (ant.missing < ant.kept_missing) return true;
    if (ant.mode == SQUEEZE) {
        const i64 burden = added_burden(p, ant, ant.pool_count);
        if (burden != 0) return burden < 0;
    }
    if (ant.missing > ant.kept_missing) return false;
    if (p.fewest_vehicles && ant.mode != SQUEEZE) {
        if (ant.vehicles > greater(vehicles_before, ant.best_vehicles)) return false;
        if (ant.vehicles < ant.best_vehicles && is_best(p, ant)) return true;
    }
    return worsening(ant) < threshold;
}

// The lanes find those who came or went. The list's order counts, so they are entered one by one.
WARP void list_absent(const Instance& p, Ant& ant) {
    const auto has_changed = [&](int k) {
        return (ant.arcs[ant.pool[k]].route == p.slots) != (ant.absent_at[ant.pool[k]] >= 0);
    };
    for (int k = 0; (k = first_where(k, ant.pool_count, has_changed)) < ant.pool_count; ++k) {
        on_one_lane([&] {
            const int customer = ant.pool[k], at = ant.absent_at[customer];
            if (at < 0) {
                ant.absent[ant.absent_count] = customer, ant.absent_at[customer] = ant.absent_count;
                ++ant.absent_count;
            } else {
                const int moved = ant.absent[--ant.absent_count];
                ant.absent[at] = moved, ant.absent_at[moved] = at;
                ant.absent_at[customer] = -1;
            }
        });
    }
}

WARP void accept(const Instance& p, Ant& ant) {
    if (is_best(p, ant)) on_one_lane([&] { mark_best(ant); });
    else save_best(p, ant);
    list_absent(p, ant);
    keep(p, ant);
}

// A rule's weight rises while the plan breaks it and falls otherwise, so each lasts half the time.
LANE f32 adapt(f32 weight, bool broken) {
    return greater(weight * (broken ? f32(WEIGHT_RISE) : f32(WEIGHT_FALL)), f32(LEAST_WEIGHT));
}

WARP void step(const Instance& p, Ant& ant) {
    const u64 dice = roll(ant);
    const int seed = choose_seed(p, ant, dice);
    const f32 spacing = p.sites[seed].spacing;
    const f32 threshold = ant.temperature * spacing * p.exponential[quantile(dice, THRESHOLD, 0)];
    const bool bold = chance(dice, BOLD, 0, p.boldness), relaxed = ant.mode == RELAXED || bold;
    const int vehicles_before = ant.vehicles;
    on_one_lane([&] {
        ant.load_price = relaxed ? ant.load_weight * p.typical_load_price : FORBIDDING;
        ant.time_price = relaxed ? ant.time_weight * p.typical_time_price : FORBIDDING;
        ant.kept_cost = ant.cost, ant.kept_overload = ant.overload, ant.kept_excess = ant.excess;
        ant.kept_missing = ant.missing;
    });
    ruin(p, ant, dice, seed, bold);
    const bool whole = recreate(p, ant, dice, threshold, f32(RESERVE) * p.typical_cost * spacing, bold);
    if (WALK && whole)
        for (int k = 0; k < ant.dirty_tour_count; ++k) schedule(p, ant, ant.dirty_tours[k]);
    if (whole && acceptable(p, ant, threshold, vehicles_before)) {
        accept(p, ant);
    } else {
        undo(p, ant);
        on_one_lane([&] { ant.cost = ant.kept_cost, ant.missing = ant.kept_missing; });
    }
    if (ant.mode == SQUEEZE) across(ant.absent_count, [&](int k) { ++ant.burdens[ant.absent[k]]; });
    on_one_lane([&] {
        if (ant.mode == RELAXED) {
            ant.load_weight = adapt(ant.load_weight, ant.overload > 0);
            ant.time_weight = adapt(ant.time_weight, ant.excess > 0);
        }
        ant.temperature *= ant.cooling;
        ++ant.step;
    });
}

WARP void rebuild(const Instance& p, Ant& ant) {
    if (ant.fresh) load_plan(p, ant);
    for (int k = 0; k < ant.steps; ++k) {
        if (ant.mode == SQUEEZE && ant.missing <= ant.goal) break;
        step(p, ant);
        if (ant.mode == RELAXED && greater(ant.load_weight, ant.time_weight) > f32(MOST_WEIGHT)) {
            // No price brings it back to valid plans, so it returns to its best and stays among them.
            store_plan(p, ant);
            load_plan(p, ant);
            on_one_lane([&] { ant.mode = STRICT; });
        }
    }
    store_plan(p, ant);
}
