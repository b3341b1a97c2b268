"""Pheromone trails: evaporation and deposit, and the levels that an ant reads."""

from __future__ import annotations

from gpuaco.native.marks import by_hand, compiled, f32, float_bits, greater, i64, inlined, lesser, out_of_line
from gpuaco.native.structs import F32, I32, Ptr
from gpuaco.packed.layout import Deposit, Instance, Trails, Update

NO_COLUMN = -1


@inlined
def logarithm(x: F32) -> F32:
    """To about six digits, from + - * / alone, since libraries differ in the last."""
    bits = float_bits(x)
    mantissa = f32(bits & 0x7FFFFF | 0x800000) * f32(1.0 / 8388608.0)
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    square = z * z
    series = f32(2.0 / 3) + square * (f32(2.0 / 5) + square * (f32(2.0 / 7) + square * f32(2.0 / 9)))
    return f32((bits >> 23) - 127) * f32(0.6931471805599453) + z * (f32(2) + square * series)


@inlined
def row_of(trails: Trails, customer: I32) -> int:
    return i64(customer) * (trails.width + 2)


@inlined
def column_of(trails: Trails, customer: I32, target: I32) -> I32:
    """The first column of a customer's row that leads to `target`, or NO_COLUMN."""
    successors = trails.successors + i64(customer) * trails.width
    for k in range(trails.width):
        if successors[k] == target:
            return k
    return NO_COLUMN


@inlined
def reinforce(trails: Trails, deposit: Deposit, customer: I32, column: I32) -> None:
    at = row_of(trails, customer) + column
    trails.levels[at] = trails.levels[at] * deposit.keep + deposit.add


@inlined
def lay_at(trails: Trails, deposit: Deposit, stops: Ptr[I32], count: I32, k: I32) -> None:
    """On the arc that leaves a route's kth stop. An arc that is not among the candidates carries no trail."""
    if k == 0:
        reinforce(trails, deposit, stops[0], trails.width)
    column = trails.width + 1
    if k + 1 < count:
        column = stops[k + 1] if trails.dense else column_of(trails, stops[k], stops[k + 1])
    if column != NO_COLUMN:
        reinforce(trails, deposit, stops[k], column)


@inlined
def evaporate(update: Update, trails: Trails, at: int) -> None:
    trails.levels[at] = trails.levels[at] * update.keep + update.add


@inlined
def bound_and_weigh(update: Update, trails: Trails, at: int) -> None:
    level = lesser(greater(trails.levels[at], update.least), update.most)
    trails.levels[at] = level
    trails.weights[at] = trails.heuristics[at] + trails.exponent * logarithm(level)


@inlined
def copy_depot_weight(trails: Trails, customer: I32) -> None:
    weight = trails.weights[row_of(trails, customer) + trails.width]
    trails.weights[row_of(trails, trails.customer_count) + customer] = weight


@by_hand
@compiled
def update_trails(update: Update) -> None:
    """The trail kernel."""
    trails = update.trails
    for at in range(row_of(trails, trails.customer_count)):
        evaporate(update, trails, at)
    for k in range(update.deposit_count):
        _lay(trails, update.deposits[k])
    for at in range(row_of(trails, trails.customer_count)):
        bound_and_weigh(update, trails, at)
    for customer in range(trails.customer_count):
        copy_depot_weight(trails, customer)


@compiled
def _lay(trails: Trails, deposit: Deposit) -> None:
    ends, stops = deposit.plan + (1 + trails.max_routes), deposit.plan + (1 + 2 * trails.max_routes)
    start = 0
    for route in range(deposit.plan[0]):
        for k in range(ends[route] - start):
            lay_at(trails, deposit, stops + start, ends[route] - start, k)
        start = ends[route]


@inlined
def level_towards(p: Instance, trails: Trails, source: I32, target: I32) -> F32:
    """Sparse trails only. A part reads its whole's trails, so arcs are named by their places."""
    source -= p.first_place
    target -= p.first_place
    to_customer = 0 <= target < trails.customer_count
    if not 0 <= source < trails.customer_count:
        return trails.levels[row_of(trails, target) + trails.width] if to_customer else f32(0)
    column = column_of(trails, source, target) if to_customer else trails.width + 1
    return f32(0) if column == NO_COLUMN else trails.levels[row_of(trails, source) + column]


@out_of_line
@compiled
def level_between(p: Instance, trails: Trails, source: I32, target: I32) -> F32:
    level = level_towards(p, trails, source, target)
    return level + level_towards(p, trails, target, source) if p.reversible else level
