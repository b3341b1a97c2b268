"""Cuts a plan by neighbouring routes into parts, which are searched as problems of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.layout_rich import NO_PARTNER
from gpuaco.packed.packed import Packed, Routes, Score, Solution

_PER_CUSTOMER = ("customers", "preferences", "extra_demands")


class Part(NamedTuple):
    packed: Packed
    routes: Routes
    """The part's routes, in its own numbering of customers."""
    fleet: int

    def alone(self) -> Part:
        """This part as a whole problem: its `members` are its own numbers."""
        return self._replace(packed=replace(self.packed, members=np.arange(self.packed.customer_count)))


def cut(packed: Packed, routes: Routes, count: int, fleet: int, random: np.random.Generator) -> list[Part]:
    """About `count` parts of about one size, which share out the customers and the spare vehicles."""
    owner = np.full(packed.customer_count, -1, np.int64)
    groups = _group_routes(packed, routes, count, random)
    owner[routes.stops] = groups.repeat(routes.sizes)
    _assign_absent(packed, owner)
    count = int(owner.max()) + 1
    spare = _share_spare_vehicles(packed, routes, count, fleet, random)
    by_part = np.argsort(owner, kind="stable")
    starts = np.searchsorted(owner[by_part], np.arange(count + 1))
    local = np.empty(packed.customer_count, np.int32)
    local[by_part] = np.arange(packed.customer_count) - starts[owner[by_part]]
    shares: list[list[Sequence[Any]]] = [[] for _ in range(count)]
    for group, route in zip(groups.tolist(), routes.renamed(local).whole(), strict=True):
        shares[group].append(route)
    parts = []
    for k in range(count):
        own = Routes.of(shares[k])
        members = by_part[starts[k] : starts[k + 1]]
        parts.append(
            Part(_restrict(packed, members, owner, local, own, spare[k]), own, len(own) + int(spare[k, -1]))
        )
    return parts


def extract(packed: Packed, routes: Routes, chosen: NDArray[np.bool_], fleet: int) -> Part:
    """The `chosen` routes, with the customers near them who are on no route, and all the spare vehicles."""
    if chosen.all():
        return Part(packed, routes, fleet).alone()
    owner = np.full(packed.customer_count, -1, np.int64)
    owner[routes.stops] = chosen.repeat(routes.sizes)
    _assign_absent(packed, owner)
    local = (np.cumsum(owner) - 1).astype(np.int32)
    own, spare = routes.select(chosen).renamed(local), _spare_vehicles(packed, routes, fleet)
    return Part(
        _restrict(packed, np.flatnonzero(owner), owner, local, own, spare), own, len(own) + int(spare[-1])
    )


def joined(parts: Sequence[Part], solutions: Sequence[Solution]) -> Solution:
    """Joins one solution for each part into a solution of the whole problem."""
    plans = [plan.routes.renamed(part.packed.members) for part, plan in zip(parts, solutions, strict=True)]
    return Solution(
        Score(*map(sum, zip(*(plan.score for plan in solutions), strict=True))), Routes.joined(plans)
    )


def neighbouring_routes(
    packed: Packed, routes: Routes, count: int, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Marks the `count` routes that pass nearest to a random customer."""
    places = packed.arrays["customers"]["place"][routes.stops]
    lengths = packed.roads.legs(random.choice(places), places)[0]
    return mark_least(np.minimum.reduceat(lengths, routes.starts), count)


def roomiest_routes(
    packed: Packed, routes: Routes, count: int, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Marks `count` routes at random, favouring those with most spare capacity, wherever they are.

    Three routes that are two thirds full can become two, but they are seldom next to each other.
    """
    loads = np.add.reduceat(packed.arrays["customers"]["demand"][routes.stops], routes.starts)
    room = 1 - loads / np.maximum(packed.arrays["vehicle_types"]["capacity"][routes.vehicle_types], 1)
    return mark_least(-(room + 1e-6) * random.random(len(routes)), count)


def mark_least(values: NDArray[Any], count: int) -> NDArray[np.bool_]:
    """Marks the `count` least values. Of equal ones, the first are taken."""
    return np.argsort(np.argsort(values, kind="stable")) < count


def _group_routes(
    packed: Packed, routes: Routes, count: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """Halves the routes again and again, each time along the line between two of them."""
    sizes, places = routes.sizes, packed.arrays["customers"]["place"]
    starts = routes.ends - sizes
    samples = places[routes.stops[starts[:, None] + sizes[:, None] * np.array([1, 3, 5]) // 6]]
    groups = np.zeros(len(routes), np.int64)
    waiting, made = [(np.arange(len(routes)), count)], 0

    def squared_distances(chosen: NDArray[np.intp], pole: int) -> NDArray[np.float64]:
        lengths = packed.roads.legs(samples[pole, 1], samples[chosen])[0].astype(np.float64)
        return (lengths * lengths).sum(axis=1)

    while waiting:
        chosen, share = waiting.pop()
        if share == 1 or len(chosen) == 1:
            groups[chosen] = made
            made += 1
            continue
        one, other = chosen[random.choice(len(chosen), 2, replace=False)]
        chosen = chosen[
            np.argsort(squared_distances(chosen, one) - squared_distances(chosen, other), kind="stable")
        ]
        served = np.cumsum(sizes[chosen])
        split = 1 + int(np.abs(served[:-1] - served[-1] * (share // 2) / share).argmin())
        waiting += [(chosen[:split], share // 2), (chosen[split:], share - share // 2)]
    return groups


def _assign_absent(packed: Packed, owner: NDArray[np.int64]) -> None:
    """Puts each unserved customer in a served neighbour's part, or else in the previous customer's.

    All of a shipment or a group is in one part.
    """
    owner[packed.leaders[owner >= 0]] = owner[owner >= 0]
    absent = np.flatnonzero(owner < 0)
    owners = owner[packed.arrays["neighbours"][absent] >> 1]
    owner[absent] = owners[np.arange(len(absent)), (owners >= 0).argmax(axis=1)]
    known = np.flatnonzero(owner >= 0)
    absent = np.flatnonzero(owner < 0)
    owner[absent] = owner[known[np.maximum(np.searchsorted(known, absent) - 1, 0)]]
    owner[:] = owner[packed.leaders]


def _spare_vehicles(packed: Packed, routes: Routes, fleet: int) -> NDArray[np.int64]:
    """The unused vehicles of each type, followed by how many may be added in all."""
    counts = packed.arrays["vehicle_types"]["count"]
    return np.append(counts - np.bincount(routes.vehicle_types, minlength=len(counts)), fleet - len(routes))


def _share_spare_vehicles(
    packed: Packed, routes: Routes, count: int, fleet: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """A row of `_spare_vehicles` for each part."""
    spare = _spare_vehicles(packed, routes, fleet)
    turn = (np.arange(count)[:, None] + random.integers(count, size=len(spare))) % count
    return spare // count + (turn < spare % count)


def _restrict(
    packed: Packed,
    members: NDArray[np.intp],
    owner: NDArray[np.int64],
    local: NDArray[np.int32],
    routes: Routes,
    spare: NDArray[np.int64],
) -> Packed:
    vehicle_types = packed.arrays["vehicle_types"].copy()
    vehicle_types["count"] = np.bincount(routes.vehicle_types, minlength=len(vehicle_types)) + spare[:-1]
    neighbours = packed.arrays["neighbours"][members]
    inside = owner[neighbours >> 1] == owner[members[0]]
    # Positions in other parts drop out, and each row is padded with its own customer.
    kept = np.repeat(2 * np.arange(len(members), dtype=np.int32), neighbours.shape[1]).reshape(
        neighbours.shape
    )
    kept[np.arange(neighbours.shape[1]) < inside.sum(axis=1)[:, None]] = (
        2 * local[neighbours >> 1] + (neighbours & 1)
    )[inside]
    arrays = packed.arrays | {name: packed.arrays[name][members] for name in _PER_CUSTOMER}
    if packed.is_rich:
        arrays |= _own_jobs(packed, members, local)
    max_routes = max(1, min(len(members), len(routes) + int(min(spare[-1], spare[:-1].sum()))))
    scalars = packed.scalars | {"customer_count": len(members), "max_routes": max_routes}
    return replace(
        packed,
        arrays=arrays | {"vehicle_types": vehicle_types, "neighbours": kept},
        scalars=scalars,
        members=members,
    )


def _own_jobs(packed: Packed, members: NDArray[np.intp], local: NDArray[np.int32]) -> dict[str, NDArray[Any]]:
    jobs = packed.arrays["jobs"][members]
    jobs["leader"], jobs["next_member"] = local[jobs["leader"]], local[jobs["next_member"]]
    jobs["partner"] = np.where(jobs["partner"] == NO_PARTNER, NO_PARTNER, local[jobs["partner"]])
    return {"jobs": jobs, "extra_changes": packed.arrays["extra_changes"][members]}
