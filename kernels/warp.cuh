// How the 32 lanes of an ant share its work. A block is one warp.
//
// Any lane may read the ant at any time. Writes happen inside `on_one_lane`, `on_each_lane` or `across`,
// which have a barrier on both sides, so no lane ever sees a change half made.
#pragma once
#include "marks.cuh"

constexpr int LANES = 32;
constexpr unsigned ALL_LANES = 0xffffffffu;
constexpr int NONE = -1;
constexpr int HIGHEST = 0x7fffffff;

LANE int lane() { return threadIdx.x % LANES; }

template <class Work> WARP void on_each_lane(Work work) {
    __syncwarp();
    work();
    __syncwarp();
}

template <class Work> WARP void on_one_lane(Work work) {
    on_each_lane([&] {
        if (lane() == 0) work();
    });
}

// work(k) for every k below `count`, in any order.
template <class Work> WARP void across(int count, Work work) {
    on_each_lane([&] {
#pragma unroll 1
        for (int k = lane(); k < count; k += LANES) work(k);
    });
}

template <class T> WARP T from_lane(int source, T value) { return __shfl_sync(ALL_LANES, value, source); }

// For a total that several lanes change at once. Integers add up the same in any order.
LANE void add_to(int& total, int amount) { atomicAdd(&total, amount); }
LANE void add_to(i64& total, i64 amount) {
    if (amount) atomicAdd(reinterpret_cast<u64*>(&total), u64(amount));
}

// In what follows, each lane brings a value of its own.

WARP unsigned lanes_where(bool holds) { return __ballot_sync(ALL_LANES, holds); }
LANE int first_of(unsigned lanes) { return __ffs(lanes) - 1; }
LANE int count_before(unsigned lanes) { return __popc(lanes & ((1u << lane()) - 1)); }

template <class T> WARP T warp_sum(T value) {
    for (int flip = LANES / 2; flip; flip /= 2) value += __shfl_xor_sync(ALL_LANES, value, flip);
    return value;
}

WARP int warp_min(int value) {
#if __CUDA_ARCH__ >= 800
    return __reduce_min_sync(ALL_LANES, value);
#else
    for (int flip = LANES / 2; flip; flip /= 2) value = lesser(value, __shfl_xor_sync(ALL_LANES, value, flip));
    return value;
#endif
}

// Each lane gets its own value added to those of the lanes before it.
WARP int running_sum(int value) {
    for (int reach = 1; reach < LANES; reach *= 2) {
        const int earlier = __shfl_up_sync(ALL_LANES, value, reach);
        if (lane() >= reach) value += earlier;
    }
    return value;
}

// An integer that orders as the price does. Adding 0 turns -0 into +0, so that equal prices tie.
LANE int price_rank(f32 price) {
    const int bits = float_bits(price + f32(0));
    return bits ^ (bits >> 31 & 0x7FFFFFFF);
}

// The first lane with the least price among those that bid, or NONE.
WARP int cheapest_lane(bool bids, f32 price) {
    const unsigned bidders = lanes_where(bids);
    if (__popc(bidders) < 2) return first_of(bidders);
    const int key = bids ? price_rank(price) : HIGHEST, least = warp_min(key);
    return first_of(lanes_where(key == least));
}

// The least `index` among the lanes with the least `key`.
WARP int first_least(int key, int index) {
    const int least = warp_min(key);
    return warp_min(key == least ? index : HIGHEST);
}

// The searches below give what a loop from the first k to the last would give.

// The first k from `start` at which holds(k), or `stop`.
template <class Test> WARP int first_where(int start, int stop, Test holds) {
    for (; start < stop; start += LANES) {
        const unsigned found = lanes_where(start + lane() < stop && holds(start + lane()));
        if (found) return start + first_of(found);
    }
    return stop;
}

// The first k with the least price_of(k, bound), if that is below `bound`; otherwise NONE.
template <class Price> WARP int cheapest_of(int count, f32 bound, Price price_of) {
    int chosen = NONE;
#pragma unroll 1
    for (int k = lane(); k < count; k += LANES) {
        const f32 price = price_of(k, bound);
        if (price < bound) chosen = k, bound = price;
    }
    if (count <= 1) return from_lane(0, chosen);
    return first_least(price_rank(bound), chosen);
}

// The first k with the highest key_of(k, best), if that is above `best`; otherwise NONE.
template <class Key> WARP int highest_of(int count, int best, Key key_of) {
    int chosen = NONE;
#pragma unroll 1
    for (int k = lane(); k < count; k += LANES) {
        const int key = key_of(k, best);
        if (key > best) chosen = k, best = key;
    }
    return first_least(~best, chosen);
}
