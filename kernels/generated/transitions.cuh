// Generated from gpuaco/core/transitions.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The transition rule: how a constructing ant chooses among candidates.
//
// It takes the candidate whose log weight plus a Gumbel variate is largest, which picks each in proportion to
// its weight with no prefix sum. Of equal ranks, the first column wins.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "plans.cuh"
#include "pricing.cuh"
#include "random.cuh"
#include "routes.cuh"
#include "traffic.cuh"
#include "trails.cuh"
#include "tuning.cuh"
#include "windows.cuh"

constexpr int NOBODY = -1;
constexpr int LOWEST_RANK = -2147483648;
constexpr int DONE = 2147483647;

// A 32-bit integer that orders as the weight does, with -0 below +0.
LANE int rank(f32 weight) {
    int bits = float_bits(weight);
    return bits ^ ((bits >> 31) & 2147483647);
}

LANE f32 variate(Instance* p, i64 key, int purpose, int index) {
    return p->gumbel[quantile(key, purpose, index)];
}

// 0 for a choice that takes the best candidate, and otherwise 1.
LANE f32 noise_for(Ant* ant, i64 key) {
    if (ant->orders.greed == f32(0)) {
        return f32(1);
    }
    bool greedy = f32(quantile(key, GREED, 0)) < ant->orders.greed * f32(1 << TABLE_BITS);
    return greedy ? f32(0) : f32(1);
}

LANE bool fits_after(Instance* p, State* state, int customer, int last) {
    return price_after(p, state, customer, last, AFFORDABLE) < AFFORDABLE;
}

LANE bool arrives_early(Instance* p, int place, i64 leave, int customer) {
    Customer* stop = &p->customers[customer];
    return drive(p, leave, travel_time(p, place, stop->place)) < stop->open;
}

// With `last` past the customers: whether every vehicle would, if it left its depot at once.
LANE OUT_OF_LINE bool would_wait(Instance* p, int last, i64 leave, int customer) {
    if (last < p->customer_count) {
        return arrives_early(p, p->customers[last].place, leave, customer);
    }
    bool early = true;
    #pragma unroll 1
    for (int vehicle_type = 0; vehicle_type < p->type_count; ++vehicle_type) {
        VehicleType* vehicle = &p->vehicle_types[vehicle_type];
        early &= arrives_early(p, vehicle->start, first_leave(vehicle), customer);
    }
    return early;
}

// If the ant avoids waiting, a rank moves to the lower half of the range if it waits, else the upper.
LANE int waiting_last(Instance* p, Ant* ant, int ranked, int last, i64 leave, int customer) {
    if (!ant->orders.avoids_waiting) {
        return ranked;
    }
    return (ranked >> 1) + (would_wait(p, last, leave, customer) ? -(1 << 30) : 1 << 30);
}

// With dense trails: ranks everyone into `Scratch.ranks`, lowest if out of reach. Returns the best.
WARP OUT_OF_LINE int favourite(Instance* p, Ant* ant, i64 key, f32 noise, int row, i64 leave, i64 room);

// Whether the ant is put at its plan's first customer, and does not choose it by the trails.
LANE bool is_placed(Ant* ant) {
    return ant->state.vehicles == 0 && ant->orders.trails->scatter > 0;
}

LANE int first_stop_rank(Instance* p, Ant* ant, i64 key, f32 noise, int customer) {
    Trails* trails = ant->orders.trails;
    f32 weight = variate(p, key, CHOICE, customer);
    if (!is_placed(ant)) {
        weight = trails->weights[row_of(trails, p->customer_count) + customer] + noise * weight;
        return waiting_last(p, ant, rank(weight), p->customer_count, 0, customer);
    }
    if (quantile(key, OPEN, 0) < trails->scatter) {
        return rank(weight);
    }
    return rank(trails->heuristics[row_of(trails, customer) + trails->width]);
}

LANE int end_of_span(Instance* p, Ant* ant) {
    return lesser(ant->state.construction.first_waiting + SCAN_SPAN * ant->orders.trails->scan, p->customer_count);
}

// Among the first `Trails.scan` customers that wait.
WARP int best_first_stop(Instance* p, Ant* ant, i64 key, f32 noise);

// Of one of a customer's candidates, if that waits, fits and ranks above `best`; else LOWEST_RANK.
LANE int successor_rank(Instance* p, Ant* ant, i64 key, f32 noise, int last, int column, int best) {
    State* state = &ant->state;
    Trails* trails = ant->orders.trails;
    int customer = trails->successors[i64(last) * trails->width + column];
    if (state->construction.demands[customer] == DONE) {
        return LOWEST_RANK;
    }
    int ranked;
    if (trails->dense) {
        ranked = ant->scratch.ranks[column];
    } else {
        f32 weight = trails->weights[row_of(trails, last) + column] + noise * variate(p, key, CHOICE, column);
        ranked = waiting_last(p, ant, rank(weight), last, state->arcs[last].leave, customer);
    }
    return ranked > best && fits_after(p, state, customer, last) ? ranked : LOWEST_RANK;
}

// The column of the highest `successor_rank`, if that is above `best`; otherwise -1.
WARP int best_column(Instance* p, Ant* ant, i64 key, f32 noise, int last, int best);

// The least of these picks the cheapest vehicle, or draws one in proportion to 1 / price^2.
LANE f32 type_price(Instance* p, Ant* ant, i64 key, int customer, int vehicle_type) {
    if (!available(p, &ant->state, vehicle_type)) {
        return AFFORDABLE;
    }
    f32 price = price_alone(p, &ant->state, customer, vehicle_type);
    if (price < AFFORDABLE && ant->orders.trails->draws_type && p->type_count > 1) {
        f32 luck = variate(p, key, VEHICLE_TYPE, vehicle_type);
        return -(luck - f32(2) * logarithm(greater(price, f32(1))));
    }
    return price;
}

// The vehicle type for a route that starts with this customer, or -1.
WARP OUT_OF_LINE int choose_type(Instance* p, Ant* ant, i64 key, int customer);

#include "../transitions.cuh"
