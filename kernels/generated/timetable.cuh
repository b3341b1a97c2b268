// Generated from gpuaco/core/rich/timetable.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Times a whole route from a given departure, under every rule that involves time.
#pragma once
#include "../warp.cuh"
#include "breaks.cuh"
#include "calls.cuh"
#include "fees.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "profiles.cuh"
#include "shipments.cuh"
#include "variances.cuh"
#include "wages.cuh"

// How much later this stop would have the route depart, and how much later it could at no cost.
LANE void note_preference(Instance* p, Timetable* table, int customer, i64 start) {
    Preference* preferred = &p->preferences[customer];
    if (preferred->late_rate > f32(0)) {
        table->free_push = lesser(table->free_push, greater(preferred->close - start, 0) + table->waited);
    }
    if (preferred->early_rate > f32(0) && start < preferred->open) {
        table->wish = greater(table->wish, preferred->open - start + table->waited);
    }
}

// Adds the call's wait, fees and time warp. Returns its start, and the variance of its end.
LANE Tuple<i64, f32> make_call(Instance* p, Timetable* table, Call* call, i64 arrival, f32 variance) {
    i64 ready;
    i64 close;
    unpack(window_for(p, call, arrival), ready, close);
    i64 late = 0;
    i64 early = 0;
    if (VARIABLE_TIMES && p->has_variances && call->kind == SERVICE) {
        i64 leave;
        i64 time_warp;
        unpack(serve_uncertain(p, call->node, arrival, variance), leave, variance, late, early, time_warp);
        ready = leave - call->service + time_warp;
    } else if (VARIABLE_TIMES && p->has_variances && call->kind == LOADING) {
        unpack(wait_until(p, call->open, arrival, variance), ready, variance);
        variance += p->service_variance * f32(call->service);
    } else if (p->has_fees && call->kind == SERVICE) {
        unpack(fees_at(p, call->node, arrival, ready, close), late, early);
    }
    i64 start = lesser(ready, close);
    table->late += late;
    table->early += early;
    table->time_warp += ready - start;
    table->waited += ready - arrival;
    table->push = lesser(table->push, close - start + table->waited);
    if (p->has_fees && call->kind == SERVICE) {
        note_preference(p, table, call->node, start);
    }
    return {start, variance};
}

// Fills a table whose `vehicle_type` and `broken` are set. Gives up at a time warp above `most`.
LANE OUT_OF_LINE void walk_route(Instance* p, State* state, Insertion* way, Timetable* table, i64 departure, i64 most) {
    Call calls[1] = {};
    int vehicle_type = table->vehicle_type;
    Shift* shift = &p->shifts[vehicle_type];
    Call* call = &calls[0];
    i64 leave = departure;
    f32 variance = f32(0);
    table->time_warp = 0;
    table->ride_overrun = 0;
    table->driving = 0;
    table->late = 0;
    table->early = 0;
    table->waited = 0;
    table->wish = 0;
    table->length = 0;
    table->departure = departure;
    table->push = p->vehicle_types[vehicle_type].last_departure - departure;
    table->free_push = NEVER;
    table->excused_until = NEVER;
    table->pending = shift->first_break;
    table->legs_left = UNDECIDED;
    first_call(p, state, way, vehicle_type, call);
    while (table->time_warp <= most) {
        i64 arrival;
        if (BREAKS && table->pending < shift->break_end) {
            arrival = take_breaks(p, state, way, table, call, leave);
        } else {
            arrival = own_drive(p, shift, leave, call->driving);
        }
        if (VARIABLE_TIMES) {
            variance += p->travel_variance * f32(arrival - leave);
        }
        table->driving += call->driving;
        table->length += call->length;
        i64 start;
        unpack(make_call(p, table, call, arrival, variance), start, variance);
        leave = start + call->service;
        if (call->kind == HOME) {
            leave = arrival;
            break;
        }
        if (SHIPMENTS && call->kind == SERVICE && p->jobs[call->node].ride != NO_RIDE && table->broken == 0) {
            // Mean times are a little too late, and a wait on the way would take that off the ride.
            i64 caution = VARIABLE_TIMES && p->has_variances ? table->waited >> 13 : 0;
            i64 too_long = ride_overrun(p, state, call->node, start + caution, leave + caution);
            table->ride_overrun += too_long;
        }
        next_call(p, state, way, vehicle_type, call);
    }
    table->time_warp += greater(leave - table->excused_until, 0);
    table->lasts = greater(leave - departure, 0);
    charge_for_duration(p, table);
}
