// The functions that gpuaco/core/trails.py marks `by_hand`. Its generated header includes this.
#pragma once

// A warp to a route and a lane to a stop. A plan has each arc once, so no two threads meet at a level.
LANE void lay(Trails* trails, Deposit* deposit) {
    int *ends = deposit->plan + (1 + trails->max_routes), *stops = ends + trails->max_routes;
    for (int route = threadIdx.x / LANES; route < deposit->plan[0]; route += blockDim.x / LANES) {
        const int start = route > 0 ? ends[route - 1] : 0, count = ends[route] - start;
        for (int k = lane(); k < count; k += LANES) lay_at(trails, deposit, stops + start, count, k);
    }
}

// Every thread of a block of whole warps calls it.
WARP void update_trails(Update* update) {
    Trails trails = *update->trails;
    const i64 count = row_of(&trails, trails.customer_count);
    for (i64 at = threadIdx.x; at < count; at += blockDim.x) evaporate(update, &trails, at);
    __syncthreads();
    for (int k = 0; k < update->deposit_count; ++k) {
        lay(&trails, &update->deposits[k]);
        __syncthreads();
    }
    for (i64 at = threadIdx.x; at < count; at += blockDim.x) bound_and_weigh(update, &trails, at);
    __syncthreads();
    for (int k = threadIdx.x; k < trails.customer_count; k += blockDim.x) copy_depot_weight(&trails, k);
}
