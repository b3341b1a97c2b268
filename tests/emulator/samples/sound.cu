// Correct kernels, which must give the same answers on the emulator and on a GPU.
#include "job.cuh"

#ifndef SCALE
#define SCALE 1
#endif

extern "C" __global__ void __launch_bounds__(32, 4) total(const Job* __restrict__ jobs, int count) {
    if (blockIdx.x >= count) return;
    const Job job = jobs[blockIdx.x];
    long long sum = 0;
    for (int at = threadIdx.x; at < job.size; at += warpSize) sum += __ldg(job.values + at);
    sum = warp_sum(sum);
    if (threadIdx.x == 0) *job.total = SCALE * sum;
}

extern "C" __global__ void collectives(double* out) {
    const int lane = threadIdx.x;
    out += 12 * lane;
    out[0] = __shfl_sync(ALL, lane + 0.5, 33);
    out[1] = __shfl_up_sync(ALL, lane + 0.25f, 2);
    out[2] = __shfl_down_sync(ALL, (long long)lane << 40, 3, 8);
    out[3] = __shfl_xor_sync(ALL, short(-lane), 5);
    out[4] = __shfl_sync(ALL, lane, 2, 4);
    out[5] = __ballot_sync(ALL, lane % 3 == 0);
    out[6] = __any_sync(ALL, lane == 31) + 2 * __any_sync(ALL, lane == 32);
    out[7] = __all_sync(ALL, lane < 32) + 2 * __all_sync(ALL, lane < 31);
    out[8] = __match_any_sync(ALL, lane / 8);
    out[9] = __ballot_sync(lane < 16 ? 0xffffu : 0xffff0000u, lane & 1);
    if (lane < 4) out[10] = __shfl_xor_sync(0xfu, lane, 1);
    else out[10] = -1;
    out[11] = __ballot_sync(ALL, 1);
}

extern "C" __global__ void arithmetic(double* out, unsigned x, float near_one, float tiny) {
    out[0] = __popc(x), out[1] = __ffs(x), out[2] = __clz(x), out[3] = __clz(x - x);
    out[4] = __umulhi(x, 1u << 28);
    out[5] = __float_as_int(near_one);
    out[6] = fminf(__int_as_float(0x7fc00000), 2.0f);
    out[7] = min(-1, x);
    out[8] = floor(sqrt(double(x)));
    out[9] = near_one * near_one - 1.0f;
    out[10] = tiny * tiny;
}

extern "C" __global__ void reverse(int* values, unsigned* blocks_done) {
    extern __shared__ __align__(16) int staged[];
    __shared__ int first, last[2];
    const int at = threadIdx.x;
    values += blockIdx.x * blockDim.x;
    staged[at] = values[at];
    if (at == 0) first = 0, last[1] = blockDim.x - 1;
    __syncthreads();
    values[at] = staged[last[1] - at + first];
    if (at == 0) atomicAdd(blocks_done, 1u);
}

extern "C" __global__ void all_store_one_value(int* cell, int* out) {
    *cell = 7;
    out[threadIdx.x] = __shfl_sync(ALL, 1, 0) + *cell;
}

extern "C" __global__ void busy(unsigned* out, int lanes, int steps) {
    unsigned state = threadIdx.x;
    if (threadIdx.x < lanes)
        for (int step = 0; step < steps; ++step) state = state * state + step;
    out[threadIdx.x] = warp_sum(state);
}

extern "C" __global__ void by_value(Job job) { *job.total = job.size; }
