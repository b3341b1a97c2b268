"""For each customer, the positions worth pricing: beside those who are near in place and fit in time."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.roads import Roads

WIDTH = 64
_WAIT_WEIGHT = 0.1
_WARP_WEIGHT = 3.0
_FEE_WEIGHT = 4.0  # a fee is seldom paid at one stop alone
_SPATIAL_CANDIDATES = 96
_BLOCK = 1 << 15
_KEY = np.dtype([("position", "<i4"), ("score", "<f4")])


def feeless_windows(sites: NDArray[np.void], wishes: NDArray[np.void]) -> list[NDArray[np.int64]]:
    """Openings and closings: the hard ones, narrowed to the preferred on each side that has a fee."""
    opens, closes = sites["open"], sites["close"]
    return [
        np.where(wishes[rate] > 0, np.minimum(np.maximum(wishes[side], opens), closes), sites[side])
        for side, rate in (("open", "early_rate"), ("close", "late_rate"))
    ]


class Windows(NamedTuple):
    """The windows that customers would like, and what a time unit outside weighs against one of driving."""

    opens: NDArray[np.float32]
    closes: NDArray[np.float32]
    wait: float
    warp: float

    @classmethod
    def of(
        cls, sites: NDArray[np.void], wishes: NDArray[np.void] | None, timed: bool, rate: float
    ) -> Windows | None:
        """`rate` is the cost of driving for a time unit. None if windows do not matter."""
        opens, closes, wait, warp = sites["open"], sites["close"], _WAIT_WEIGHT, _WARP_WEIGHT
        if wishes is not None:
            early, late = wishes["early_rate"], wishes["late_rate"]
            timed = timed or bool(late.any())
            opens, closes = feeless_windows(sites, wishes)
            per_fee = _FEE_WEIGHT / max(rate, 1e-30) / len(sites)
            wait = max(wait, min(1.0, per_fee * float(early.sum()) / 2))
            warp = min(warp, per_fee * float(late.sum())) if late.all() else warp
        return cls(opens.astype(np.float32), closes.astype(np.float32), wait, warp) if timed else None


def near_positions(
    roads: Roads,
    sites: NDArray[np.void],
    windows: Windows | None,
    check: Callable[[], None],
    hurried: bool,
) -> NDArray[np.int32]:
    """A row per customer, as `Instance.near` describes."""
    count, first = len(sites), int(sites["place"][0])
    width = min(WIDTH, 2 * count)
    service = sites["service"].astype(np.float32)
    if count * count <= _BLOCK and not roads.sparse:
        drives = roads.arrays["durations"][first : first + count, first : first + count]
        onward = _scores(drives, np.s_[:, None], np.s_[:], service, windows)
        return _best(onward.T, onward, _all_pairs(count), width)
    near = np.empty((count, width), np.int32)
    few = width // 2 + 1 if windows is None or hurried else _SPATIAL_CANDIDATES
    nearest = _along_curve(count, few) if hurried or not roads.sparse else _in_space(roads, first, few)
    rows = max(1, _BLOCK // (few if roads.sparse else count))
    for start in range(0, count, rows):
        check()
        own = np.arange(start, min(start + rows, count))[:, None]
        if roads.sparse:
            others = nearest(own)
            inward = outward = roads.legs(own + first, others + first)[1]
        else:
            others = np.arange(count)
            block = slice(first + start, first + start + len(own)), slice(first, first + count)
            inward, outward = roads.arrays["durations_in"][block], roads.arrays["durations"][block]
        back = _scores(inward, others, own, service, windows)
        onward = _scores(outward, own, others, service, windows)
        near[start : start + len(own)] = _best(back, onward, _pairs(own, others), width)
    return near


class _Pairs(NamedTuple):
    apart: NDArray[np.float32]
    """Added to the scores, so that among customers at one spot each prefers those numbered next to it."""
    positions: NDArray[np.int32]


def _pairs(own: Any, others: Any) -> _Pairs:
    apart = abs(own - others).astype(np.float32)
    apart[apart == 0] = np.inf
    return _Pairs(apart, np.stack([2 * others, 2 * others + 1], axis=-2).astype(np.int32))


@functools.lru_cache(16)
def _all_pairs(count: int) -> _Pairs:
    return _pairs(np.arange(count)[:, None], np.arange(count))


def _best(back: Any, onward: Any, pairs: _Pairs, width: int) -> NDArray[np.int32]:
    """A key is a score's bits above a position. No two are equal, so the order is the same everywhere."""
    halves = np.empty((len(back), 2, back.shape[1]), _KEY)
    halves["position"], scores = pairs.positions, halves["score"]
    np.add(back, pairs.apart, out=scores[:, 0])
    np.add(onward, pairs.apart, out=scores[:, 1])
    keys = halves.view("<i8").reshape(len(back), -1)
    if keys.shape[1] > 4 * width:
        keys.partition(width - 1)
        keys = keys[:, :width]
    keys.sort()
    return keys[:, :width].astype(np.int32)


def _scores(
    drives: Any, before: Any, after: Any, service: NDArray[np.float32], windows: Windows | None
) -> NDArray[np.float32]:
    scores = drives.astype(np.float32)
    if windows is not None:
        opens, shut, busy = windows.opens, windows.closes, scores + service[before]
        wait, warp = opens[after] - busy - shut[before], opens[before] + busy - shut[after]
        scores += windows.wait * np.maximum(wait, 0) + windows.warp * np.maximum(warp, 0)
    return scores


def _in_space(roads: Roads, first: int, wanted: int) -> Callable[[Any], Any]:
    from scipy.spatial import KDTree

    tree = KDTree(roads.arrays["points"][first:])
    return lambda own: tree.query(tree.data[own[:, 0]], wanted)[1]


def _along_curve(count: int, wanted: int) -> Callable[[Any], Any]:
    """Customers are numbered along a curve that fills the map, so near numbers are near places."""
    return lambda own: np.clip(own - wanted // 2, 0, count - wanted) + np.arange(wanted)
