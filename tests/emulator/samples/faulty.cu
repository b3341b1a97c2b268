// Kernels that are wrong on purpose, for some arguments.
#include "job.cuh"

extern "C" {

// `barrier` is 0 for none, 1 for a shuffle, which orders no memory, and 2 for the right one.
__global__ void pass_on(int* out, int barrier) {
    __shared__ int cells[32];
    cells[threadIdx.x] = threadIdx.x;
    if (barrier == 1) __shfl_sync(ALL, 0, 0);
    if (barrier == 2) __syncwarp();
    out[threadIdx.x] = cells[(threadIdx.x + 1) % 32];
}

__global__ void overwrite_too_soon(int* cell, int* out) {
    out[threadIdx.x] = *cell;
    if (__ballot_sync(ALL, 1) && threadIdx.x == 0) *cell = 1;
}

__global__ void blocks_collide(int* cell) { *cell = blockIdx.x; }
__global__ void write_at(int* values, int at) { values[at] = 1; }
__global__ void read_at(int* values, int at) { values[0] = values[at]; }
__global__ void follow(Job job) { *job.total = 1; }
__global__ void add(int* values, int more) { values[0] += more; }
__global__ void spin(volatile int* flag) { while (*flag) {} }

__global__ void write_shared_at(int* out, int at) {
    extern __shared__ int cells[];
    out[0] = cells[0];
    cells[at] = 1;
}

__global__ void diverge(int* out, int how) {
    const int lane = threadIdx.x;
    if (how == 0 && lane < 16) __syncwarp();
    if (how == 1 && lane < 16) out[lane] = __shfl_sync(ALL, lane, 0);
    if (how == 1 && lane >= 16) out[lane] = __shfl_sync(ALL, lane, 1);
    if (how == 2) out[lane] = __ballot_sync(0xffffu, 1);
    if (how == 3 && lane < 16) out[lane] = __shfl_sync(0xffffu, lane, 20);
    if (how == 4) __syncwarp(lane ? ALL : 3u);
}

}
