// Generated from gpuaco/core/rich/solo.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The price of a new route for one job.
#pragma once
#include "../warp.cuh"
#include "insertion.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "leaving.cuh"
#include "loads.cuh"
#include "profiles.cuh"
#include "reloads.cuh"
#include "several_windows.cuh"
#include "totals.cuh"
#include "variant.cuh"

// The vehicle has the skills.
LANE f32 price_solo(Instance* p, State* state, int customer, int vehicle_type) {
    VehicleType* vehicle = &p->vehicle_types[vehicle_type];
    Shift* shift = &p->shifts[vehicle_type];
    Insertion ways[1] = {};
    Totals sums[1] = {};
    Insertion* way = &ways[0];
    Totals* totals = &sums[0];
    int head = p->customer_count + p->max_routes;
    insert_together(p, way, head, customer, head, head);
    i64 start;
    i64 time_warp;
    unpack(first_trip(p, vehicle, shift, p->jobs[customer].release), start, time_warp);
    int node = customer;
    int place = vehicle->start;
    i64 time = start + vehicle->via_service;
    totals->vehicle_type = vehicle_type;
    totals->distance = vehicle->lead_distance;
    totals->size = 0;
    totals->broken = 0;
    totals->late = 0;
    totals->early = 0;
    while (true) {
        int target = node == head ? vehicle->end : p->customers[node].place;
        i64 length;
        i64 driving;
        unpack(own_leg(p, shift, place, target), length, driving);
        totals->distance += length;
        time = own_drive(p, shift, time, driving);
        if (node == head) {
            break;
        }
        i64 missed;
        unpack(pass_stop(p, node, time), time, missed);
        totals->size += 1;
        place = target;
        time_warp = time_warp + missed;
        node = node_after(state, way, node);
    }
    totals->time_warp = time_warp + greater(time - vehicle->due, 0);
    totals->room = -walked_overload(p, state, way, vehicle_type, 0);
    i64 wages = 0;
    i64 overrun = 0;
    if (TIMETABLE && p->has_timetable) {
        Timetable tables[1] = {};
        Timetable* table = &tables[0];
        table->vehicle_type = vehicle_type;
        table->broken = 0;
        time_route(p, state, way, tables);
        totals->time_warp = table->time_warp;
        totals->late = table->late;
        totals->early = table->early;
        wages = table->wages;
        overrun = table->overrun;
    }
    f32 price = f32(route_cost(p, totals, wages)) + state->time_price * f32(route_excess(p, totals, overrun));
    return price + state->load_price * f32(route_overload(p, totals, p->extra_demands));
}
