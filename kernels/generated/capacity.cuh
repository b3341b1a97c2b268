// Generated from gpuaco/core/rules/capacity.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route's load is at most its vehicle's capacity, in the first dimension and in any extra ones.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

#ifndef VARIANT_DIMENSIONS
#define VARIANT_DIMENSIONS 0
#endif
constexpr bool DIMENSIONS = VARIANT_DIMENSIONS;

// How much of an amount goes over a limit under which there is this much room, perhaps less than none.
LANE i64 added_excess(i64 amount, i64 room) {
    return greater(lesser(amount - room, amount), 0);
}

// One customer's, vehicle type's or route's amounts in the extra dimensions.
LANE i64* load_row(Instance* p, i64* table, int row) {
    return table + i64(row) * p->extra_dimensions;
}

LANE void add_loads(Instance* p, i64* loads, int customer, int sign) {
    i64* demands = load_row(p, p->extra_demands, customer);
    #pragma unroll 1
    for (int d = 0; d < p->extra_dimensions; ++d) {
        loads[d] += sign * demands[d];
    }
}

LANE void clear_loads(Instance* p, i64* loads) {
    #pragma unroll 1
    for (int d = 0; d < p->extra_dimensions; ++d) {
        loads[d] = 0;
    }
}

LANE void copy_loads(Instance* p, i64* target, i64* source, int route) {
    #pragma unroll 1
    for (int at = route * p->extra_dimensions, at_end = (route + 1) * p->extra_dimensions; at < at_end; ++at) {
        target[at] = source[at];
    }
}

LANE i64 extra_overload(Instance* p, int vehicle_type, i64* loads) {
    i64* capacities = load_row(p, p->extra_capacities, vehicle_type);
    i64 overload = 0;
    #pragma unroll 1
    for (int d = 0; d < p->extra_dimensions; ++d) {
        overload += greater(loads[d] - capacities[d], 0);
    }
    return overload;
}

LANE i64 added_extra_overload(Instance* p, int vehicle_type, i64* loads, int customer) {
    i64* capacities = load_row(p, p->extra_capacities, vehicle_type);
    i64 overload = 0;
    i64* demands = load_row(p, p->extra_demands, customer);
    #pragma unroll 1
    for (int d = 0; d < p->extra_dimensions; ++d) {
        overload += added_excess(demands[d], capacities[d] - loads[d]);
    }
    return overload;
}
