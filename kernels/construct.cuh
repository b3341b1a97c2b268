// The functions that gpuaco/core/construct.py marks `by_hand`. Its generated header includes this.
#pragma once

WARP int best_that_fits(Instance* p, int* ranks, Label* label) {
    return highest_of(p->customer_count, LOWEST_RANK, [&](int k, int best) {
        return ranks[k] > best && fits_label(p, label, k) ? ranks[k] : LOWEST_RANK;
    });
}
