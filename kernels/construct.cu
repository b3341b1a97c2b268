// The construct kernel: a block of one warp for each job. `room` is its dynamic shared memory, in bytes.
// variant: -DVARIANT_LIMITS
// variant: -DVARIANT_SPARSE -DVARIANT_WALK
#include "construct.cuh"
#include "residence.cuh"

extern "C" __global__ void __launch_bounds__(LANES, MOST_WARPS) construct_kernel(Ant* ants, int room) {
    in_residence(ants[blockIdx.x], room, [](const Instance& p, Ant& ant) { construct(p, ant); });
}
