// Generated from gpuaco/core/random.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// Counter-based random numbers: each is a function of the ant, the step, a purpose and an index.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

constexpr i64 GOLDEN = 2177342782468422677;
constexpr i64 MIX_A = 4564476756301768121;
constexpr i64 MIX_B = 1499779743744070123;
constexpr int THRESHOLD = 0;
constexpr int DIVERSIFY = 1;
constexpr int SEED = 2;
constexpr int STRINGS = 3;
constexpr int LENGTH = 4;
constexpr int SPLIT = 5;
constexpr int OFFSET = 6;
constexpr int ROUTE_MOVE = 7;
constexpr int PARTNER = 8;
constexpr int VEHICLE_TYPE = 9;
constexpr int ORDER = 10;
constexpr int SHUFFLE = 11;
constexpr int BLINK = 12;
constexpr int OPEN = 13;
constexpr int SKIP = 14;
constexpr int DEPART = 15;
constexpr int GREED = 16;
constexpr int CHOICE = 17;
constexpr int KICK = 18;
constexpr int CENTRE = 19;
constexpr int MEMBER = 20;
constexpr int TRIP = 21;

// The key of all the random numbers in the step of this number.
LANE i64 key_at(Ant* ant, i64 count) {
    i64 bits = ant->orders.key ^ wrapped_product(count, GOLDEN);
    bits = wrapped_product(bits ^ shift_right(bits, 30), MIX_A);
    bits = wrapped_product(bits ^ shift_right(bits, 27), MIX_B);
    return bits ^ shift_right(bits, 31);
}

LANE i64 step_key(Ant* ant) {
    return key_at(ant, ant->state.step);
}

// 32 random bits.
LANE i64 draw(i64 key, int purpose, int index) {
    i64 bits = wrapped_product(key ^ ((i64(index) << 8) | purpose), MIX_A);
    return shift_right(wrapped_product(bits ^ shift_right(bits, 32), MIX_B), 32);
}

// A random integer from 0 up to, and not including, the limit.
LANE int below(i64 key, int purpose, int index, int limit) {
    return int((draw(key, purpose, index) * limit) >> 32);
}

LANE bool chance(i64 key, int purpose, int index, int thousandths) {
    return below(key, purpose, index, 1000) < thousandths;
}

// A random row of a table of variates.
LANE int quantile(i64 key, int purpose, int index) {
    return int(draw(key, purpose, index) >> (32 - TABLE_BITS));
}
