// Distances and travel times between places.
// The twins of the first three functions are in gpuaco/packed/lengths.py, where the packer shares them.
#pragma once
#include "layout.cuh"
#include "variant.cuh"

// By halving the angle and a series, since libraries differ in the last digit.
LANE f64 arcsine(f64 x) {
    f64 factor = 1.0;
    while (x > 0.03) {
        x = x / square_root(2.0 + 2.0 * square_root(1.0 - x * x));
        factor *= 2.0;
    }
    const f64 square = x * x;
    const f64 series = 1.0 / 6.0 + square * (3.0 / 40.0 + square * (15.0 / 336.0 + square * (105.0 / 3456.0)));
    return factor * x * (1.0 + square * series);
}

// A double that is too large for an integer has no fraction.
LANE f64 rounded_down(f64 x) { return x < 1e18 ? f64(i64(x)) : x; }

// In the user's units, or under DIMACS in tenths of them.
LANE f64 length_between(const f64* a, const f64* b, f64 diameter, int rounding) {
    const f64 dx = a[0] - b[0], dy = a[1] - b[1];
    f64 length;
    if (diameter > 0.0) {
        const f64 dz = a[2] - b[2];
        length = diameter * arcsine(lesser(0.5 * square_root(dx * dx + dy * dy + dz * dz), 1.0));
    } else {
        length = square_root(dx * dx + dy * dy);
    }
    if (rounding == DIMACS) return rounded_down(10.0 * length + 1e-9);
    if (rounding == NEAREST) return rounded_down(length + (0.5 + 1e-9));
    return length;
}

// Without matrices, one number is both the distance and the duration.
LANE CALLED i64 computed_leg(const Instance& p, int source, int target) {
    if (target == p.places - 1) return 0;
    const f64 length = length_between(p.points + 3 * source, p.points + 3 * target, p.diameter, p.rounding);
    return i64(lesser(length * p.length_scale + 0.99, f64(p.horizon)));
}

// No launch writes a matrix, so the load need not wait for the stores before it.
LANE i64 cell(const Instance& p, const i64* matrix, int row, int column) {
    return __ldg(matrix + (i64(row) * p.places + column));
}

LANE i64 distance(const Instance& p, int source, int target) {
    return SPARSE && !p.tabulated ? computed_leg(p, source, target) : cell(p, p.distances, source, target);
}

// The same as `distance`. When the target is fixed, the lanes all read from one row.
LANE i64 distance_in(const Instance& p, int source, int target) {
    return SPARSE && !p.tabulated ? computed_leg(p, source, target) : cell(p, p.distances_in, target, source);
}

// The travel time of a leg whose distance is `length`.
LANE i64 duration(const Instance& p, int source, int target, i64 length) {
    return SPARSE ? length : cell(p, p.durations, source, target);
}

LANE i64 duration_in(const Instance& p, int source, int target, i64 length) {
    return SPARSE ? length : cell(p, p.durations_in, target, source);
}

// The time after this much driving under the speed profile; before it, if it is negative.
LANE CALLED i64 through_traffic(const Instance& p, i64 time, i64 driving) {
    const Period* period = p.periods + (p.period_count - 1);
    while (period > p.periods && period->start > f64(time)) --period;
    const f64 odometer = period->odometer + (f64(time) - period->start) * period->factor + f64(driving);
    period = p.periods + (p.period_count - 1);
    while (period > p.periods && period->odometer > odometer) --period;
    return i64(period->start + (odometer - period->odometer) / period->factor + 0.5);
}

LANE i64 drive(const Instance& p, i64 time, i64 driving) {
    return p.period_count > 0 ? through_traffic(p, time, driving) : time + driving;
}
