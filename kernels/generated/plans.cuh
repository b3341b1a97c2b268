// Generated from gpuaco/core/plans.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Loads a plan into an ant, keeps track of the best that it holds, and writes that back.
#pragma once
#include "../warp.cuh"
#include "groups.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "reloads.cuh"
#include "routes.cuh"
#include "stops.cuh"
#include "variant.cuh"
#include "windows.cuh"

constexpr f32 FORBIDDING = 1e+20;
constexpr f32 AFFORDABLE = 1e+19;

LANE int weight_of(Instance* p, int customer) {
    return RICH ? p->jobs[customer].weight : 1;
}

LANE int* reloads_in(Instance* p, int* plan) {
    return plan + (1 + 2 * p->max_routes + p->customer_count);
}

// Charges for leaving a customer out, or with sign -1 stops charging.
LANE void leave_out(Instance* p, State* state, int customer, int sign) {
    i64 prize = p->customers[customer].prize;
    if (prize == REQUIRED) {
        add_to(state->missing, sign * weight_of(p, customer));
    } else {
        add_to(state->cost, sign * prize);
    }
}

// No vehicle in use, and everyone charged for.
WARP void clear_totals(Instance* p, State* state) {
    on_one_lane([&] {
        state->cost = 0;
        state->overload = 0;
        state->excess = 0;
        state->vehicles = 0;
        state->missing = 0;
        state->load_price = FORBIDDING;
        state->time_price = FORBIDDING;
    });
    across(p->type_count, [&](int vehicle_type) {
        state->used[vehicle_type] = 0;
    });
    across(p->customer_count, [&](int customer) {
        if (leader_of(p, customer) == customer) {
            leave_out(p, state, customer, 1);
        }
    });
}

// No routes, and everyone left out. All of it is in the journal.
WARP void clear(Instance* p, State* state) {
    clear_totals(p, state);
    on_one_lane([&] {
        state->dirty_arc_count = p->customer_count + p->max_routes;
        state->dirty_route_count = p->max_routes + 1;
        state->lowest_free = 0;
        state->route_count = 0;
    });
    across(p->customer_count + p->max_routes, [&](int node) {
        Arc* arc = &state->arcs[node];
        int place = node < p->customer_count ? p->customers[node].place : 0;
        arc->dirty = 1;
        arc->next = node;
        arc->source = place;
        arc->target = -1;
        state->dirty_arcs[node] = node;
        arc->leave = STALE;
        arc->due = STALE;
        unassign(p, arc, node);
        if (RICH) {
            Cargo* cargo = &state->cargo[node];
            cargo->reload = 0;
            cargo->is_awaited = 0;
            cargo->room = 0;
            cargo->room_before = 0;
            cargo->room_after = 0;
        }
    });
    across(p->max_routes + 1, [&](int route) {
        Route* totals = &state->routes[route];
        totals->cost = 0;
        totals->overload = 0;
        totals->excess = 0;
        totals->size = 0;
        totals->vehicle_type = 0;
        totals->dirty = 1;
        totals->counted = -1;
        totals->room = -NEVER;
        state->dirty_routes[route] = route;
    });
}

// Whether the routes as they stand are valid, and better than any before.
LANE bool is_best(Instance* p, State* state) {
    if (state->overload > 0 || state->excess > 0) {
        return false;
    }
    if (state->missing != state->best.missing) {
        return state->missing < state->best.missing;
    }
    if (p->fewest_vehicles && state->vehicles != state->best.vehicles) {
        return state->vehicles < state->best.vehicles;
    }
    return state->cost < state->best.cost;
}

LANE void mark_best(State* state) {
    state->best.cost = state->cost;
    state->best.vehicles = state->vehicles;
    state->best.missing = state->missing;
    state->best.is_accepted = true;
}

LANE void add_absent(State* state, int customer) {
    state->absent[state->absent_count] = customer;
    state->absent_at[customer] = state->absent_count;
    state->absent_count += 1;
}

// Lists those who are left out afresh, in the order of their numbers.
WARP void list_absent(Instance* p, State* state) {
    across(p->customer_count, [&](int customer) {
        state->absent_at[customer] = -1;
    });
    on_one_lane([&] {
        state->absent_count = 0;
    });
    for (int customer = 0; ; ++customer) {
        customer = first_where(customer, p->customer_count, [&](int customer) { return leader_of(p, customer) == customer && is_out(p, state, customer); });
        if (customer == p->customer_count) break;
        on_one_lane([&] {
            add_absent(state, customer);
        });
    }
}

// Makes the routes as they stand both the accepted plan and, if they are valid, the best.
WARP void adopt(Instance* p, State* state) {
    keep(p, state);
    list_absent(p, state);
    across(p->customer_count, [&](int customer) {
        state->absences[customer] = 1;
    });
    on_one_lane([&] {
        state->restart = false;
        state->best.is_accepted = false;
        state->best.cost = NEVER;
        state->best.vehicles = p->max_routes;
        state->best.missing = NO_PLAN;
        if (is_best(p, state)) {
            mark_best(state);
        }
    });
}

WARP OUT_OF_LINE void load_plan(Instance* p, Ant* ant) {
    State* state = &ant->state;
    int* plan = ant->orders.plan;
    clear(p, state);
    on_one_lane([&] {
        state->route_count = plan[0];
    });
    int* ends = plan + (1 + p->max_routes);
    int* stops = plan + (1 + 2 * p->max_routes);
    int start = 0;
    #pragma unroll 1
    for (int route = 0, route_end = plan[0]; route < route_end; ++route) {
        int head = p->customer_count + route;
        int end = ends[route];
        across(end - start, [&](int k) {
            int customer = stops[start + k];
            Arc* arc = &state->arcs[customer];
            arc->next = start + k + 1 < end ? stops[start + k + 1] : head;
            if (arc->next != head) {
                // `refresh` would do this too, but on one lane.
                set_target(p, arc, p->customers[arc->next].place);
            }
            if (RELOADS) {
                state->cargo[customer].reload = reloads_in(p, plan)[customer];
            }
            leave_out(p, state, customer, -1);
        });
        on_one_lane([&] {
            state->arcs[head].next = start < end ? stops[start] : head;
            state->routes[route].vehicle_type = plan[1 + route];
        });
        refresh(p, state, route);
        schedule(p, ant, route);
        start = end;
    }
    adopt(p, state);
}

// Copies the accepted plan if it is the best. That is put off until the ant is about to leave it.
WARP OUT_OF_LINE void save_best(Instance* p, State* state) {
    if (state->best.is_accepted) {
        across(p->customer_count + state->route_count, [&](int node) {
            state->best.next[node] = state->accepted.arcs[node].next;
        });
        if (RELOADS) {
            across(p->customer_count, [&](int customer) {
                state->best.reloads[customer] = state->accepted.cargo[customer].reload;
            });
        }
        across(state->route_count, [&](int route) {
            state->best.vehicle_types[route] = state->accepted.routes[route].vehicle_type;
        });
        on_one_lane([&] {
            state->best.route_count = state->route_count;
            state->best.is_accepted = false;
        });
    }
}

WARP void write_plan(Instance* p, Best* best, int* plan);

// Writes the best plan. With no valid plan seen, `Orders.plan` stays as it was given.
WARP OUT_OF_LINE void store_plan(Instance* p, Ant* ant) {
    if (ant->state.best.missing != NO_PLAN) {
        save_best(p, &ant->state);
        write_plan(p, &ant->state.best, ant->orders.plan);
        if (RELOADS) {
            across(p->customer_count, [&](int customer) {
                reloads_in(p, ant->orders.plan)[customer] = ant->state.best.reloads[customer];
            });
        }
    }
}

#include "../plans.cuh"
