"""A route's cost and violations, from its totals: the one place that adds up the cost model.

The ants, the host's descent, savings and the papers' steps all come here.
"""

from __future__ import annotations

from gpuaco.core.rules.balance import BALANCE, balanced_measure, squared_cost
from gpuaco.core.rules.capacity import DIMENSIONS, extra_overload
from gpuaco.core.rules.costs import driving_cost
from gpuaco.core.rules.max_distance import MAX_DISTANCE, distance_excess
from gpuaco.core.rules.max_stops import MAX_STOPS, stops_overload
from gpuaco.core.variant import LIMITS, RICH, WALK
from gpuaco.native.marks import greater, inlined
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed.layout import Instance, Totals

INVALID = -1


@inlined
def route_cost(p: Instance, totals: Totals, wages: int) -> int:
    cost = driving_cost(p.vehicle_types[totals.vehicle_type], totals.distance) + wages
    if BALANCE:
        cost += squared_cost(p, balanced_measure(p, totals.distance, totals.size))
    return cost + totals.late + totals.early if WALK or RICH else cost


@inlined
def route_overload(p: Instance, totals: Totals, extra_loads: Ptr[I64]) -> int:
    """How much too much the vehicle carries, in all dimensions together, and its stops too many."""
    overload = greater(-totals.room, 0)
    if DIMENSIONS:
        overload += extra_overload(p, totals.vehicle_type, extra_loads)
    if MAX_STOPS:
        overload += stops_overload(p, totals)
    return overload


@inlined
def route_excess(p: Instance, totals: Totals, overrun: int) -> int:
    """By how much the route breaks the other rules, in units of time or distance."""
    vehicle, excess = p.vehicle_types[totals.vehicle_type], totals.time_warp + overrun
    if (LIMITS or RICH) and totals.broken > 0:
        excess += p.horizon
    if MAX_DISTANCE:
        excess += distance_excess(vehicle, totals)
    return excess


@inlined
def cost_if_valid(p: Instance, totals: Totals, extra_loads: Ptr[I64], wages: int, overrun: int) -> int:
    """The route's cost, or INVALID if it breaks a rule."""
    if route_overload(p, totals, extra_loads) > 0 or route_excess(p, totals, overrun) > 0:
        return INVALID
    return route_cost(p, totals, wages)
