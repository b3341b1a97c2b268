// The functions that gpuaco/core/transitions.py marks `by_hand`. Its generated header includes this.
#pragma once

// Only lane k % 32 ever reads or writes `ranks[k]`, so that needs no barrier.
WARP OUT_OF_LINE int favourite(Instance* p, Ant* ant, i64 key, f32 noise, int row, i64 leave, i64 room) {
    Trails* trails = ant->orders.trails;
    const f32 *weights = trails->weights + row_of(trails, row), *deadlines = trails->deadlines + row_of(trails, row);
    const f32 *variates = trails->variates + (key & ((1 << VARIATE_BITS) - 1)), time = f32(leave);
    const int spare = float_bits(f32(room)), *demands = ant->state.construction.demands;
    int* const ranks = ant->scratch.ranks;
    return highest_of(p->customer_count, LOWEST_RANK, [&](int k, int) {
        const int ranked = rank(weights[k] + noise * variates[k]);
        const bool possible = (demands[k] <= spare) & (deadlines[k] >= time);
        return ranks[k] = possible ? waiting_last(p, ant, ranked, row, leave, k) : LOWEST_RANK;
    });
}

// One past the last of the first `scan` customers that wait.
WARP int end_of_scan(Instance* p, Ant* ant) {
    const Construction& construction = ant->state.construction;
    const int end = end_of_span(p, ant);
    for (int first = construction.first_waiting, left = ant->orders.trails->scan; first < end; first += LANES) {
        const bool waits = first + lane() < end && construction.demands[first + lane()] != DONE;
        const unsigned waiting = lanes_where(waits), last = lanes_where(waits && count_before(waiting) + 1 == left);
        if (last) return first + first_of(last) + 1;
        left -= __popc(waiting);
    }
    return end;
}

WARP int best_first_stop(Instance* p, Ant* ant, i64 key, f32 noise) {
    const int first = ant->state.construction.first_waiting;
    const int chosen = highest_of(end_of_scan(p, ant) - first, LOWEST_RANK, [&](int k, int) {
        const bool waits = ant->state.construction.demands[first + k] != DONE;
        return waits ? first_stop_rank(p, ant, key, noise, first + k) : LOWEST_RANK;
    });
    return chosen == NONE ? NOBODY : first + chosen;
}

WARP int best_column(Instance* p, Ant* ant, i64 key, f32 noise, int last, int best) {
    return highest_of(ant->orders.trails->width, best,
                      [&](int k, int highest) { return successor_rank(p, ant, key, noise, last, k, highest); });
}

WARP OUT_OF_LINE int choose_type(Instance* p, Ant* ant, i64 key, int customer) {
    return cheapest_of(p->type_count, AFFORDABLE, [&](int k, f32) { return type_price(p, ant, key, customer, k); });
}
