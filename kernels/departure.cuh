// The functions that gpuaco/core/departure.py marks `by_hand`. Its generated header includes this.
#pragma once

// What `try_departure` gives for a departure.
struct Trial {
    i64 departure, excess, cost;
};

LANE Trial trial_at(Instance* p, State* state, int route, i64 departure) {
    Trial trial = {departure, 0, 0};
    unpack(try_departure(p, state, route, departure), trial.excess, trial.cost);
    return trial;
}

// Each lane brings a trial. The first lane whose trial beats `best`, among those that take part, or NONE.
WARP int first_better(const Trial& trial, const Trial& best, bool takes_part) {
    const bool better = trial.excess < best.excess || (trial.excess == best.excess && trial.cost < best.cost);
    return first_of(lanes_where(takes_part && better));
}

// What `best` becomes when the lanes that take part offer their trials in turn.
WARP OUT_OF_LINE Trial best_trial(Trial trial, Trial best, bool takes_part) {
    for (int source; (source = first_better(trial, best, takes_part)) != NONE;)
        best = {from_lane(source, trial.departure), from_lane(source, trial.excess), from_lane(source, trial.cost)};
    return best;
}

// The lanes try the whole grid at once, and then the 27 places that three halvings can lead to: a lane's
// digits in base 3 say earlier, stay or later.
WARP i64 searched_departure(Instance* p, State* state, int route, i64 earliest, i64 latest) {
    static_assert(GRID < LANES && HALVINGS % 3 == 0);
    const auto allowed = [&](i64 departure) { return greater(lesser(departure, latest), earliest); };
    i64 spacing = (latest - earliest + GRID - 1) >> 4;
    if (spacing <= 0) return earliest;
    Trial trial = trial_at(p, state, route, allowed(earliest + lesser(lane(), GRID) * spacing));
    Trial best = best_trial(trial, {earliest, from_lane(0, trial.excess), from_lane(0, trial.cost)}, true);
    for (int halving = 0; halving < HALVINGS; halving += 3) {
        i64 departure = best.departure, stride = spacing;
        for (int level = 0, digits = lane(); level < 3; ++level, digits /= 3) {
            stride = (stride + 1) >> 1;
            departure = allowed(departure + (digits % 3 - 1) * stride);
        }
        trial = trial_at(p, state, route, departure);
#pragma unroll 1
        for (int level = 0; level < 3; ++level) {
            spacing = (spacing + 1) >> 1;
            const i64 centre = best.departure;
            best = best_trial(trial, best, departure == allowed(centre - spacing));
            best = best_trial(trial, best, departure == allowed(centre + spacing));
        }
    }
    return best.departure;
}

WARP i64 exact_departure(Instance* p, Ant* ant, int route) {
    i64 departure = 0;
    on_one_lane([&] { departure = linear_departure(p, &ant->state, route, ant->scratch.breakpoints); });
    return from_lane(0, departure);
}
