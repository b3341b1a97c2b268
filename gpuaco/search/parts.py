"""Cuts a plan by neighbouring routes into parts, which are searched as problems of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.packed import Packed, Score, Solution, Tours

_PER_CUSTOMER = ("sites", "preferences", "extra_demands")


class Part(NamedTuple):
    packed: Packed
    tours: Tours
    """In the part's own numbering."""
    fleet: int

    def alone(self) -> Part:
        """As the only part of itself."""
        return self._replace(packed=replace(self.packed, members=np.arange(self.packed.customers)))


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


def extract(packed: Packed, tours: Tours, chosen: NDArray[np.bool_], fleet: int) -> Part:
    """The `chosen` routes, with the customers near them who are on no route, and all the spare vehicles."""
    if chosen.all():
        return Part(packed, tours, fleet).alone()
    owner = np.full(packed.customers, -1, np.int64)
    owner[tours.stops] = chosen.repeat(tours.sizes)
    _adopt_absent(packed, owner)
    local = (np.cumsum(owner) - 1).astype(np.int32)
    own, spare = tours.select(chosen).renamed(local), _spare_vehicles(packed, tours, fleet)
    return Part(
        _restrict(packed, np.flatnonzero(owner), owner, local, own, spare), own, len(own) + int(spare[-1])
    )


def joined(parts: Sequence[Part], solutions: Sequence[Solution]) -> Solution:
    """The whole's plan, from one for each part."""
    plans = [plan.tours.renamed(part.packed.members) for part, plan in zip(parts, solutions, strict=True)]
    return Solution(
        Score(*map(sum, zip(*(plan.score for plan in solutions), strict=True))), Tours.joined(plans)
    )


def neighbouring_routes(
    packed: Packed, tours: Tours, count: int, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Marks the `count` routes that pass nearest to a random customer."""
    places = packed.arrays["sites"]["place"][tours.stops]
    lengths = packed.roads.legs(random.choice(places), places)[0]
    return _least(np.minimum.reduceat(lengths, tours.starts), count)


def roomiest_routes(
    packed: Packed, tours: Tours, count: int, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Marks `count` routes, by choice those with most room left, wherever they are.

    Three routes that are two thirds full can become two, but they are seldom next to each other.
    """
    loads = np.add.reduceat(packed.arrays["sites"]["demand"][tours.stops], tours.starts)
    room = 1 - loads / np.maximum(packed.arrays["kinds"]["capacity"][tours.kinds], 1)
    return _least(-(room + 1e-6) * random.random(len(tours)), count)


def _least(values: NDArray[Any], count: int) -> NDArray[np.bool_]:
    return np.argsort(np.argsort(values, kind="stable")) < count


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


def _spare_vehicles(packed: Packed, tours: Tours, fleet: int) -> NDArray[np.int64]:
    """Of each kind, and last, how many may be added in all."""
    counts = packed.arrays["kinds"]["count"]
    return np.append(counts - np.bincount(tours.kinds, minlength=len(counts)), fleet - len(tours))


def _share_spare_vehicles(
    packed: Packed, tours: Tours, count: int, fleet: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """A row of `_spare_vehicles` for each part."""
    spare = _spare_vehicles(packed, tours, fleet)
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
