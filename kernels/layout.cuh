// Generated from gpuaco/packed/{layout,tuning}.py by `python -m gpuaco.backends.cuda_layout`. Do not edit.
#pragma once
#include "marks.cuh"

constexpr int REQUIRED = -1;
constexpr int NO_PRIORITY = -1;
constexpr i64 NEVER = 2305843009213693952;
constexpr int EXACT = 0;
constexpr int DIMACS = 1;
constexpr int NEAREST = 2;
constexpr int RELAXED = 0;
constexpr int STRICT = 1;
constexpr int SQUEEZE = 2;
constexpr int PUNCTUAL = 3;
constexpr int POOL_SIZE = 64;
constexpr int MOST_STRINGS = 16;
constexpr int TABLE_BITS = 12;
constexpr int VARIATE_BITS = 16;
constexpr int NORMAL_STEPS = 256;
constexpr int NORMAL_REACH = 8;

constexpr int SCAN_SPAN = 8;
constexpr int MEAN_REMOVED = 10;
constexpr int LONGEST_STRING = 7;
constexpr int SPLIT_CHANCE = 400;
constexpr int AGAIN_CHANCE = 700;
constexpr int MOST_SPARED = 8;
constexpr int MOST_RECALLED = 8;
constexpr int TAILS_CHANCE = 200;
constexpr int DIVIDE_CHANCE = 15;
constexpr int TURN_CHANCE = 120;
constexpr int KIND_CHANCE = 120;
constexpr int TURN_REACH = 24;
constexpr int FOCUS_TRIES = 8;
constexpr f64 SURE_LEVEL = 0.75;
constexpr int BLOCK = 16;
constexpr int BLINK_CHANCE = 10;
constexpr int ALONE_CHANCE = 10;
constexpr int BOLD_CHANCE = 250;
constexpr int EVERYWHERE_CHANCE = 100;
constexpr f64 RESERVE = 0.08;
constexpr f64 WEIGHT_RISE = 1.0003;
constexpr f64 WEIGHT_FALL = 0.99976;
constexpr f64 LEAST_WEIGHT = 0.5;
constexpr f64 MOST_WEIGHT = 1000000.0;

struct Site;
struct Preference;
struct Kind;
struct Period;
struct Instance;
struct Arc;
struct Span;
struct Visit;
struct Tour;
struct Break;
struct Ant;
struct Trails;
struct Deposit;
struct Update;

struct Site {
    i64 open;
    i64 close;
    i64 service;
    i64 demand;
    i64 prize;
    f32 remoteness;
    f32 spacing;
    int place;
    int priority;
    int group;
};
static_assert(sizeof(Site) == 64);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Site, open) == 0);
static_assert(__builtin_offsetof(Site, close) == 8);
static_assert(__builtin_offsetof(Site, service) == 16);
static_assert(__builtin_offsetof(Site, demand) == 24);
static_assert(__builtin_offsetof(Site, prize) == 32);
static_assert(__builtin_offsetof(Site, remoteness) == 40);
static_assert(__builtin_offsetof(Site, spacing) == 44);
static_assert(__builtin_offsetof(Site, place) == 48);
static_assert(__builtin_offsetof(Site, priority) == 52);
static_assert(__builtin_offsetof(Site, group) == 56);
#endif

struct Preference {
    i64 open;
    i64 close;
    f32 early_rate;
    f32 late_rate;
};
static_assert(sizeof(Preference) == 24);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Preference, open) == 0);
static_assert(__builtin_offsetof(Preference, close) == 8);
static_assert(__builtin_offsetof(Preference, early_rate) == 16);
static_assert(__builtin_offsetof(Preference, late_rate) == 20);
#endif

struct Kind {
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
    int start;
    int end;
};
static_assert(sizeof(Kind) == 120);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Kind, capacity) == 0);
static_assert(__builtin_offsetof(Kind, fixed_cost) == 8);
static_assert(__builtin_offsetof(Kind, max_distance) == 16);
static_assert(__builtin_offsetof(Kind, max_duration) == 24);
static_assert(__builtin_offsetof(Kind, first_departure) == 32);
static_assert(__builtin_offsetof(Kind, last_departure) == 40);
static_assert(__builtin_offsetof(Kind, lead_distance) == 48);
static_assert(__builtin_offsetof(Kind, lead_duration) == 56);
static_assert(__builtin_offsetof(Kind, via_open) == 64);
static_assert(__builtin_offsetof(Kind, via_service) == 72);
static_assert(__builtin_offsetof(Kind, due) == 80);
static_assert(__builtin_offsetof(Kind, distance_rate) == 88);
static_assert(__builtin_offsetof(Kind, duration_rate) == 96);
static_assert(__builtin_offsetof(Kind, count) == 104);
static_assert(__builtin_offsetof(Kind, start) == 108);
static_assert(__builtin_offsetof(Kind, end) == 112);
#endif

struct Period {
    f64 start;
    f64 odometer;
    f64 factor;
};
static_assert(sizeof(Period) == 24);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Period, start) == 0);
static_assert(__builtin_offsetof(Period, odometer) == 8);
static_assert(__builtin_offsetof(Period, factor) == 16);
#endif

struct Instance {
    Site* sites;
    Preference* preferences;
    Kind* kinds;
    int* near;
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
    i64 horizon;
    i64 last_event;
    f64 diameter;
    f64 length_scale;
    f32 travel_variance;
    f32 service_variance;
    f32 typical_cost;
    f32 typical_load_price;
    f32 typical_time_price;
    f32 reach_rate;
    int boldness;
    int first_place;
    int customers;
    int slots;
    int kind_count;
    int places;
    int width;
    int extra_dimensions;
    int period_count;
    int rounding;
    u8 tabulated;
    u8 timed;
    u8 spanned;
    u8 early_fees;
    u8 flexible;
    u8 curved;
    u8 waits;
    u8 late_at_end;
    u8 reversible;
    u8 fewest_vehicles;
};
static_assert(sizeof(Instance) == 248);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Instance, sites) == 0);
static_assert(__builtin_offsetof(Instance, preferences) == 8);
static_assert(__builtin_offsetof(Instance, kinds) == 16);
static_assert(__builtin_offsetof(Instance, near) == 24);
static_assert(__builtin_offsetof(Instance, distances) == 32);
static_assert(__builtin_offsetof(Instance, distances_in) == 40);
static_assert(__builtin_offsetof(Instance, durations) == 48);
static_assert(__builtin_offsetof(Instance, durations_in) == 56);
static_assert(__builtin_offsetof(Instance, points) == 64);
static_assert(__builtin_offsetof(Instance, extra_demands) == 72);
static_assert(__builtin_offsetof(Instance, extra_capacities) == 80);
static_assert(__builtin_offsetof(Instance, allowed) == 88);
static_assert(__builtin_offsetof(Instance, periods) == 96);
static_assert(__builtin_offsetof(Instance, exponential) == 104);
static_assert(__builtin_offsetof(Instance, gumbel) == 112);
static_assert(__builtin_offsetof(Instance, normal_loss) == 120);
static_assert(__builtin_offsetof(Instance, normal_spread) == 128);
static_assert(__builtin_offsetof(Instance, horizon) == 136);
static_assert(__builtin_offsetof(Instance, last_event) == 144);
static_assert(__builtin_offsetof(Instance, diameter) == 152);
static_assert(__builtin_offsetof(Instance, length_scale) == 160);
static_assert(__builtin_offsetof(Instance, travel_variance) == 168);
static_assert(__builtin_offsetof(Instance, service_variance) == 172);
static_assert(__builtin_offsetof(Instance, typical_cost) == 176);
static_assert(__builtin_offsetof(Instance, typical_load_price) == 180);
static_assert(__builtin_offsetof(Instance, typical_time_price) == 184);
static_assert(__builtin_offsetof(Instance, reach_rate) == 188);
static_assert(__builtin_offsetof(Instance, boldness) == 192);
static_assert(__builtin_offsetof(Instance, first_place) == 196);
static_assert(__builtin_offsetof(Instance, customers) == 200);
static_assert(__builtin_offsetof(Instance, slots) == 204);
static_assert(__builtin_offsetof(Instance, kind_count) == 208);
static_assert(__builtin_offsetof(Instance, places) == 212);
static_assert(__builtin_offsetof(Instance, width) == 216);
static_assert(__builtin_offsetof(Instance, extra_dimensions) == 220);
static_assert(__builtin_offsetof(Instance, period_count) == 224);
static_assert(__builtin_offsetof(Instance, rounding) == 228);
static_assert(__builtin_offsetof(Instance, tabulated) == 232);
static_assert(__builtin_offsetof(Instance, timed) == 233);
static_assert(__builtin_offsetof(Instance, spanned) == 234);
static_assert(__builtin_offsetof(Instance, early_fees) == 235);
static_assert(__builtin_offsetof(Instance, flexible) == 236);
static_assert(__builtin_offsetof(Instance, curved) == 237);
static_assert(__builtin_offsetof(Instance, waits) == 238);
static_assert(__builtin_offsetof(Instance, late_at_end) == 239);
static_assert(__builtin_offsetof(Instance, reversible) == 240);
static_assert(__builtin_offsetof(Instance, fewest_vehicles) == 241);
#endif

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
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Arc, distance) == 0);
static_assert(__builtin_offsetof(Arc, duration) == 8);
static_assert(__builtin_offsetof(Arc, leave) == 16);
static_assert(__builtin_offsetof(Arc, due) == 24);
static_assert(__builtin_offsetof(Arc, next) == 32);
static_assert(__builtin_offsetof(Arc, prev) == 36);
static_assert(__builtin_offsetof(Arc, route) == 40);
static_assert(__builtin_offsetof(Arc, source) == 44);
static_assert(__builtin_offsetof(Arc, target) == 48);
static_assert(__builtin_offsetof(Arc, dirty) == 52);
#endif

struct Span {
    i64 before;
    i64 latest;
    i64 after;
    i64 floor;
};
static_assert(sizeof(Span) == 32);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Span, before) == 0);
static_assert(__builtin_offsetof(Span, latest) == 8);
static_assert(__builtin_offsetof(Span, after) == 16);
static_assert(__builtin_offsetof(Span, floor) == 24);
#endif

struct Visit {
    i64 late;
    i64 early;
    i64 warp;
    f32 variance;
};
static_assert(sizeof(Visit) == 32);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Visit, late) == 0);
static_assert(__builtin_offsetof(Visit, early) == 8);
static_assert(__builtin_offsetof(Visit, warp) == 16);
static_assert(__builtin_offsetof(Visit, variance) == 24);
#endif

struct Tour {
    i64 room;
    f32 rate;
    int size;
    i64 distance;
    i64 warp;
    i64 late;
    i64 early;
    i64 departure;
    i64 cost;
    i64 overload;
    i64 excess;
    int kind;
    int counted;
    int broken;
    int dirty;
};
static_assert(sizeof(Tour) == 96);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Tour, room) == 0);
static_assert(__builtin_offsetof(Tour, rate) == 8);
static_assert(__builtin_offsetof(Tour, size) == 12);
static_assert(__builtin_offsetof(Tour, distance) == 16);
static_assert(__builtin_offsetof(Tour, warp) == 24);
static_assert(__builtin_offsetof(Tour, late) == 32);
static_assert(__builtin_offsetof(Tour, early) == 40);
static_assert(__builtin_offsetof(Tour, departure) == 48);
static_assert(__builtin_offsetof(Tour, cost) == 56);
static_assert(__builtin_offsetof(Tour, overload) == 64);
static_assert(__builtin_offsetof(Tour, excess) == 72);
static_assert(__builtin_offsetof(Tour, kind) == 80);
static_assert(__builtin_offsetof(Tour, counted) == 84);
static_assert(__builtin_offsetof(Tour, broken) == 88);
static_assert(__builtin_offsetof(Tour, dirty) == 92);
#endif

struct Break {
    i64 time;
    f64 slope;
};
static_assert(sizeof(Break) == 16);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Break, time) == 0);
static_assert(__builtin_offsetof(Break, slope) == 8);
#endif

struct Ant {
    Instance* instance;
    int* plan;
    Arc* arcs;
    Arc* kept_arcs;
    Tour* tours;
    Tour* kept_tours;
    Span* spans;
    Span* kept_spans;
    Visit* visits;
    Visit* kept_visits;
    i64* loads;
    i64* kept_loads;
    Break* breaks;
    int* used;
    int* dirty_arcs;
    int* dirty_tours;
    int* best_next;
    int* best_kinds;
    int* absent;
    int* absent_at;
    int* burdens;
    int* pool;
    int* keys;
    int* order;
    int* gaps;
    Trails* trails;
    i64 key;
    i64 step;
    i64 cost;
    i64 overload;
    i64 excess;
    i64 kept_cost;
    i64 kept_overload;
    i64 kept_excess;
    i64 best_cost;
    f32 temperature;
    f32 cooling;
    f32 load_weight;
    f32 time_weight;
    f32 load_price;
    f32 time_price;
    f32 toll;
    f32 greed;
    int steps;
    int fresh;
    int mode;
    int closes_early;
    int focused;
    int goal;
    int fleet;
    int vehicles;
    int missing;
    int kept_missing;
    int best_top;
    int best_vehicles;
    int best_missing;
    int best_is_kept;
    int absent_count;
    int dirty_arc_count;
    int dirty_tour_count;
    int pool_count;
    int gap_count;
    int lowest_free;
    int top;
    int building;
    int first_waiting;
};
static_assert(sizeof(Ant) == 408);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Ant, instance) == 0);
static_assert(__builtin_offsetof(Ant, plan) == 8);
static_assert(__builtin_offsetof(Ant, arcs) == 16);
static_assert(__builtin_offsetof(Ant, kept_arcs) == 24);
static_assert(__builtin_offsetof(Ant, tours) == 32);
static_assert(__builtin_offsetof(Ant, kept_tours) == 40);
static_assert(__builtin_offsetof(Ant, spans) == 48);
static_assert(__builtin_offsetof(Ant, kept_spans) == 56);
static_assert(__builtin_offsetof(Ant, visits) == 64);
static_assert(__builtin_offsetof(Ant, kept_visits) == 72);
static_assert(__builtin_offsetof(Ant, loads) == 80);
static_assert(__builtin_offsetof(Ant, kept_loads) == 88);
static_assert(__builtin_offsetof(Ant, breaks) == 96);
static_assert(__builtin_offsetof(Ant, used) == 104);
static_assert(__builtin_offsetof(Ant, dirty_arcs) == 112);
static_assert(__builtin_offsetof(Ant, dirty_tours) == 120);
static_assert(__builtin_offsetof(Ant, best_next) == 128);
static_assert(__builtin_offsetof(Ant, best_kinds) == 136);
static_assert(__builtin_offsetof(Ant, absent) == 144);
static_assert(__builtin_offsetof(Ant, absent_at) == 152);
static_assert(__builtin_offsetof(Ant, burdens) == 160);
static_assert(__builtin_offsetof(Ant, pool) == 168);
static_assert(__builtin_offsetof(Ant, keys) == 176);
static_assert(__builtin_offsetof(Ant, order) == 184);
static_assert(__builtin_offsetof(Ant, gaps) == 192);
static_assert(__builtin_offsetof(Ant, trails) == 200);
static_assert(__builtin_offsetof(Ant, key) == 208);
static_assert(__builtin_offsetof(Ant, step) == 216);
static_assert(__builtin_offsetof(Ant, cost) == 224);
static_assert(__builtin_offsetof(Ant, overload) == 232);
static_assert(__builtin_offsetof(Ant, excess) == 240);
static_assert(__builtin_offsetof(Ant, kept_cost) == 248);
static_assert(__builtin_offsetof(Ant, kept_overload) == 256);
static_assert(__builtin_offsetof(Ant, kept_excess) == 264);
static_assert(__builtin_offsetof(Ant, best_cost) == 272);
static_assert(__builtin_offsetof(Ant, temperature) == 280);
static_assert(__builtin_offsetof(Ant, cooling) == 284);
static_assert(__builtin_offsetof(Ant, load_weight) == 288);
static_assert(__builtin_offsetof(Ant, time_weight) == 292);
static_assert(__builtin_offsetof(Ant, load_price) == 296);
static_assert(__builtin_offsetof(Ant, time_price) == 300);
static_assert(__builtin_offsetof(Ant, toll) == 304);
static_assert(__builtin_offsetof(Ant, greed) == 308);
static_assert(__builtin_offsetof(Ant, steps) == 312);
static_assert(__builtin_offsetof(Ant, fresh) == 316);
static_assert(__builtin_offsetof(Ant, mode) == 320);
static_assert(__builtin_offsetof(Ant, closes_early) == 324);
static_assert(__builtin_offsetof(Ant, focused) == 328);
static_assert(__builtin_offsetof(Ant, goal) == 332);
static_assert(__builtin_offsetof(Ant, fleet) == 336);
static_assert(__builtin_offsetof(Ant, vehicles) == 340);
static_assert(__builtin_offsetof(Ant, missing) == 344);
static_assert(__builtin_offsetof(Ant, kept_missing) == 348);
static_assert(__builtin_offsetof(Ant, best_top) == 352);
static_assert(__builtin_offsetof(Ant, best_vehicles) == 356);
static_assert(__builtin_offsetof(Ant, best_missing) == 360);
static_assert(__builtin_offsetof(Ant, best_is_kept) == 364);
static_assert(__builtin_offsetof(Ant, absent_count) == 368);
static_assert(__builtin_offsetof(Ant, dirty_arc_count) == 372);
static_assert(__builtin_offsetof(Ant, dirty_tour_count) == 376);
static_assert(__builtin_offsetof(Ant, pool_count) == 380);
static_assert(__builtin_offsetof(Ant, gap_count) == 384);
static_assert(__builtin_offsetof(Ant, lowest_free) == 388);
static_assert(__builtin_offsetof(Ant, top) == 392);
static_assert(__builtin_offsetof(Ant, building) == 396);
static_assert(__builtin_offsetof(Ant, first_waiting) == 400);
#endif

struct Trails {
    int* successors;
    f32* levels;
    f32* appeals;
    f32* weights;
    f32* deadlines;
    f32* variates;
    f32 exponent;
    int customers;
    int slots;
    int width;
    int scan;
    int scatter;
    int dense;
    int draws_kind;
};
static_assert(sizeof(Trails) == 80);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Trails, successors) == 0);
static_assert(__builtin_offsetof(Trails, levels) == 8);
static_assert(__builtin_offsetof(Trails, appeals) == 16);
static_assert(__builtin_offsetof(Trails, weights) == 24);
static_assert(__builtin_offsetof(Trails, deadlines) == 32);
static_assert(__builtin_offsetof(Trails, variates) == 40);
static_assert(__builtin_offsetof(Trails, exponent) == 48);
static_assert(__builtin_offsetof(Trails, customers) == 52);
static_assert(__builtin_offsetof(Trails, slots) == 56);
static_assert(__builtin_offsetof(Trails, width) == 60);
static_assert(__builtin_offsetof(Trails, scan) == 64);
static_assert(__builtin_offsetof(Trails, scatter) == 68);
static_assert(__builtin_offsetof(Trails, dense) == 72);
static_assert(__builtin_offsetof(Trails, draws_kind) == 76);
#endif

struct Deposit {
    int* plan;
    f32 keep;
    f32 add;
};
static_assert(sizeof(Deposit) == 16);
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Deposit, plan) == 0);
static_assert(__builtin_offsetof(Deposit, keep) == 8);
static_assert(__builtin_offsetof(Deposit, add) == 12);
#endif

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
#ifndef __CUDACC_RTC__  // NVRTC has no offsetof without a header
static_assert(__builtin_offsetof(Update, trails) == 0);
static_assert(__builtin_offsetof(Update, deposits) == 8);
static_assert(__builtin_offsetof(Update, deposit_count) == 16);
static_assert(__builtin_offsetof(Update, keep) == 20);
static_assert(__builtin_offsetof(Update, add) == 24);
static_assert(__builtin_offsetof(Update, least) == 28);
static_assert(__builtin_offsetof(Update, most) == 32);
#endif
