"""The trail kernel's twin: evaporation and deposit."""

from __future__ import annotations

from gpuaco.native.marks import compiled, f32, float_bits, greater, inlined, lesser
from gpuaco.packed.layout import Deposit, Instance, Trails, Update


@inlined
def logarithm(x: float) -> float:
    """To about six digits, from + - * / alone, since libraries differ in the last."""
    bits = float_bits(x)
    mantissa = f32(bits & 0x7FFFFF | 0x800000) * f32(2.0**-23)
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    square = z * z
    series = f32(2 / 3) + square * (f32(2 / 5) + square * (f32(2 / 7) + square * f32(2 / 9)))
    return f32((bits >> 23) - 127) * f32(0.6931471805599453) + z * (f32(2) + square * series)


@inlined
def reinforce(trails: Trails, deposit: Deposit, customer: int, column: int) -> None:
    at = customer * (trails.width + 2) + column
    trails.levels[at] = trails.levels[at] * deposit.keep + deposit.add


@compiled
def lay(trails: Trails, deposit: Deposit) -> None:
    """An arc that is not among the candidates carries no trail."""
    ends, stops = deposit.plan + (1 + trails.slots), deposit.plan + (1 + 2 * trails.slots)
    start = 0
    for route in range(deposit.plan[0]):
        reinforce(trails, deposit, stops[start], trails.width)
        reinforce(trails, deposit, stops[ends[route] - 1], trails.width + 1)
        for at in range(start, ends[route] - 1):
            if trails.dense:
                reinforce(trails, deposit, stops[at], stops[at + 1])
                continue
            successors = trails.successors + stops[at] * trails.width
            for k in range(trails.width):
                if successors[k] == stops[at + 1]:
                    reinforce(trails, deposit, stops[at], k)
                    break
        start = ends[route]


@compiled
def update_trails(update: Update) -> None:
    trails = update.trails
    count = trails.customers * (trails.width + 2)
    for at in range(count):
        trails.levels[at] = trails.levels[at] * update.keep + update.add
    for k in range(update.deposit_count):
        lay(trails, update.deposits[k])
    for at in range(count):
        level = lesser(greater(trails.levels[at], update.least), update.most)
        trails.levels[at] = level
        trails.weights[at] = trails.appeals[at] + trails.exponent * logarithm(level)
    for customer in range(trails.customers):
        trails.weights[count + customer] = trails.weights[customer * (trails.width + 2) + trails.width]


@inlined
def one_way(p: Instance, trails: Trails, source: int, target: int) -> float:
    """Sparse trails only. A part reads its whole's trails, so arcs are named by their places."""
    source, target, row = source - p.first_place, target - p.first_place, trails.width + 2
    from_customer, to_customer = 0 <= source < trails.customers, 0 <= target < trails.customers
    if not from_customer:
        return trails.levels[target * row + trails.width] if to_customer else f32(0)
    if not to_customer:
        return trails.levels[source * row + trails.width + 1]
    for k in range(trails.width):
        if trails.successors[source * trails.width + k] == target:
            return trails.levels[source * row + k]
    return f32(0)


@compiled
def level_between(p: Instance, trails: Trails, source: int, target: int) -> float:
    level = one_way(p, trails, source, target)
    return level + one_way(p, trails, target, source) if p.reversible else level
