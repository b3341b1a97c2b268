// Generated from gpuaco/core/pricing.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// What it would cost to put a customer somewhere, broken rules included at the ant's prices.
//
// Prices are single precision: they choose among positions, and never decide what is valid. A price is built
// from terms that cannot lower it, so it may stop as soon as it reaches `bound`. That is also why lanes that
// price side by side, under a looser bound than the CPU has by then, choose the same position.
#pragma once
#include "../warp.cuh"
#include "capacity.cuh"
#include "costs.cuh"
#include "labels.cuh"
#include "layout.cuh"
#include "legs.cuh"
#include "max_distance.cuh"
#include "max_stops.cuh"
#include "priorities.cuh"
#include "route_duration.cuh"
#include "routes.cuh"
#include "skills.cuh"
#include "solo.cuh"
#include "totals.cuh"
#include "variant.cuh"
#include "walk.cuh"
#include "ways.cuh"
#include "windows.cuh"

constexpr f32 BANNED = 3e+38;

// For the rules that need no times.
LANE f32 limits_price(Instance* p, State* state, int customer, int after, i64 detour) {
    Customer* stop = &p->customers[customer];
    int route = state->arcs[after].route;
    Route* totals = &state->routes[route];
    VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
    i64 overload = 0;
    i64 excess = 0;
    if (SKILLS && lacks_skills(p, stop->skill_group, totals->vehicle_type)) {
        return BANNED;
    }
    if (PRIORITIES && stop->priority != NO_PRIORITY && !fits_in_order(p, state, stop->priority, after)) {
        return BANNED;
    }
    if (DIMENSIONS) {
        overload += added_extra_overload(p, totals->vehicle_type, load_row(p, state->loads, route), customer);
    }
    if (MAX_STOPS) {
        overload += added_stops_overload(p, totals, 1);
    }
    if (MAX_DISTANCE) {
        excess += added_distance_excess(vehicle, totals, detour);
    }
    return state->load_price * f32(overload) + state->time_price * f32(excess);
}

// Walks on from the new stop until the delay is absorbed. `base` assumes that all early fees go.
LANE f32 walk_price(Instance* p, State* state, int customer, int after, i64 inward, i64 onward, f32 base, f32 bound) {
    Arc* arc = &state->arcs[after];
    Route* totals = &state->routes[arc->route];
    VehicleType* vehicle = &p->vehicle_types[totals->vehicle_type];
    i64 departure = totals->departure;
    i64 leave = arc->leave;
    f32 variance = state->visits[after].variance;
    if (after >= p->customer_count && p->free_departure) {
        departure = front_departure(p, vehicle, arc, customer, inward, onward);
        unpack(set_out(p, vehicle, departure), leave, variance);
    }
    i64 cost;
    i64 earliness;
    i64 excess;
    unpack(serve(p, customer, leave, variance, inward), leave, variance, cost, earliness, excess);
    earliness += totals->early;
    i64 driving = onward;
    f32 price = base + f32(cost) + state->time_price * f32(excess);
    while (arc->next < p->customer_count && price < bound) {
        Visit* visit = &state->visits[arc->next];
        i64 late;
        i64 early;
        i64 time_warp;
        unpack(serve(p, arc->next, leave, variance, driving), leave, variance, late, early, time_warp);
        cost += greater(late - visit->late, 0);
        excess += greater(time_warp - visit->time_warp, 0);
        earliness += early - visit->early;
        price = base + f32(cost) + state->time_price * f32(excess);
        arc = &state->arcs[arc->next];
        driving = arc->duration;
        if (leave == arc->leave && variance == visit->variance) {
            arc = &state->arcs[state->arcs[p->customer_count + arc->route].prev];
            leave = arc->leave;
            driving = arc->duration;
        }
    }
    if (price >= bound) {
        return price;
    }
    i64 wages;
    i64 overrun;
    unpack(drive_home(p, vehicle, departure, leave, driving), wages, overrun);
    cost += greater(wages - totals->wages, 0) + earliness;
    return base + f32(cost) + state->time_price * f32(excess + greater(overrun - totals->overrun, 0));
}

// The price of putting a customer after a node.
LANE OUT_OF_LINE f32 price_after(Instance* p, State* state, int customer, int after, f32 bound) {
    if (RICH) {
        return price_job_after(p, state, customer, after, bound);
    }
    Customer* stop = &p->customers[customer];
    Arc* arc = &state->arcs[after];
    Route* totals = &state->routes[arc->route];
    i64 inward = distance_in(p, arc->source, stop->place);
    i64 onward = distance(p, stop->place, arc->target);
    i64 detour = inward + onward - arc->distance;
    f32 price = totals->rate * f32(detour) + state->load_price * f32(added_excess(stop->demand, totals->room));
    if (WALK) {
        price -= f32(totals->early);
        if (price >= bound) {
            return price;
        }
    }
    inward = duration_in(p, arc->source, stop->place, inward);
    onward = duration(p, stop->place, arc->target, onward);
    if (WINDOWS && p->has_windows) {
        price += state->time_price * f32(greater(added_time_warp(arc, stop, inward, onward), 0));
    }
    if (LIMITS && price < bound) {
        price += limits_price(p, state, customer, after, detour);
    }
    if (DURATION && p->has_duration && price < bound) {
        price += duration_price(state, &p->vehicle_types[totals->vehicle_type], after, stop, inward, onward);
    }
    if (WALK && price < bound) {
        price = walk_price(p, state, customer, after, inward, onward, price, bound);
    }
    return price;
}

// The price of a new route for this customer.
LANE OUT_OF_LINE f32 price_alone(Instance* p, State* state, int customer, int vehicle_type) {
    if (RICH) {
        if (SKILLS && lacks_skills(p, p->customers[customer].skill_group, vehicle_type)) {
            return BANNED;
        }
        return price_solo(p, state, customer, vehicle_type);
    }
    Label labels[1] = {};
    Label* label = &labels[0];
    VehicleType* vehicle = &p->vehicle_types[vehicle_type];
    start_label(p, label, vehicle_type, customer);
    extend_label(p, label, customer);
    if (LIMITS && label->broken > 0) {
        return BANNED;
    }
    i64 lasts = end_label(p, label);
    i64 overrun = 0;
    f32 price = driving_price(vehicle, label->distance);
    if (WALK || DURATION) {
        i64 wages;
        unpack(duration_charges(vehicle, lasts), wages, overrun);
        price += WALK ? f32(label->late + label->early + wages) : f32(vehicle->duration_rate) * f32(lasts);
    }
    i64 overload = route_overload(p, label, load_row(p, p->extra_demands, customer));
    return price + state->load_price * f32(overload) + state->time_price * f32(route_excess(p, label, overrun));
}
