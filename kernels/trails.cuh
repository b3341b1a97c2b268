// Evaporation and deposit, by a whole block, and the levels that an ant reads.
#pragma once
#include "layout.cuh"
#include "warp.cuh"

// To about six digits, from + - * / alone, since libraries differ in the last.
LANE f32 logarithm(f32 x) {
    const int bits = float_bits(x);
    const f32 mantissa = f32((bits & 0x7FFFFF) | 0x800000) * f32(1.0 / (1 << 23));
    const f32 z = (mantissa - f32(1)) / (mantissa + f32(1)), square = z * z;
    const f32 series = f32(2.0 / 3) + square * (f32(2.0 / 5) + square * (f32(2.0 / 7) + square * f32(2.0 / 9)));
    return f32((bits >> 23) - 127) * f32(0.6931471805599453) + z * (f32(2) + square * series);
}

LANE i64 row_of(const Trails& trails, int customer) { return i64(customer) * (trails.width + 2); }

// The first column of a customer's row that leads to `target`, or NONE.
LANE int column_of(const Trails& trails, int customer, int target) {
    const int* successors = trails.successors + i64(customer) * trails.width;
#pragma unroll 1
    for (int k = 0; k < trails.width; ++k)
        if (successors[k] == target) return k;
    return NONE;
}

LANE void reinforce(const Trails& trails, const Deposit& deposit, int customer, int column) {
    f32& level = trails.levels[row_of(trails, customer) + column];
    level = level * deposit.keep + deposit.add;
}

// A warp to a route and a lane to a stop. A plan has each arc once, so no two threads meet at a level.
// An arc that is not among the candidates carries no trail.
LANE void lay(const Trails& trails, const Deposit& deposit) {
    const int *ends = deposit.plan + (1 + trails.slots), *stops = ends + trails.slots;
    for (int route = threadIdx.x / LANES; route < deposit.plan[0]; route += blockDim.x / LANES) {
        const int start = route > 0 ? ends[route - 1] : 0, last = ends[route] - 1;
        for (int at = start + lane(); at <= last; at += LANES) {
            if (at == start) reinforce(trails, deposit, stops[at], trails.width);
            int column = trails.width + 1;
            if (at < last) column = trails.dense ? stops[at + 1] : column_of(trails, stops[at], stops[at + 1]);
            if (column != NONE) reinforce(trails, deposit, stops[at], column);
        }
    }
}

// Every thread of the block calls it.
__device__ inline void update_trails(const Update& update) {
    const Trails trails = *update.trails;
    const i64 count = row_of(trails, trails.customers);
    for (i64 at = threadIdx.x; at < count; at += blockDim.x)
        trails.levels[at] = trails.levels[at] * update.keep + update.add;
    __syncthreads();
    for (int k = 0; k < update.deposit_count; ++k) {
        lay(trails, update.deposits[k]);
        __syncthreads();
    }
    for (i64 at = threadIdx.x; at < count; at += blockDim.x) {
        const f32 level = lesser(greater(trails.levels[at], update.least), update.most);
        trails.levels[at] = level;
        trails.weights[at] = trails.appeals[at] + trails.exponent * logarithm(level);
    }
    __syncthreads();
    for (int customer = threadIdx.x; customer < trails.customers; customer += blockDim.x)
        trails.weights[count + customer] = trails.weights[row_of(trails, customer) + trails.width];
}

// Sparse trails only. A part reads its whole's trails, so arcs are named by their places.
LANE f32 one_way(const Instance& p, const Trails& trails, int source, int target) {
    source -= p.first_place, target -= p.first_place;
    const bool from_customer = 0 <= source && source < trails.customers;
    const bool to_customer = 0 <= target && target < trails.customers;
    if (!from_customer) return to_customer ? trails.levels[row_of(trails, target) + trails.width] : f32(0);
    const int column = to_customer ? column_of(trails, source, target) : trails.width + 1;
    return column == NONE ? f32(0) : trails.levels[row_of(trails, source) + column];
}

LANE CALLED f32 level_between(const Instance& p, const Trails& trails, int source, int target) {
    const f32 level = one_way(p, trails, source, target);
    return p.reversible ? level + one_way(p, trails, target, source) : level;
}
