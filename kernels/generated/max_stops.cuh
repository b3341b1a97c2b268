// Generated from gpuaco/core/rules/max_stops.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// A route serves no more customers than its vehicle's `max_stops`.
//
// Each stop too many is an overload of `Instance.stop_load`, so an ant prices it like one customer's goods.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "layout.cuh"

#ifndef VARIANT_MAX_STOPS
#define VARIANT_MAX_STOPS 0
#endif
constexpr bool MAX_STOPS = VARIANT_MAX_STOPS;

LANE i64 stops_overload(Instance* p, Totals* totals) {
    return p->stop_load * i64(greater(totals->size - p->vehicle_types[totals->vehicle_type].max_stops, 0));
}

LANE i64 added_stops_overload(Instance* p, Totals* totals, int stops) {
    return p->stop_load * added_excess(stops, p->vehicle_types[totals->vehicle_type].max_stops - totals->size);
}
