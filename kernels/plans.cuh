// The functions that gpuaco/core/plans.py marks `by_hand`. Its generated header includes this.
#pragma once

// A lane to a route.
WARP void write_plan(Instance* p, Best* best, int* plan) {
    int* const stops = plan + (1 + 2 * p->max_routes);
    int written = 0, routes = 0;
    for (int first = 0; first < best->route_count; first += LANES) {
        const int route = first + lane();
        const int front = route < best->route_count ? best->next[p->customer_count + route] : p->customer_count;
        int size = 0;
        for (int node = front; node < p->customer_count; node = best->next[node]) ++size;
        const int end = written + running_sum(size);
        const unsigned used = lanes_where(size > 0);
        on_each_lane([&] {
            if (size == 0) return;
            for (int node = front, at = end - size; node < p->customer_count; node = best->next[node])
                stops[at++] = node;
            const int number = routes + count_before(used);
            plan[1 + number] = best->vehicle_types[route], plan[1 + p->max_routes + number] = end;
        });
        written = from_lane(LANES - 1, end), routes += __popc(used);
    }
    on_one_lane([&] { plan[0] = routes; });
}
