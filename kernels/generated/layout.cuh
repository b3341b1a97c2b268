// Generated from gpuaco/packed/layout.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The structs and constants that the host, the kernels and their twins share.
//
// Times, distances, loads and costs are 64-bit integers in units chosen by `units.py`. Nodes 0 to
// `customer_count - 1` are customers, and node `customer_count + r` is the head of route r: both of its depots.
#pragma once
#include "../warp.cuh"
#include "layout_rich.cuh"

constexpr int REQUIRED = -1;
constexpr int NO_PRIORITY = -1;
constexpr i64 NEVER = 2305843009213693952;
constexpr int NO_PLAN = 1073741824;
constexpr int EXACT = 0;
constexpr int DIMACS = 1;
constexpr int NEAREST = 2;
constexpr int RELAXED = 0;
constexpr int STRICT = 1;
constexpr int SERVE_ALL = 2;
constexpr f64 LEAST_WEIGHT = 0.5;
constexpr f64 MOST_WEIGHT = 1000000.0;
constexpr f64 WEIGHT_RISE = 1.0003;
constexpr f64 WEIGHT_FALL = 0.99976;
constexpr int MOST_REMOVED = 64;
constexpr int MOST_STRINGS = 16;
constexpr int MOST_CHANGES = 256;
constexpr int TABLE_BITS = 12;
constexpr int VARIATE_BITS = 16;
constexpr int NORMAL_STEPS = 256;
constexpr int NORMAL_REACH = 8;

// Where vehicles wait for the preferred window, `open` includes that wait.
struct Customer {
    i64 open;
    i64 close;
    i64 service;
    i64 demand;
    i64 prize;
    f32 solo_cost;
    f32 spacing;
    int place;
    int priority;
    int skill_group;
};
static_assert(sizeof(Customer) == 64);
CHECK_OFFSET(Customer, open, 0);
CHECK_OFFSET(Customer, close, 8);
CHECK_OFFSET(Customer, service, 16);
CHECK_OFFSET(Customer, demand, 24);
CHECK_OFFSET(Customer, prize, 32);
CHECK_OFFSET(Customer, solo_cost, 40);
CHECK_OFFSET(Customer, spacing, 44);
CHECK_OFFSET(Customer, place, 48);
CHECK_OFFSET(Customer, priority, 52);
CHECK_OFFSET(Customer, skill_group, 56);

// A customer's soft window, with costs per time unit.
struct Preference {
    i64 open;
    i64 close;
    f32 early_rate;
    f32 late_rate;
};
static_assert(sizeof(Preference) == 24);
CHECK_OFFSET(Preference, open, 0);
CHECK_OFFSET(Preference, close, 8);
CHECK_OFFSET(Preference, early_rate, 16);
CHECK_OFFSET(Preference, late_rate, 20);

// The lead is the drive to a loading call (`via`), after which the route proper begins at `start`.
struct VehicleType {
    i64 capacity;
    i64 fixed_cost;
    i64 max_distance;
    i64 max_duration;
    i64 first_departure;
    i64 last_departure;
    i64 lead_distance;
    i64 lead_duration;
    i64 via_open;
    i64 via_service;
    i64 due;
    f64 distance_rate;
    f64 duration_rate;
    int count;
    int max_stops;
    int start;
    int end;
};
static_assert(sizeof(VehicleType) == 120);
CHECK_OFFSET(VehicleType, capacity, 0);
CHECK_OFFSET(VehicleType, fixed_cost, 8);
CHECK_OFFSET(VehicleType, max_distance, 16);
CHECK_OFFSET(VehicleType, max_duration, 24);
CHECK_OFFSET(VehicleType, first_departure, 32);
CHECK_OFFSET(VehicleType, last_departure, 40);
CHECK_OFFSET(VehicleType, lead_distance, 48);
CHECK_OFFSET(VehicleType, lead_duration, 56);
CHECK_OFFSET(VehicleType, via_open, 64);
CHECK_OFFSET(VehicleType, via_service, 72);
CHECK_OFFSET(VehicleType, due, 80);
CHECK_OFFSET(VehicleType, distance_rate, 88);
CHECK_OFFSET(VehicleType, duration_rate, 96);
CHECK_OFFSET(VehicleType, count, 104);
CHECK_OFFSET(VehicleType, max_stops, 108);
CHECK_OFFSET(VehicleType, start, 112);
CHECK_OFFSET(VehicleType, end, 116);

// A period of the speed profile. `odometer` is the driving that could be done before `start`.
struct Period {
    f64 start;
    f64 odometer;
    f64 factor;
};
static_assert(sizeof(Period) == 24);
CHECK_OFFSET(Period, start, 0);
CHECK_OFFSET(Period, odometer, 8);
CHECK_OFFSET(Period, factor, 16);

// A problem, or a part of one. Kernels only read it.
struct Instance {
    Customer* customers;
    Preference* preferences;
    VehicleType* vehicle_types;
    int* neighbours;
    i64* distances;
    i64* distances_in;
    i64* durations;
    i64* durations_in;
    f64* points;
    i64* extra_demands;
    i64* extra_capacities;
    u8* allowed;
    Period* periods;
    f32* exponential;
    f32* gumbel;
    f32* normal_loss;
    f32* normal_spread;
    Job* jobs;
    Shift* shifts;
    Window* windows;
    Reload* reloads;
    Break* breaks;
    i64* extra_changes;
    int balance_by;
    int ride_count;
    f64 balance_rate;
    i64 horizon;
    i64 last_event;
    i64 stop_load;
    f64 diameter;
    f64 length_scale;
    f32 travel_variance;
    f32 service_variance;
    f32 typical_cost;
    f32 typical_load_price;
    f32 typical_time_price;
    f32 reach_rate;
    int diversification;
    int first_place;
    int customer_count;
    int max_routes;
    int type_count;
    int places;
    int width;
    int extra_dimensions;
    int period_count;
    int rounding;
    u8 tabulated;
    u8 has_windows;
    u8 has_duration;
    u8 early_fees;
    u8 free_departure;
    u8 variable_times;
    u8 waits;
    u8 late_at_end;
    u8 reversible;
    u8 fewest_vehicles;
    u8 has_timetable;
    u8 has_fees;
    u8 has_variances;
    u8 has_jumps;
    u8 has_profiles;
    u8 mostly_shipments;
    u8 has_order;
    u8 has_reloads;
    u8 has_releases;
    u8 has_lengths;
};
static_assert(sizeof(Instance) == 328);
CHECK_OFFSET(Instance, customers, 0);
CHECK_OFFSET(Instance, preferences, 8);
CHECK_OFFSET(Instance, vehicle_types, 16);
CHECK_OFFSET(Instance, neighbours, 24);
CHECK_OFFSET(Instance, distances, 32);
CHECK_OFFSET(Instance, distances_in, 40);
CHECK_OFFSET(Instance, durations, 48);
CHECK_OFFSET(Instance, durations_in, 56);
CHECK_OFFSET(Instance, points, 64);
CHECK_OFFSET(Instance, extra_demands, 72);
CHECK_OFFSET(Instance, extra_capacities, 80);
CHECK_OFFSET(Instance, allowed, 88);
CHECK_OFFSET(Instance, periods, 96);
CHECK_OFFSET(Instance, exponential, 104);
CHECK_OFFSET(Instance, gumbel, 112);
CHECK_OFFSET(Instance, normal_loss, 120);
CHECK_OFFSET(Instance, normal_spread, 128);
CHECK_OFFSET(Instance, jobs, 136);
CHECK_OFFSET(Instance, shifts, 144);
CHECK_OFFSET(Instance, windows, 152);
CHECK_OFFSET(Instance, reloads, 160);
CHECK_OFFSET(Instance, breaks, 168);
CHECK_OFFSET(Instance, extra_changes, 176);
CHECK_OFFSET(Instance, balance_by, 184);
CHECK_OFFSET(Instance, ride_count, 188);
CHECK_OFFSET(Instance, balance_rate, 192);
CHECK_OFFSET(Instance, horizon, 200);
CHECK_OFFSET(Instance, last_event, 208);
CHECK_OFFSET(Instance, stop_load, 216);
CHECK_OFFSET(Instance, diameter, 224);
CHECK_OFFSET(Instance, length_scale, 232);
CHECK_OFFSET(Instance, travel_variance, 240);
CHECK_OFFSET(Instance, service_variance, 244);
CHECK_OFFSET(Instance, typical_cost, 248);
CHECK_OFFSET(Instance, typical_load_price, 252);
CHECK_OFFSET(Instance, typical_time_price, 256);
CHECK_OFFSET(Instance, reach_rate, 260);
CHECK_OFFSET(Instance, diversification, 264);
CHECK_OFFSET(Instance, first_place, 268);
CHECK_OFFSET(Instance, customer_count, 272);
CHECK_OFFSET(Instance, max_routes, 276);
CHECK_OFFSET(Instance, type_count, 280);
CHECK_OFFSET(Instance, places, 284);
CHECK_OFFSET(Instance, width, 288);
CHECK_OFFSET(Instance, extra_dimensions, 292);
CHECK_OFFSET(Instance, period_count, 296);
CHECK_OFFSET(Instance, rounding, 300);
CHECK_OFFSET(Instance, tabulated, 304);
CHECK_OFFSET(Instance, has_windows, 305);
CHECK_OFFSET(Instance, has_duration, 306);
CHECK_OFFSET(Instance, early_fees, 307);
CHECK_OFFSET(Instance, free_departure, 308);
CHECK_OFFSET(Instance, variable_times, 309);
CHECK_OFFSET(Instance, waits, 310);
CHECK_OFFSET(Instance, late_at_end, 311);
CHECK_OFFSET(Instance, reversible, 312);
CHECK_OFFSET(Instance, fewest_vehicles, 313);
CHECK_OFFSET(Instance, has_timetable, 314);
CHECK_OFFSET(Instance, has_fees, 315);
CHECK_OFFSET(Instance, has_variances, 316);
CHECK_OFFSET(Instance, has_jumps, 317);
CHECK_OFFSET(Instance, has_profiles, 318);
CHECK_OFFSET(Instance, mostly_shipments, 319);
CHECK_OFFSET(Instance, has_order, 320);
CHECK_OFFSET(Instance, has_reloads, 321);
CHECK_OFFSET(Instance, has_releases, 322);
CHECK_OFFSET(Instance, has_lengths, 323);

// A node and the leg that leaves it: all that pricing the position after it needs.
struct Arc {
    i64 distance;
    i64 duration;
    i64 leave;
    i64 due;
    int next;
    int prev;
    int route;
    int source;
    int target;
    int dirty;
};
static_assert(sizeof(Arc) == 56);
CHECK_OFFSET(Arc, distance, 0);
CHECK_OFFSET(Arc, duration, 8);
CHECK_OFFSET(Arc, leave, 16);
CHECK_OFFSET(Arc, due, 24);
CHECK_OFFSET(Arc, next, 32);
CHECK_OFFSET(Arc, prev, 36);
CHECK_OFFSET(Arc, route, 40);
CHECK_OFFSET(Arc, source, 44);
CHECK_OFFSET(Arc, target, 48);
CHECK_OFFSET(Arc, dirty, 52);

// A route's duration, summarised on each side of one arc.
struct Span {
    i64 before;
    i64 latest;
    i64 after;
    i64 floor;
};
static_assert(sizeof(Span) == 32);
CHECK_OFFSET(Span, before, 0);
CHECK_OFFSET(Span, latest, 8);
CHECK_OFFSET(Span, after, 16);
CHECK_OFFSET(Span, floor, 24);

// A stop's share of its route's fees and time warp.
struct Visit {
    i64 late;
    i64 early;
    i64 time_warp;
    f32 variance;
};
static_assert(sizeof(Visit) == 32);
CHECK_OFFSET(Visit, late, 0);
CHECK_OFFSET(Visit, early, 8);
CHECK_OFFSET(Visit, time_warp, 16);
CHECK_OFFSET(Visit, variance, 24);

// What a route adds up to. `core/totals.py` turns these into its cost and its violations.
struct Totals {
    i64 room;
    f32 rate;
    int size;
    i64 distance;
    i64 time_warp;
    i64 late;
    i64 early;
    i64 departure;
    int vehicle_type;
    int broken;
};
static_assert(sizeof(Totals) == 64);
CHECK_OFFSET(Totals, room, 0);
CHECK_OFFSET(Totals, rate, 8);
CHECK_OFFSET(Totals, size, 12);
CHECK_OFFSET(Totals, distance, 16);
CHECK_OFFSET(Totals, time_warp, 24);
CHECK_OFFSET(Totals, late, 32);
CHECK_OFFSET(Totals, early, 40);
CHECK_OFFSET(Totals, departure, 48);
CHECK_OFFSET(Totals, vehicle_type, 56);
CHECK_OFFSET(Totals, broken, 60);

// One of an ant's routes.
struct Route : Totals {
    i64 wages;
    i64 overrun;
    i64 cost;
    i64 overload;
    i64 excess;
    int counted;
    int dirty;
};
static_assert(sizeof(Route) == 112);

// A vehicle's state part of the way along a route, as it leaves a place.
struct Label : Totals {
    i64 leave;
    i64 busy;
    i64 latest;
    f32 variance;
    int place;
    int priority;
};
static_assert(sizeof(Label) == 104);

// A departure time at which a route's cost changes slope.
struct Breakpoint {
    i64 time;
    f64 slope;
};
static_assert(sizeof(Breakpoint) == 16);
CHECK_OFFSET(Breakpoint, time, 0);
CHECK_OFFSET(Breakpoint, slope, 8);

// Trails on each customer's `width` candidate successors, then from a depot, then to one.
struct Trails {
    int* successors;
    f32* levels;
    f32* heuristics;
    f32* weights;
    f32* deadlines;
    f32* variates;
    f32 exponent;
    int customer_count;
    int max_routes;
    int width;
    int scan;
    int scatter;
    u8 dense;
    u8 draws_type;
};
static_assert(sizeof(Trails) == 80);
CHECK_OFFSET(Trails, successors, 0);
CHECK_OFFSET(Trails, levels, 8);
CHECK_OFFSET(Trails, heuristics, 16);
CHECK_OFFSET(Trails, weights, 24);
CHECK_OFFSET(Trails, deadlines, 32);
CHECK_OFFSET(Trails, variates, 40);
CHECK_OFFSET(Trails, exponent, 48);
CHECK_OFFSET(Trails, customer_count, 52);
CHECK_OFFSET(Trails, max_routes, 56);
CHECK_OFFSET(Trails, width, 60);
CHECK_OFFSET(Trails, scan, 64);
CHECK_OFFSET(Trails, scatter, 68);
CHECK_OFFSET(Trails, dense, 72);
CHECK_OFFSET(Trails, draws_type, 73);

// Along every arc of a plan: level = level * keep + add.
struct Deposit {
    int* plan;
    f32 keep;
    f32 add;
};
static_assert(sizeof(Deposit) == 16);
CHECK_OFFSET(Deposit, plan, 0);
CHECK_OFFSET(Deposit, keep, 8);
CHECK_OFFSET(Deposit, add, 12);

// Everywhere: level = level * keep + add. Then the deposits in order, then the bounds.
struct Update {
    Trails* trails;
    Deposit* deposits;
    int deposit_count;
    f32 keep;
    f32 add;
    f32 least;
    f32 most;
};
static_assert(sizeof(Update) == 40);
CHECK_OFFSET(Update, trails, 0);
CHECK_OFFSET(Update, deposits, 8);
CHECK_OFFSET(Update, deposit_count, 16);
CHECK_OFFSET(Update, keep, 20);
CHECK_OFFSET(Update, add, 24);
CHECK_OFFSET(Update, least, 28);
CHECK_OFFSET(Update, most, 32);

// What the host asks of an ant. Kernels only read these.
struct Orders {
    int* plan;
    Trails* trails;
    i64 key;
    int steps;
    int fleet;
    int goal;
    f32 cooling;
    f32 trail_penalty;
    f32 greed;
    u8 focused;
    u8 closes_early;
    u8 avoids_waiting;
};
static_assert(sizeof(Orders) == 56);
CHECK_OFFSET(Orders, plan, 0);
CHECK_OFFSET(Orders, trails, 8);
CHECK_OFFSET(Orders, key, 16);
CHECK_OFFSET(Orders, steps, 24);
CHECK_OFFSET(Orders, fleet, 28);
CHECK_OFFSET(Orders, goal, 32);
CHECK_OFFSET(Orders, cooling, 36);
CHECK_OFFSET(Orders, trail_penalty, 40);
CHECK_OFFSET(Orders, greed, 44);
CHECK_OFFSET(Orders, focused, 48);
CHECK_OFFSET(Orders, closes_early, 49);
CHECK_OFFSET(Orders, avoids_waiting, 50);

// The plan last accepted. A step changes the `State` fields of these names, and is undone from here.
struct Accepted {
    Arc* arcs;
    Route* routes;
    Span* spans;
    Visit* visits;
    i64* loads;
    Cargo* cargo;
    Margins* margins;
    i64 cost;
    i64 overload;
    i64 excess;
    int missing;
};
static_assert(sizeof(Accepted) == 88);
CHECK_OFFSET(Accepted, arcs, 0);
CHECK_OFFSET(Accepted, routes, 8);
CHECK_OFFSET(Accepted, spans, 16);
CHECK_OFFSET(Accepted, visits, 24);
CHECK_OFFSET(Accepted, loads, 32);
CHECK_OFFSET(Accepted, cargo, 40);
CHECK_OFFSET(Accepted, margins, 48);
CHECK_OFFSET(Accepted, cost, 56);
CHECK_OFFSET(Accepted, overload, 64);
CHECK_OFFSET(Accepted, excess, 72);
CHECK_OFFSET(Accepted, missing, 80);

// The best valid plan that an ant has held. With none, `missing` is NO_PLAN.
struct Best {
    int* next;
    int* reloads;
    int* vehicle_types;
    i64 cost;
    int vehicles;
    int missing;
    int route_count;
    u8 is_accepted;
};
static_assert(sizeof(Best) == 48);
CHECK_OFFSET(Best, next, 0);
CHECK_OFFSET(Best, reloads, 8);
CHECK_OFFSET(Best, vehicle_types, 16);
CHECK_OFFSET(Best, cost, 24);
CHECK_OFFSET(Best, vehicles, 32);
CHECK_OFFSET(Best, missing, 36);
CHECK_OFFSET(Best, route_count, 40);
CHECK_OFFSET(Best, is_accepted, 44);

// How far construct has got with a plan.
struct Construction {
    int* demands;
    int route;
    int stop_count;
    int first_waiting;
};
static_assert(sizeof(Construction) == 24);
CHECK_OFFSET(Construction, demands, 0);
CHECK_OFFSET(Construction, route, 8);
CHECK_OFFSET(Construction, stop_count, 12);
CHECK_OFFSET(Construction, first_waiting, 16);

// What an ant carries from one launch to the next. The host reads it, and may set the last five.
struct State {
    Arc* arcs;
    Route* routes;
    Span* spans;
    Visit* visits;
    i64* loads;
    Cargo* cargo;
    Margins* margins;
    i64* ride_starts;
    int* used;
    int* dirty_arcs;
    int* dirty_routes;
    int* absent;
    int* absent_at;
    int* absences;
    Accepted accepted;
    Best best;
    Construction construction;
    i64 step;
    i64 cost;
    i64 overload;
    i64 excess;
    int vehicles;
    int missing;
    int absent_count;
    int dirty_arc_count;
    int dirty_route_count;
    int lowest_free;
    int route_count;
    f32 load_price;
    f32 time_price;
    f32 load_weight;
    f32 time_weight;
    f32 temperature;
    int mode;
    u8 restart;
};
static_assert(sizeof(State) == 360);
CHECK_OFFSET(State, arcs, 0);
CHECK_OFFSET(State, routes, 8);
CHECK_OFFSET(State, spans, 16);
CHECK_OFFSET(State, visits, 24);
CHECK_OFFSET(State, loads, 32);
CHECK_OFFSET(State, cargo, 40);
CHECK_OFFSET(State, margins, 48);
CHECK_OFFSET(State, ride_starts, 56);
CHECK_OFFSET(State, used, 64);
CHECK_OFFSET(State, dirty_arcs, 72);
CHECK_OFFSET(State, dirty_routes, 80);
CHECK_OFFSET(State, absent, 88);
CHECK_OFFSET(State, absent_at, 96);
CHECK_OFFSET(State, absences, 104);
CHECK_OFFSET(State, accepted, 112);
CHECK_OFFSET(State, best, 200);
CHECK_OFFSET(State, construction, 248);
CHECK_OFFSET(State, step, 272);
CHECK_OFFSET(State, cost, 280);
CHECK_OFFSET(State, overload, 288);
CHECK_OFFSET(State, excess, 296);
CHECK_OFFSET(State, vehicles, 304);
CHECK_OFFSET(State, missing, 308);
CHECK_OFFSET(State, absent_count, 312);
CHECK_OFFSET(State, dirty_arc_count, 316);
CHECK_OFFSET(State, dirty_route_count, 320);
CHECK_OFFSET(State, lowest_free, 324);
CHECK_OFFSET(State, route_count, 328);
CHECK_OFFSET(State, load_price, 332);
CHECK_OFFSET(State, time_price, 336);
CHECK_OFFSET(State, load_weight, 340);
CHECK_OFFSET(State, time_weight, 344);
CHECK_OFFSET(State, temperature, 348);
CHECK_OFFSET(State, mode, 352);
CHECK_OFFSET(State, restart, 356);

// Working space, which means nothing between steps.
struct Scratch {
    int* removed;
    int* sort_keys;
    int* order;
    int* gaps;
    int* positions;
    int* ranks;
    Breakpoint* breakpoints;
    i64 effort;
    int removed_count;
    int gap_count;
    int change_count;
};
static_assert(sizeof(Scratch) == 80);
CHECK_OFFSET(Scratch, removed, 0);
CHECK_OFFSET(Scratch, sort_keys, 8);
CHECK_OFFSET(Scratch, order, 16);
CHECK_OFFSET(Scratch, gaps, 24);
CHECK_OFFSET(Scratch, positions, 32);
CHECK_OFFSET(Scratch, ranks, 40);
CHECK_OFFSET(Scratch, breakpoints, 48);
CHECK_OFFSET(Scratch, effort, 56);
CHECK_OFFSET(Scratch, removed_count, 64);
CHECK_OFFSET(Scratch, gap_count, 68);
CHECK_OFFSET(Scratch, change_count, 72);

// A node's successor, or for `node` = -1 - r the vehicle type of route r, before some steps and after.
struct Change {
    int node;
    int before;
    int after;
};
static_assert(sizeof(Change) == 12);
CHECK_OFFSET(Change, node, 0);
CHECK_OFFSET(Change, before, 4);
CHECK_OFFSET(Change, after, 8);

// What one ant's steps in a round have come to, for its whole team to take.
struct Proposal {
    int grade;
    int change_count;
    f32 threshold;
};
static_assert(sizeof(Proposal) == 12);
CHECK_OFFSET(Proposal, grade, 0);
CHECK_OFFSET(Proposal, change_count, 4);
CHECK_OFFSET(Proposal, threshold, 8);

// Ants that work on one plan. Each has a slot on the board for even rounds, and another for odd ones.
//
// The plan is held in `copies`, which all change alike. Each copy does the work of every `copies`th ant.
struct Team {
    Proposal* proposals;
    Change* changes;
    i64 stride;
    i64 spread;
    i64 round;
    i64 merged;
    int size;
    int copies;
    int copy;
    int effort;
    f32 weight_rise;
    f32 weight_fall;
};
static_assert(sizeof(Team) == 72);
CHECK_OFFSET(Team, proposals, 0);
CHECK_OFFSET(Team, changes, 8);
CHECK_OFFSET(Team, stride, 16);
CHECK_OFFSET(Team, spread, 24);
CHECK_OFFSET(Team, round, 32);
CHECK_OFFSET(Team, merged, 40);
CHECK_OFFSET(Team, size, 48);
CHECK_OFFSET(Team, copies, 52);
CHECK_OFFSET(Team, copy, 56);
CHECK_OFFSET(Team, effort, 60);
CHECK_OFFSET(Team, weight_rise, 64);
CHECK_OFFSET(Team, weight_fall, 68);

// One warp's work.
struct Ant {
    Instance* instance;
    Orders orders;
    State state;
    Scratch scratch;
    Team team;
};
static_assert(sizeof(Ant) == 576);
CHECK_OFFSET(Ant, instance, 0);
CHECK_OFFSET(Ant, orders, 8);
CHECK_OFFSET(Ant, state, 64);
CHECK_OFFSET(Ant, scratch, 424);
CHECK_OFFSET(Ant, team, 504);
