"""A coarse problem, whose customers are stretches of a plan. One step there can move a whole town."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.layout import REQUIRED
from gpuaco.packed.near import WIDTH
from gpuaco.packed.packed import Packed, Tours
from gpuaco.search.stretches import Joiner, feeless_sites

Ints = NDArray[np.int64]
Records = NDArray[np.void]

_BOLDNESS = 40  # steps in a thousand: a town of optional customers is taken up only by a bold step
_EVEN_ODDS = 0.5  # mean legs that are added to each leg's odds of being cut
_NEIGHBOURS = 5  # of each stretch, whose legs give the typical one


class Coarse(NamedTuple):
    packed: Packed
    """For kernels only: its `roads` are still those of the problem that it was made from."""
    stretches: Tours
    """The customers that each coarse one stands for."""
    tours: Tours
    """The plan that it was made from."""
    contrast: float
    """How much farther apart the stretches are than among evenly spread customers: a ratio of areas."""

    def expand(self, tours: Tours) -> Tours:
        """From a plan of stretches to one of their customers."""
        sizes = self.stretches.sizes[tours.stops]
        ends = np.cumsum(sizes, dtype=np.int32)
        at = (self.stretches.ends[tours.stops] - ends).repeat(sizes) + np.arange(sizes.sum())
        return Tours(tours.kinds, ends[tours.ends - 1], self.stretches.stops[at])


def coarsen(
    packed: Packed, tours: Tours, absent: Tours, count: int, turning: bool, random: np.random.Generator
) -> Coarse:
    """Cuts the plan's routes, and those made of its `absent` customers, into about `count` stretches.

    A stretch is entered at its first customer and left at its last, so with hard windows a coarse plan costs
    just what its expansion does. Fees, traffic and priorities are estimated. So is every leg with `turning`,
    which prices a stretch as though it could be driven either way.
    """
    routes = Tours.joined([tours, absent])
    stretches = _cut(packed, routes, count, random)
    summaries = Joiner(packed, packed.arrays["sites"]).summarise(stretches)
    matrices, gaps = _legs(packed, summaries, turning)
    sites, allowed = _sites(packed, stretches, summaries)
    depots, kinds = int(packed.scalars["first_place"]), packed.arrays["kinds"].copy()
    kinds["end"][kinds["end"] >= depots] = depots + len(sites)  # where open routes end
    arrays = {
        "sites": sites,
        "kinds": kinds,
        "allowed": allowed,
        "preferences": _preferences(packed, stretches),
        "extra_demands": np.add.reduceat(packed.arrays["extra_demands"][stretches.stops], stretches.starts),
        "near": _near_positions(gaps, summaries),
    }
    typical = _typical_cost(packed, gaps)
    scalars = {
        "customers": len(sites),
        "places": depots + len(sites) + 1,
        "slots": min(packed.slots, len(sites)),
        "width": arrays["near"].shape[1],
        "typical_cost": typical,
        "typical_load_price": typical / max(float(sites["demand"].mean()), 1.0),
        "reach_rate": 0.0,
        "boldness": _BOLDNESS,
        "tabulated": True,
    }
    coarse = replace(
        packed,
        arrays=packed.arrays | matrices | arrays,
        scalars=packed.scalars | scalars,
        members=np.arange(len(sites)),
        typical_cost=typical,
    )
    ends = (np.searchsorted(stretches.ends, tours.ends) + 1).astype(np.int32)
    plan = Tours(tours.kinds, ends, np.arange(ends.max(initial=0), dtype=np.int32))
    contrast = (typical / packed.typical_cost) ** 2 * len(sites) / len(routes.stops)
    return Coarse(coarse, stretches, plan, contrast)


def _typical_cost(packed: Packed, gaps: Ints) -> float:
    """Of the drive from a stretch to a near one, where there is a road."""
    nearest = np.sort(gaps, axis=1)[:, :_NEIGHBOURS]
    nearest = nearest[nearest < packed.scalars["horizon"]]
    duration = float(nearest.mean()) if len(nearest) else 0.0
    return float(max(packed.scalars["typical_time_price"] * duration, packed.typical_cost))


def _cut(packed: Packed, routes: Tours, count: int, random: np.random.Generator) -> Tours:
    """The longer a leg, the likelier it is cut. Short ones are cut too, so that a town can be shared."""
    places = packed.arrays["sites"]["place"][routes.stops]
    lengths = np.append(packed.roads.legs(places[:-1], places[1:])[1], 0).astype(np.float64)
    lengths[routes.ends - 1] = 0
    odds = lengths + _EVEN_ODDS * max(lengths.mean(), 1.0)
    keys = odds / random.random(len(odds)).clip(1e-12)
    keys[routes.ends - 1] = np.inf
    ends = np.sort(np.argsort(-keys, kind="stable")[: max(count, len(routes))]).astype(np.int32) + 1
    return Tours(np.zeros(len(ends), np.int32), ends, routes.stops)


def _legs(packed: Packed, summaries: Records, turning: bool) -> tuple[dict[str, Ints], Ints]:
    """The matrices, where a leg from a stretch includes the driving inside it, and the times in between."""
    places, depots = packed.arrays["sites"]["place"], np.arange(packed.scalars["first_place"])
    entries = np.append(depots, places[summaries["first"]])
    exits = np.append(depots, places[summaries["last"]])
    legs = np.array(packed.roads.legs(exits[:, None], entries))
    inside = np.zeros((2, len(exits)), np.int64)
    inside[:, len(depots) :] = summaries["distance"], summaries["driving"]
    if turning:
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


def _sites(packed: Packed, stretches: Tours, summaries: Records) -> tuple[Records, NDArray[np.uint8]]:
    """The sites, and `Instance.allowed` with a skill group for each."""
    members, starts = packed.arrays["sites"][stretches.stops], stretches.starts
    sites = members[starts]
    sites["open"], sites["close"] = summaries["earliest"].clip(0), summaries["latest"].clip(0)
    sites["service"] = (summaries["duration"] - summaries["time_warp"] - summaries["driving"]).clip(0)
    sites["demand"], sites["priority"] = summaries["load"], summaries["highest_priority"]
    required = np.minimum.reduceat(members["prize"], starts) == REQUIRED
    sites["prize"] = np.where(required, REQUIRED, np.add.reduceat(members["prize"], starts))
    sites["place"] = packed.scalars["first_place"] + np.arange(len(sites))
    sites["group"], sites["spacing"] = np.arange(len(sites)), 1.0
    return sites, np.minimum.reduceat(packed.arrays["allowed"][members["group"]], starts)


def _preferences(packed: Packed, stretches: Tours) -> Records:
    """A stretch would like to start when none of its stops pays a fee, and otherwise pays for them all."""
    wishes, starts = packed.arrays["preferences"], stretches.starts
    members = wishes[stretches.stops]
    preferences = members[starts]
    for rate in ("early_rate", "late_rate"):
        preferences[rate] = np.add.reduceat(members[rate], starts)
    if "walk" in packed.flags:
        summaries = Joiner(packed, feeless_sites(packed)).summarise(stretches)
        preferences["open"], preferences["close"] = summaries["earliest"], summaries["latest"]
    return preferences


def _near_positions(gaps: Ints, summaries: Records) -> NDArray[np.int32]:
    late = summaries["earliest"][:, None] + summaries["duration"][:, None] + gaps - summaries["latest"]
    scores = gaps + late.clip(0)
    both = np.stack([scores.T, scores], axis=2).reshape(len(gaps), -1)
    return np.argsort(both, axis=1, kind="stable")[:, :WIDTH].astype(np.int32)
