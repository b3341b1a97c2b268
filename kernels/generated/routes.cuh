// Generated from gpuaco/core/routes.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Changes to an ant's routes. Each leaves times, route totals and the ant's totals up to date.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "departure.cuh"
#include "edits.cuh"
#include "journal.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "route_duration.cuh"
#include "stops.cuh"
#include "totals.cuh"
#include "trips.cuh"
#include "variant.cuh"
#include "walk.cuh"
#include "windows.cuh"

// Prices a route from its totals, and passes the change on to the ant's.
LANE OUT_OF_LINE void update_cost(Instance* p, State* state, int route) {
    Route* totals = &state->routes[route];
    i64 cost = 0;
    i64 overload = 0;
    i64 excess = 0;
    i64 wages = 0;
    i64 overrun = 0;
    int counted = -1;
    if (totals->size > 0) {
        counted = totals->vehicle_type;
        if (WALK || RICH) {
            wages = totals->wages;
            overrun = totals->overrun;
        }
        if (DURATION && p->has_duration) {
            VehicleType* vehicle = &p->vehicle_types[counted];
            int last = state->arcs[p->customer_count + route].prev;
            unpack(duration_charges(vehicle, duration_through(state, vehicle, last)), wages, overrun);
        }
        cost = route_cost(p, totals, wages);
        excess = route_excess(p, totals, overrun);
        overload = route_overload(p, totals, load_row(p, state->loads, route));
    }
    state->cost += cost - totals->cost;
    state->overload += overload - totals->overload;
    state->excess += excess - totals->excess;
    totals->cost = cost;
    totals->overload = overload;
    totals->excess = excess;
    if (counted != totals->counted) {
        count_vehicle(state, totals->counted, counted);
        totals->counted = counted;
        state->lowest_free = lesser(state->lowest_free, route);
    }
}

// Adds a customer's stop and goods to a route's totals, or with sign -1 takes them off.
LANE void add_goods(Instance* p, State* state, int route, int customer, int sign) {
    Route* totals = &state->routes[route];
    totals->room -= sign * p->customers[customer].demand;
    totals->size += sign;
    if (DIMENSIONS) {
        add_loads(p, load_row(p, state->loads, route), customer, sign);
    }
}

WARP OUT_OF_LINE void reschedule(Instance* p, Ant* ant, int route) {
    i64 departure = best_departure(p, ant, route);
    on_one_lane([&] {
        depart(p, &ant->state, route, departure);
        update_cost(p, &ant->state, route);
    });
}

// Whether a route may get cheaper when it is scheduled.
LANE bool searches_departures(Instance* p) {
    return (WALK || (TIMETABLE && (p->has_fees != 0 || p->variable_times != 0))) && p->free_departure != 0;
}

LANE bool may_depart_better(Instance* p, State* state, int route) {
    Route* totals = &state->routes[route];
    if (!searches_departures(p) || totals->size == 0) {
        return false;
    }
    return p->variable_times != 0 || totals->early + totals->late > 0 || state->margins[route].idle > 0;
}

// Moves a route to its best departure. Other changes hold the departure, to stay cheap.
WARP void schedule(Instance* p, Ant* ant, int route) {
    if (WALK && p->free_departure && ant->state.routes[route].size > 0) {
        reschedule(p, ant, route);
    }
    if (TIMETABLE && may_depart_better(p, &ant->state, route)) {
        on_one_lane([&] {
            retime(p, &ant->state, route, true);
            update_cost(p, &ant->state, route);
        });
    }
}

// Recomputes a route from its vehicle type, its `next` links and its reloads alone.
WARP OUT_OF_LINE void refresh(Instance* p, State* state, int route) {
    on_one_lane([&] {
        touch_route(state, route);
        if (RICH) {
            refresh_trips(p, state, route);
        } else {
            refresh_stops(p, state, route);
        }
        update_cost(p, state, route);
    });
}

// The departure with a new first stop that, where it can, leaves the other stops' times alone.
LANE i64 front_departure(Instance* p, VehicleType* vehicle, Arc* head, int customer, i64 inward, i64 onward) {
    i64 arrival = 0;
    if (head->next < p->customer_count && p->free_departure) {
        arrival = head->leave + head->duration - onward - p->customers[customer].service;
    }
    return departure_for(p, vehicle, customer, inward, arrival);
}

// The part of `insert` that comes before hard windows are updated.
LANE void link_in(Instance* p, State* state, int customer, int after) {
    Customer* stop = &p->customers[customer];
    Arc* arc = touch(state, after);
    Arc* added = touch(state, customer);
    int route = arc->route;
    Route* totals = touch_route(state, route);
    i64 inward = distance_in(p, arc->source, stop->place);
    i64 driving = duration_in(p, arc->source, stop->place, inward);
    set_target(p, added, arc->target);
    totals->distance += inward + added->distance - arc->distance;
    add_goods(p, state, route, customer, 1);
    i64 departure = WALK ? totals->departure : 0;
    if (WALK) {
        clear_visit(&state->visits[customer]);
        if (after >= p->customer_count) {
            VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
            departure = front_departure(p, vehicle, arc, customer, driving, added->duration);
        }
    }
    if (WINDOWS && p->has_windows) {
        totals->time_warp += added_time_warp(arc, stop, driving, added->duration);
    }
    added->route = route;
    added->prev = after;
    added->next = arc->next;
    added->leave = STALE;
    added->due = arc->due;
    touch(state, arc->next)->prev = customer;
    arc->next = customer;
    arc->target = stop->place;
    arc->distance = inward;
    arc->duration = driving;
    arc->due = STALE;
    if (WALK) {
        if (departure != totals->departure) {
            depart(p, state, route, departure);
        } else {
            walk_forward(p, state, route, after);
        }
    }
}

// Puts a customer after a node. While `appending`, only a route's last position stays priceable.
WARP void insert(Instance* p, State* state, int customer, int after, bool appending) {
    if (RICH) {
        on_one_lane([&] {
            link_job(p, state, customer, after);
        });
        refresh(p, state, state->arcs[after].route);
        return;
    }
    on_one_lane([&] {
        link_in(p, state, customer, after);
    });
    if (WINDOWS && p->has_windows) {
        update_times(p, state, after, appending ? NO_NODE : customer);
    }
    on_one_lane([&] {
        if (DURATION && p->has_duration) {
            state->spans[customer] = state->spans[after];
            span_forward(p, state, after);
            if (!appending) {
                span_back(p, state, customer);
            }
        }
        update_cost(p, state, state->arcs[after].route);
    });
}

// The part of `remove_stops` that comes before times are updated.
LANE void link_out(Instance* p, Ant* ant, int after, int count) {
    State* state = &ant->state;
    Scratch* scratch = &ant->scratch;
    Arc* arc = touch(state, after);
    int route = arc->route;
    Arc* gone = arc;
    Route* totals = touch_route(state, route);
    totals->distance -= arc->distance;
    #pragma unroll 1
    for (int _ = 0, turn_end = count; _ < turn_end; ++_) {
        int customer = gone->next;
        gone = touch(state, customer);
        totals->distance -= gone->distance;
        add_goods(p, state, route, customer, -1);
        if (WALK) {
            set_visit(totals, &state->visits[customer], 0, 0, 0);
        }
        unassign(p, gone, customer);
        scratch->removed[scratch->removed_count] = customer;
        scratch->removed_count += 1;
    }
    arc->next = gone->next;
    arc->due = gone->due;
    touch(state, arc->next)->prev = after;
    set_target(p, arc, gone->target);
    totals->distance += arc->distance;
}

// In a rich route: removes the jobs of `count` stops after a node, spares some, and removes `more`.
WARP OUT_OF_LINE void remove_jobs(Instance* p, Ant* ant, int after, int count, int spared, int more) {
    State* state = &ant->state;
    int* doomed = ant->scratch.order;
    int route = ant->state.arcs[after].route;
    on_one_lane([&] {
        int node = after;
        #pragma unroll 1
        for (int k = 0, k_end = count + spared + more; k < k_end; ++k) {
            node = state->arcs[node].next;
            doomed[k] = node;
        }
        #pragma unroll 1
        for (int k = 0, k_end = count + spared + more; k < k_end; ++k) {
            if (k < count || k >= count + spared) {
                cut_out_job(p, ant, doomed[k]);
            }
        }
    });
    refresh(p, state, route);
}

// Moves the `count` customers after a node to `Scratch.removed`.
WARP OUT_OF_LINE void remove_stops(Instance* p, Ant* ant, int after, int count) {
    if (RICH) {
        remove_jobs(p, ant, after, count, 0, 0);
        return;
    }
    State* state = &ant->state;
    int route = ant->state.arcs[after].route;
    Route* totals = &state->routes[route];
    on_one_lane([&] {
        link_out(p, ant, after, count);
    });
    if (LIMITS && totals->broken > 0) {
        refresh(p, state, route);
        return;
    }
    if (WINDOWS && p->has_windows) {
        update_times(p, state, after, after);
    }
    on_one_lane([&] {
        if (WALK) {
            walk_forward(p, state, route, after);
        }
        if (WINDOWS && p->has_windows) {
            if (totals->time_warp > 0) {
                totals->time_warp = total_time_warp(p, state, p->customer_count + route);
            } else {
                totals->time_warp = arc_time_warp(&state->arcs[after]);
            }
        }
        if (DURATION && p->has_duration) {
            Span* last = &state->spans[ant->scratch.removed[ant->scratch.removed_count - 1]];
            state->spans[after].after = last->after;
            state->spans[after].floor = last->floor;
            span_forward(p, state, after);
            span_back(p, state, after);
        }
        update_cost(p, state, route);
    });
}

LANE bool available(Instance* p, State* state, int vehicle_type) {
    return state->used[vehicle_type] < p->vehicle_types[vehicle_type].count;
}

// There is one while the plan has fewer vehicles than `Orders.fleet`.
WARP int first_empty_route(Instance* p, State* state) {
    for (int route = state->lowest_free; ; ++route) {
        route = first_where(route, p->max_routes, [&](int route) { return state->routes[route].size == 0; });
        if (route == p->max_routes) break;
        return route;
    }
    return p->max_routes;
}

// Gives the first empty route a vehicle of this type, and returns its head.
WARP int open_route(Instance* p, State* state, int vehicle_type) {
    int route = first_empty_route(p, state);
    on_one_lane([&] {
        state->lowest_free = route;
        state->route_count = greater(state->route_count, route + 1);
        state->routes[route].vehicle_type = vehicle_type;
    });
    refresh(p, state, route);
    return p->customer_count + route;
}

// Exchanges the customers after two nodes on different routes. Only `next` links change.
LANE OUT_OF_LINE void swap_tails(Instance* p, State* state, int first, int second) {
    Arc* one = touch(state, first);
    Arc* other = touch(state, second);
    int one_head = p->customer_count + one->route;
    int other_head = p->customer_count + other->route;
    int one_tail = one->next;
    int other_tail = other->next;
    one->next = other_tail == other_head ? one_head : other_tail;
    other->next = one_tail == one_head ? other_head : one_tail;
    if (one_tail != one_head) {
        touch(state, state->arcs[one_head].prev)->next = other_head;
    }
    if (other_tail != other_head) {
        touch(state, state->arcs[other_head].prev)->next = one_head;
    }
}

// Turns round the customers that follow `after`, up to `last`. Only links change.
LANE OUT_OF_LINE void reverse(State* state, int after, int last) {
    int beyond = state->arcs[last].next;
    int node = state->arcs[after].next;
    int follower = beyond;
    while (node != beyond) {
        Arc* arc = touch(state, node);
        touch(state, follower)->prev = node;
        int onward = arc->next;
        arc->next = follower;
        follower = node;
        node = onward;
    }
    touch(state, after)->next = follower;
}
