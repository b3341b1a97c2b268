// Generated from gpuaco/packed/layout_rich.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The structs that only the `rich` variant uses. Units are as in `layout.py`.
#pragma once
#include "../warp.cuh"

constexpr int NO_PARTNER = -1;
constexpr int NO_RIDE = -1;
constexpr int UNLOCKED = 1073741824;
constexpr int RIDE_LANES = 32;
constexpr int RELOAD_SHIFT = 24;
constexpr int MOST_RELOAD_DEPOTS = 127;
constexpr int BY_NOTHING = 0;
constexpr int BY_DURATION = 1;
constexpr int BY_DISTANCE = 2;
constexpr int BY_STOPS = 3;
constexpr int BY_LENGTH = 4;

// A customer's part in a job: a lone stop, the two ends of a shipment, or one stop from a group.
//
// A job is served whole or not at all. It goes by the number of its leader: a shipment's pickup, or a
// group's first member. Every member of a group has the group's prize and weight, and a delivery has none.
struct Job {
    i64 change;
    i64 release;
    i64 max_ride;
    int leader;
    int partner;
    int next_member;
    int ride;
    int weight;
    int turn;
    int owner;
    int first_window;
    int window_end;
    f32 trip_cost;
};
static_assert(sizeof(Job) == 64);
CHECK_OFFSET(Job, change, 0);
CHECK_OFFSET(Job, release, 8);
CHECK_OFFSET(Job, max_ride, 16);
CHECK_OFFSET(Job, leader, 24);
CHECK_OFFSET(Job, partner, 28);
CHECK_OFFSET(Job, next_member, 32);
CHECK_OFFSET(Job, ride, 36);
CHECK_OFFSET(Job, weight, 40);
CHECK_OFFSET(Job, turn, 44);
CHECK_OFFSET(Job, owner, 48);
CHECK_OFFSET(Job, first_window, 52);
CHECK_OFFSET(Job, window_end, 56);
CHECK_OFFSET(Job, trip_cost, 60);

struct Window {
    i64 open;
    i64 close;
};
static_assert(sizeof(Window) == 16);
CHECK_OFFSET(Window, open, 0);
CHECK_OFFSET(Window, close, 8);

// A depot at which a vehicle type may reload.
struct Reload {
    i64 open;
    i64 close;
    int place;
};
static_assert(sizeof(Reload) == 24);
CHECK_OFFSET(Reload, open, 0);
CHECK_OFFSET(Reload, close, 8);
CHECK_OFFSET(Reload, place, 16);

struct Break {
    i64 open;
    i64 close;
    i64 latest;
    i64 duration;
    i64 excused_from;
};
static_assert(sizeof(Break) == 40);
CHECK_OFFSET(Break, open, 0);
CHECK_OFFSET(Break, close, 8);
CHECK_OFFSET(Break, latest, 16);
CHECK_OFFSET(Break, duration, 24);
CHECK_OFFSET(Break, excused_from, 32);

// The rest of a `VehicleType`. Without a `via`, the loading call is the departure itself.
struct Shift {
    f64 stretch;
    f64 pace;
    f64 overtime_rate;
    i64 overtime_after;
    i64 max_driving;
    i64 max_length;
    i64 lead_length;
    i64 reload_service;
    i64 via_close;
    int has_via;
    int first_row;
    int real_row;
    int first_period;
    int period_count;
    int first_break;
    int break_end;
    int first_reload;
    int reload_count;
    int max_reloads;
};
static_assert(sizeof(Shift) == 112);
CHECK_OFFSET(Shift, stretch, 0);
CHECK_OFFSET(Shift, pace, 8);
CHECK_OFFSET(Shift, overtime_rate, 16);
CHECK_OFFSET(Shift, overtime_after, 24);
CHECK_OFFSET(Shift, max_driving, 32);
CHECK_OFFSET(Shift, max_length, 40);
CHECK_OFFSET(Shift, lead_length, 48);
CHECK_OFFSET(Shift, reload_service, 56);
CHECK_OFFSET(Shift, via_close, 64);
CHECK_OFFSET(Shift, has_via, 72);
CHECK_OFFSET(Shift, first_row, 76);
CHECK_OFFSET(Shift, real_row, 80);
CHECK_OFFSET(Shift, first_period, 84);
CHECK_OFFSET(Shift, period_count, 88);
CHECK_OFFSET(Shift, first_break, 92);
CHECK_OFFSET(Shift, break_end, 96);
CHECK_OFFSET(Shift, first_reload, 100);
CHECK_OFFSET(Shift, reload_count, 104);
CHECK_OFFSET(Shift, max_reloads, 108);

// A node's place in its trip. Room is capacity less load, in the first dimension.
struct Cargo {
    i64 room;
    i64 room_before;
    i64 room_after;
    i64 busy;
    i64 start;
    i64 latest_start;
    int opener;
    int aboard;
    int reload;
    int is_awaited;
};
static_assert(sizeof(Cargo) == 64);
CHECK_OFFSET(Cargo, room, 0);
CHECK_OFFSET(Cargo, room_before, 8);
CHECK_OFFSET(Cargo, room_after, 16);
CHECK_OFFSET(Cargo, busy, 24);
CHECK_OFFSET(Cargo, start, 32);
CHECK_OFFSET(Cargo, latest_start, 40);
CHECK_OFFSET(Cargo, opener, 48);
CHECK_OFFSET(Cargo, aboard, 52);
CHECK_OFFSET(Cargo, reload, 56);
CHECK_OFFSET(Cargo, is_awaited, 60);

// What a route has to spare.
struct Margins {
    i64 idle;
    i64 time_left;
    f32 wage_rate;
    int reloads_left;
};
static_assert(sizeof(Margins) == 24);
CHECK_OFFSET(Margins, idle, 0);
CHECK_OFFSET(Margins, time_left, 8);
CHECK_OFFSET(Margins, wage_rate, 16);
CHECK_OFFSET(Margins, reloads_left, 20);

// A job put into a route, on paper: `first` after one node, and any delivery, `second`, after another.
struct Insertion {
    int head;
    int after;
    int first;
    int first_next;
    int second_after;
    int second;
    int second_next;
    int reload_before;
    int reload_after;
};
static_assert(sizeof(Insertion) == 36);
CHECK_OFFSET(Insertion, head, 0);
CHECK_OFFSET(Insertion, after, 4);
CHECK_OFFSET(Insertion, first, 8);
CHECK_OFFSET(Insertion, first_next, 12);
CHECK_OFFSET(Insertion, second_after, 16);
CHECK_OFFSET(Insertion, second, 20);
CHECK_OFFSET(Insertion, second_next, 24);
CHECK_OFFSET(Insertion, reload_before, 28);
CHECK_OFFSET(Insertion, reload_after, 32);

// Where a vehicle stops next: to load, to serve a customer, to reload, or for good.
struct Call {
    i64 driving;
    i64 length;
    i64 open;
    i64 close;
    i64 service;
    int kind;
    int node;
    int place;
};
static_assert(sizeof(Call) == 56);
CHECK_OFFSET(Call, driving, 0);
CHECK_OFFSET(Call, length, 8);
CHECK_OFFSET(Call, open, 16);
CHECK_OFFSET(Call, close, 24);
CHECK_OFFSET(Call, service, 32);
CHECK_OFFSET(Call, kind, 40);
CHECK_OFFSET(Call, node, 44);
CHECK_OFFSET(Call, place, 48);

// What a route's times come to, from one departure.
struct Timetable {
    i64 departure;
    i64 lasts;
    i64 time_warp;
    i64 overrun;
    i64 ride_overrun;
    i64 driving;
    i64 length;
    i64 wages;
    i64 late;
    i64 early;
    i64 waited;
    i64 push;
    i64 free_push;
    i64 wish;
    i64 excused_until;
    int vehicle_type;
    int broken;
    int pending;
    int legs_left;
};
static_assert(sizeof(Timetable) == 136);
CHECK_OFFSET(Timetable, departure, 0);
CHECK_OFFSET(Timetable, lasts, 8);
CHECK_OFFSET(Timetable, time_warp, 16);
CHECK_OFFSET(Timetable, overrun, 24);
CHECK_OFFSET(Timetable, ride_overrun, 32);
CHECK_OFFSET(Timetable, driving, 40);
CHECK_OFFSET(Timetable, length, 48);
CHECK_OFFSET(Timetable, wages, 56);
CHECK_OFFSET(Timetable, late, 64);
CHECK_OFFSET(Timetable, early, 72);
CHECK_OFFSET(Timetable, waited, 80);
CHECK_OFFSET(Timetable, push, 88);
CHECK_OFFSET(Timetable, free_push, 96);
CHECK_OFFSET(Timetable, wish, 104);
CHECK_OFFSET(Timetable, excused_until, 112);
CHECK_OFFSET(Timetable, vehicle_type, 120);
CHECK_OFFSET(Timetable, broken, 124);
CHECK_OFFSET(Timetable, pending, 128);
CHECK_OFFSET(Timetable, legs_left, 132);
