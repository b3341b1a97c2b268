// Generated from gpuaco/core/rich/breaks.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Chooses the leg on which each break falls. A break starts as soon as its window and its leg allow.
#pragma once
#include "../warp.cuh"
#include "calls.cuh"
#include "fees.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "profiles.cuh"
#include "shipments.cuh"

#ifndef VARIANT_BREAKS
#define VARIANT_BREAKS 0
#endif
constexpr bool BREAKS = VARIANT_BREAKS;
constexpr int UNDECIDED = -1;
constexpr int NOT_TAKEN = -2;

// When the vehicle goes on, and the driving that is then left of its leg.
LANE Tuple<i64, i64> after_break(Instance* p, Shift* shift, Break* rest, i64 leave, i64 driving) {
    i64 start = greater(leave, rest->open);
    return {start + rest->duration, greater(driving - driven_between(p, shift, leave, start), 0)};
}

// Drives to a call and makes it. Returns when the vehicle leaves, the time warp and the late fee.
LANE Tuple<i64, i64, i64> pass_call(Instance* p, Shift* shift, Call* call, i64 leave, i64 driving) {
    i64 ready;
    i64 close;
    unpack(window_for(p, call, own_drive(p, shift, leave, driving)), ready, close);
    i64 start = lesser(ready, close);
    i64 late = 0;
    if (p->has_fees && call->kind == SERVICE) {
        late = fee(p->preferences[call->node].late_rate, greater(start - p->preferences[call->node].close, 0));
    }
    return {start + call->service, ready - start, late};
}

// How many legs to drive before the pending break, or NOT_TAKEN if the route ends in time.
//
// Two drivers go ahead until the break can be put off no longer. One never takes it. The other has taken it
// where that has left the least time warp, then the earliest time, and then the least to regret: late fees,
// and shipments aboard whose rides are limited.
LANE OUT_OF_LINE int legs_before_break(Instance* p, State* state, Insertion* way, Timetable* table, Call* now, i64 leave, i64 driving) {
    Break* rest = &p->breaks[table->pending];
    Shift* shift = &p->shifts[table->vehicle_type];
    Call calls[1] = {};
    calls[0] = *now;
    Call* call = &calls[0];
    int legs = 0;
    int chosen = NOT_TAKEN;
    i64 warp = 0;
    i64 regret = 0;
    int rides = 0;
    i64 best_leave = NEVER;
    i64 best_warp = NEVER;
    i64 best_regret = 0;
    while (true) {
        if (chosen != NOT_TAKEN) {
            i64 added;
            i64 late;
            unpack(pass_call(p, shift, call, best_leave, call->driving), best_leave, added, late);
            best_warp = best_warp + added;
            best_regret = best_regret + late;
        }
        i64 onward;
        i64 plain_warp;
        i64 plain_late;
        unpack(pass_call(p, shift, call, leave, driving), onward, plain_warp, plain_late);
        if (call->kind == HOME && onward + plain_warp <= rest->latest) {
            return NOT_TAKEN;
        }
        bool is_last = call->kind == HOME || onward > rest->latest;
        if (is_last || onward > rest->open) {
            i64 resumed;
            i64 left;
            unpack(after_break(p, shift, rest, leave, driving), resumed, left);
            i64 time;
            i64 added;
            i64 late;
            unpack(pass_call(p, shift, call, resumed, left), time, added, late);
            added = added + warp;
            late = late + regret + rides;
            bool is_tie = added == best_warp && time == best_leave;
            if (added < best_warp || (added == best_warp && time < best_leave) || (is_tie && late < best_regret)) {
                chosen = legs;
                best_leave = time;
                best_warp = added;
                best_regret = late;
            }
        }
        if (is_last) {
            return chosen;
        }
        if (SHIPMENTS && call->kind == SERVICE && p->jobs[call->node].ride != NO_RIDE) {
            rides += p->jobs[call->node].leader == call->node ? 1 : -1;
        }
        leave = onward;
        warp = warp + plain_warp;
        regret = regret + plain_late;
        legs = legs + 1;
        next_call(p, state, way, table->vehicle_type, call);
        driving = call->driving;
    }
}

// Drives to a call, with the breaks that fall on the way. Returns when the vehicle is ready for it.
LANE i64 take_breaks(Instance* p, State* state, Insertion* way, Timetable* table, Call* call, i64 leave) {
    Shift* shift = &p->shifts[table->vehicle_type];
    i64 driving = call->driving;
    i64 waited = table->waited;
    while (table->pending < shift->break_end) {
        Break* rest = &p->breaks[table->pending];
        if (table->legs_left == UNDECIDED && table->departure < rest->excused_from) {
            table->legs_left = legs_before_break(p, state, way, table, call, leave, driving);
        }
        if (table->legs_left > 0) {
            table->legs_left -= 1;
            break;
        }
        if (table->legs_left == 0) {
            table->time_warp += greater(leave - rest->close, 0);
            table->push = lesser(table->push, greater(rest->close - leave, 0) + waited);
            table->waited += greater(rest->open - own_drive(p, shift, leave, driving), 0);
            unpack(after_break(p, shift, rest, leave, driving), leave, driving);
        } else if (table->legs_left == NOT_TAKEN) {
            table->excused_until = lesser(table->excused_until, rest->close);
        }
        table->pending += 1;
        table->legs_left = UNDECIDED;
    }
    return own_drive(p, shift, leave, driving);
}
