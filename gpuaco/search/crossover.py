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
    taken[donated.stops] = True
    kept = base.select(~mark_least(-_route_means(base, taken), count))
    spare = packed.arrays["vehicle_types"]["count"] - np.bincount(
        donated.vehicle_types, minlength=len(packed.arrays["vehicle_types"])
    )
    routes = list(donated)
    for vehicle_type, stops in kept:
        if spare[vehicle_type] > 0:
            spare[vehicle_type] -= 1
            routes.append((vehicle_type, stops[~taken[stops]]))
    return Routes.of(routes)


def _route_means(routes: Routes, by_customer: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_customer[routes.stops].astype(np.float64), routes.starts) / routes.sizes
