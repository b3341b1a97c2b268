"""Recombines two plans by exchanging routes."""

from __future__ import annotations

import numpy as np

from gpuaco.packed.packed import Packed, Routes
from gpuaco.search.parts import mark_least


def exchange_routes(packed: Packed, base: Routes, donor: Routes, random: np.random.Generator) -> Routes:
    """The donor's routes around one customer replace those of the base that they overlap most.

    The other routes lose any customer now served twice, and a few customers may be left out.
    """
    if len(base) < 2 or len(donor) < 2:
        return base
    places = packed.arrays["customers"]["place"]
    centre = places[donor.stops[random.integers(len(donor.stops))]]
    count = int(random.integers(1, min(len(base), len(donor)) // 2 + 1))
    donated = donor.select(mark_least(_route_means(donor, packed.roads.legs(centre, places)[0]), count))
    taken = np.zeros(packed.customer_count, np.bool_)
    taken[packed.leaders[donated.stops]] = True
    taken = taken[packed.leaders]
    kept = base.select(~mark_least(-_route_means(base, taken), count))
    spare = packed.arrays["vehicle_types"]["count"] - np.bincount(
        donated.vehicle_types, minlength=len(packed.arrays["vehicle_types"])
    )
    has_vehicle = np.zeros(len(kept), np.bool_)
    for route, vehicle_type in enumerate(kept.vehicle_types.tolist()):
        has_vehicle[route] = spare[vehicle_type] > 0
        spare[vehicle_type] -= 1
    return Routes.joined([donated, kept.select(has_vehicle).without(taken)])


def _route_means(routes: Routes, by_customer: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_customer[routes.stops].astype(np.float64), routes.starts) / routes.sizes
