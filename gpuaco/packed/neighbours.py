"""Neighbour lists: for each customer, the positions beside others who are close by and fit in time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import load
from gpuaco.packed.layout import NO_PRIORITY
from gpuaco.packed.roads import Roads
from gpuaco.packed.travel_data import LOOPS

WIDTH = 64
_WAIT_WEIGHT = 0.1
_TIME_WARP_WEIGHT = 3.0
_FEE_WEIGHT = 4.0  # a fee is seldom paid at one stop alone
_SPATIAL_CANDIDATES = 96
_BLOCK = 1 << 15
_LAST_SCORE = 0x7F800000 << 32  # the bits of infinity


def feeless_windows(customers: NDArray[np.void], preferences: NDArray[np.void]) -> list[NDArray[np.int64]]:
    """Openings and closings: the hard ones, narrowed to the preferred on each side that has a fee."""
    opens, closes = customers["open"], customers["close"]
    return [
        np.where(
            preferences[rate] > 0, np.minimum(np.maximum(preferences[side], opens), closes), customers[side]
        )
        for side, rate in (("open", "early_rate"), ("close", "late_rate"))
    ]


class Windows(NamedTuple):
    """The windows in which no fee is due, and what a time unit outside weighs against one of driving."""

    times: NDArray[np.float32]
    """A row each of openings, closings and service times."""
    wait: float
    time_warp: float

    @classmethod
    def of(
        cls, customers: NDArray[np.void], preferences: NDArray[np.void] | None, has_windows: bool, rate: float
    ) -> Windows:
        """`rate` is the cost of driving for a time unit. If windows do not matter, both weights are 0."""
        opens, closes, wait, time_warp = (
            customers["open"],
            customers["close"],
            _WAIT_WEIGHT,
            _TIME_WARP_WEIGHT,
        )
        if preferences is not None:
            early, late = preferences["early_rate"], preferences["late_rate"]
            has_windows = has_windows or bool(late.any())
            opens, closes = feeless_windows(customers, preferences)
            per_fee = _FEE_WEIGHT / max(rate, 1e-30) / len(customers)
            wait = max(wait, min(1.0, per_fee * float(early.sum()) / 2))
            time_warp = min(time_warp, per_fee * float(late.sum())) if late.all() else time_warp
        times = np.array([opens, closes, customers["service"]], np.float32)
        return cls(times, wait, time_warp) if has_windows else cls(times, 0.0, 0.0)


class Bans(NamedTuple):
    """No customer comes after one of a higher priority, nor is put beside another stop of its own job."""

    priorities: NDArray[np.int32]
    leaders: NDArray[np.int32]

    @classmethod
    def of(cls, customers: NDArray[np.void], jobs: NDArray[np.void] | None) -> Bans | None:
        if jobs is None:
            return None
        priorities, leaders = customers["priority"].copy(), jobs["leader"].copy()
        is_linked = (leaders != np.arange(len(leaders))).any()
        return cls(priorities, leaders) if is_linked or priorities.max() > NO_PRIORITY else None

    def put_last(self, keys: NDArray[np.int64], start: int) -> None:
        """`keys` has a row for each customer from `start` on, as `loops.score_positions` makes them."""
        own, positions = slice(start, start + len(keys)), keys.astype(np.int32)
        others, mine = positions >> 1, self.priorities[own, None]
        theirs = self.priorities[others]
        banned = np.where(positions & 1, theirs < mine, theirs > mine) & (
            np.minimum(theirs, mine) > NO_PRIORITY
        )
        banned |= self.leaders[others] == self.leaders[own, None]
        keys[banned] = _LAST_SCORE | positions[banned].astype(np.int64)


def neighbour_lists(
    roads: Roads, windows: Windows, check: Callable[[], None], hurried: bool, bans: Bans | None = None
) -> NDArray[np.int32]:
    """A row per customer, as `Instance.neighbours` describes."""
    count = candidates = windows.times.shape[1]
    width, nearest = min(WIDTH, 2 * count), None
    if roads.sparse:
        candidates = min(_SPATIAL_CANDIDATES if windows.wait and not hurried else width // 2 + 1, count)
        nearest = _along_curve(count, candidates) if hurried else _in_space(roads, candidates)
    rows = min(max(1, _BLOCK // candidates), count)
    neighbours, space = np.empty((count, width), np.int32), np.empty((rows, 2 * candidates), np.int64)
    for start in range(0, count, rows):
        check()
        stop = min(start + rows, count)
        keys = space[: stop - start]
        others = np.ascontiguousarray(nearest(np.arange(start, stop)), np.int64) if nearest else None
        load(LOOPS).score_positions(roads.travel, keys, start, stop, others, candidates, *windows)
        if bans:
            bans.put_last(keys, start)
        if candidates > 2 * width:
            keys.partition(width - 1)
            keys = keys[:, :width]
        keys.sort()
        neighbours[start:stop] = keys[:, :width]  # the low half of each key
    return neighbours


def _in_space(roads: Roads, wanted: int) -> Callable[[Any], Any]:
    from scipy.spatial import KDTree

    tree = KDTree(roads.arrays["points"][int(roads.scalars["first_place"]) :])
    return lambda own: tree.query(tree.data[own], wanted)[1]


def _along_curve(count: int, wanted: int) -> Callable[[Any], Any]:
    """Customers are numbered along a curve that fills the map, so near numbers are near places."""
    return lambda own: np.clip(own - wanted // 2, 0, count - wanted)[:, None] + np.arange(wanted)
