// CUDA's device vocabulary for g++. build.py rewrites __global__ and __shared__ after preprocessing.
// exp, log, pow and floating-point atomics are left out: their results differ between host and device.
#pragma once
#include "seam.h"

#define __CUDACC__ 1
#ifndef __CUDA_ARCH__
#define __CUDA_ARCH__ 750
#endif
#define __device__
#define __host__
#define __constant__
#define __grid_constant__
#define __forceinline__ inline
#define __noinline__ __attribute__((noinline))
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __launch_bounds__(threads, ...) __emulator_bounds__(threads)
#define __builtin_assume(fact) assert(fact)
#define assert(fact) \
    ((fact) ? void() : emulator::fail("assertion failed at %s:%d: %s", __FILE__, __LINE__, #fact))

using size_t = emulator::Size;
extern "C" int printf(const char*, ...);
extern "C" void* memcpy(void*, const void*, size_t) noexcept;
extern "C" void* memset(void*, int, size_t) noexcept;

static const uint3& threadIdx = emulator::thread_index;
static const uint3& blockIdx = emulator::block_index;
static const dim3& blockDim = emulator::block_size;
static const dim3& gridDim = emulator::grid_size;
constexpr int warpSize = 32;

// Never instrumented: atomics do not race, and an intrinsic is one instruction on a GPU.
#define INTRINSIC inline __attribute__((no_sanitize("thread"))) UNCOUNTED
#if __has_attribute(no_sanitize_coverage)
#define UNCOUNTED __attribute__((no_sanitize_coverage))
#else
#define UNCOUNTED
#endif
#define HERE emulator::Site site = emulator::Site::here()

#define VECTORS(name, T)                                                    \
    struct alignas(2 * sizeof(T)) name##2 { T x, y; };                      \
    struct alignas(sizeof(T) < 4 ? 4 * sizeof(T) : 16) name##4 { T x, y, z, w; }; \
    inline name##2 make_##name##2(T x, T y) { return {x, y}; }              \
    inline name##4 make_##name##4(T x, T y, T z, T w) { return {x, y, z, w}; }
VECTORS(short, short) VECTORS(ushort, unsigned short) VECTORS(int, int) VECTORS(uint, unsigned)
VECTORS(longlong, long long) VECTORS(ulonglong, unsigned long long) VECTORS(float, float) VECTORS(double, double)
#undef VECTORS

namespace emulator {

template <class To, class From> INTRINSIC To bits(From from) {
    To to{};
    __builtin_memcpy(&to, &from, sizeof(To) < sizeof(From) ? sizeof(To) : sizeof(From));
    return to;
}

template <class T> INTRINSIC T shuffle(unsigned mask, T value, int source, int width, Site site) {
    if (width < 1 || width > 32 || (width & (width - 1)))
        fail("a shuffle of width %d at %s:%d", width, site.file, site.line);
    return bits<T>(rendezvous(Op::shuffle, mask, bits<Word>(value), source, site));
}

}  // namespace emulator

// Warp collectives. The unary plus promotes small integers, as CUDA's overloads do, and refuses structs.

INTRINSIC void __syncwarp(unsigned mask = ~0u, HERE) {
    emulator::rendezvous(emulator::Op::sync_warp, mask, 0, 0, site);
}
INTRINSIC void __syncthreads(HERE) { emulator::rendezvous(emulator::Op::sync_block, 0, 0, 0, site); }
INTRINSIC void __threadfence() {}
INTRINSIC void __threadfence_block() {}
[[noreturn]] inline void __trap(HERE) { emulator::fail("__trap at %s:%d", site.file, site.line); }

template <class T> INTRINSIC auto __shfl_sync(unsigned mask, T value, int from, int width = 32, HERE) {
    return emulator::shuffle(mask, +value, (emulator::lane & -width) | (from & (width - 1)), width, site);
}
template <class T> INTRINSIC auto __shfl_up_sync(unsigned mask, T value, unsigned by, int width = 32, HERE) {
    int lane = emulator::lane, from = lane - int(by & 31);
    return emulator::shuffle(mask, +value, from < (lane & -width) ? lane : from, width, site);
}
template <class T> INTRINSIC auto __shfl_down_sync(unsigned mask, T value, unsigned by, int width = 32, HERE) {
    int lane = emulator::lane, from = lane + int(by & 31);
    return emulator::shuffle(mask, +value, from > (lane | (width - 1)) ? lane : from, width, site);
}
template <class T> INTRINSIC auto __shfl_xor_sync(unsigned mask, T value, int flip, int width = 32, HERE) {
    int lane = emulator::lane, from = lane ^ (flip & 31);
    return emulator::shuffle(mask, +value, from > (lane | (width - 1)) ? lane : from, width, site);
}
#if __CUDA_ARCH__ >= 800
// For a whole warp, and for int and unsigned alone, as on a GPU.
template <class T> INTRINSIC T __reduce_min_sync(unsigned mask, T value, HERE) {
    static_assert(sizeof(T) == 4 && T(0.5) == 0);
    for (int flip = 16; flip; flip /= 2) {
        const T other = __shfl_xor_sync(mask, value, flip, 32, site);
        value = other < value ? other : value;
    }
    return value;
}
#endif
INTRINSIC unsigned __ballot_sync(unsigned mask, int vote, HERE) {
    return unsigned(emulator::rendezvous(emulator::Op::ballot, mask, vote != 0, 0, site));
}
INTRINSIC int __any_sync(unsigned mask, int vote, HERE) { return __ballot_sync(mask, vote, site) != 0; }
INTRINSIC int __all_sync(unsigned mask, int vote, HERE) { return __ballot_sync(mask, vote, site) == mask; }
template <class T> INTRINSIC unsigned __match_any_sync(unsigned mask, T value, HERE) {
    using namespace emulator;
    return unsigned(rendezvous(Op::match, mask, bits<Word>(+value), 0, site));
}

// Bits

INTRINSIC int __popc(unsigned x) { return __builtin_popcount(x); }
INTRINSIC int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
INTRINSIC int __ffs(int x) { return __builtin_ffs(x); }
INTRINSIC int __ffsll(long long x) { return __builtin_ffsll(x); }
INTRINSIC int __clz(int x) { return x ? __builtin_clz(x) : 32; }
INTRINSIC int __clzll(long long x) { return x ? __builtin_clzll(x) : 64; }
INTRINSIC unsigned __brev(unsigned x) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; ++bit) reversed |= (x >> bit & 1) << (31 - bit);
    return reversed;
}
INTRINSIC unsigned __umulhi(unsigned a, unsigned b) { return unsigned(emulator::Word(a) * b >> 32); }
INTRINSIC int __mulhi(int a, int b) { return int((long long)a * b >> 32); }
INTRINSIC unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return emulator::Word((unsigned __int128)a * b >> 64);
}
INTRINSIC int __float_as_int(float x) { return emulator::bits<int>(x); }
INTRINSIC unsigned __float_as_uint(float x) { return emulator::bits<unsigned>(x); }
INTRINSIC float __int_as_float(int x) { return emulator::bits<float>(x); }
INTRINSIC float __uint_as_float(unsigned x) { return emulator::bits<float>(x); }
INTRINSIC long long __double_as_longlong(double x) { return emulator::bits<long long>(x); }
INTRINSIC double __longlong_as_double(long long x) { return emulator::bits<double>(x); }
template <class T> inline T __ldg(const T* address) { return *address; }

// Arithmetic

#define ORDER(A, B, Result)                                                                   \
    INTRINSIC Result min(A a, B b) { return (Result)a < (Result)b ? (Result)a : (Result)b; } \
    INTRINSIC Result max(A a, B b) { return (Result)a > (Result)b ? (Result)a : (Result)b; }
#define INTEGER(T)                                                                        \
    ORDER(T, T, T) ORDER(unsigned T, unsigned T, unsigned T)                              \
    ORDER(T, unsigned T, unsigned T) ORDER(unsigned T, T, unsigned T)                     \
    INTRINSIC T abs(T x) { return x < 0 ? -x : x; }
INTEGER(int) INTEGER(long) INTEGER(long long)
INTRINSIC long long llabs(long long x) { return abs(x); }

#define ROUNDED(name)                                                 \
    INTRINSIC float name##f(float x) { return __builtin_##name##f(x); } \
    INTRINSIC float name(float x) { return __builtin_##name##f(x); }  \
    INTRINSIC double name(double x) { return __builtin_##name(x); }
ROUNDED(sqrt) ROUNDED(floor) ROUNDED(ceil) ROUNDED(trunc) ROUNDED(rint) ROUNDED(round) ROUNDED(fabs)

// A NaN loses to a number, and -0 is below +0.
#define REAL(T)                                                                                         \
    INTRINSIC T fmin(T a, T b) { return a < b || b != b || (a == b && __builtin_signbit(a)) ? a : b; } \
    INTRINSIC T fmax(T a, T b) { return a > b || b != b || (a == b && __builtin_signbit(b)) ? a : b; } \
    INTRINSIC T min(T a, T b) { return fmin(a, b); }                                                    \
    INTRINSIC T max(T a, T b) { return fmax(a, b); }                                                    \
    INTRINSIC T abs(T x) { return fabs(x); }                                                            \
    INTRINSIC bool isnan(T x) { return __builtin_isnan(x); }                                            \
    INTRINSIC bool isinf(T x) { return __builtin_isinf(x); }                                            \
    INTRINSIC bool isfinite(T x) { return __builtin_isfinite(x); }
REAL(float) REAL(double)
INTRINSIC float fminf(float a, float b) { return fmin(a, b); }
INTRINSIC float fmaxf(float a, float b) { return fmax(a, b); }
INTRINSIC double min(float a, double b) { return fmin(double(a), b); }
INTRINSIC double min(double a, float b) { return fmin(a, double(b)); }
INTRINSIC double max(float a, double b) { return fmax(double(a), b); }
INTRINSIC double max(double a, float b) { return fmax(a, double(b)); }
INTRINSIC float __fadd_rn(float a, float b) { return a + b; }
INTRINSIC float __fsub_rn(float a, float b) { return a - b; }
INTRINSIC float __fmul_rn(float a, float b) { return a * b; }
INTRINSIC float __fdiv_rn(float a, float b) { return a / b; }
INTRINSIC float __fsqrt_rn(float x) { return sqrtf(x); }

// Integer atomics. Lanes switch only at a rendezvous, so a plain update is atomic.

#define ATOMIC(name, T, updated) \
    INTRINSIC T name(T* address, T value) { T old = *address; *address = (T)(updated); return old; }
#define ATOMIC_ORDER(T) ATOMIC(atomicMin, T, min(old, value)) ATOMIC(atomicMax, T, max(old, value))
#define ATOMIC_BITS(T) \
    ATOMIC(atomicAnd, T, old & value) ATOMIC(atomicOr, T, old | value) ATOMIC(atomicXor, T, old ^ value)
#define ATOMIC_ALL(T)                                                                     \
    ATOMIC_ORDER(T) ATOMIC_BITS(T) ATOMIC(atomicAdd, T, emulator::Word(old) + value)      \
    ATOMIC(atomicExch, T, value)                                                          \
    INTRINSIC T atomicCAS(T* address, T expected, T value) {                              \
        return *address == expected ? atomicExch(address, value) : *address;              \
    }
ATOMIC_ALL(int) ATOMIC_ALL(unsigned) ATOMIC_ALL(unsigned long long) ATOMIC_ORDER(long long) ATOMIC_BITS(long long)
ATOMIC(atomicSub, int, unsigned(old) - value) ATOMIC(atomicSub, unsigned, old - value)

#undef ORDER
#undef INTEGER
#undef ROUNDED
#undef REAL
#undef ATOMIC
#undef ATOMIC_ORDER
#undef ATOMIC_BITS
#undef ATOMIC_ALL
#undef INTRINSIC
#undef UNCOUNTED
#undef HERE

#include "signature.h"
