"""A coarse problem, whose customers are segments of a plan. One step there can move a whole town."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.jobs import lone_jobs
from gpuaco.packed.neighbours import WIDTH
from gpuaco.packed.packed import Packed, Routes
from gpuaco.search.segments import Joiner, feeless_customers, total_prizes

Ints = NDArray[np.int64]
Records = NDArray[np.void]

_DIVERSIFICATION = 40  # steps in a thousand: no other step takes up a town of optional customers
_EVEN_ODDS = 0.5  # mean legs that are added to each leg's odds of being cut
_NEIGHBOURS = 5  # of each segment, whose legs give the typical one


class Coarse(NamedTuple):
    packed: Packed
    """The coarse problem, for kernels only: its `roads` are still those of the original problem."""
    segments: Routes
    """The customers that each coarse one stands for."""
    routes: Routes
    """The plan that it was made from."""
    contrast: float
    """How much farther apart the segments are than among evenly spread customers: a ratio of areas."""

    def expand(self, routes: Routes) -> Routes:
        """From a plan of segments to one of their customers."""
        sizes = self.segments.sizes[routes.stops]
        ends = np.cumsum(sizes, dtype=np.int32)
        at = (self.segments.ends[routes.stops] - ends).repeat(sizes) + np.arange(sizes.sum())
        return Routes(routes.vehicle_types, ends[routes.ends - 1], self.segments.stops[at])


def coarsen(
    packed: Packed, routes: Routes, absent: Routes, count: int, either_way: bool, random: np.random.Generator
) -> Coarse:
    """Cuts the plan's routes, and those made of its `absent` customers, into about `count` segments.

    A segment is entered at its first customer and left at its last, so with hard windows a coarse plan
    costs just what its expansion does. Fees, traffic and priorities are estimated. So is every leg with
    `either_way`, which prices a segment as though it could be driven either way.
    """
    everyone = Routes.joined([routes, absent])
    segments = _cut(packed, everyone, count, random)
    summaries = Joiner(packed, packed.arrays["customers"]).summarise(segments)
    matrices, gaps = _legs(packed, summaries, either_way)
    customers, allowed = _customers(packed, segments, summaries)
    depots, vehicle_types = int(packed.scalars["first_place"]), packed.arrays["vehicle_types"].copy()
    vehicle_types["end"][vehicle_types["end"] >= depots] = depots + len(customers)  # where open routes end
    arrays = {
        "customers": customers,
        "vehicle_types": vehicle_types,
        "allowed": allowed,
        "preferences": _preferences(packed, segments),
        **_extra_loads(packed, segments),
        "neighbours": _neighbour_lists(gaps, summaries),
    }
    typical = _typical_cost(packed, gaps)
    scalars = {
        "customer_count": len(customers),
        "places": depots + len(customers) + 1,
        "max_routes": min(packed.max_routes, len(customers)),
        "width": arrays["neighbours"].shape[1],
        "extra_dimensions": arrays["extra_demands"].shape[1],
        "typical_cost": typical,
        "typical_load_price": typical / max(float(customers["demand"].mean()), 1.0),
        "reach_rate": 0.0,
        "diversification": _DIVERSIFICATION,
        "tabulated": True,
    }
    if packed.is_rich:
        arrays |= _rich_arrays(packed, segments, arrays["extra_demands"])
        scalars["has_lengths"] = False
    coarse = replace(
        packed,
        arrays=packed.arrays | matrices | arrays,
        scalars=packed.scalars | scalars,
        members=np.arange(len(customers)),
        typical_cost=typical,
    )
    ends = (np.searchsorted(segments.ends, routes.ends) + 1).astype(np.int32)
    plan = Routes(routes.vehicle_types, ends, np.arange(ends.max(initial=0), dtype=np.int32))
    contrast = (typical / packed.typical_cost) ** 2 * len(customers) / len(everyone.stops)
    return Coarse(coarse, segments, plan, contrast)


def _typical_cost(packed: Packed, gaps: Ints) -> float:
    """The typical cost of a drive from a segment to its nearest neighbours, leaving out missing roads."""
    nearest = np.sort(gaps, axis=1)[:, :_NEIGHBOURS]
    nearest = nearest[nearest < packed.scalars["horizon"]]
    duration = float(nearest.mean()) if len(nearest) else 0.0
    return float(max(packed.scalars["typical_time_price"] * duration, packed.typical_cost))


def _cut(packed: Packed, routes: Routes, count: int, random: np.random.Generator) -> Routes:
    """Cuts routes into segments, mostly at long legs. Short legs are cut too, so a town can be shared."""
    places = packed.arrays["customers"]["place"][routes.stops]
    lengths = np.append(packed.roads.legs(places[:-1], places[1:])[1], 0).astype(np.float64)
    lengths[routes.ends - 1] = 0
    odds = lengths + _EVEN_ODDS * max(lengths.mean(), 1.0)
    keys = odds / random.random(len(odds)).clip(1e-12)
    keys[routes.ends - 1] = np.inf
    ends = np.sort(np.argsort(-keys, kind="stable")[: max(count, len(routes))]).astype(np.int32) + 1
    return Routes(np.zeros(len(ends), np.int32), ends, routes.stops)


def _legs(packed: Packed, summaries: Records, either_way: bool) -> tuple[dict[str, Ints], Ints]:
    """The matrices, where a leg from a segment includes the driving inside it, and the times in between."""
    places, depots = packed.arrays["customers"]["place"], np.arange(packed.scalars["first_place"])
    entries = np.append(depots, places[summaries["first"]])
    exits = np.append(depots, places[summaries["last"]])
    legs = np.array(packed.roads.legs(exits[:, None], entries))
    inside = np.zeros((2, len(exits)), np.int64)
    inside[:, len(depots) :] = summaries["distance"], summaries["driving"]
    if either_way:
        for origins, targets in ((entries, entries), (exits, exits), (entries, exits)):
            legs += packed.roads.legs(origins[:, None], targets)
        legs //= 4
        inside = (inside - packed.roads.legs(entries, exits)).clip(0)
    matrices = np.zeros((2, len(exits) + 1, len(exits) + 1), np.int64)
    matrices[:, :-1, :-1] = legs
    matrices[:, :-1] += inside[:, :, None]
    distances, distances_in = matrices[0], matrices[0].T.copy()
    arrays = {"distances": distances, "distances_in": distances_in}
    arrays["durations"], arrays["durations_in"] = (
        (matrices[1], matrices[1].T.copy()) if packed.roads.two_matrices else (distances, distances_in)
    )
    gaps = legs[1, len(depots) :, len(depots) :]
    np.fill_diagonal(gaps, packed.scalars["horizon"])
    return arrays, gaps


def _customers(packed: Packed, segments: Routes, summaries: Records) -> tuple[Records, NDArray[np.uint8]]:
    """A `Customer` record for each segment, and `Instance.allowed` with a skill group for each."""
    members, starts = packed.arrays["customers"][segments.stops], segments.starts
    customers = members[starts]
    customers["open"], customers["close"] = summaries["earliest"].clip(0), summaries["latest"].clip(0)
    customers["service"] = (summaries["duration"] - summaries["time_warp"] - summaries["driving"]).clip(0)
    customers["demand"], customers["priority"] = summaries["load"], summaries["highest_priority"]
    customers["prize"] = total_prizes(packed, segments)
    customers["place"] = packed.scalars["first_place"] + np.arange(len(customers))
    customers["skill_group"], customers["spacing"] = np.arange(len(customers)), 1.0
    return customers, np.minimum.reduceat(packed.arrays["allowed"][members["skill_group"]], starts)


def _extra_loads(packed: Packed, segments: Routes) -> dict[str, Ints]:
    """The load dimensions after the first. A segment is many stops, so `max_stops` becomes one more."""
    demands = np.add.reduceat(packed.arrays["extra_demands"][segments.stops], segments.starts)
    capacities, max_stops = packed.arrays["extra_capacities"], packed.arrays["vehicle_types"]["max_stops"]
    if max_stops.min() < packed.customer_count:
        load = int(packed.scalars["stop_load"])
        demands = np.column_stack([demands, segments.sizes.astype(np.int64) * load])
        capacities = np.column_stack([capacities, max_stops.astype(np.int64) * load])
    return {"extra_demands": demands, "extra_capacities": capacities}


def _rich_arrays(packed: Packed, segments: Routes, extra_demands: Ints) -> dict[str, NDArray[Any]]:
    """Breaks and several windows are left to the anneal that follows, and all vehicles share one profile."""
    members, starts, jobs = packed.arrays["jobs"][segments.stops], segments.starts, lone_jobs(len(segments))
    jobs["change"] = np.add.reduceat(members["change"], starts)
    jobs["release"] = np.maximum.reduceat(members["release"], starts)
    extra_changes, shifts = -extra_demands, packed.arrays["shifts"].copy()
    given = np.add.reduceat(packed.arrays["extra_changes"][segments.stops], starts)
    extra_changes[:, : given.shape[1]] = given
    shifts["first_row"], shifts["break_end"] = 0, shifts["first_break"]
    return {"jobs": jobs, "extra_changes": extra_changes, "shifts": shifts}


def _preferences(packed: Packed, segments: Routes) -> Records:
    """Each segment's soft window: the starts at which no stop pays a fee. Its rates are its stops' sums."""
    members, starts = packed.arrays["preferences"][segments.stops], segments.starts
    preferences = members[starts]
    for rate in ("early_rate", "late_rate"):
        preferences[rate] = np.add.reduceat(members[rate], starts)
    if "walk" in packed.flags or packed.scalars.get("has_fees"):
        summaries = Joiner(packed, feeless_customers(packed)).summarise(segments)
        preferences["open"], preferences["close"] = summaries["earliest"], summaries["latest"]
    return preferences


def _neighbour_lists(gaps: Ints, summaries: Records) -> NDArray[np.int32]:
    late = summaries["earliest"][:, None] + summaries["duration"][:, None] + gaps - summaries["latest"]
    scores = gaps + late.clip(0)
    both = np.stack([scores.T, scores], axis=2).reshape(len(gaps), -1)
    return np.argsort(both, axis=1, kind="stable")[:, :WIDTH].astype(np.int32)
