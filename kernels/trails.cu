// The trail kernel: a block of whole warps for each job.
#include "generated/trails.cuh"

extern "C" __global__ void __launch_bounds__(512, 1) trails_kernel(Update* updates) {
    update_trails(&updates[blockIdx.x]);
}
