"""From a `Problem` to the arrays that kernels read."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.problem import Problem
from gpuaco.native.library import load
from gpuaco.native.structs import dtype, fields
from gpuaco.packed.columns import Customers, Vehicle, fleet_of, smallest
from gpuaco.packed.customers import customers_of, extra_demands, preferences_of
from gpuaco.packed.layout import Period, VehicleType
from gpuaco.packed.neighbours import Windows, neighbour_lists
from gpuaco.packed.packed import Packed
from gpuaco.packed.roads import Roads, is_sparse, spatial_order
from gpuaco.packed.tables import tables
from gpuaco.packed.travel_data import LOOPS
from gpuaco.packed.typical import median, set_spacing, typical_leg
from gpuaco.packed.units import Units
from gpuaco.packed.variants import flags_for
from gpuaco.packed.vehicle_types import vehicle_type_of

Records = NDArray[np.void]
VehicleTypes = list[dict[str, Any]]

_TYPE_FIELDS = itemgetter(*fields(VehicleType))
_CAUTION = 1 + 2e-5
"""Variances are raised by more than single precision loses, so no mean time is earlier than `evaluate`'s."""


def pack(
    problem: Problem,
    check: Callable[[], None] = lambda: None,
    *,
    hurried: bool = False,
    prepare: Callable[[tuple[str, ...]], object] = lambda flags: None,
) -> Packed:
    """Packs a problem that has customers. `check` is called often, and may raise to end the work.

    If `hurried`, a large problem gets rougher neighbours, in a fraction of the time. `prepare` is given the
    variant before `LOOPS` is needed, so that it can compile that and the search side by side.
    """
    customers, fleet = Customers(problem, check), fleet_of(problem)
    units = Units(problem, customers, fleet, check)
    features = _features(problem, customers, fleet, units)
    flags = flags_for(problem, customers, fleet, features) + (("sparse",) if is_sparse(problem) else ())
    check()
    prepare(flags)
    order = spatial_order(problem)
    roads = Roads(problem, order, units, check)
    check()
    vehicle_types = [vehicle_type_of(problem, vehicle, units) for vehicle in fleet]
    records, allowed = customers_of(customers, fleet, units, order, len(problem.depots))
    preferences = preferences_of(customers, units, order)
    _set_solo_costs(roads, records, vehicle_types, check)
    scalars: dict[str, Any] = features | roads.scalars
    pace = units.distance * units.speed / units.time
    rate = min(
        vehicle_type["distance_rate"] * pace + vehicle_type["duration_rate"] for vehicle_type in vehicle_types
    )
    soft = preferences if customers.preferences else None
    neighbours = neighbour_lists(
        roads, Windows.of(records, soft, scalars["has_windows"], rate), check, hurried
    )
    arrays = {
        "customers": records,
        "preferences": preferences,
        "vehicle_types": np.array(list(map(_TYPE_FIELDS, vehicle_types)), dtype(VehicleType)),
        "neighbours": neighbours,
        "extra_demands": extra_demands(customers, units, order),
        "extra_capacities": np.array([units.capacities(vehicle)[1:] for vehicle in fleet], np.int64),
        "allowed": allowed,
        "periods": _periods(problem, units),
    }
    cost, time = typical_leg(roads, vehicle_types, preferences, neighbours)
    set_spacing(roads, records, neighbours, time, check)
    scalars |= {
        "customer_count": len(records),
        "max_routes": max(1, min(len(records), sum(vehicle_type["count"] for vehicle_type in vehicle_types))),
        "type_count": len(vehicle_types),
        "width": neighbours.shape[1],
        "period_count": len(arrays["periods"]),
        "stop_load": max(int(units.mean_demand), 1),
        "typical_cost": cost,
        "typical_load_price": cost / max(units.mean_demand, 1.0),
        "typical_time_price": cost / time,
        "reach_rate": min(vehicle_type["distance_rate"] for vehicle_type in vehicle_types),
        "diversification": _diversification(
            len(records), units.gaps or (units.prizes is not None and units.prizes.any())
        ),
    }
    return Packed(
        arrays=arrays | roads.arrays | tables(has_variable_times(problem)),
        scalars=scalars,
        flags=flags,
        members=order,
        roads=roads,
        cost_scale=units.cost,
        clock=(units.origin, units.time),
        typical_cost=cost,
        prize_cuts=_prize_cuts(customers, units, order),
    )


def _prize_cuts(customers: Customers, units: Units, order: NDArray[np.intp]) -> NDArray[np.float64] | None:
    if customers.prize is None:
        return None
    cuts = np.fmax(customers.prize, 0.0) - units.prizes
    return cuts[order] if cuts.any() else None


def _diversification(customers: int, has_prizes_or_gaps: object) -> int:
    """Diversification steps in a thousand. Tiny problems afford many; prizes and missing roads need some."""
    return min(max(2500 // customers - 20, 40 if has_prizes_or_gaps else 3), 400)


def has_variable_times(problem: Problem) -> bool:
    return bool(
        problem.timing.travel_variance or problem.timing.service_variance or problem.travel.speed_profile
    )


def _has_duration(fleet: list[Vehicle]) -> bool:
    return any(v.given.duration_cost or v.max_duration < math.inf for v in fleet)


def _features(problem: Problem, customers: Customers, fleet: list[Vehicle], units: Units) -> dict[str, Any]:
    has_duration, early_fees = _has_duration(fleet), customers.early_costs > 0
    first_closing = min(smallest(customers.close), *(v.due for v in fleet))
    has_windows = first_closing < units.natural_end or units.gaps or has_duration
    opens, closes = customers.open, customers.close
    if preferences := customers.preferences:
        opens, closes = (
            np.where(preferences.early_cost > 0, preferences.open, opens),
            np.minimum(closes, preferences.due),
        )
    loose = median((np.minimum(closes, units.end) - np.maximum(opens, units.first)).tolist())
    return {
        "horizon": units.horizon,
        "last_event": units.opening(units.last_event),
        "travel_variance": problem.timing.travel_variance * units.time * _CAUTION,
        "service_variance": problem.timing.service_variance * units.time * _CAUTION,
        "extra_dimensions": problem.dimensions - 1,
        "has_windows": has_windows,
        "has_duration": has_duration,
        "free_departure": (has_duration or early_fees) and any(v.last > v.first for v in fleet),
        "early_fees": early_fees,
        "variable_times": has_variable_times(problem),
        "waits": problem.timing.early == "wait",
        "late_at_end": problem.timing.late_at == "end",
        "reversible": loose > 0.5 * (units.end - units.first) or not (has_windows or customers.late_costs),
        "fewest_vehicles": problem.objective == "vehicles",
    }


def _periods(problem: Problem, units: Units) -> Records:
    profile = problem.travel.speed_profile
    if not profile:
        return np.zeros(0, dtype(Period))
    opening = [1.0, *(factor for time, factor in profile if time <= units.origin)][-1]
    changes = [
        (units.origin, opening),
        *((time, factor) for time, factor in profile if time > units.origin),
    ]
    periods = np.zeros(len(changes), dtype(Period))
    periods["start"] = [(time - units.origin) * units.time for time, _ in changes]
    periods["factor"] = [factor for _, factor in changes]
    periods["odometer"][1:] = np.cumsum(np.diff(periods["start"]) * periods["factor"][:-1])
    return periods


def _set_solo_costs(
    roads: Roads, customers: Records, vehicle_types: VehicleTypes, check: Callable[[], None]
) -> None:
    cheapest: dict[tuple[int, int], tuple[float, float]] = {}
    for vehicle_type in vehicle_types:
        fixed, rate = cheapest.get(
            depots := (vehicle_type["start"], vehicle_type["end"]), (math.inf, math.inf)
        )
        cheapest[depots] = min(fixed, vehicle_type["fixed_cost"]), min(rate, vehicle_type["distance_rate"])
    for depots, costs in cheapest.items():
        check()
        load(LOOPS).lower_solo_costs(roads.travel, customers, len(customers), *depots, *costs)
