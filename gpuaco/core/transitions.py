"""The transition rule: how a constructing ant chooses among candidates.

It takes the candidate whose log weight plus a Gumbel variate is largest, which picks each in proportion to
its weight with no prefix sum. Of equal ranks, the first column wins.
"""

from __future__ import annotations

from gpuaco.core import random
from gpuaco.core.legs import travel_time
from gpuaco.core.plans import AFFORDABLE
from gpuaco.core.pricing import price_after, price_alone
from gpuaco.core.random import quantile
from gpuaco.core.routes import available
from gpuaco.core.rules.traffic import drive
from gpuaco.core.rules.windows import first_leave
from gpuaco.core.trails import logarithm, row_of
from gpuaco.core.tuning import SCAN_SPAN
from gpuaco.native.marks import (
    by_hand,
    choose,
    compiled,
    f32,
    float_bits,
    greater,
    i64,
    inlined,
    lesser,
    out_of_line,
    vectors,
)
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import TABLE_BITS, VARIATE_BITS, Ant, Instance, State

NOBODY = -1
LOWEST_RANK = -(1 << 31)
DONE = (1 << 31) - 1
"""In `Construction.demands`: the customer is served or given up. No vehicle has room for so much."""

_WIDTH: int = vectors.WIDTH


@inlined
def rank(weight: F32) -> I32:
    """A 32-bit integer that orders as the weight does, with -0 below +0."""
    bits = float_bits(weight)
    return bits ^ (bits >> 31 & 0x7FFFFFFF)


@inlined
def variate(p: Instance, key: int, purpose: I32, index: I32) -> F32:
    return p.gumbel[quantile(key, purpose, index)]


@inlined
def noise_for(ant: Ant, key: int) -> F32:
    """0 for a choice that takes the best candidate, and otherwise 1."""
    if ant.orders.greed == f32(0):
        return f32(1)
    greedy = f32(quantile(key, random.GREED, 0)) < ant.orders.greed * f32(1 << TABLE_BITS)
    return choose(greedy, f32(0), f32(1))


@inlined
def fits_after(p: Instance, state: State, customer: I32, last: I32) -> bool:
    return price_after(p, state, customer, last, AFFORDABLE) < AFFORDABLE


@inlined
def arrives_early(p: Instance, place: I32, leave: int, customer: I32) -> bool:
    stop = p.customers[customer]
    return drive(p, leave, travel_time(p, place, stop.place)) < stop.open


@out_of_line
@inlined
def would_wait(p: Instance, last: I32, leave: int, customer: I32) -> bool:
    """With `last` past the customers: whether every vehicle would, if it left its depot at once."""
    if last < p.customer_count:
        return arrives_early(p, p.customers[last].place, leave, customer)
    early = True
    for vehicle_type in range(p.type_count):
        vehicle = p.vehicle_types[vehicle_type]
        early &= arrives_early(p, vehicle.start, first_leave(vehicle), customer)
    return early


@inlined
def waiting_last(p: Instance, ant: Ant, ranked: I32, last: I32, leave: int, customer: I32) -> I32:
    """If the ant avoids waiting, a rank moves to the lower half of the range if it waits, else the upper."""
    if not ant.orders.avoids_waiting:
        return ranked
    return (ranked >> 1) + choose(would_wait(p, last, leave, customer), -(1 << 30), 1 << 30)


@by_hand
@inlined
def favourite(p: Instance, ant: Ant, key: int, noise: F32, row: I32, leave: int, room: int) -> I32:
    """With dense trails: ranks everyone into `Scratch.ranks`, lowest if out of reach. Returns the best."""
    trails, demands, ranks = ant.orders.trails, ant.state.construction.demands, ant.scratch.ranks
    weights, deadlines = trails.weights + row_of(trails, row), trails.deadlines + row_of(trails, row)
    variates = trails.variates + (key & (1 << VARIATE_BITS) - 1)
    time, spare, count = f32(leave), float_bits(f32(room)), p.customer_count
    columns = vectors.counting()
    chosen, best, k = columns, (columns & 0) + LOWEST_RANK, 0
    while k < count:
        bits = vectors.bits_of(vectors.load(weights + k) + vectors.load(variates + k) * noise)
        possible = (vectors.load(demands + k) <= spare) & (vectors.load(deadlines + k) >= time)
        keys = vectors.where(possible, bits ^ (bits >> 31 & 0x7FFFFFFF), LOWEST_RANK)
        vectors.store(ranks + k, keys)
        chosen, best = vectors.where(keys > best, columns, chosen), vectors.where(keys > best, keys, best)
        columns, k = columns + _WIDTH, k + _WIDTH
    highest = vectors.greatest(best)
    if ant.orders.avoids_waiting:
        return _favourite_without_waiting(p, ant, row, leave)
    return NOBODY if highest == LOWEST_RANK else vectors.least(vectors.where(best == highest, chosen, DONE))


@compiled
def _favourite_without_waiting(p: Instance, ant: Ant, row: int, leave: int) -> int:
    chosen, best, ranks = NOBODY, LOWEST_RANK, ant.scratch.ranks
    for k in range(p.customer_count):
        if ranks[k] != LOWEST_RANK:
            ranks[k] = waiting_last(p, ant, ranks[k], row, leave, k)
            if ranks[k] > best:
                chosen, best = k, ranks[k]
    return chosen


@inlined
def is_placed(ant: Ant) -> bool:
    """Whether the ant is put at its plan's first customer, and does not choose it by the trails."""
    return ant.state.vehicles == 0 and ant.orders.trails.scatter > 0


@inlined
def first_stop_rank(p: Instance, ant: Ant, key: int, noise: F32, customer: I32) -> I32:
    trails, weight = ant.orders.trails, variate(p, key, random.CHOICE, customer)
    if not is_placed(ant):
        weight = trails.weights[row_of(trails, p.customer_count) + customer] + noise * weight
        return waiting_last(p, ant, rank(weight), p.customer_count, 0, customer)
    if quantile(key, random.OPEN, 0) < trails.scatter:
        return rank(weight)
    return rank(trails.heuristics[row_of(trails, customer) + trails.width])


@inlined
def end_of_span(p: Instance, ant: Ant) -> I32:
    return lesser(ant.state.construction.first_waiting + SCAN_SPAN * ant.orders.trails.scan, p.customer_count)


@by_hand
@inlined
def best_first_stop(p: Instance, ant: Ant, key: int, noise: F32) -> I32:
    """Among the first `Trails.scan` customers that wait."""
    construction, chosen, best, seen = ant.state.construction, NOBODY, LOWEST_RANK, 0
    for customer in range(construction.first_waiting, end_of_span(p, ant)):
        if construction.demands[customer] != DONE:
            ranked = first_stop_rank(p, ant, key, noise, customer)
            if ranked > best:
                chosen, best = customer, ranked
            seen += 1
            if seen == ant.orders.trails.scan:
                break
    return chosen


@inlined
def successor_rank(p: Instance, ant: Ant, key: int, noise: F32, last: I32, column: I32, best: I32) -> I32:
    """Of one of a customer's candidates, if that waits, fits and ranks above `best`; else LOWEST_RANK."""
    state, trails = ant.state, ant.orders.trails
    customer = trails.successors[i64(last) * trails.width + column]
    if state.construction.demands[customer] == DONE:
        return LOWEST_RANK
    if trails.dense:
        ranked = ant.scratch.ranks[column]
    else:
        weight = trails.weights[row_of(trails, last) + column] + noise * variate(
            p, key, random.CHOICE, column
        )
        ranked = waiting_last(p, ant, rank(weight), last, state.arcs[last].leave, customer)
    return ranked if ranked > best and fits_after(p, state, customer, last) else LOWEST_RANK


@by_hand
@inlined
def best_column(p: Instance, ant: Ant, key: int, noise: F32, last: I32, best: I32) -> I32:
    """The column of the highest `successor_rank`, if that is above `best`; otherwise -1."""
    chosen = -1
    for column in range(ant.orders.trails.width):
        ranked = successor_rank(p, ant, key, noise, last, column, best)
        if ranked > best:
            chosen, best = column, ranked
    return chosen


@inlined
def type_price(p: Instance, ant: Ant, key: int, customer: I32, vehicle_type: I32) -> F32:
    """The least of these picks the cheapest vehicle, or draws one in proportion to 1 / price^2."""
    if not available(p, ant.state, vehicle_type):
        return AFFORDABLE
    price = price_alone(p, ant.state, customer, vehicle_type)
    if price < AFFORDABLE and ant.orders.trails.draws_type and p.type_count > 1:
        luck = variate(p, key, random.VEHICLE_TYPE, vehicle_type)
        return -(luck - f32(2) * logarithm(greater(price, f32(1))))
    return price


@by_hand
@compiled
def choose_type(p: Instance, ant: Ant, key: int, customer: I32) -> I32:
    """The vehicle type for a route that starts with this customer, or -1."""
    chosen, least = -1, AFFORDABLE
    for vehicle_type in range(p.type_count):
        price = type_price(p, ant, key, customer, vehicle_type)
        if price < least:
            chosen, least = vehicle_type, price
    return chosen
