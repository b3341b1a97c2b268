// Generated from gpuaco/core/rules/shipments.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// One trip serves both ends of a shipment, the pickup first, and the ride between them may be limited.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"

#ifndef VARIANT_SHIPMENTS
#define VARIANT_SHIPMENTS 0
#endif
constexpr bool SHIPMENTS = VARIANT_SHIPMENTS;

LANE int partner_of(Instance* p, int customer) {
    return SHIPMENTS ? p->jobs[customer].partner : NO_PARTNER;
}

LANE bool is_delivery(Instance* p, int customer) {
    return SHIPMENTS && p->jobs[customer].partner == p->jobs[customer].leader;
}

// In a kernel, the lane that is running.
LANE int ride_lane();

LANE i64* own_ride_starts(Instance* p, State* state) {
    return state->ride_starts + i64(ride_lane()) * p->ride_count;
}

// At a pickup, notes when its ride begins. At a delivery, says by how much that is too long.
LANE i64 ride_overrun(Instance* p, State* state, int customer, i64 start, i64 leave) {
    Job* job = &p->jobs[customer];
    i64* starts = own_ride_starts(p, state);
    if (job->leader == customer) {
        starts[job->ride] = leave;
        return 0;
    }
    return greater(start - starts[job->ride] - job->max_ride, 0);
}

#include "../shipments.cuh"
