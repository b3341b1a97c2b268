// Generated from gpuaco/core/rich/loads.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A trip sets out with its customers' demand, and each stop then changes the load, which must always fit.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "insertion.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"

// A customer's demand, and the change in the load at its stop.
LANE Tuple<i64, i64> goods_of(Instance* p, int customer, int dimension) {
    if (dimension == 0) {
        return {p->customers[customer].demand, p->jobs[customer].change};
    }
    int extra = dimension - 1;
    return {load_row(p, p->extra_demands, customer)[extra], load_row(p, p->extra_changes, customer)[extra]};
}

// The greatest overload on each trip, added up over the trips and over the dimensions from `first` on.
LANE OUT_OF_LINE i64 walked_overload(Instance* p, State* state, Insertion* way, int vehicle_type, int first) {
    i64 overload = 0;
    #pragma unroll 1
    for (int dimension = first, dimension_end = 1 + p->extra_dimensions; dimension < dimension_end; ++dimension) {
        i64 capacity = p->vehicle_types[vehicle_type].capacity;
        if (dimension > 0) {
            capacity = load_row(p, p->extra_capacities, vehicle_type)[dimension - 1];
        }
        int node = node_after(state, way, way->head);
        i64 loaded = 0;
        i64 gained = 0;
        i64 peak = 0;
        while (node < p->customer_count) {
            i64 demand;
            i64 change;
            unpack(goods_of(p, node, dimension), demand, change);
            loaded = loaded + demand;
            gained = gained + change;
            peak = greater(peak, gained);
            int follower = node_after(state, way, node);
            if (follower >= p->customer_count || reload_after(state, way, node) > 0) {
                overload += greater(loaded + peak - capacity, 0);
                loaded = 0;
                gained = 0;
                peak = 0;
            }
            node = follower;
        }
    }
    return overload;
}
