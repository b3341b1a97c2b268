// The construct kernel: a block of one warp for each job. `room` is its dynamic shared memory, in bytes.
#include "generated/construct.cuh"
#include "shared_memory.cuh"

extern "C" __global__ void __launch_bounds__(LANES, MOST_WARPS) construct_kernel(Ant* ants, int room) {
    in_shared_memory(ants[blockIdx.x], room, [](Instance* p, Ant* ant) { construct(p, ant); });
}
