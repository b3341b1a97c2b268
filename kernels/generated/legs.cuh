// Generated from gpuaco/core/legs.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Distances and travel times between places.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "lengths.cuh"

#ifndef VARIANT_SPARSE
#define VARIANT_SPARSE 0
#endif
constexpr bool SPARSE = VARIANT_SPARSE;

// Without matrices, one number is both the distance and the duration.
LANE OUT_OF_LINE i64 computed_leg(Instance* p, int source, int target) {
    if (target == p->places - 1) {
        return 0;
    }
    f64 length = length_between(p->points + 3 * source, p->points + 3 * target, p->diameter, p->rounding);
    return i64(lesser(length * p->length_scale + 0.99, f64(p->horizon)));
}

LANE i64 cell(Instance* p, i64* matrix, int row, int column);

LANE i64 distance(Instance* p, int source, int target) {
    if (SPARSE && !p->tabulated) {
        return computed_leg(p, source, target);
    }
    return cell(p, p->distances, source, target);
}

// The same as `distance`, and quicker when the target is fixed.
LANE i64 distance_in(Instance* p, int source, int target) {
    if (SPARSE && !p->tabulated) {
        return computed_leg(p, source, target);
    }
    return cell(p, p->distances_in, target, source);
}

// The travel time of a leg whose distance is `length`.
LANE i64 duration(Instance* p, int source, int target, i64 length) {
    return SPARSE ? length : cell(p, p->durations, source, target);
}

LANE i64 duration_in(Instance* p, int source, int target, i64 length) {
    return SPARSE ? length : cell(p, p->durations_in, target, source);
}

LANE i64 travel_time(Instance* p, int source, int target) {
    return duration(p, source, target, distance(p, source, target));
}

#include "../legs.cuh"
