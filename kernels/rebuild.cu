// The rebuild kernel: a block of one warp for each job. `room` is its dynamic shared memory, in bytes.
#include "generated/rebuild.cuh"
#include "shared_memory.cuh"

extern "C" __global__ void __launch_bounds__(LANES, MOST_WARPS) rebuild_kernel(Ant* ants, int room) {
    in_shared_memory(ants[blockIdx.x], room, [](Instance* p, Ant* ant) { rebuild(p, ant); });
}
