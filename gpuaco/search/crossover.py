"""Recombines two plans by exchanging routes."""

from __future__ import annotations

import numpy as np

from gpuaco.packed.packed import Packed, Tours


def exchange_routes(packed: Packed, base: Tours, donor: Tours, random: np.random.Generator) -> Tours:
    """The donor's routes around one customer replace those of the base that they overlap most.

    The other routes lose any customer now served twice, and a few customers may be left out.
    """
    if len(base) < 2 or len(donor) < 2:
        return base
    places = packed.arrays["sites"]["place"]
    centre = places[donor.stops[random.integers(len(donor.stops))]]
    count = random.integers(1, min(len(base), len(donor)) // 2 + 1)
    gift = donor.select(_ranks(_route_means(donor, packed.roads.legs(centre, places)[0])) < count)
    taken = np.zeros(packed.customers, np.bool_)
    taken[gift.stops] = True
    kept = base.select(_ranks(-_route_means(base, taken)) >= count)
    spare = packed.arrays["kinds"]["count"] - np.bincount(gift.kinds, minlength=len(packed.arrays["kinds"]))
    routes = list(gift)
    for kind, stops in kept:
        if spare[kind] > 0:
            spare[kind] -= 1
            routes.append((kind, stops[~taken[stops]]))
    return Tours.of(routes)


def _route_means(tours: Tours, by_customer: np.ndarray) -> np.ndarray:
    return np.add.reduceat(by_customer[tours.stops].astype(np.float64), tours.starts) / tours.sizes


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(values, kind="stable"))
