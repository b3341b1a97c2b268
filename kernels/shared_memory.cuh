// Moves an ant into shared memory for a launch, and back.
//
// Its record, its problem's record and a step's scratch always move. Its arrays move, hottest first, as far
// as the launch's dynamic shared memory has room. The rest of the code cannot tell where an array is.
#pragma once
#include "generated/capacity.cuh"
#include "generated/variant.cuh"

// On one multiprocessor, as in cuda_shape.py. Not told this, the assembler spills registers to fit more.
constexpr int MOST_WARPS = 12;

// Neighbouring lanes take neighbouring words.
template <class T> WARP void copy(T* to, const T* from, int count) {
    static_assert(sizeof(T) % sizeof(int) == 0);
    across(count * int(sizeof(T) / sizeof(int)),
           [&](int k) { reinterpret_cast<int*>(to)[k] = reinterpret_cast<const int*>(from)[k]; });
}

// visit(array in the copy, the same array in global memory, its length). `array_lengths` in ants.py has as much.
template <class Visitor> WARP void each_hot_array(const Instance& p, State& state, const State& home, Visitor visit) {
    const int nodes = p.customer_count + p.max_routes, routes = p.max_routes + 1;
    visit(state.used, home.used, p.type_count);
    visit(state.arcs, home.arcs, nodes);
    visit(state.routes, home.routes, routes);
    visit(state.dirty_routes, home.dirty_routes, routes + 1);
    visit(state.dirty_arcs, home.dirty_arcs, nodes);
    if (DURATION && p.has_duration) visit(state.spans, home.spans, nodes);
    if (WALK) visit(state.visits, home.visits, nodes);
    if (DIMENSIONS) visit(state.loads, home.loads, routes * p.extra_dimensions);
}

LANE void point_at(Scratch& scratch, int* removed, int* sort_keys, int* order, int* gaps) {
    scratch.removed = removed, scratch.sort_keys = sort_keys, scratch.order = order, scratch.gaps = gaps;
}

// Runs work(problem, ant) on a copy of the job `home`. `room` is the launch's dynamic shared memory, in bytes.
template <class Work> WARP void in_shared_memory(Ant& home, int room, Work work) {
    __shared__ Instance p;
    __shared__ Ant ant;
    __shared__ int removed[MOST_REMOVED], sort_keys[MOST_REMOVED], order[MOST_REMOVED], gaps[MOST_STRINGS];
    extern __shared__ i64 dynamic_memory[];

    copy(&ant, &home, 1);
    copy(&p, home.instance, 1);
    on_one_lane([&] { point_at(ant.scratch, removed, sort_keys, order, gaps); });
    int taken = 0;
    each_hot_array(p, ant.state, home.state, [&](auto*& array, auto* global, int count) {
        const i64 words = (count * i64(sizeof(*array)) + 7) / 8;
        if (8 * (taken + words) > room) return;
        const auto shared = reinterpret_cast<decltype(global)>(dynamic_memory + taken);
        taken += int(words);
        on_one_lane([&] { array = shared; });
        if (!home.state.restart) copy(shared, global, count);
    });

    work(&p, &ant);

    each_hot_array(p, ant.state, home.state, [&](auto*& array, auto* global, int count) {
        if (array == global) return;
        copy(global, array, count);
        on_one_lane([&] { array = global; });
    });
    const Scratch& own = home.scratch;
    on_one_lane([&] { point_at(ant.scratch, own.removed, own.sort_keys, own.order, own.gaps); });
    copy(&home, &ant, 1);
}
