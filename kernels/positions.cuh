// The functions that gpuaco/core/positions.py marks `by_hand`. Its generated header includes this.
#pragma once

WARP OUT_OF_LINE int cheapest_type(Instance* p, State* state, int customer, f32 bound) {
    return cheapest_of(p->type_count, bound, [&](int k, f32 least) {
        return available(p, state, k) ? price_alone(p, state, customer, k) : least;
    });
}

WARP int cheapest_anywhere(Instance* p, State* state, int customer, f32 bound) {
    return cheapest_of(p->customer_count + state->route_count, bound, [&](int after, f32 least) {
        const bool on_route = state->routes[state->arcs[after].route].size > 0;
        return on_route ? price_after(p, state, customer, after, least) : least;
    });
}

// A lower bound never makes this true.
LANE bool promising(Instance* p, State* state, int customer, int after, f32 bound) {
    if (!may_fit_load(p, state, customer, after, tolerance(bound, state->load_price))) return false;
    const bool timed = (WINDOWS || RICH) && p->has_windows;
    return !timed || may_fit_time(p, state, customer, after, tolerance(bound, state->time_price));
}

// Positions in the twin's order: from k = -MOST_STRINGS both ends of the routes just changed, and from 0 `near`.
LANE int candidate(Instance* p, State* state, const int* near, int k) {
    if (k >= p->width) return NOWHERE;
    if (k >= 0) return node_before(state, near[k]);
    const int end = k + MOST_STRINGS;
    if (end / 2 >= state->dirty_route_count) return NOWHERE;
    const int head = p->customer_count + state->dirty_routes[end / 2], last = state->arcs[head].prev;
    return last == head ? NOWHERE : end & 1 ? last : head;
}

// The lanes price 32 positions at once: first the ends and one block, and then as many blocks as fit. The
// blocks are then judged in turn, each under the bound that the one before it left, as the twin does.
WARP OUT_OF_LINE int cheapest_position(Instance* p, Ant* ant, int customer, f32 bound, int overlooked) {
    static_assert(MOST_STRINGS % 2 == 0 && MOST_STRINGS + BLOCK <= LANES);
    State* state = &ant->state;
    int *near = neighbours_of(p, customer), position = NOWHERE;
    bool searching = true;
    for (int first = -MOST_STRINGS, start = 0; searching; first = start) {
        const int k = first + lane(), after = candidate(p, state, near, k);
        const f32 sifted_at = bound;
        f32 price = bound;
        if (after != NOWHERE && after != overlooked && promising(p, state, customer, after, bound))
            price = price_after(p, state, customer, after, bound);
        if (ant->orders.trail_penalty > f32(0) && price < bound) price += trail_penalty(p, ant, customer, after);
        do {
            bool bids = price < bound && k < start + BLOCK && (k >= start || start == 0);
            if (bids && bound < sifted_at) bids = promising(p, state, customer, after, bound);
            const int winner = cheapest_lane(bids, price);
            if (winner != NONE) position = from_lane(winner, after), bound = from_lane(winner, price);
            start += BLOCK;
            searching = !out_of_reach(p, customer, near, start, bound);
        } while (searching && start + BLOCK <= first + LANES);
    }
    const int alone = overlooked < NOWHERE ? NOWHERE : cheapest_new_route(p, ant, customer, bound);
    return alone == NOWHERE ? position : alone;
}
