"""From a `Problem` to the arrays that kernels read."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.problem import Problem
from gpuaco.native.structs import dtype, fields
from gpuaco.packed.columns import Customers, Vehicle, fleet_of, largest, smallest
from gpuaco.packed.kinds import kind_of
from gpuaco.packed.layout import NO_PRIORITY, REQUIRED, Kind, Period, Preference, Site
from gpuaco.packed.near import Windows, near_positions
from gpuaco.packed.packed import Packed
from gpuaco.packed.roads import Roads, spatial_order
from gpuaco.packed.tables import tables
from gpuaco.packed.units import Units, rounded_up

Records = NDArray[np.void]
Kinds = list[dict[str, Any]]

_KIND_FIELDS = itemgetter(*fields(Kind))
_CAUTION = 1 + 2e-5
"""Variances are raised by more than single precision loses, so no mean time is earlier than `evaluate`'s."""


def pack(problem: Problem, check: Callable[[], None] = lambda: None, *, hurried: bool = False) -> Packed:
    """`check` is called between short stretches of work, and may raise to end it. There must be customers.

    If `hurried`, a large problem gets rougher neighbours, in a fraction of the time.
    """
    customers, fleet = Customers(problem, check), fleet_of(problem)
    check()
    units = Units(problem, customers, fleet, check)
    order, depots = spatial_order(problem), len(problem.depots)
    roads = Roads(problem, np.concatenate([np.arange(depots), depots + order]), units, check)
    check()
    kinds = [kind_of(problem, vehicle, units) for vehicle in fleet]
    sites, allowed = _sites(customers, fleet, units)
    sites, preferences = sites.take(order), _preferences(customers, units, order)
    check()
    demands = rounded_up(units.demand.take(order, axis=0), units.load)
    sites["demand"], sites["place"] = demands[:, 0], np.arange(depots, depots + len(order))
    sites["remoteness"] = _remoteness(roads, sites, kinds, check)
    scalars: dict[str, Any] = _features(problem, customers, fleet, units) | roads.scalars
    pace = units.distance * units.speed / units.time
    rate = min(kind["distance_rate"] * pace + kind["duration_rate"] for kind in kinds)
    wishes = preferences if customers.wishes else None
    near = near_positions(roads, sites, Windows.of(sites, wishes, scalars["timed"], rate), check, hurried)
    arrays = {
        "sites": sites,
        "preferences": preferences,
        "kinds": np.array(list(map(_KIND_FIELDS, kinds)), dtype(Kind)),
        "near": near,
        "extra_demands": demands[:, 1:].copy(),
        "extra_capacities": np.array([units.capacities(vehicle)[1:] for vehicle in fleet], np.int64),
        "allowed": allowed,
        "periods": _periods(problem, units),
    }
    cost, time = _typical_leg(roads, sites, kinds, preferences, near)
    scalars |= {
        "customers": len(sites),
        "slots": max(1, min(len(sites), sum(kind["count"] for kind in kinds))),
        "kind_count": len(kinds),
        "width": near.shape[1],
        "period_count": len(arrays["periods"]),
        "typical_cost": cost,
        "typical_load_price": cost / max(_mean(demands), 1.0),
        "typical_time_price": cost / time,
        "reach_rate": min(kind["distance_rate"] for kind in kinds),
        "boldness": _boldness(len(sites), units.gaps or (units.prizes is not None and units.prizes.any())),
        "first_place": depots,
    }
    return Packed(
        arrays=arrays | roads.arrays | tables(is_curved(problem)),
        scalars=scalars,
        flags=_tier(problem, customers, fleet) + (("sparse",) if roads.sparse else ()),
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
    loose = _median((np.minimum(closes, units.end) - np.maximum(opens, units.first)).tolist())
    return {
        "horizon": units.horizon,
        "last_event": units.openings(units.last_event),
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


def _sites(customers: Customers, fleet: list[Vehicle], units: Units) -> tuple[Records, NDArray[np.uint8]]:
    sites = np.zeros(customers.count, dtype(Site))
    closes = units.closings(customers.close)
    sites["close"] = np.maximum(closes, 0)
    sites["open"] = np.minimum(units.openings(customers.open), sites["close"])
    sites["service"] = units.durations(customers.service)
    # One whose window misses the working day takes longer than there is, which no route survives.
    if smallest(closes) < 0 or largest(customers.open) > units.end:
        sites["service"][(closes < 0) | (customers.open > units.end)] = units.horizon
    sites["prize"], sites["priority"] = REQUIRED, NO_PRIORITY
    if customers.prize is not None and units.prizes is not None:
        sites["prize"] = np.where(np.isnan(customers.prize), REQUIRED, np.rint(units.prizes * units.cost))
    if customers.priority is not None:
        ranks = np.unique(customers.priority, return_inverse=True)[1]
        sites["priority"] = np.where(np.isnan(customers.priority), NO_PRIORITY, ranks)
    groups = {skills: number for number, skills in enumerate(dict.fromkeys(customers.skills))}
    if len(groups) > 1:
        sites["group"] = [groups[skills] for skills in customers.skills]
    abilities = [frozenset(v.given.skills) for v in fleet]
    return sites, np.array([[has.issuperset(needs) for has in abilities] for needs in groups], np.uint8)


def _preferences(customers: Customers, units: Units, order: NDArray[np.intp]) -> Records:
    preferences, wishes = np.zeros(customers.count, dtype(Preference)), customers.wishes
    if wishes is None:
        preferences["open"], preferences["close"] = -units.horizon, units.horizon
        return preferences
    for name, times in (("open", wishes.open), ("close", wishes.due)):
        preferences[name] = np.rint(((times - units.origin) * units.time).clip(-units.horizon, units.horizon))
    preferences["early_rate"] = wishes.early_cost * (units.cost / units.time)
    preferences["late_rate"] = wishes.late_cost * (units.cost / units.time)
    return preferences.take(order)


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


def _remoteness(roads: Roads, sites: Records, kinds: Kinds, check: Callable[[], None]) -> NDArray[np.float64]:
    least: Any = math.inf
    places = sites["place"].astype(np.intp)
    for start, end in {(kind["start"], kind["end"]) for kind in kinds}:
        check()
        alike = [kind for kind in kinds if (kind["start"], kind["end"]) == (start, end)]
        length = roads.legs(start, places)[0] + (roads.legs(places, end)[0] if end < places[0] else 0)
        fixed, rate = (min(kind[name] for kind in alike) for name in ("fixed_cost", "distance_rate"))
        least = np.minimum(least, fixed + rate * length)
    return least * (1 - 1e-6)


def _typical_leg(
    roads: Roads, sites: Records, kinds: Kinds, preferences: Records, near: NDArray[np.int32]
) -> tuple[float, float]:
    """The cost and the duration of a leg to a near customer, unmoved by a few huge ones."""
    stride, places = 1 + len(sites) // 2000, sites["place"]
    others = places[0] + (near[::stride, :10] >> 1)
    if len(sites) <= 6:
        others = np.column_stack([others, np.full(len(sites), kinds[0]["start"])])
    lengths, times = roads.legs(places[::stride, None], others)
    distance = _trimmed_mean(lengths)
    duration = distance if times is lengths else _trimmed_mean(times)
    cost = _median([kind["distance_rate"] for kind in kinds]) * distance
    cost += _median([kind["duration_rate"] for kind in kinds]) * duration
    duration = max(duration, 1.0)
    cost = cost or float((preferences["late_rate"] + preferences["early_rate"]).mean()) * duration
    return cost or 0.01 * max(kind["fixed_cost"] for kind in kinds) or 1.0, duration


def _trimmed_mean(legs: NDArray[np.int64]) -> float:
    positive = legs[legs > 0].astype(np.float64)
    positive.sort()
    return _mean(np.minimum(positive, 30.0 * positive[len(positive) // 4])) if len(positive) else 0.0


def _mean(values: NDArray[Any]) -> float:
    return float(values.sum(dtype=np.float64)) / values.size


def _median(values: list[float]) -> float:
    values.sort()
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2
