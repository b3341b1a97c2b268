// Generated from gpuaco/packed/lengths.py by `python -m gpuaco.backends.cuda_headers`. Do not edit.
//
// The length of a leg from coordinates, compiled into both the packer and the twins.
#pragma once
#include "../warp.cuh"
#include "layout.cuh"

// By halving the angle and a series, since libraries differ in the last digit.
LANE f64 arcsine(f64 x) {
    f64 factor = 1.0;
    while (x > 0.03) {
        x = x / square_root(2.0 + 2.0 * square_root(1.0 - x * x));
        factor *= 2.0;
    }
    f64 square = x * x;
    f64 series = 1.0 / 6.0 + square * (3.0 / 40.0 + square * (15.0 / 336.0 + square * (105.0 / 3456.0)));
    return factor * x * (1.0 + square * series);
}

// A double that is too large for an integer has no fraction.
LANE f64 rounded_down(f64 x) {
    return x < 1e+18 ? f64(i64(x)) : x;
}

// In the user's units, or under `DIMACS` in tenths of them.
LANE f64 length_between(f64* a, f64* b, f64 diameter, int rounding) {
    f64 dx = a[0] - b[0];
    f64 dy = a[1] - b[1];
    f64 length;
    if (diameter > 0.0) {
        f64 dz = a[2] - b[2];
        length = diameter * arcsine(lesser(0.5 * square_root(dx * dx + dy * dy + dz * dz), 1.0));
    } else {
        length = square_root(dx * dx + dy * dy);
    }
    if (rounding == DIMACS) {
        return rounded_down(10.0 * length + 1e-09);
    }
    if (rounding == NEAREST) {
        return rounded_down(length + (0.5 + 1e-09));
    }
    return length;
}
