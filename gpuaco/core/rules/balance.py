"""Each route also costs a rate times the square of its duration, its distance or its number of stops."""

from __future__ import annotations

from gpuaco.core.rules.route_duration import DEAREST
from gpuaco.native.marks import f32, f64, flag, i64, inlined, lesser
from gpuaco.native.structs import F32, I32
from gpuaco.packed.layout import Instance, Totals
from gpuaco.packed.layout_rich import BY_DISTANCE, BY_STOPS

BALANCE = flag("balance")


@inlined
def squared_cost(p: Instance, measure: int) -> int:
    """Only a route of absurd length meets the cap, under which all routes together fit in 64 bits."""
    return i64(lesser(p.balance_rate * f64(measure) * f64(measure), DEAREST / f64(p.max_routes)))


@inlined
def balanced_measure(p: Instance, length: int, size: I32) -> int:
    """0 for a balance by duration, which is part of the wages."""
    return length if p.balance_by == BY_DISTANCE else i64(size) if p.balance_by == BY_STOPS else 0


@inlined
def balance_price(p: Instance, totals: Totals, detour: int, stops: I32) -> F32:
    """Of making a route longer by this distance and these stops."""
    now, added = balanced_measure(p, totals.distance, totals.size), balanced_measure(p, detour, stops)
    return f32(p.balance_rate * f64(added) * f64(2 * now + added))
