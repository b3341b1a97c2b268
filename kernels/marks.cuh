// What the kernels are written with: the twins' number types, and two sorts of function.
#pragma once

// Runs on the lane that calls it, and holds no collective. If it writes, see warp.cuh.
#define LANE __device__ inline
// All 32 lanes call it together with the same arguments, and all get the same result.
#define WARP __device__ inline
// One copy for all callers, which keeps the code small and quick to compile.
#define CALLED __noinline__

using u8 = unsigned char;
using i64 = long long;
using u64 = unsigned long long;
using f32 = float;
using f64 = double;

template <class A, class B> LANE auto lesser(A first, B second) {
    static_assert(A(0.1) == B(0.1), "two integers, or two numbers of one precision");
    return first < second ? first : second;
}

template <class A, class B> LANE auto greater(A first, B second) {
    static_assert(A(0.1) == B(0.1), "two integers, or two numbers of one precision");
    return first > second ? first : second;
}

LANE int float_bits(f32 value) { return __float_as_int(value); }
LANE f32 square_root(f32 value) { return sqrtf(value); }
LANE f64 square_root(f64 value) { return sqrt(value); }
