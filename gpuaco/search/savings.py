"""The savings start (Clarke and Wright 1964): join routes end to end, those that save the most first."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.structs import dtype
from gpuaco.packed.packed import Indices, Packed, Routes
from gpuaco.search.segments import Joiner, Segment, feeless_customers, total_prizes

_NEAR_ENDS = 32  # that each end of a route may be joined to
_WAIT_WEIGHT = 0.2  # against driving
_PAIRS_AT_ONCE = 1 << 19


def savings_plan(packed: Packed, go_on: Callable[[], bool]) -> Routes:
    """Routes that keep soft windows as though they were hard. Those that get no vehicle are left out.

    Traffic and variances are only estimated, so a route may need repair.
    """
    savings = _Savings(packed, np.arange(packed.customer_count, dtype=np.int32), go_on)
    savings.join_all(packed.max_routes)
    return savings.with_vehicles()


def savings_routes(packed: Packed, customers: Indices, go_on: Callable[[], bool]) -> Routes:
    """Puts all these customers on routes, ignoring the fleet and prizes. The vehicle types mean nothing."""
    if not len(customers):
        return Routes.of([])
    savings = _Savings(packed, customers, go_on)
    savings.join_all(len(customers))
    return savings.routes()


class _Savings:
    """At first each of these customers is a route. The arrays are as `joining.join_pairs` describes."""

    def __init__(self, packed: Packed, customers: Indices, go_on: Callable[[], bool]) -> None:
        self._packed, self._go_on, count = packed, go_on, packed.customer_count
        self._customers = records = feeless_customers(packed)
        factors = packed.arrays["periods"]["factor"]
        self._joiner = joiner = Joiner(packed, records, float((1 / factors).mean()) if len(factors) else 1.0)
        self._segments = np.empty(2 * count + 2, dtype(Segment))
        joiner.loops.start_alone(joiner.context, self._segments, count)
        extra = packed.arrays["extra_demands"]
        self._extra_loads = np.concatenate([extra, extra[:1]])
        self._owners, self._links = np.full(count, -1, np.int32), np.zeros(count, np.int32)
        self._owners[customers] = customers
        self._count = len(customers)
        self._outward, self._homeward = _depot_legs(packed)

    def join_all(self, fleet: int) -> None:
        """Joins neighbours, then the nearest ends of routes again and again, which reaches other towns."""
        ends = self._ends()
        neighbours = self._packed.arrays["neighbours"][ends]
        onward = (neighbours & 1).astype(np.bool_)
        self._join(ends.repeat(onward.sum(axis=1)), neighbours[onward] >> 1, self._count)
        count = 0
        while 1 < self._count != count and self._go_on():
            count, ends = self._count, self._ends()
            nearest = self._packed.roads.nearest(self._customers["place"][ends], _NEAR_ENDS)
            self._join(ends.repeat(nearest.shape[1]), ends[nearest.ravel()], fleet)

    def _ends(self) -> Indices:
        return np.flatnonzero(self._owners >= 0).astype(np.int32)

    def _join(self, befores: Indices, afters: Indices, fleet: int) -> None:
        """Makes the joins that save something, and then others while there are more routes than `fleet`."""
        losses = np.empty(len(befores), np.float32)
        for start in range(0, len(befores), _PAIRS_AT_ONCE):
            if not self._go_on():
                return
            block = slice(start, start + _PAIRS_AT_ONCE)
            losses[block] = self._losses(befores[block], afters[block])
        order, saving = _ranked(losses), int((losses <= 0).sum())
        for chosen, fewest in ((order[:saving], 1), (order[saving:], fleet)):
            for start in range(0, len(chosen), _PAIRS_AT_ONCE):
                if self._count > fewest and self._go_on():
                    some = chosen[start : start + _PAIRS_AT_ONCE]
                    state = self._segments, self._extra_loads, self._owners, self._links, len(self._links)
                    pairs = befores[some], afters[some], len(some), self._count - fewest
                    self._count -= self._joiner.loops.join_pairs(self._joiner.context, *state, *pairs)

    def _losses(self, befores: Indices, afters: Indices) -> NDArray[np.float64]:
        """The opposite of the savings, in travel time. A likely wait counts against a join."""
        customers = self._customers
        drives = self._packed.roads.legs(customers["place"][befores], customers["place"][afters])[1]
        losses = drives - self._homeward[befores] - self._outward[afters]
        if self._packed.scalars["has_windows"]:
            waits = (
                customers["open"][afters]
                - drives
                - customers["service"][befores]
                - customers["open"][befores]
            )
            losses += _WAIT_WEIGHT * waits.clip(0)
        return losses

    def routes(self) -> Routes:
        return self._listed(self._remaining())

    def with_vehicles(self) -> Routes:
        """The routes that get a vehicle. The most heavily loaded choose theirs first."""
        owners = self._remaining()
        owners = owners[np.argsort(-self._segments["load"][2 * owners], kind="stable")]
        routes, vehicle_types = self._listed(owners), np.empty(len(owners), np.int32)
        prizes = total_prizes(self._packed, routes)
        segments, spare = self._segments[2 * owners], self._packed.arrays["vehicle_types"]["count"].copy()
        self._joiner.loops.assign_types(
            self._joiner.context,
            segments,
            self._extra_loads[owners],
            prizes,
            len(owners),
            spare,
            vehicle_types,
        )
        return Routes(vehicle_types, routes.ends, routes.stops).select(vehicle_types >= 0)

    def _remaining(self) -> Indices:
        """The segments that have not been joined onto others."""
        return np.flatnonzero(np.bincount(self._owners[self._owners >= 0])).astype(np.int32)

    def _listed(self, owners: Indices) -> Routes:
        firsts = self._segments["first"][2 * owners]
        stops, ends = np.empty(len(self._links), np.int32), np.empty(len(owners), np.int32)
        self._joiner.loops.list_stops(self._links, firsts, len(owners), stops, ends)
        return Routes(np.zeros(len(owners), np.int32), ends, stops[: ends[-1]])


def _depot_legs(packed: Packed) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The least travel time to each customer from where a route starts, and on to where one ends."""
    vehicle_types, places = packed.arrays["vehicle_types"], packed.arrays["customers"]["place"]
    outward, homeward = np.full((2, len(places)), np.inf)
    for depot in set(vehicle_types["start"].tolist()):
        np.minimum(outward, packed.roads.legs(depot, places)[1], out=outward)
    for depot in set(vehicle_types["end"].tolist()):
        np.minimum(homeward, packed.roads.legs(places, depot)[1], out=homeward)
    return outward, homeward


def _ranked(losses: NDArray[np.float32]) -> Indices:
    """A stable `argsort`, several times as quickly: each key is a loss's bits above its index."""
    bits = losses.view(np.int32)
    keys = (bits ^ (bits >> 31 & 0x7FFFFFFF)).astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    return keys.astype(np.int32)
