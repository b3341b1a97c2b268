"""From a `Problem` to the arrays that kernels read."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.problem import Problem
from gpuaco.model.speeds import SpeedProfile
from gpuaco.native.structs import dtype
from gpuaco.packed.columns import Customers, Fleet
from gpuaco.packed.layout import NO_PRIORITY, REQUIRED, Kind, Period, Preference, Site
from gpuaco.packed.near import Windows, near_positions
from gpuaco.packed.packed import Packed
from gpuaco.packed.roads import Roads, spatial_order
from gpuaco.packed.tables import tables
from gpuaco.packed.units import Units, limits, rounded_up

Records = NDArray[np.void]

_CAUTION = 1 + 2e-5
"""Variances are raised by more than single precision loses, so no mean time is earlier than `evaluate`'s."""


def pack(problem: Problem, check: Callable[[], None] = lambda: None, *, hurried: bool = False) -> Packed:
    """`check` is called between short stretches of work, and may raise to end it. There must be customers.

    If `hurried`, a large problem gets rougher neighbours, in a fraction of the time.
    """
    customers, fleet = Customers(problem, check), Fleet(problem)
    check()
    units = Units(problem, customers, fleet, check)
    order, depots = spatial_order(problem), len(problem.depots)
    roads = Roads(problem, np.concatenate([np.arange(depots), depots + order]), units, check)
    check()
    kinds = _kinds(problem, fleet, units, int(roads.scalars["places"]) - 1)
    sites, allowed = _sites(customers, fleet, units)
    sites, preferences = sites.take(order), _preferences(customers, units).take(order)
    check()
    sites["place"] = np.arange(depots, depots + len(order))
    sites["remoteness"] = _remoteness(roads, sites, kinds, check)
    scalars = _features(problem, customers, fleet, units) | roads.scalars
    pace = units.distance * units.speed / units.time
    rate = float((kinds["distance_rate"] * pace + kinds["duration_rate"]).min())
    near = near_positions(
        roads, sites, Windows.of(sites, preferences, bool(scalars["timed"]), rate), check, hurried
    )
    demands = rounded_up(units.demand[order] * units.load, 1.0)
    capacities = limits(np.minimum(fleet.capacity, 2.0**57 / units.load) * units.load, 1.0)
    sites["demand"], kinds["capacity"] = demands[:, 0], capacities[:, 0]
    arrays = {
        "sites": sites,
        "preferences": preferences,
        "kinds": kinds,
        "near": near,
        "extra_demands": np.ascontiguousarray(demands[:, 1:]),
        "extra_capacities": np.ascontiguousarray(capacities[:, 1:]),
        "allowed": allowed,
        "periods": _periods(problem, units),
    }
    scalars |= {
        "customers": len(sites),
        "slots": max(1, min(len(sites), int(kinds["count"].sum()))),
        "kind_count": len(kinds),
        "width": near.shape[1],
        "period_count": len(arrays["periods"]),
    }
    flags = _tier(problem, customers, fleet) + (("sparse",) if roads.sparse else ())
    cost, time = _typical_leg(roads, sites, kinds, preferences, near)
    scalars |= {
        "typical_cost": cost,
        "typical_load_price": cost / max(_mean(demands), 1.0),
        "typical_time_price": cost / time,
        "reach_rate": float(kinds["distance_rate"].min()),
        "boldness": _boldness(len(sites), bool(units.given_prizes.any()) or units.gaps),
        "first_place": depots,
    }
    prize_cuts = (units.given_prizes - units.prizes)[order]
    return Packed(
        arrays=arrays | roads.arrays | tables(),
        scalars=scalars,
        flags=flags,
        members=order,
        roads=roads,
        cost_scale=units.cost,
        clock=(units.origin, units.time),
        typical_cost=cost,
        prize_cuts=prize_cuts if prize_cuts.any() else None,
    )


def _tier(problem: Problem, customers: Customers, fleet: Fleet) -> tuple[str, ...]:
    if is_curved(problem) or customers.early_cost.any() or customers.late_cost.any():
        return ("walk",)
    limited = _spanned(fleet) or fleet.max_distance.min() < math.inf or problem.dimensions > 1
    return ("limits",) if limited or any(customers.skills) or not np.isnan(customers.priority).all() else ()


def _boldness(customers: int, lumpy: bool) -> int:
    """Bold steps are dear. Tiny problems can afford many, and prizes and missing roads need some."""
    return min(max(2500 // customers - 20, 40 if lumpy else 3), 400)


def is_curved(problem: Problem) -> bool:
    return bool(
        problem.timing.travel_variance or problem.timing.service_variance or problem.travel.speed_profile
    )


def _spanned(fleet: Fleet) -> bool:
    return bool(fleet.duration_cost.any() or fleet.max_duration.min() < math.inf)


def _features(problem: Problem, customers: Customers, fleet: Fleet, units: Units) -> dict[str, Any]:
    spanned, early_fees = _spanned(fleet), customers.early_cost.any()
    timed = min(customers.close.min(), fleet.due.min()) < units.natural_end or units.gaps or spanned
    opens = np.maximum(np.where(customers.early_cost > 0, customers.wished, customers.open), units.first)
    loose = _median(np.minimum(np.minimum(customers.close, customers.due), units.end) - opens)
    return {
        "horizon": units.horizon,
        "last_event": int(units.openings(np.float64(units.last_event))),
        "travel_variance": problem.timing.travel_variance * units.time * _CAUTION,
        "service_variance": problem.timing.service_variance * units.time * _CAUTION,
        "extra_dimensions": problem.dimensions - 1,
        "timed": timed,
        "spanned": spanned,
        "flexible": (spanned or early_fees) and (fleet.last > fleet.first).any(),
        "early_fees": early_fees,
        "curved": is_curved(problem),
        "waits": problem.timing.early == "wait",
        "late_at_end": problem.timing.late_at == "end",
        "reversible": loose > 0.5 * (units.end - units.first) or not (timed or customers.late_cost.any()),
        "fewest_vehicles": problem.objective == "vehicles",
    }


def _sites(customers: Customers, fleet: Fleet, units: Units) -> tuple[Records, NDArray[np.uint8]]:
    sites = np.zeros(len(customers.service), dtype(Site))
    closes = units.closings(customers.close)
    sites["close"] = np.maximum(closes, 0)
    sites["open"] = np.minimum(units.openings(customers.open), sites["close"])
    # One whose window misses the working day takes longer than there is, which no route survives.
    hopeless = (closes < 0) | (customers.open > units.end)
    sites["service"] = np.where(hopeless, units.horizon, units.durations(customers.service))
    sites["prize"] = np.where(np.isnan(customers.prize), REQUIRED, np.rint(units.prizes * units.cost))
    unranked = np.isnan(customers.priority)
    ranks = 0 if unranked.all() else np.unique(customers.priority, return_inverse=True)[1]
    sites["priority"] = np.where(unranked, NO_PRIORITY, ranks)
    groups: dict[tuple[str, ...], int] = {}
    sites["group"] = [groups.setdefault(skills, len(groups)) for skills in customers.skills]
    return sites, np.array([[has.issuperset(needs) for has in fleet.skills] for needs in groups], np.uint8)


def _preferences(customers: Customers, units: Units) -> Records:
    preferences = np.zeros(len(customers.service), dtype(Preference))
    for name, times in (("open", customers.wished), ("close", customers.due)):
        preferences[name] = np.rint(_clip((times - units.origin) * units.time, -units.horizon, units.horizon))
    preferences["early_rate"] = customers.early_cost * (units.cost / units.time)
    preferences["late_rate"] = customers.late_cost * (units.cost / units.time)
    return preferences


def _kinds(problem: Problem, fleet: Fleet, units: Units, nowhere: int) -> Records:
    kinds = np.zeros(len(fleet.count), dtype(Kind))
    kinds["fixed_cost"] = np.rint(fleet.fixed_cost * units.cost)
    kinds["distance_rate"] = fleet.distance_cost * (units.cost / units.distance)
    kinds["duration_rate"] = fleet.duration_cost * (units.cost / units.time)
    kinds["max_distance"] = limits(fleet.max_distance, units.distance)
    kinds["max_duration"] = limits(fleet.max_duration, units.time)
    kinds["lead_distance"] = units.distances(fleet.lead_distance)
    kinds["lead_duration"] = units.durations(fleet.lead_duration)
    kinds["via_open"], kinds["via_service"] = (
        units.openings(fleet.via_open),
        units.durations(fleet.via_service),
    )
    kinds["start"], kinds["end"] = fleet.start, np.where(fleet.end < 0, nowhere, fleet.end)
    due, first = units.closings(fleet.due), units.openings(fleet.first)
    last = _last_departures(problem, fleet, units)
    kinds["due"], kinds["first_departure"], kinds["last_departure"] = (
        np.maximum(due, 0),
        first,
        np.maximum(last, first),
    )
    kinds["count"] = np.where(
        (due >= 0) & (last >= first - 1) & (fleet.lead_duration < math.inf), fleet.count, 0
    )
    return kinds


def _last_departures(problem: Problem, fleet: Fleet, units: Units) -> NDArray[np.int64]:
    """Within the departure window, and in time for any loading call."""
    last = np.floor((np.minimum(fleet.last, units.end) - units.origin) * units.time + 0.01)
    for kind in ((fleet.via_close < math.inf) & (fleet.lead_duration < math.inf)).nonzero()[0]:
        close, lead = float(fleet.via_close[kind]), float(fleet.lead_duration[kind])
        if problem.travel.speed_profile:
            lead = SpeedProfile(problem.travel.speed_profile).backward(close, lead)
        in_time = units.closings(np.float64(close)) - units.durations(np.float64(lead))
        last[kind] = min(
            last[kind], in_time if close < units.end else units.closings(np.float64(close - lead))
        )
    return np.maximum(last, -2).astype(np.int64)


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


def _remoteness(
    roads: Roads, sites: Records, kinds: Records, check: Callable[[], None]
) -> NDArray[np.float64]:
    least, places = np.full(len(sites), math.inf), sites["place"]
    for start, end in set(zip(kinds["start"].tolist(), kinds["end"].tolist(), strict=True)):
        check()
        alike = kinds.compress((kinds["start"] == start) & (kinds["end"] == end))
        length = roads.legs(start, places)[0] + (roads.legs(places, end)[0] if end < places.min() else 0)
        least = np.minimum(least, alike["fixed_cost"].min() + alike["distance_rate"].min() * length)
    return least * (1 - 1e-6)


def _typical_leg(
    roads: Roads, sites: Records, kinds: Records, preferences: Records, near: NDArray[np.int32]
) -> tuple[float, float]:
    """The cost and the duration of a leg to a near customer, unmoved by a few huge ones."""
    sample = np.arange(0, len(sites), 1 + len(sites) // 2000)
    places = sites["place"]
    others = places[near[sample, :10] >> 1]
    if len(sites) <= 6:
        others = np.column_stack([others, np.full(len(sample), kinds["start"][0])])
    lengths, times = roads.legs(places[sample, None], others)
    distances = _trimmed_mean(lengths)
    durations = distances if times is lengths else _trimmed_mean(times)
    cost = float(_median(kinds["distance_rate"]) * distances + _median(kinds["duration_rate"]) * durations)
    fees = float((preferences["late_rate"] + preferences["early_rate"]).mean()) * max(durations, 1.0)
    return cost or fees or 0.01 * float(kinds["fixed_cost"].max()) or 1.0, max(durations, 1.0)


def _trimmed_mean(legs: NDArray[np.int64]) -> float:
    positive = np.sort(legs[legs > 0])
    return _mean(np.minimum(positive, 30.0 * positive[len(positive) // 4])) if len(positive) else 0.0


# On a small problem, NumPy's own clip, mean and median spend most of their time on their arguments.


def _clip(values: NDArray[Any], least: Any, most: Any) -> NDArray[Any]:
    return np.minimum(np.maximum(values, least), most)


def _mean(values: NDArray[Any]) -> float:
    return float(values.sum(dtype=np.float64)) / values.size


def _median(values: NDArray[Any]) -> float:
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2
