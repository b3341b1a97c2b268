// The functions that gpuaco/core/recreate.py marks `by_hand`. Its generated header includes this.
#pragma once

WARP OUT_OF_LINE i64 added_absences(Instance* p, Ant* ant, int decided) {
    i64 added = 0;
#pragma unroll 1
    for (int k = lane(); k < ant->scratch.removed_count; k += LANES) added += absence_change(p, ant, k, decided);
    return warp_sum(added);
}
