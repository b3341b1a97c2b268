// Generated from gpuaco/core/rich/edits.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Puts whole jobs into rich routes, and takes them out. Only links and reloads change.
#pragma once
#include "../warp.cuh"
#include "insertion.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "reloads.cuh"
#include "shipments.cuh"
#include "ways.cuh"

constexpr f32 WHATEVER_IT_COSTS = 3e+38;

// With these reloads before it and behind it.
LANE void splice(State* state, int customer, int after, int before, int behind) {
    Arc* arc = touch(state, after);
    touch(state, customer)->next = arc->next;
    arc->next = customer;
    if (RELOADS) {
        set_reload(state, after, before);
        set_reload(state, customer, behind);
    }
}

// Puts a job after a node in the cheapest way.
LANE void link_job(Instance* p, State* state, int customer, int after) {
    Insertion ways[1] = {};
    Insertion* way = &ways[0];
    Arc* arc = &state->arcs[after];
    insert_together(p, way, p->customer_count + arc->route, customer, after, arc->next);
    way->reload_after = reload_at(state, after);
    if ((RELOADS && p->has_reloads) || partner_of(p, customer) != NO_PARTNER) {
        cheapest_way(p, state, customer, after, WHATEVER_IT_COSTS, ways);
    }
    splice(state, customer, after, way->reload_before, way->second == NO_PARTNER ? way->reload_after : 0);
    if (SHIPMENTS && way->second != NO_PARTNER) {
        splice(state, way->second, way->second_after, 0, way->reload_after);
    }
}

// Takes one stop off its route. The stop before it takes over any reload, and any gap that ended here.
LANE OUT_OF_LINE void cut_out(Instance* p, Ant* ant, int customer) {
    State* state = &ant->state;
    Scratch* scratch = &ant->scratch;
    Arc* arc = touch(state, customer);
    touch_route(state, arc->route);
    touch(state, arc->prev)->next = arc->next;
    touch(state, arc->next)->prev = arc->prev;
    if (RELOADS && reload_at(state, customer) > 0) {
        if (arc->prev < p->customer_count) {
            set_reload(state, arc->prev, reload_at(state, customer));
        }
        set_reload(state, customer, 0);
    }
    #pragma unroll 1
    for (int k = 0, k_end = scratch->gap_count; k < k_end; ++k) {
        if (scratch->gaps[k] == customer) {
            scratch->gaps[k] = arc->prev;
        }
    }
    unassign(p, arc, customer);
}

// Moves a customer's job to `Scratch.removed`, unless it has just gone there.
LANE void cut_out_job(Instance* p, Ant* ant, int customer) {
    Scratch* scratch = &ant->scratch;
    int partner = partner_of(p, customer);
    if (ant->state.arcs[customer].route != p->max_routes) {
        cut_out(p, ant, customer);
        if (partner != NO_PARTNER) {
            cut_out(p, ant, partner);
        }
        scratch->removed[scratch->removed_count] = p->jobs[customer].leader;
        scratch->removed_count += 1;
    }
}
