// Generated from gpuaco/core/rich/leaving.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Chooses when a rich route departs.
#pragma once
#include "../warp.cuh"
#include "breaks.cuh"
#include "insertion.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "timetable.cuh"
#include "wages.cuh"

constexpr int MOST_JUMPS = 8;
constexpr int COARSE_GRID_BITS = 3;
constexpr int REFINEMENTS = 10;

LANE i64 table_excess(Timetable* table) {
    return table->time_warp + table->overrun;
}

LANE i64 table_cost(Timetable* table) {
    return table->wages + table->late + table->early;
}

LANE bool is_better_table(Timetable* one, Timetable* other) {
    if (table_excess(one) != table_excess(other)) {
        return table_excess(one) < table_excess(other);
    }
    return table_cost(one) < table_cost(other);
}

// With a `via`, it is the loading call that waits for the goods.
LANE i64 earliest_departure(Instance* p, State* state, Insertion* way, Timetable* table) {
    VehicleType* vehicle = &p->vehicle_types[table->vehicle_type];
    if (p->shifts[table->vehicle_type].has_via != 0) {
        return vehicle->first_departure;
    }
    return lesser(greater(vehicle->first_departure, release_after(p, state, way, way->head)), vehicle->last_departure);
}

// Tries this departure put off for as long as that only takes waiting away, and keeps the better table.
//
// If waiting remains, it jumps to the first departure that misses some window or break, since the next
// window or another leg may suit the route better.
LANE void sweep_departures(Instance* p, State* state, Insertion* way, Timetable* tables, i64 departure) {
    Timetable trials[1] = {};
    Timetable* trial = &trials[0];
    trial->vehicle_type = tables[0].vehicle_type;
    trial->broken = tables[0].broken;
    #pragma unroll 1
    for (int _ = 0, turn_end = MOST_JUMPS; _ < turn_end; ++_) {
        walk_route(p, state, way, trial, departure, table_excess(&tables[0]));
        i64 push = trial->push;
        i64 wanted = greater(trial->waited, trial->wish);
        i64 delay = lesser(wanted, trial->overrun > 0 ? push : lesser(push, trial->free_push));
        if (is_better_table(trial, &tables[0])) {
            tables[0] = *trial;
        }
        if (!p->free_departure || trial->time_warp > table_excess(&tables[0])) {
            return;
        }
        if (delay > 0) {
            if (p->has_fees || p->variable_times || p->ride_count > 0) {
                walk_route(p, state, way, trial, departure + delay, table_excess(&tables[0]));
            } else {
                trial->departure += delay;
                trial->lasts -= delay;
                trial->waited -= delay;
                charge_for_duration(p, trial);
            }
            if (!is_better_table(&tables[0], trial)) {
                tables[0] = *trial;
            }
        }
        departure += push + 1;
        bool is_last = departure > p->vehicle_types[trial->vehicle_type].last_departure;
        if (is_last || !p->has_jumps || wanted <= push || trial->time_warp > 0) {
            return;
        }
    }
}

// Fills a table whose `vehicle_type` and `broken` are set, from a good departure.
//
// That is the best one unless there are fees, variances or traffic, which `search_departures` allows for.
LANE OUT_OF_LINE void time_route(Instance* p, State* state, Insertion* way, Timetable* tables) {
    Timetable* table = &tables[0];
    Shift* shift = &p->shifts[table->vehicle_type];
    i64 earliest = earliest_departure(p, state, way, table);
    table->time_warp = NEVER;
    table->overrun = 0;
    sweep_departures(p, state, way, tables, earliest);
    if (BREAKS) {
        #pragma unroll 1
        for (int k = shift->first_break, k_end = shift->break_end; k < k_end; ++k) {
            i64 excused = p->breaks[k].excused_from;
            bool may_gain = table_excess(table) > 0 || table_cost(table) > 0;
            if (may_gain && (earliest < excused && excused <= p->vehicle_types[table->vehicle_type].last_departure)) {
                sweep_departures(p, state, way, tables, excused);
            }
        }
    }
}

// Improves on a table by a grid of departures, and then by halving the spacing around the best.
LANE void search_departures(Instance* p, State* state, Insertion* way, Timetable* tables) {
    Timetable trials[1] = {};
    Timetable* table = &tables[0];
    Timetable* trial = &trials[0];
    i64 earliest = earliest_departure(p, state, way, table);
    trial->vehicle_type = table->vehicle_type;
    trial->broken = table->broken;
    i64 latest = lesser(p->vehicle_types[table->vehicle_type].last_departure, p->last_event);
    latest = greater(lesser(latest, p->customers[state->arcs[way->head].next].close), earliest);
    i64 spacing = (latest - earliest) >> COARSE_GRID_BITS;
    i64 centre = earliest;
    int points = 1 << COARSE_GRID_BITS;
    #pragma unroll 1
    for (int k = 0, k_end = spacing > 0 ? points + 2 * REFINEMENTS : 0; k < k_end; ++k) {
        i64 departure;
        if (k < points) {
            departure = earliest + (k + 1) * spacing;
        } else if (k & 1) {
            departure = centre + spacing;
        } else {
            centre = table->departure;
            spacing = (spacing + 1) >> 1;
            departure = centre - spacing;
        }
        if (earliest <= departure && departure <= latest) {
            walk_route(p, state, way, trial, departure, table_excess(table));
            if (is_better_table(trial, table)) {
                tables[0] = *trial;
            }
        }
    }
}
