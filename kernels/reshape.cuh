// Changes that reinsertion cannot make. The gaps that a step has just cut give them room to be valid.
#pragma once
#include "random.cuh"
#include "routes.cuh"

// Each change returns this, or the other route that it changed, or failing that the first gap's own.
constexpr int UNCHANGED = -1;

LANE i64 load_up_to(const Instance& p, const Ant& ant, int node) {
    i64 load = 0;
    for (; node < p.customers; node = ant.arcs[node].prev) load += p.sites[node].demand;
    return load;
}

LANE bool joins_in_time(const Instance& p, const Arc& head, const Arc& tail) {
    const i64 length = distance(p, head.source, tail.target);
    return head.leave + duration(p, head.source, tail.target, length) <= tail.due;
}

// If loads and windows allow. Where direction hardly matters, the second route may be turned round.
// Even lanes check the first route, and odd lanes the second.
WARP int trade_tails(const Instance& p, Ant& ant, u64 dice, int first, int second) {
    const Arc &one = ant.arcs[first], &other = ant.arcs[second];
    if (one.route == other.route) return UNCHANGED;
    const bool backwards = p.reversible && chance(dice, RESHAPE, 1, 500);
    const bool timed = !WALK && p.timed && !backwards, odd = lane() & 1;
    if (timed && lanes_where(!joins_in_time(p, odd ? other : one, odd ? one : other))) return UNCHANGED;
    const Tour &one_tour = ant.tours[one.route], &other_tour = ant.tours[other.route];
    const i64 load = load_up_to(p, ant, odd ? second : first);
    const i64 given = p.kinds[one_tour.kind].capacity - one_tour.room - from_lane(0, load);
    i64 taken = from_lane(1, load);
    if (!backwards) taken = p.kinds[other_tour.kind].capacity - other_tour.room - taken;
    if (taken - given < -other_tour.room || taken - given > one_tour.room) return UNCHANGED;
    on_one_lane([&] {
        const int head = p.customers + other.route, joint = backwards ? other.next : second;
        if (backwards) reverse(ant, head, ant.arcs[head].prev);
        swap_tails(p, ant, first, joint);
    });
    return other.route;
}

// Gives the tail to another vehicle.
WARP int divide(const Instance& p, Ant& ant, u64 dice, int first) {
    const int kind = below(dice, KIND, 0, p.kind_count);
    if (ant.vehicles >= ant.fleet || !available(p, ant, kind) || ant.arcs[first].next >= p.customers)
        return UNCHANGED;
    const int head = open_route(p, ant, kind);
    on_one_lane([&] { swap_tails(p, ant, first, head); });
    return head - p.customers;
}

// Reverses the stretch between the gap and a near customer on the same route.
WARP int turn(const Instance& p, Ant& ant, u64 dice, int first) {
    const int column = below(dice, PARTNER, 0, lesser(p.width, TURN_REACH));
    const int second = ant.arcs[p.near[i64(ant.pool[0]) * p.width + column] >> 1].prev;
    const int route = ant.arcs[first].route;
    if (second == first || ant.arcs[second].route != route) return UNCHANGED;
    on_one_lane([&] {
        int node = first;
        while (node != second && ant.arcs[node].next < p.customers) node = ant.arcs[node].next;
        if (node == second) reverse(ant, first, second);
        else reverse(ant, second, first);
    });
    return route;
}

// Takes a vehicle of another kind: a spare one, or that of a route which gets this one's.
WARP int change_kind(const Instance& p, Ant& ant, u64 dice, int route, int nearby) {
    const int kind = below(dice, KIND, 0, p.kind_count);
    Tour& tour = ant.tours[route];
    if (kind == tour.kind || tour.size == 0) return UNCHANGED;
    if (available(p, ant, kind)) {
        on_one_lane([&] { tour.kind = kind; });
        return route;
    }
    const int start = chance(dice, PARTNER, 0, 500) ? nearby : below(dice, PARTNER, 1, ant.top);
    const auto holder = [&](int k) { return k < ant.top ? k : k - ant.top; };
    const int found = first_where(start, start + ant.top, [&](int k) { return ant.tours[holder(k)].counted == kind; });
    if (found == start + ant.top) return UNCHANGED;
    on_one_lane([&] { ant.tours[holder(found)].kind = tour.kind, tour.kind = kind; });
    return holder(found);
}

WARP void reshape(const Instance& p, Ant& ant, u64 dice) {
    const int first = ant.gaps[0], second = ant.gaps[ant.gap_count - 1];
    const int route = ant.arcs[first].route, pick = below(dice, RESHAPE, 0, 1000);
    int other = UNCHANGED;
    if (pick < TAILS_CHANCE) other = trade_tails(p, ant, dice, first, second);
    else if (pick < TAILS_CHANCE + DIVIDE_CHANCE) other = divide(p, ant, dice, first);
    else if (pick < TAILS_CHANCE + DIVIDE_CHANCE + KIND_CHANCE)
        other = change_kind(p, ant, dice, route, ant.arcs[second].route);
    else if (pick >= 1000 - TURN_CHANCE && p.reversible) other = turn(p, ant, dice, first);
    if (other != UNCHANGED) {
        refresh(p, ant, route);
        if (other != route) refresh(p, ant, other);
    }
}
