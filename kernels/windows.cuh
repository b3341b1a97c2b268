// The functions that gpuaco/core/rules/windows.py marks `by_hand`. Its generated header includes this.
#pragma once

// Lane 0 goes forward and lane 1 backward, each until a time is unchanged. They share one loop, so that
// they run the same instructions.
WARP OUT_OF_LINE void update_times(Instance* p, State* state, int first, int last) {
    on_each_lane([&] {
        const bool forward = lane() == 0;
        int node = forward ? first : last;
        if (lane() > 1 || node == NO_NODE) return;
        i64 time = *(forward ? &state->arcs[node].leave : &state->arcs[node].due);
        while (true) {
            const Arc& arc = state->arcs[node];
            const int onward = *(forward ? &arc.next : &arc.prev), customer = forward ? onward : node;
            if (customer >= p->customer_count) return;
            Customer* stop = &p->customers[customer];
            const i64 leave = leave_after(stop, time + arc.duration), due = due_before(stop, arc.duration, time);
            time = forward ? leave : due, node = onward;
            i64& held = *(forward ? &state->arcs[node].leave : &state->arcs[node].due);
            if (time == held) return;
            touch(state, node);
            held = time;
        }
    });
}
