// Moves an ant into shared memory for a launch, and back.
//
// Its record, its problem's record and a step's scratch always move. Its arrays move, hottest first, as far
// as the launch's dynamic shared memory has room. The rest of the code cannot tell where an array is.
#pragma once
#include "layout.cuh"
#include "variant.cuh"
#include "warp.cuh"

// On one multiprocessor, as in cuda_shape.py. Not told this, the assembler spills registers to fit more.
constexpr int MOST_WARPS = 12;

// Neighbouring lanes take neighbouring words.
template <class T> WARP void copy(T* to, const T* from, int count) {
    static_assert(sizeof(T) % sizeof(int) == 0);
    across(count * int(sizeof(T) / sizeof(int)),
           [&](int k) { reinterpret_cast<int*>(to)[k] = reinterpret_cast<const int*>(from)[k]; });
}

// visit(array in the ant, the same array at home, its length). The lengths are within those of `workspace`.
template <class Visitor> WARP void each_hot_array(const Instance& p, Ant& ant, const Ant& home, Visitor visit) {
    const int nodes = p.customers + p.slots, routes = p.slots + 1;
    visit(ant.used, home.used, p.kind_count);
    visit(ant.arcs, home.arcs, nodes);
    visit(ant.tours, home.tours, routes);
    visit(ant.dirty_tours, home.dirty_tours, routes);
    visit(ant.dirty_arcs, home.dirty_arcs, nodes);
    if (SPANS && p.spanned) visit(ant.spans, home.spans, nodes);
    if (WALK) visit(ant.visits, home.visits, nodes);
    if (LIMITS) visit(ant.loads, home.loads, routes * p.extra_dimensions);
}

// Runs work(problem, ant) on the job `home`. `room` is the launch's dynamic shared memory, in bytes.
template <class Work> WARP void in_residence(Ant& home, int room, Work work) {
    __shared__ Instance p;
    __shared__ Ant ant;
    __shared__ int pool[POOL_SIZE], keys[POOL_SIZE], order[POOL_SIZE], gaps[MOST_STRINGS];
    extern __shared__ i64 lodgings[];

    copy(&ant, &home, 1);
    copy(&p, home.instance, 1);
    on_one_lane([&] { ant.pool = pool, ant.keys = keys, ant.order = order, ant.gaps = gaps; });
    int taken = 0;
    each_hot_array(p, ant, home, [&](auto*& array, auto* at_home, int count) {
        const i64 words = (count * i64(sizeof(*array)) + 7) / 8;
        if (8 * (taken + words) > room) return;
        const auto lodging = reinterpret_cast<decltype(at_home)>(lodgings + taken);
        taken += int(words);
        on_one_lane([&] { array = lodging; });
        if (!home.fresh) copy(lodging, at_home, count);
    });

    work(p, ant);

    each_hot_array(p, ant, home, [&](auto*& array, auto* at_home, int count) {
        if (array == at_home) return;
        copy(at_home, array, count);
        on_one_lane([&] { array = at_home; });
    });
    on_one_lane([&] { ant.pool = home.pool, ant.keys = home.keys, ant.order = home.order, ant.gaps = home.gaps; });
    copy(&home, &ant, 1);
}
