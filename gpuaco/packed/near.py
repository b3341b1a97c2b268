"""For each customer, the positions worth pricing: beside those who are near in place and fit in time."""

from __future__ import annotations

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
    wait: np.float32
    warp: np.float32

    @classmethod
    def of(
        cls, sites: NDArray[np.void], wishes: NDArray[np.void], timed: bool, rate: float
    ) -> Windows | None:
        """`rate` is the cost of driving for a time unit. None if windows do not matter."""
        early, late = wishes["early_rate"], wishes["late_rate"]
        if not (timed or late.any()):
            return None
        opens, closes = feeless_windows(sites, wishes)
        per_fee = _FEE_WEIGHT / max(rate, 1e-30) / len(sites)
        wait = max(_WAIT_WEIGHT, min(1.0, per_fee * float(early.sum()) / 2))
        warp = min(_WARP_WEIGHT, per_fee * float(late.sum())) if late.all() else _WARP_WEIGHT
        return cls(opens.astype(np.float32), closes.astype(np.float32), np.float32(wait), np.float32(warp))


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
    near = np.empty((count, width), np.int32)
    few = width // 2 + 1 if windows is None or hurried else _SPATIAL_CANDIDATES
    candidates = few if roads.sparse else count
    nearest = _along_curve(count, few) if hurried or not roads.sparse else _in_space(roads, first, few)
    service = sites["service"].astype(np.float32)
    rows = max(1, _BLOCK // candidates)
    for start in range(0, count, rows):
        check()
        own = np.arange(start, min(start + rows, count))[:, None]
        if roads.sparse:
            others = nearest(own)
            drives = [roads.legs(own + first, others + first)[1]] * 2
        else:
            others = np.arange(count)[None, :]
            block = slice(first + start, first + start + len(own)), slice(first, first + count)
            drives = [roads.arrays["durations_in"][block], roads.arrays["durations"][block]]
        # Among customers at one spot, each prefers those numbered next to it.
        apart = np.abs(own - others).astype(np.float32)
        apart[apart == 0] = np.inf
        keys = np.empty((len(own), 2, candidates), np.int64)
        for side, (before, after) in enumerate(((others, own), (own, others))):
            score = drives[side].astype(np.float32)
            if windows is not None:
                opens, shut, busy = windows.opens, windows.closes, score + service[before]
                wait, warp = opens[after] - busy - shut[before], opens[before] + busy - shut[after]
                score += windows.wait * np.maximum(wait, 0) + windows.warp * np.maximum(warp, 0)
            # No two keys are equal, so the order is the same on every machine.
            keys[:, side] = (score + apart).view(np.int32).astype(np.int64) << 32 | (2 * others + side)
        best = np.partition(keys.reshape(len(own), -1), width - 1, axis=1)[:, :width]
        near[start : start + len(own)] = np.sort(best, axis=1) & 0xFFFFFFFF
    return near


def _in_space(roads: Roads, first: int, wanted: int) -> Callable[[Any], Any]:
    from scipy.spatial import KDTree

    tree = KDTree(roads.arrays["points"][first:])
    return lambda own: tree.query(tree.data[own[:, 0]], wanted)[1]


def _along_curve(count: int, wanted: int) -> Callable[[Any], Any]:
    """Customers are numbered along a curve that fills the map, so near numbers are near places."""
    return lambda own: np.clip(own - wanted // 2, 0, count - wanted) + np.arange(wanted)
