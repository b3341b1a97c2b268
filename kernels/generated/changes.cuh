// Generated from gpuaco/core/changes.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Writes down the links that some steps have changed, so that they can be taken back, or made elsewhere.
#pragma once
#include "../warp.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "plans.cuh"
#include "reloads.cuh"
#include "routes.cuh"

constexpr int ABSENT = -1;

// What a `Change` of this node is about: a link with its reload, or a vehicle type, or else -1.
LANE int value_in(Instance* p, Arc* arcs, Route* routes, Cargo* cargo, int node) {
    if (node < 0) {
        return routes[-1 - node].counted;
    }
    if (node < p->customer_count && arcs[node].route == p->max_routes) {
        return ABSENT;
    }
    return RELOADS ? arcs[node].next | (cargo[node].reload << RELOAD_SHIFT) : arcs[node].next;
}

LANE int value_now(Instance* p, State* state, int node) {
    return value_in(p, state->arcs, state->routes, state->cargo, node);
}

LANE int value_accepted(Instance* p, State* state, int node) {
    return value_in(p, state->accepted.arcs, state->accepted.routes, state->accepted.cargo, node);
}

// The kth of the nodes in the journal, and for k below 0, of its routes.
LANE int journal_entry(State* state, int k) {
    return k >= 0 ? state->dirty_arcs[k] : -1 - state->dirty_routes[-1 - k];
}

LANE bool has_changed(Instance* p, State* state, int node) {
    return value_now(p, state, node) != value_accepted(p, state, node);
}

WARP bool is_listed(Change* changes, int count, int node) {
    for (int k = 0, k_end = count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return changes[k].node == node; });
        if (k == k_end) break;
        return true;
    }
    return false;
}

// Lists what this step is the first to change, with its value before. False if there is no room.
//
// The order of the list is the journal's, which lanes shuffle, so nothing may depend on it.
WARP bool note_changes(Instance* p, Ant* ant, Change* changes) {
    State* state = &ant->state;
    int listed = ant->scratch.change_count;
    int count = listed;
    for (int k = -state->dirty_route_count, k_end = state->dirty_arc_count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return has_changed(p, state, journal_entry(state, k)); });
        if (k == k_end) break;
        int node = journal_entry(state, k);
        if (!is_listed(changes, listed, node)) {
            if (count == MOST_CHANGES) {
                return false;
            }
            on_one_lane([&] {
                changes[count].node = node;
                changes[count].before = value_accepted(p, state, node);
            });
            count += 1;
        }
    }
    on_one_lane([&] {
        ant->scratch.change_count = count;
    });
    return true;
}

// Fills in the values after, and drops those that are as they were before. Returns how many are left.
WARP int net_changes(Instance* p, State* state, Change* changes, int listed) {
    int count = 0;
    across(listed, [&](int k) {
        changes[k].after = value_now(p, state, changes[k].node);
    });
    for (int k = 0, k_end = listed; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return changes[k].after != changes[k].before; });
        if (k == k_end) break;
        on_one_lane([&] {
            if (count < k) {
                changes[count] = changes[k];
            }
        });
        count += 1;
    }
    return count;
}

// Whether nothing else has changed any of the same links.
WARP bool still_apply(Instance* p, State* state, Change* changes, int count) {
    for (int k = 0, k_end = count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return value_now(p, state, changes[k].node) != changes[k].before; });
        if (k == k_end) break;
        return false;
    }
    return true;
}

// Changes one link or vehicle type. Its route is put in the journal, for `refresh_changed`.
LANE OUT_OF_LINE void set_value(Instance* p, State* state, int node, int value) {
    if (node < 0) {
        Route* totals = touch_route(state, -1 - node);
        totals->vehicle_type = greater(value, 0);
        return;
    }
    Arc* arc = touch(state, node);
    int route = node < p->customer_count ? arc->route : node - p->customer_count;
    if (route == p->max_routes) {
        leave_out(p, state, node, -1);
    } else {
        touch_route(state, route);
        state->route_count = greater(state->route_count, route + 1);
    }
    if (RELOADS) {
        set_reload(state, node, greater(value, 0) >> RELOAD_SHIFT);
    }
    if (value == ABSENT) {
        leave_out(p, state, node, 1);
        unassign(p, arc, node);
    } else {
        arc->next = RELOADS ? value & ((1 << RELOAD_SHIFT) - 1) : value;
    }
}

// Whether the links just set still lead from each head back to it, through everyone who is served.
//
// Changes with no link in common can still leave a loop, as when each moves a string into the other's.
LANE bool forms_routes(Instance* p, State* state, Change* changes, int count) {
    int unseen = 0;
    #pragma unroll 1
    for (int k = 0, k_end = count; k < k_end; ++k) {
        if (changes[k].node >= 0) {
            unseen += (changes[k].before == ABSENT) - (changes[k].after == ABSENT);
        }
    }
    #pragma unroll 1
    for (int k = 0, k_end = state->dirty_route_count; k < k_end; ++k) {
        int head = p->customer_count + state->dirty_routes[k];
        int node = state->arcs[head].next;
        unseen += state->routes[state->dirty_routes[k]].size;
        while (node < p->customer_count) {
            node = state->arcs[node].next;
            unseen -= 1;
        }
        if (node != head) {
            return false;
        }
    }
    return unseen == 0;
}

// Two ants may each have served a group that was left out, at different members.
WARP bool serves_twice(Instance* p, State* state, Change* changes, int count) {
    for (int k = 0, k_end = count; ; ++k) {
        k = first_where(k, k_end, [&](int k) { return (0 <= changes[k].node && changes[k].node < p->customer_count) && members_served(p, state, changes[k].node) > 1; });
        if (k == k_end) break;
        return true;
    }
    return false;
}

WARP OUT_OF_LINE void refresh_changed(Instance* p, Ant* ant) {
    #pragma unroll 1
    for (int k = 0, k_end = ant->state.dirty_route_count; k < k_end; ++k) {
        refresh(p, &ant->state, ant->state.dirty_routes[k]);
        schedule(p, ant, ant->state.dirty_routes[k]);
    }
}
