// The functions that gpuaco/core/routes.py marks `by_hand`. Its generated header includes this.
#pragma once

// Deals a route's next nodes to the lanes, one each, and moves `node` on. NONE stands for past the last.
WARP int deal_nodes(State* state, int head, int& node) {
    int own = NONE;
#pragma unroll 1
    for (int k = 0; k < LANES && node != NONE; ++k) {
        if (k == lane()) own = node;
        node = state->arcs[node].next == head ? NONE : state->arcs[node].next;
    }
    return own;
}

// A lane to a node.
WARP Tuple<i64, i64, int> relink(Instance* p, State* state, VehicleType* vehicle, int head) {
    i64 length = 0, load = 0;
    int size = 0;
    for (int ahead = head; ahead != NONE;) {
        const int node = deal_nodes(state, head, ahead);
        const bool is_stop = node != NONE && node != head;
        on_each_lane([&] {
            if (node != NONE) length += relink_node(p, state, vehicle, head, node)->distance;
            if (is_stop) load += p->customers[node].demand;
        });
        size += __popc(lanes_where(is_stop));
    }
    return {warp_sum(length), warp_sum(load), size};
}
