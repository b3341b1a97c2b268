// The functions that gpuaco/core/journal.py marks `by_hand`. Its generated header includes this.
#pragma once

// Nothing depends on the order in which nodes enter the journal.
LANE Arc* touch(State* state, int node) {
    Arc* arc = &state->arcs[node];
    if (!arc->dirty) {
        arc->dirty = 1;
        state->dirty_arcs[atomicAdd(&state->dirty_arc_count, 1)] = node;
    }
    return arc;
}

LANE void may_be_free(State* state, int route) { atomicMin(&state->lowest_free, route); }
