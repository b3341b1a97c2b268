// Generated from gpuaco/core/trails.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Pheromone trails: evaporation and deposit, and the levels that an ant reads.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

constexpr int NO_COLUMN = -1;

// To about six digits, from + - * / alone, since libraries differ in the last.
LANE f32 logarithm(f32 x) {
    int bits = float_bits(x);
    f32 mantissa = f32((bits & 8388607) | 8388608) * f32(1.0 / 8388608.0);
    f32 z = (mantissa - f32(1)) / (mantissa + f32(1));
    f32 square = z * z;
    f32 series = f32(2.0 / 3) + square * (f32(2.0 / 5) + square * (f32(2.0 / 7) + square * f32(2.0 / 9)));
    return f32((bits >> 23) - 127) * f32(0.6931471805599453) + z * (f32(2) + square * series);
}

LANE i64 row_of(Trails* trails, int customer) {
    return i64(customer) * (trails->width + 2);
}

// The first column of a customer's row that leads to `target`, or NO_COLUMN.
LANE int column_of(Trails* trails, int customer, int target) {
    int* successors = trails->successors + i64(customer) * trails->width;
    #pragma unroll 1
    for (int k = 0, k_end = trails->width; k < k_end; ++k) {
        if (successors[k] == target) {
            return k;
        }
    }
    return NO_COLUMN;
}

LANE void reinforce(Trails* trails, Deposit* deposit, int customer, int column) {
    i64 at = row_of(trails, customer) + column;
    trails->levels[at] = trails->levels[at] * deposit->keep + deposit->add;
}

// On the arc that leaves a route's kth stop. An arc that is not among the candidates carries no trail.
LANE void lay_at(Trails* trails, Deposit* deposit, int* stops, int count, int k) {
    if (k == 0) {
        reinforce(trails, deposit, stops[0], trails->width);
    }
    int column = trails->width + 1;
    if (k + 1 < count) {
        column = trails->dense ? stops[k + 1] : column_of(trails, stops[k], stops[k + 1]);
    }
    if (column != NO_COLUMN) {
        reinforce(trails, deposit, stops[k], column);
    }
}

LANE void evaporate(Update* update, Trails* trails, i64 at) {
    trails->levels[at] = trails->levels[at] * update->keep + update->add;
}

LANE void bound_and_weigh(Update* update, Trails* trails, i64 at) {
    f32 level = lesser(greater(trails->levels[at], update->least), update->most);
    trails->levels[at] = level;
    trails->weights[at] = trails->heuristics[at] + trails->exponent * logarithm(level);
}

LANE void copy_depot_weight(Trails* trails, int customer) {
    f32 weight = trails->weights[row_of(trails, customer) + trails->width];
    trails->weights[row_of(trails, trails->customer_count) + customer] = weight;
}

// The trail kernel.
WARP void update_trails(Update* update);

// Sparse trails only. A part reads its whole's trails, so arcs are named by their places.
LANE f32 level_towards(Instance* p, Trails* trails, int source, int target) {
    source -= p->first_place;
    target -= p->first_place;
    bool to_customer = 0 <= target && target < trails->customer_count;
    if (!(0 <= source && source < trails->customer_count)) {
        return to_customer ? trails->levels[row_of(trails, target) + trails->width] : f32(0);
    }
    int column = to_customer ? column_of(trails, source, target) : trails->width + 1;
    return column == NO_COLUMN ? f32(0) : trails->levels[row_of(trails, source) + column];
}

LANE OUT_OF_LINE f32 level_between(Instance* p, Trails* trails, int source, int target) {
    f32 level = level_towards(p, trails, source, target);
    return p->reversible ? level + level_towards(p, trails, target, source) : level;
}

#include "../trails.cuh"
