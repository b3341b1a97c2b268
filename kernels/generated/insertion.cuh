// Generated from gpuaco/core/rich/insertion.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Reads a route as it would be with a job put in, and changes nothing, so that lanes can do so at once.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "reloads.cuh"
#include "shipments.cuh"

LANE void insert_nothing(Insertion* way, int head) {
    way->head = head;
    way->after = NO_PARTNER;
    way->first = NO_PARTNER;
    way->second_after = NO_PARTNER;
    way->second = NO_PARTNER;
}

// A job between two nodes, with any delivery straight after its pickup, and no reloads.
LANE void insert_together(Instance* p, Insertion* way, int head, int customer, int after, int beyond) {
    way->head = head;
    way->after = after;
    way->first = customer;
    way->second = partner_of(p, customer);
    way->first_next = way->second == NO_PARTNER ? beyond : way->second;
    way->second_after = customer;
    way->second_next = beyond;
    way->reload_before = 0;
    way->reload_after = 0;
}

LANE int node_after(State* state, Insertion* way, int node) {
    if (node == way->after) {
        return way->first;
    }
    if (node == way->first) {
        return way->first_next;
    }
    if (SHIPMENTS && node == way->second) {
        return way->second_next;
    }
    return SHIPMENTS && node == way->second_after ? way->second : state->arcs[node].next;
}

LANE int reload_after(State* state, Insertion* way, int node) {
    if (!RELOADS) {
        return 0;
    }
    if (node == way->after) {
        return way->reload_before;
    }
    if (node == (way->second == NO_PARTNER ? way->first : way->second)) {
        return way->reload_after;
    }
    return node == way->first || node == way->second_after ? 0 : state->cargo[node].reload;
}

// The latest release on the trip that starts after this node.
LANE i64 release_after(Instance* p, State* state, Insertion* way, int node) {
    i64 release = 0;
    if (RELEASES && p->has_releases) {
        node = node_after(state, way, node);
        while (node < p->customer_count) {
            release = greater(release, p->jobs[node].release);
            if (reload_after(state, way, node) > 0) {
                break;
            }
            node = node_after(state, way, node);
        }
    }
    return release;
}
