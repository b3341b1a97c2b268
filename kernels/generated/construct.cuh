// Generated from gpuaco/core/construct.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The construct kernel: an ant builds a whole plan, one customer after another, from the trails.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "journal.cuh"
#include "labels.cuh"
#include "layout.cuh"
#include "plans.cuh"
#include "random.cuh"
#include "routes.cuh"
#include "shipments.cuh"
#include "totals.cuh"
#include "trails.cuh"
#include "transitions.cuh"
#include "variant.cuh"

constexpr int PADDING = 16;

// The random key for one more choice.
WARP i64 next_key(Ant* ant) {
    i64 key = step_key(ant);
    on_one_lane([&] {
        ant->state.step += 1;
    });
    return key;
}

WARP int first_waiting(Instance* p, Ant* ant) {
    Construction* construction = &ant->state.construction;
    for (int customer = construction->first_waiting; ; ++customer) {
        customer = first_where(customer, p->customer_count, [&](int customer) { return construction->demands[customer] != DONE; });
        if (customer == p->customer_count) break;
        return customer;
    }
    return p->customer_count;
}

// Who starts the next route; NOBODY if the plan is finished.
WARP OUT_OF_LINE int choose_first(Instance* p, Ant* ant, i64 key) {
    if (ant->state.vehicles >= ant->orders.fleet) {
        return NOBODY;
    }
    f32 noise = noise_for(ant, key);
    if (ant->orders.trails->dense && !is_placed(ant)) {
        return favourite(p, ant, key, noise, p->customer_count, 0, NEVER);
    }
    int first = first_waiting(p, ant);
    on_one_lane([&] {
        ant->state.construction.first_waiting = first;
    });
    return best_first_stop(p, ant, key, noise);
}

// Who follows `last`, among its candidates that fit; NOBODY to go home.
WARP int choose_next(Instance* p, Ant* ant, i64 key, int last) {
    State* state = &ant->state;
    Trails* trails = ant->orders.trails;
    f32 noise = noise_for(ant, key);
    if (trails->dense) {
        i64 room = state->routes[state->construction.route].room;
        int chosen = favourite(p, ant, key, noise, last, state->arcs[last].leave, room);
        if (chosen == NOBODY || fits_after(p, state, chosen, last)) {
            return chosen;
        }
    }
    int home = LOWEST_RANK;
    if (ant->orders.closes_early) {
        f32 weight = trails->weights[row_of(trails, last) + trails->width + 1];
        home = rank(weight + noise * variate(p, key, CHOICE, trails->width));
    }
    int column = best_column(p, ant, key, noise, last, home);
    return column < 0 ? NOBODY : trails->successors[i64(last) * trails->width + column];
}

LANE void note_stop(Instance* p, Ant* ant, int customer) {
    Construction* construction = &ant->state.construction;
    construction->demands[customer] = DONE;
    if (RICH) {
        int member = p->jobs[customer].next_member;
        while (member != customer) {
            construction->demands[member] = DONE;
            member = p->jobs[member].next_member;
        }
    } else {
        ant->orders.plan[1 + 2 * p->max_routes + construction->stop_count] = customer;
        construction->stop_count += 1;
    }
    leave_out(p, &ant->state, customer, -1);
}

LANE void note_route(Instance* p, Ant* ant, int vehicle_type) {
    int* plan = ant->orders.plan;
    int route = plan[0];
    plan[0] = route + 1;
    plan[1 + route] = vehicle_type;
    plan[1 + p->max_routes + route] = ant->state.construction.stop_count;
}

// Adds a route to the plan. One that was valid as it grew is given up if no best departure is found.
WARP void close_route(Instance* p, Ant* ant, int route) {
    State* state = &ant->state;
    schedule(p, ant, route);
    if ((WALK || RICH) && (state->routes[route].excess > 0 || state->routes[route].overload > 0)) {
        on_one_lane([&] {
            Arc* head = &state->arcs[p->customer_count + route];
            while (head->next < p->customer_count) {
                leave_out(p, state, head->next, 1);
                head->next = state->arcs[head->next].next;
                state->construction.stop_count -= 1;
            }
        });
        refresh(p, state, route);
        return;
    }
    on_one_lane([&] {
        note_route(p, ant, state->routes[route].vehicle_type);
    });
}

// Makes one choice. False when the plan is finished.
WARP bool advance(Instance* p, Ant* ant) {
    State* state = &ant->state;
    Construction* construction = &ant->state.construction;
    i64 key = next_key(ant);
    int after;
    int customer;
    if (construction->route >= 0) {
        after = state->arcs[p->customer_count + construction->route].prev;
        customer = choose_next(p, ant, key, after);
        if (customer == NOBODY) {
            close_route(p, ant, construction->route);
            on_one_lane([&] {
                construction->route = -1;
            });
            return true;
        }
    } else {
        customer = choose_first(p, ant, key);
        if (customer == NOBODY) {
            return false;
        }
        int vehicle_type = choose_type(p, ant, key, customer);
        if (vehicle_type < 0) {
            on_one_lane([&] {
                construction->demands[customer] = DONE;
            });
            return true;
        }
        after = open_route(p, state, vehicle_type);
    }
    on_one_lane([&] {
        construction->route = state->arcs[after].route;
        note_stop(p, ant, customer);
    });
    insert(p, state, customer, after, true);
    return true;
}

LANE bool fits_label(Instance* p, Label* label, int customer) {
    Label longer[1] = {};
    longer[0] = *label;
    extend_label(p, &longer[0], customer);
    return label_cost(p, &longer[0], p->extra_demands) != INVALID;
}

WARP int best_that_fits(Instance* p, int* ranks, Label* label);

// A whole route, from its first customer.
WARP void build_route(Instance* p, Ant* ant, int vehicle_type, int customer) {
    Label labels[1] = {};
    Label* label = &labels[0];
    start_label(p, label, vehicle_type, customer);
    while (customer != NOBODY) {
        extend_label(p, label, customer);
        on_one_lane([&] {
            note_stop(p, ant, customer);
        });
        i64 key = next_key(ant);
        customer = favourite(p, ant, key, noise_for(ant, key), customer, label->leave, label->room);
        if (customer != NOBODY && !fits_label(p, label, customer)) {
            customer = best_that_fits(p, ant->scratch.ranks, label);
        }
    }
    on_one_lane([&] {
        ant->state.cost += label_cost(p, label, p->extra_demands);
        count_vehicle(&ant->state, -1, vehicle_type);
        note_route(p, ant, vehicle_type);
    });
}

// Makes all the choices that `advance` would, more quickly, with a label in place of linked routes.
WARP void build_plan(Instance* p, Ant* ant) {
    clear_totals(p, &ant->state);
    while (true) {
        i64 key = next_key(ant);
        int customer = choose_first(p, ant, key);
        if (customer == NOBODY) {
            return;
        }
        int vehicle_type = choose_type(p, ant, key, customer);
        on_one_lane([&] {
            ant->state.construction.demands[customer] = DONE;
        });
        if (vehicle_type >= 0) {
            build_route(p, ant, vehicle_type, customer);
        }
    }
}

WARP void finish_plan(Instance* p, Ant* ant) {
    State* state = &ant->state;
    if (RICH) {
        // Deliveries have gone in between other stops, so the plan is only written now.
        adopt(p, state);
        store_plan(p, ant);
    }
    on_one_lane([&] {
        bool valid = state->overload == 0 && state->excess == 0;
        state->best.cost = state->cost;
        state->best.vehicles = state->vehicles;
        state->best.missing = valid ? state->missing : NO_PLAN;
        state->restart = true;
    });
}

// Makes up to `Orders.steps` choices, and sets `restart` again once the plan is finished and scored.
WARP void construct(Instance* p, Ant* ant) {
    State* state = &ant->state;
    Construction* construction = &ant->state.construction;
    int steps = ant->orders.steps;
    if (state->restart && steps > 0) {
        across((p->customer_count + PADDING - 1) & -PADDING, [&](int k) {
            bool waits = k < p->customer_count && !is_delivery(p, k);
            construction->demands[k] = waits ? float_bits(f32(p->customers[k].demand)) : DONE;
        });
        on_one_lane([&] {
            construction->first_waiting = 0;
            construction->stop_count = 0;
            ant->orders.plan[0] = 0;
            construction->route = -1;
            state->restart = false;
        });
        if (!(WALK || DIMENSIONS || RICH) && ant->orders.trails->dense && steps > 2 * p->customer_count) {
            build_plan(p, ant);
            finish_plan(p, ant);
            return;
        }
        clear(p, state);
    }
    #pragma unroll 1
    for (int _ = 0, turn_end = steps; _ < turn_end; ++_) {
        if (!advance(p, ant)) {
            finish_plan(p, ant);
            return;
        }
    }
}

#include "../construct.cuh"
