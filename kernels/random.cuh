// Counter-based random numbers: each is a function of the ant, the step, a purpose and an index.
#pragma once
#include "layout.cuh"

constexpr u64 GOLDEN = 0x1E3779B97F4A7C15, MIX_A = 0x3F58476D1CE4E5B9, MIX_B = 0x14D049BB133111EB;

enum Purpose {
    THRESHOLD,
    BOLD,
    SEED,
    STRINGS,
    LENGTH,
    SPLIT,
    OFFSET,
    RESHAPE,
    PARTNER,
    KIND,
    ORDER,
    SHUFFLE,
    BLINK,
    OPEN,
    SKIP,
    DEPART,
    GREED,
    CHOICE,
    KICK,  // on the host only
};

// The dice for this step.
LANE u64 roll(const Ant& ant) {
    u64 bits = u64(ant.key) ^ u64(ant.step) * GOLDEN;
    bits = (bits ^ bits >> 30) * MIX_A;
    bits = (bits ^ bits >> 27) * MIX_B;
    return bits ^ bits >> 31;
}

// 32 random bits.
LANE unsigned draw(u64 dice, Purpose purpose, int index) {
    const u64 bits = (dice ^ (u64(index) << 8 | purpose)) * MIX_A;
    return unsigned((bits ^ bits >> 32) * MIX_B >> 32);
}

LANE int below(u64 dice, Purpose purpose, int index, int limit) {
    return int(__umulhi(draw(dice, purpose, index), unsigned(limit)));
}

LANE bool chance(u64 dice, Purpose purpose, int index, int thousandths) {
    return below(dice, purpose, index, 1000) < thousandths;
}

// A row of a table of variates.
LANE int quantile(u64 dice, Purpose purpose, int index) {
    return int(draw(dice, purpose, index) >> (32 - TABLE_BITS));
}
