#pragma once

constexpr unsigned ALL = 0xffffffffu;

struct Job {
    const int* values;
    long long* total;
    int size;
};
static_assert(sizeof(Job) == 24);

template <class T> __device__ __forceinline__ T warp_sum(T value) {
    for (int step = 16; step; step /= 2) value += __shfl_xor_sync(ALL, value, step);
    return value;
}
