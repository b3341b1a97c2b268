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
from gpuaco.packed.layout import NEVER, NO_PRIORITY, REQUIRED, Customer
from gpuaco.packed.travel_data import TravelData
from gpuaco.packed.travel_legs import computed_leg, leg, rounded_up

_INFINITY = float("inf")
_DENSEST, _THINNEST = 0.1, 30.0  # local legs, in typical ones

closing = compiled(rounding.closing)


@entry
def tabulate(travel: TravelData, start: int, stop: int) -> int:
    """Fills these rows of the matrix from coordinates."""
    for source in range(start, stop):
        row = travel.distances + source * travel.places
        for target in range(travel.places - 1):
            row[target] = computed_leg(travel, source, target)
    return 0


@entry
def legs_between(travel: TravelData, sources: Ptr[I32], targets: Ptr[I32], count: int, legs: Ptr[I64]) -> int:
    """Computes the leg from each source to its target, from coordinates."""
    for k in range(count):
        legs[k] = computed_leg(travel, sources[k], targets[k])
    return 0


@entry
def fill_customers(
    customers: Ptr[Customer],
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
    """Fills the records from `Customers.columns` and the `Units`, all required and with no priority."""
    for k in range(count):
        stop, given = customers[k], columns + members[k]
        close = closing(given[count], origin, first, end, time_scale)
        stop.close = greater(close, 0)
        stop.open = lesser(rounded_up((given[0] - origin) * time_scale, horizon), stop.close)
        # One whose window misses the working day takes longer than there is, which no route survives.
        missed = close < 0 or given[0] > end
        stop.service = rounded_up(horizon if missed else given[2 * count] * time_scale, horizon)
        stop.demand = rounded_up(lesser(given[3 * count], heaviest) * load_scale, f64(NEVER))
        stop.prize, stop.priority, stop.skill_group = REQUIRED, NO_PRIORITY, 0
        stop.place, stop.solo_cost = first_place + k, _INFINITY
    return 0


@entry
def lower_solo_costs(
    travel: TravelData, customers: Ptr[Customer], count: int, start: int, end: int, fixed: float, rate: float
) -> int:
    """Lowers each `solo_cost` to just under what a vehicle with these depots and costs would spend."""
    for k in range(count):
        place = customers[k].place
        length = leg(travel, travel.distances, start, place) + leg(travel, travel.distances, place, end)
        customers[k].solo_cost = lesser(
            customers[k].solo_cost, f32((fixed + rate * f64(length)) * (1 - 1e-6))
        )
    return 0


@inlined
def position_key(
    drive: int,
    before: int,
    after: int,
    position: int,
    times: Ptr[F32],
    count: int,
    wait: float,
    time_warp: float,
) -> int:
    """A sort key: a score's bits above the position. No two are equal, so all machines sort alike."""
    opens, closes, zero = times, times + count, f32(0.0)
    busy = f32(drive) + times[2 * count + before]
    waiting, lateness = opens[after] - busy - closes[before], opens[before] + busy - closes[after]
    score = f32(drive) + (wait * greater(waiting, zero) + time_warp * greater(lateness, zero))
    # Among customers at one spot, each prefers those numbered next to it.
    apart = choose(before == after, f32(_INFINITY), f32(abs(before - after)))
    return float_bits(score + apart) << 32 | position


@entry
def score_positions(
    travel: TravelData,
    keys: Ptr[I64],
    start: int,
    stop: int,
    others: Ptr[I64],
    width: int,
    times: Ptr[F32],
    wait_weight: float,
    time_warp_weight: float,
) -> int:
    """For each of these customers, the keys of the positions after `width` others and then before them.

    With matrices those are all the customers. `times` is as in `Windows`.
    """
    first, wait, time_warp = travel.first_place, f32(wait_weight), f32(time_warp_weight)
    count = travel.places - 1 - first
    for own in range(start, stop):
        row = keys + 2 * width * (own - start)
        if travel.sparse:
            for k in range(width):
                other = others[width * (own - start) + k]
                drive = computed_leg(travel, first + own, first + other)
                row[k] = position_key(drive, other, own, 2 * other, times, count, wait, time_warp)
                row[width + k] = position_key(drive, own, other, 2 * other + 1, times, count, wait, time_warp)
        else:
            corner = (first + own) * travel.places + first
            inward, outward = travel.durations_in + corner, travel.durations + corner
            for k in range(width):
                row[k] = position_key(inward[k], k, own, 2 * k, times, count, wait, time_warp)
                row[width + k] = position_key(outward[k], own, k, 2 * k + 1, times, count, wait, time_warp)
    return 0


@entry
def neighbour_legs(
    travel: TravelData,
    durations: int,
    legs: Ptr[F64],
    neighbours: Ptr[I32],
    width: int,
    stride: int,
    most: int,
) -> int:
    """The distances or durations from every `stride`th customer to its `most` best positions, if not 0.

    Returns how many there are.
    """
    first, found = travel.first_place, 0
    matrix = travel.durations if durations else travel.distances
    own = 0
    while own < travel.places - 1 - first:
        for k in range(most):
            legs[found] = leg(travel, matrix, first + own, first + (neighbours[own * width + k] >> 1))
            found += legs[found] > 0.0
        own += stride
    return found


@entry
def mean_legs(
    travel: TravelData, means: Ptr[F64], neighbours: Ptr[I32], width: int, most: int, start: int, stop: int
) -> int:
    """For each of these customers, the mean duration to its `most` best positions."""
    first = travel.first_place
    for own in range(start, stop):
        total = 0.0
        for k in range(most):
            total += f64(
                leg(travel, travel.durations, first + own, first + (neighbours[own * width + k] >> 1))
            )
        means[own] = total / most
    return 0


@entry
def fill_spacing(
    customers: Ptr[Customer],
    means: Ptr[F64],
    neighbours: Ptr[I32],
    width: int,
    most: int,
    start: int,
    stop: int,
    typical: float,
) -> int:
    """`spacing` = (local leg / typical leg) ** 0.75. Neighbours' legs make up half of the local leg."""
    for own in range(start, stop):
        total = means[own] * most
        for k in range(most):
            total += means[neighbours[own * width + k] >> 1]
        ratio = lesser(greater(total / (2 * most * typical), _DENSEST), _THINNEST)
        customers[own].spacing = square_root(ratio * square_root(ratio))
    return 0
