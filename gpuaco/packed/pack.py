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
from gpuaco.packed.chart import LOOPS
from gpuaco.packed.columns import Customers, Vehicle, fleet_of, smallest
from gpuaco.packed.kinds import kind_of
from gpuaco.packed.layout import Kind, Period
from gpuaco.packed.near import Windows, near_positions
from gpuaco.packed.packed import Packed
from gpuaco.packed.roads import Roads, is_sparse, spatial_order
from gpuaco.packed.sites import extra_demands, preferences_of, sites_of
from gpuaco.packed.tables import tables
from gpuaco.packed.typical import median, set_spacing, typical_leg
from gpuaco.packed.units import Units

Records = NDArray[np.void]
Kinds = list[dict[str, Any]]

_KIND_FIELDS = itemgetter(*fields(Kind))
_CAUTION = 1 + 2e-5
"""Variances are raised by more than single precision loses, so no mean time is earlier than `evaluate`'s."""


def pack(
    problem: Problem,
    check: Callable[[], None] = lambda: None,
    *,
    hurried: bool = False,
    prepare: Callable[[tuple[str, ...]], object] = lambda flags: None,
) -> Packed:
    """`check` is called between short stretches of work, and may raise to end it. There must be customers.

    If `hurried`, a large problem gets rougher neighbours, in a fraction of the time. `prepare` hears of the
    variant before `LOOPS` is needed, so that it can compile that and the search side by side.
    """
    customers, fleet = Customers(problem, check), fleet_of(problem)
    flags = _tier(problem, customers, fleet) + (("sparse",) if is_sparse(problem) else ())
    check()
    prepare(flags)
    units, order = Units(problem, customers, fleet, check), spatial_order(problem)
    roads = Roads(problem, order, units, check)
    check()
    kinds = [kind_of(problem, vehicle, units) for vehicle in fleet]
    sites, allowed = sites_of(customers, fleet, units, order, len(problem.depots))
    preferences = preferences_of(customers, units, order)
    _set_remoteness(roads, sites, kinds, check)
    scalars: dict[str, Any] = _features(problem, customers, fleet, units) | roads.scalars
    pace = units.distance * units.speed / units.time
    rate = min(kind["distance_rate"] * pace + kind["duration_rate"] for kind in kinds)
    wishes = preferences if customers.wishes else None
    near = near_positions(roads, Windows.of(sites, wishes, scalars["timed"], rate), check, hurried)
    arrays = {
        "sites": sites,
        "preferences": preferences,
        "kinds": np.array(list(map(_KIND_FIELDS, kinds)), dtype(Kind)),
        "near": near,
        "extra_demands": extra_demands(customers, units, order),
        "extra_capacities": np.array([units.capacities(vehicle)[1:] for vehicle in fleet], np.int64),
        "allowed": allowed,
        "periods": _periods(problem, units),
    }
    cost, time = typical_leg(roads, kinds, preferences, near)
    set_spacing(roads, sites, near, time, check)
    scalars |= {
        "customers": len(sites),
        "slots": max(1, min(len(sites), sum(kind["count"] for kind in kinds))),
        "kind_count": len(kinds),
        "width": near.shape[1],
        "period_count": len(arrays["periods"]),
        "typical_cost": cost,
        "typical_load_price": cost / max(units.mean_demand, 1.0),
        "typical_time_price": cost / time,
        "reach_rate": min(kind["distance_rate"] for kind in kinds),
        "boldness": _boldness(len(sites), units.gaps or (units.prizes is not None and units.prizes.any())),
    }
    return Packed(
        arrays=arrays | roads.arrays | tables(is_curved(problem)),
        scalars=scalars,
        flags=flags,
        members=order,
        roads=roads,
        cost_scale=units.cost,
        clock=(units.origin, units.time),
        typical_cost=cost,
        prize_cuts=_prize_cuts(customers, units, order),
    )


def _tier(problem: Problem, customers: Customers, fleet: list[Vehicle]) -> tuple[str, ...]:
    if is_curved(problem) or customers.early_costs or customers.late_costs:
        return ("walk",)
    limited = _spanned(fleet) or any(v.max_distance < math.inf for v in fleet) or problem.dimensions > 1
    return ("limits",) if limited or any(customers.skills) or customers.priority is not None else ()


def _prize_cuts(customers: Customers, units: Units, order: NDArray[np.intp]) -> NDArray[np.float64] | None:
    if customers.prize is None:
        return None
    cuts = np.fmax(customers.prize, 0.0) - units.prizes
    return cuts[order] if cuts.any() else None


def _boldness(customers: int, lumpy: object) -> int:
    """Bold steps are dear. Tiny problems can afford many, and prizes and missing roads need some."""
    return min(max(2500 // customers - 20, 40 if lumpy else 3), 400)


def is_curved(problem: Problem) -> bool:
    return bool(
        problem.timing.travel_variance or problem.timing.service_variance or problem.travel.speed_profile
    )


def _spanned(fleet: list[Vehicle]) -> bool:
    return any(v.given.duration_cost or v.max_duration < math.inf for v in fleet)


def _features(problem: Problem, customers: Customers, fleet: list[Vehicle], units: Units) -> dict[str, Any]:
    spanned, early_fees = _spanned(fleet), customers.early_costs > 0
    first_closing = min(smallest(customers.close), *(v.due for v in fleet))
    timed = first_closing < units.natural_end or units.gaps or spanned
    opens, closes = customers.open, customers.close
    if wishes := customers.wishes:
        opens, closes = np.where(wishes.early_cost > 0, wishes.open, opens), np.minimum(closes, wishes.due)
    loose = median((np.minimum(closes, units.end) - np.maximum(opens, units.first)).tolist())
    return {
        "horizon": units.horizon,
        "last_event": units.opening(units.last_event),
        "travel_variance": problem.timing.travel_variance * units.time * _CAUTION,
        "service_variance": problem.timing.service_variance * units.time * _CAUTION,
        "extra_dimensions": problem.dimensions - 1,
        "timed": timed,
        "spanned": spanned,
        "flexible": (spanned or early_fees) and any(v.last > v.first for v in fleet),
        "early_fees": early_fees,
        "curved": is_curved(problem),
        "waits": problem.timing.early == "wait",
        "late_at_end": problem.timing.late_at == "end",
        "reversible": loose > 0.5 * (units.end - units.first) or not (timed or customers.late_costs),
        "fewest_vehicles": problem.objective == "vehicles",
    }


def _periods(problem: Problem, units: Units) -> Records:
    profile = problem.travel.speed_profile
    if not profile:
        return np.zeros(0, dtype(Period))
    opening = [1.0, *(factor for time, factor in profile if time <= units.origin)][-1]
    stretches = [
        (units.origin, opening),
        *((time, factor) for time, factor in profile if time > units.origin),
    ]
    periods = np.zeros(len(stretches), dtype(Period))
    periods["start"] = [(time - units.origin) * units.time for time, _ in stretches]
    periods["factor"] = [factor for _, factor in stretches]
    periods["odometer"][1:] = np.cumsum(np.diff(periods["start"]) * periods["factor"][:-1])
    return periods


def _set_remoteness(roads: Roads, sites: Records, kinds: Kinds, check: Callable[[], None]) -> None:
    cheapest: dict[tuple[int, int], tuple[float, float]] = {}
    for kind in kinds:
        fixed, rate = cheapest.get(depots := (kind["start"], kind["end"]), (math.inf, math.inf))
        cheapest[depots] = min(fixed, kind["fixed_cost"]), min(rate, kind["distance_rate"])
    for depots, costs in cheapest.items():
        check()
        load(LOOPS).lower_remoteness(roads.chart, sites, len(sites), *depots, *costs)
