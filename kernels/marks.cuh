// What the kernels are written with: the counterpart of gpuaco/native/marks.py.
#pragma once

// Runs on the lane that calls it, and holds no collective. If it writes, see warp.cuh.
#define LANE __device__ inline
// All 32 lanes call it together with the same arguments, and all get the same result.
#define WARP __device__ inline
// One copy for all callers, which keeps the code small and quick to compile.
#define OUT_OF_LINE __noinline__

#ifdef __CUDACC_RTC__  // NVRTC has no offsetof without a header
#define CHECK_OFFSET(type, field, offset) static_assert(true)
#else
#define CHECK_OFFSET(type, field, offset) static_assert(__builtin_offsetof(type, field) == offset)
#endif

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

LANE i64 shift_right(i64 value, int bits) { return i64(u64(value) >> bits); }
LANE i64 wrapped_product(i64 first, i64 second) { return i64(u64(first) * u64(second)); }
LANE int float_bits(f32 value) { return __float_as_int(value); }
LANE f32 square_root(f32 value) { return sqrtf(value); }
LANE f64 square_root(f64 value) { return sqrt(value); }

// A function's several results. `unpack(f(), a, b)` is Python's `a, b = f()`.
template <class First, class... Rest> struct Tuple {
    First first;
    Tuple<Rest...> rest;
};
template <class First> struct Tuple<First> {
    First first;
};

template <class Values, class First, class... Rest> LANE void unpack(Values values, First& first, Rest&... rest) {
    first = values.first;
    if constexpr (sizeof...(rest) > 0) unpack(values.rest, rest...);
}
