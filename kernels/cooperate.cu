// The cooperate kernel: a block of one warp for each ant of each team. A launch is one turn, so its end is
// the barrier between rounds. Moving an ant's arrays into shared memory would take longer than the turn.
#include "generated/cooperate.cuh"
#include "shared_memory.cuh"

extern "C" __global__ void __launch_bounds__(LANES, MOST_WARPS) cooperate_kernel(Ant* ants, int turn) {
    in_shared_memory(ants[blockIdx.x], 0, [&](Instance* p, Ant* ant) { cooperate(p, ant, turn); });
}
