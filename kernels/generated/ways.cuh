// Generated from gpuaco/core/rich/ways.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The ways to put a job after a node of a rich route: where any delivery goes, and where the reloads do.
//
// Each function returns the price of its cheapest way and writes that to `best`, or else returns `bound`.
#pragma once
#include "../warp.cuh"
#include "insertion.cuh"
#include "layout.cuh"
#include "layout_rich.cuh"
#include "profiles.cuh"
#include "quotes.cuh"
#include "reloads.cuh"
#include "several_windows.cuh"
#include "shipments.cuh"
#include "skills.cuh"
#include "variant.cuh"
#include "windows.cuh"

// What a job adds to the load before its first stop, after that, and after its last.
LANE Tuple<i64, i64, i64> job_loads(Instance* p, int customer) {
    i64 before = p->customers[customer].demand;
    int partner = partner_of(p, customer);
    if (partner == NO_PARTNER) {
        return {before, before + p->jobs[customer].change, before + p->jobs[customer].change};
    }
    before += p->customers[partner].demand;
    return {before, before + p->jobs[customer].change, before + p->jobs[customer].change + p->jobs[partner].change};
}

// On the arc after a node: the room there, the least room up to there, and the least from there on.
LANE Tuple<i64, i64, i64> rooms_at(Instance* p, State* state, int after, bool on_next_trip) {
    if (RELOADS && on_next_trip) {
        int follower = state->arcs[after].next;
        i64 room = state->cargo[follower].room + p->jobs[follower].change;
        return {room, room, lesser(room, state->cargo[follower].room_after)};
    }
    Cargo* cargo = &state->cargo[after];
    return {cargo->room, cargo->room_before, cargo->room_after};
}

// If the least room on a trip becomes `least`.
LANE i64 added_overload(i64 least, i64 room_before, i64 room_after) {
    return greater(lesser(lesser(room_before, room_after), 0) - least, 0);
}

LANE i64 overload_together(Instance* p, int customer, i64 room, i64 room_before, i64 room_after) {
    i64 before;
    i64 between;
    i64 afterwards;
    unpack(job_loads(p, customer), before, between, afterwards);
    i64 least = lesser(lesser(room_before - before, room - between), room_after - afterwards);
    return added_overload(least, room_before, room_after);
}

// From a node to a job's first stop. A later release holds the whole trip back.
LANE Tuple<i64, i64, i64, i64> leg_to_job(Instance* p, State* state, int customer, int after, int reload, bool own_trip) {
    Arc* arc = &state->arcs[after];
    Cargo* cargo = &state->cargo[after];
    int place = p->customers[customer].place;
    int vehicle_type = state->routes[arc->route].vehicle_type;
    Shift* shift = &p->shifts[vehicle_type];
    i64 leave = arc->leave;
    i64 time_warp = 0;
    i64 release = RELEASES ? p->jobs[customer].release : 0;
    if (RELOADS && reload > 0) {
        if (cargo->reload > 0 && !own_trip) {
            release = greater(release, cargo->start);
        }
        i64 length;
        i64 work;
        i64 arrival;
        i64 _;
        unpack(by_depot(p, shift, arc->source, place, reload, leave, release), length, work, arrival, time_warp, _);
        return {length, work, arrival, time_warp};
    }
    if (RELOADS && own_trip) {
        i64 start;
        unpack(first_trip(p, &p->vehicle_types[vehicle_type], shift, release), start, time_warp);
        leave = start + p->vehicle_types[vehicle_type].via_service;
    } else if (RELEASES && release > state->cargo[cargo->opener].start) {
        i64 start = lesser(release, state->cargo[cargo->opener].latest_start);
        leave = greater(leave, meets_traffic(shift) ? start : start + cargo->busy);
        time_warp = release - start;
    }
    i64 length;
    i64 driving;
    unpack(own_leg_in(p, shift, arc->source, place), length, driving);
    return {length, driving, own_drive(p, shift, leave, driving), time_warp};
}

// From a job's last stop to the node that used to follow `after`, with the time warp from there on.
LANE Tuple<i64, i64, i64, i64> leg_from_job(Instance* p, State* state, Shift* shift, int last, int after, int reload, i64 leave) {
    Arc* arc = &state->arcs[after];
    int place = p->customers[last].place;
    i64 time_warp = 0;
    i64 arrival;
    i64 length;
    i64 work;
    if (RELOADS && reload > 0) {
        i64 release = RELEASES ? state->cargo[state->cargo[arc->next].opener].start : 0;
        i64 _;
        unpack(by_depot(p, shift, place, arc->target, reload, leave, release), length, work, arrival, time_warp, _);
    } else {
        unpack(own_leg(p, shift, place, arc->target), length, work);
        arrival = own_drive(p, shift, leave, work);
    }
    return {length, work, arrival, time_warp + greater(arrival - arc->due, 0) - arc_time_warp(arc)};
}

// With any delivery straight after its pickup, and these reloads `before` and `behind` the job.
LANE f32 price_together(Instance* p, State* state, int customer, int after, int before, int behind, f32 bound, Insertion* best) {
    Arc* arc = &state->arcs[after];
    int last = customer;
    int stops = 1;
    Route* totals = &state->routes[arc->route];
    Shift* shift = &p->shifts[totals->vehicle_type];
    bool own_trip = RELOADS && (before > 0) + (behind > 0) > (reload_at(state, after) > 0);
    i64 length;
    i64 work;
    i64 arrival;
    i64 time_warp;
    unpack(leg_to_job(p, state, customer, after, before, own_trip), length, work, arrival, time_warp);
    i64 leave;
    i64 missed;
    unpack(pass_stop(p, customer, arrival), leave, missed);
    i64 late = own_late_fee(p, customer, leave);
    time_warp = time_warp + missed;
    work += p->customers[customer].service;
    if (partner_of(p, customer) != NO_PARTNER) {
        last = partner_of(p, customer);
        stops = 2;
        i64 between;
        i64 driving;
        unpack(own_leg(p, shift, p->customers[customer].place, p->customers[last].place), between, driving);
        unpack(pass_stop(p, last, own_drive(p, shift, leave, driving)), leave, missed);
        length = length + between;
        work = work + driving + p->customers[last].service;
        late = late + own_late_fee(p, last, leave);
        time_warp = time_warp + missed;
    }
    i64 onward;
    i64 more_work;
    i64 _;
    unpack(leg_from_job(p, state, shift, last, after, behind, leave), onward, more_work, _, missed);
    i64 room;
    i64 room_before;
    i64 room_after;
    unpack(rooms_at(p, state, after, before > 0 && !own_trip), room, room_before, room_after);
    if (own_trip) {
        room = p->vehicle_types[totals->vehicle_type].capacity;
        room_before = room;
        room_after = room;
    }
    f32 size = size_price(p, state, totals, length + onward - arc->distance, stops);
    f32 load = state->load_price * f32(overload_together(p, customer, room, room_before, room_after));
    f32 timing = timing_price(p, state, arc->route, time_warp + missed, work + more_work - arc->duration, late);
    if (size + load + timing >= bound) {
        return bound;
    }
    Insertion ways[1] = {};
    insert_together(p, &ways[0], p->customer_count + arc->route, customer, after, arc->next);
    ways[0].reload_before = before;
    ways[0].reload_after = behind;
    f32 price = true_price(p, state, &ways[0], size, load, timing, bound);
    if (price < bound) {
        best[0] = ways[0];
    }
    return lesser(price, bound);
}

// With the delivery after each later stop of the trip in turn, for as long as that can pay.
//
// If a reload follows `after`, the pickup comes behind it.
LANE f32 price_apart(Instance* p, State* state, int pickup, int after, f32 bound, Insertion* best) {
    Arc* arc = &state->arcs[after];
    int delivery = p->jobs[pickup].partner;
    int reload = reload_at(state, after);
    int route = arc->route;
    Route* totals = &state->routes[arc->route];
    Customer* drop = &p->customers[delivery];
    Shift* shift = &p->shifts[totals->vehicle_type];
    Insertion ways[1] = {};
    i64 inward;
    i64 work;
    i64 arrival;
    i64 time_warp;
    unpack(leg_to_job(p, state, pickup, after, reload, false), inward, work, arrival, time_warp);
    i64 leave;
    i64 missed;
    unpack(pass_stop(p, pickup, arrival), leave, missed);
    i64 onward;
    i64 driving;
    i64 ahead;
    unpack(leg_from_job(p, state, shift, pickup, after, 0, leave), onward, driving, arrival, ahead);
    i64 detour = inward + onward - arc->distance;
    i64 late = own_late_fee(p, pickup, leave);
    time_warp += missed;
    work += p->customers[pickup].service + driving - arc->duration + drop->service;
    i64 before;
    i64 between;
    i64 afterwards;
    unpack(job_loads(p, pickup), before, between, afterwards);
    i64 room;
    i64 room_before;
    i64 room_after;
    unpack(rooms_at(p, state, after, reload > 0), room, room_before, room_after);
    i64 least = lesser(room_before - before, room - between);
    f32 least_size = size_price(p, state, totals, detour, 2);
    // No way from here on is cheaper than this, by definition.
    f32 lowest = least_size + timing_price(p, state, route, time_warp + ahead, work, late);
    while (lowest < bound) {
        int node = arc->next;
        i64 was_due = arc->leave + arc->duration;
        arc = &state->arcs[node];
        Cargo* cargo = &state->cargo[node];
        unpack(pass_stop(p, node, arrival), leave, missed);
        least = lesser(least, cargo->room - between);
        if (missed > 0 || least < 0 || leave > drop->close) {
            time_warp += greater(missed - greater(was_due - p->customers[node].close, 0), 0);
            f32 load = state->load_price * f32(added_overload(least, room_before, room_after));
            f32 timing = timing_price(p, state, route, time_warp + greater(leave - drop->close, 0), work, late);
            lowest = greater(lowest, least_size + load + timing);
        }
        i64 there;
        unpack(own_leg_in(p, shift, arc->source, drop->place), there, driving);
        i64 back;
        i64 _;
        unpack(own_leg(p, shift, drop->place, arc->target), back, _);
        f32 least_here = lowest + totals->rate * f32(greater(there + back - arc->distance, 0));
        if (least_here < bound) {
            i64 done;
            unpack(pass_stop(p, delivery, own_drive(p, shift, leave, driving)), done, missed);
            int behind = reload_at(state, node);
            i64 more_work;
            unpack(leg_from_job(p, state, shift, delivery, node, behind, done), back, more_work, _, ahead);
            f32 size = size_price(p, state, totals, detour + there + back - arc->distance, 2);
            i64 overload = added_overload(lesser(least, cargo->room_after - afterwards), room_before, room_after);
            f32 load = state->load_price * f32(overload);
            i64 fees = late + own_late_fee(p, delivery, done);
            more_work += work + driving - arc->duration;
            f32 timing = timing_price(p, state, route, time_warp + greater(missed + ahead, 0), more_work, fees);
            if (size + load + timing < bound) {
                Insertion* way = &ways[0];
                insert_together(p, way, p->customer_count + route, pickup, after, arc->next);
                way->first_next = state->arcs[after].next;
                way->second_after = node;
                way->reload_before = reload;
                way->reload_after = behind;
                f32 price = greater(true_price(p, state, way, size, load, timing, bound), least_here);
                if (price < bound) {
                    best[0] = *way;
                    bound = price;
                }
            }
        }
        if (arc->next >= p->customer_count || reload_at(state, node) > 0) {
            break;
        }
        arrival = leave + arc->duration;
        if (meets_traffic(shift)) {
            unpack(own_leg(p, shift, arc->source, arc->target), _, driving);
            arrival = own_drive(p, shift, leave, driving);
        }
    }
    return bound;
}

// The reloads before and behind a job at a depot: with option 0 it joins the trip that passes `after`.
//
// With -1 it joins the one that a reload there starts. From 1 on it has a trip of its own, by that depot.
LANE Tuple<int, int> reloads_for(Instance* p, State* state, int after, int option) {
    int reload = reload_at(state, after);
    if (option <= 0) {
        return {option < 0 ? reload : 0, option < 0 ? 0 : reload};
    }
    bool is_last = state->arcs[after].next >= p->customer_count;
    return {is_last ? option : reload, is_last ? 0 : option};
}

LANE OUT_OF_LINE f32 cheapest_way(Instance* p, State* state, int customer, int after, f32 bound, Insertion* best) {
    Arc* arc = &state->arcs[after];
    int vehicle_type = state->routes[arc->route].vehicle_type;
    if (SKILLS && lacks_skills(p, p->customers[customer].skill_group, vehicle_type)) {
        return bound;
    }
    int depots = 0;
    if (RELOADS && is_at_depot(p, state, after) && state->margins[arc->route].reloads_left > 0) {
        depots = p->shifts[vehicle_type].reload_count;
    }
    #pragma unroll 1
    for (int option = reload_at(state, after) > 0 ? -1 : 0, option_end = depots + 1; option < option_end; ++option) {
        int before;
        int behind;
        unpack(reloads_for(p, state, after, option), before, behind);
        bound = price_together(p, state, customer, after, before, behind, bound, best);
    }
    if (SHIPMENTS && partner_of(p, customer) != NO_PARTNER && arc->next < p->customer_count) {
        bound = price_apart(p, state, customer, after, bound, best);
    }
    return bound;
}

// Away from depots no way is cheaper than this, which is quick enough to try on every position.
LANE f32 lowest_price(Instance* p, State* state, int customer, int after) {
    Arc* arc = &state->arcs[after];
    Customer* stop = &p->customers[customer];
    int partner = partner_of(p, customer);
    Route* totals = &state->routes[arc->route];
    Shift* shift = &p->shifts[totals->vehicle_type];
    i64 time_warp = 0;
    i64 inward;
    i64 driving_in;
    unpack(own_leg_in(p, shift, arc->source, stop->place), inward, driving_in);
    i64 onward;
    i64 driving_on;
    unpack(own_leg(p, shift, stop->place, arc->target), onward, driving_on);
    if (partner != NO_PARTNER) {
        // Legs need not keep the triangle inequality, so the way by the delivery may be the shorter.
        i64 there;
        i64 driving_there;
        unpack(own_leg(p, shift, stop->place, p->customers[partner].place), there, driving_there);
        i64 back;
        i64 driving_back;
        unpack(own_leg(p, shift, p->customers[partner].place, arc->target), back, driving_back);
        onward = lesser(onward, there + back);
        driving_on = lesser(driving_on, driving_there + driving_back);
    }
    if (p->has_windows && !meets_traffic(shift)) {
        time_warp = greater(added_time_warp(arc, stop, driving_in, driving_on), 0);
    }
    f32 price = size_price(p, state, totals, inward + onward - arc->distance, 1);
    price += state->time_price * f32(time_warp);
    return TIMETABLE ? price - f32(totals->early) : price;
}

LANE f32 price_job_after(Instance* p, State* state, int customer, int after, f32 bound) {
    Insertion ways[1] = {};
    f32 lowest = -f32(3e+38);
    if (!(RELOADS && p->has_reloads != 0 && is_at_depot(p, state, after))) {
        lowest = lowest_price(p, state, customer, after);
    }
    if (lowest >= bound) {
        return lowest;
    }
    return greater(cheapest_way(p, state, customer, after, bound, ways), lowest);
}
