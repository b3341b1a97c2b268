"""The packer's work for each customer and for each pair of places. Only the build process imports this."""

from __future__ import annotations

from gpuaco.native.marks import (
    choose,
    compiled,
    entry,
    f32,
    f64,
    float_bits,
    greater,
    inlined,
    lesser,
    square_root,
)
from gpuaco.native.structs import F32, F64, I32, I64, Ptr
from gpuaco.packed import rounding
from gpuaco.packed.chart import Chart
from gpuaco.packed.chart_legs import computed_leg, leg, rounded_up
from gpuaco.packed.layout import NEVER, NO_PRIORITY, REQUIRED, Site

_INFINITY = float("inf")
_DENSEST, _THINNEST = 0.1, 30.0  # local legs, in typical ones

closing = compiled(rounding.closing)


@entry
def tabulate(chart: Chart, start: int, stop: int) -> int:
    """These rows of the matrix, from coordinates."""
    for source in range(start, stop):
        row = chart.distances + source * chart.places
        for target in range(chart.places - 1):
            row[target] = computed_leg(chart, source, target)
    return 0


@entry
def legs_between(chart: Chart, sources: Ptr[I32], targets: Ptr[I32], count: int, legs: Ptr[I64]) -> int:
    """From coordinates."""
    for k in range(count):
        legs[k] = computed_leg(chart, sources[k], targets[k])
    return 0


@entry
def fill_sites(
    sites: Ptr[Site],
    members: Ptr[I64],
    count: int,
    first_place: int,
    columns: Ptr[F64],
    origin: float,
    first: float,
    end: float,
    time_scale: float,
    horizon: float,
    heaviest: float,
    load_scale: float,
) -> int:
    """From `Customers.columns` and the `Units`, with every customer required and of no priority."""
    for k in range(count):
        site, given = sites[k], columns + members[k]
        close = closing(given[count], origin, first, end, time_scale)
        site.close = greater(close, 0)
        site.open = lesser(rounded_up((given[0] - origin) * time_scale, horizon), site.close)
        # One whose window misses the working day takes longer than there is, which no route survives.
        missed = close < 0 or given[0] > end
        site.service = rounded_up(horizon if missed else given[2 * count] * time_scale, horizon)
        site.demand = rounded_up(lesser(given[3 * count], heaviest) * load_scale, f64(NEVER))
        site.prize, site.priority, site.group = REQUIRED, NO_PRIORITY, 0
        site.place, site.remoteness = first_place + k, _INFINITY
    return 0


@entry
def lower_remoteness(
    chart: Chart, sites: Ptr[Site], count: int, start: int, end: int, fixed: float, rate: float
) -> int:
    """To a little under what a vehicle with these depots and costs spends on each customer alone."""
    for k in range(count):
        place = sites[k].place
        length = leg(chart, chart.distances, start, place) + leg(chart, chart.distances, place, end)
        sites[k].remoteness = lesser(sites[k].remoteness, f32((fixed + rate * f64(length)) * (1 - 1e-6)))
    return 0


@inlined
def position_key(
    drive: int, before: int, after: int, position: int, times: Ptr[F32], count: int, wait: float, warp: float
) -> int:
    """A score's bits above the position. No two are equal, so every machine sorts them alike."""
    opens, closes, zero = times, times + count, f32(0.0)
    busy = f32(drive) + times[2 * count + before]
    waiting, warping = opens[after] - busy - closes[before], opens[before] + busy - closes[after]
    score = f32(drive) + (wait * greater(waiting, zero) + warp * greater(warping, zero))
    # Among customers at one spot, each prefers those numbered next to it.
    apart = choose(before == after, f32(_INFINITY), f32(abs(before - after)))
    return float_bits(score + apart) << 32 | position


@entry
def score_positions(
    chart: Chart,
    keys: Ptr[I64],
    start: int,
    stop: int,
    others: Ptr[I64],
    width: int,
    times: Ptr[F32],
    wait_weight: float,
    warp_weight: float,
) -> int:
    """For each of these customers, the keys of the positions after `width` others and then before them.

    With matrices those are all the customers. `times` is as in `Windows`.
    """
    first, wait, warp = chart.first_place, f32(wait_weight), f32(warp_weight)
    count = chart.places - 1 - first
    for own in range(start, stop):
        row = keys + 2 * width * (own - start)
        if chart.sparse:
            for k in range(width):
                other = others[width * (own - start) + k]
                drive = computed_leg(chart, first + own, first + other)
                row[k] = position_key(drive, other, own, 2 * other, times, count, wait, warp)
                row[width + k] = position_key(drive, own, other, 2 * other + 1, times, count, wait, warp)
        else:
            corner = (first + own) * chart.places + first
            inward, outward = chart.durations_in + corner, chart.durations + corner
            for k in range(width):
                row[k] = position_key(inward[k], k, own, 2 * k, times, count, wait, warp)
                row[width + k] = position_key(outward[k], own, k, 2 * k + 1, times, count, wait, warp)
    return 0


@entry
def near_legs(
    chart: Chart, timed: int, legs: Ptr[F64], near: Ptr[I32], width: int, stride: int, most: int
) -> int:
    """The distances or durations from every `stride`th customer to its `most` best positions, if not 0.

    Returns how many there are.
    """
    first, found = chart.first_place, 0
    matrix = chart.durations if timed else chart.distances
    own = 0
    while own < chart.places - 1 - first:
        for k in range(most):
            legs[found] = leg(chart, matrix, first + own, first + (near[own * width + k] >> 1))
            found += legs[found] > 0.0
        own += stride
    return found


@entry
def mean_legs(
    chart: Chart, means: Ptr[F64], near: Ptr[I32], width: int, most: int, start: int, stop: int
) -> int:
    """For each of these customers, the mean duration to its `most` best positions."""
    first = chart.first_place
    for own in range(start, stop):
        total = 0.0
        for k in range(most):
            total += f64(leg(chart, chart.durations, first + own, first + (near[own * width + k] >> 1)))
        means[own] = total / most
    return 0


@entry
def fill_spacing(
    sites: Ptr[Site],
    means: Ptr[F64],
    near: Ptr[I32],
    width: int,
    most: int,
    start: int,
    stop: int,
    typical: float,
) -> int:
    """The local leg over the typical one, to the power of 3/4. Half of the local leg is the neighbours'."""
    for own in range(start, stop):
        total = means[own] * most
        for k in range(most):
            total += means[near[own * width + k] >> 1]
        ratio = lesser(greater(total / (2 * most * typical), _DENSEST), _THINNEST)
        sites[own].spacing = square_root(ratio * square_root(ratio))
    return 0
