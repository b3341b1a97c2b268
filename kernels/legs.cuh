// The functions that gpuaco/core/legs.py marks `by_hand`. Its generated header includes this.
#pragma once

// No launch writes a matrix, so the load need not wait for the stores before it.
LANE i64 cell(Instance* p, i64* matrix, int row, int column) {
    return __ldg(matrix + (i64(row) * p->places + column));
}
