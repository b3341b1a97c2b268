"""Cuts a plan by neighbouring routes into parts, which are searched as problems of their own."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.packed import Packed, Tours

_PER_CUSTOMER = ("sites", "preferences", "extra_demands")


class Part(NamedTuple):
    packed: Packed
    tours: Tours
    """In the part's own numbering."""
    fleet: int


def cut(packed: Packed, tours: Tours, count: int, fleet: int, random: np.random.Generator) -> list[Part]:
    """About `count` parts of about one size, which share out the customers and the spare vehicles."""
    owner = np.full(packed.customers, -1, np.int64)
    groups = _group_routes(packed, tours, count, random)
    owner[tours.stops] = groups.repeat(tours.sizes)
    _adopt_absent(packed, owner)
    count = int(owner.max()) + 1
    spare = _share_spare_vehicles(packed, tours, count, fleet, random)
    by_part = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[by_part], np.arange(count + 1))
    local = np.empty(packed.customers, np.int32)
    local[by_part] = np.arange(packed.customers) - starts[owner[by_part]]
    routes: list[list[tuple[int, NDArray[np.int32]]]] = [[] for _ in range(count)]
    for group, route in zip(groups.tolist(), tours.renamed(local), strict=True):
        routes[group].append(route)
    parts = []
    for k in range(count):
        own = Tours.of(routes[k])
        members = by_part[starts[k] : starts[k + 1]]
        parts.append(
            Part(_restrict(packed, members, owner, local, own, spare[k]), own, len(own) + int(spare[k, -1]))
        )
    return parts


def _group_routes(packed: Packed, tours: Tours, count: int, random: np.random.Generator) -> NDArray[np.int64]:
    """Halves the routes again and again, each time along the line between two of them."""
    sizes, places = tours.sizes, packed.arrays["sites"]["place"]
    starts = tours.ends - sizes
    samples = places[tours.stops[starts[:, None] + sizes[:, None] * np.array([1, 3, 5]) // 6]]
    groups = np.zeros(len(tours), np.int64)
    waiting, made = [(np.arange(len(tours)), count)], 0

    def remoteness(routes: NDArray[np.intp], pole: int) -> NDArray[np.float64]:
        lengths = packed.roads.legs(samples[pole, 1], samples[routes])[0].astype(np.float64)
        return (lengths * lengths).sum(axis=1)

    while waiting:
        routes, share = waiting.pop()
        if share == 1 or len(routes) == 1:
            groups[routes] = made
            made += 1
            continue
        one, other = routes[random.choice(len(routes), 2, replace=False)]
        routes = routes[np.argsort(remoteness(routes, one) - remoteness(routes, other), kind="stable")]
        served = np.cumsum(sizes[routes])
        split = 1 + int(np.abs(served[:-1] - served[-1] * (share // 2) / share).argmin())
        waiting += [(routes[:split], share // 2), (routes[split:], share - share // 2)]
    return groups


def _adopt_absent(packed: Packed, owner: NDArray[np.int64]) -> None:
    """A customer on no route joins the part of a near one who is, or else of the one numbered before it."""
    absent = np.flatnonzero(owner < 0)
    owners = owner[packed.arrays["near"][absent] >> 1]
    owner[absent] = owners[np.arange(len(absent)), (owners >= 0).argmax(axis=1)]
    known = np.flatnonzero(owner >= 0)
    absent = np.flatnonzero(owner < 0)
    owner[absent] = owner[known[np.maximum(np.searchsorted(known, absent) - 1, 0)]]


def _share_spare_vehicles(
    packed: Packed, tours: Tours, count: int, fleet: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """A row for each part: its spare vehicles of each kind, and last, how many it may add in all."""
    counts = packed.arrays["kinds"]["count"]
    spare = np.append(counts - np.bincount(tours.kinds, minlength=len(counts)), fleet - len(tours))
    turn = (np.arange(count)[:, None] + random.integers(count, size=len(spare))) % count
    return spare // count + (turn < spare % count)


def _restrict(
    packed: Packed,
    members: NDArray[np.intp],
    owner: NDArray[np.int64],
    local: NDArray[np.int32],
    tours: Tours,
    spare: NDArray[np.int64],
) -> Packed:
    kinds = packed.arrays["kinds"].copy()
    kinds["count"] = np.bincount(tours.kinds, minlength=len(kinds)) + spare[:-1]
    near = packed.arrays["near"][members]
    inside = owner[near >> 1] == owner[members[0]]
    # Positions in other parts drop out, and each row is padded with its own customer.
    kept = np.repeat(2 * np.arange(len(members), dtype=np.int32), near.shape[1]).reshape(near.shape)
    kept[np.arange(near.shape[1]) < inside.sum(axis=1)[:, None]] = (2 * local[near >> 1] + (near & 1))[inside]
    arrays = packed.arrays | {name: packed.arrays[name][members] for name in _PER_CUSTOMER}
    slots = max(1, min(len(members), len(tours) + int(min(spare[-1], spare[:-1].sum()))))
    scalars = packed.scalars | {"customers": len(members), "slots": slots}
    return replace(packed, arrays=arrays | {"kinds": kinds, "near": kept}, scalars=scalars, members=members)
