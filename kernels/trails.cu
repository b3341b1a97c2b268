// The trail kernel: a block of whole warps for each job.
#include "trails.cuh"

extern "C" __global__ void __launch_bounds__(512, 1) trails_kernel(const Update* updates) {
    update_trails(updates[blockIdx.x]);
}
