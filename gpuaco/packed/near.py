"""For each customer, the positions worth pricing: beside those who are near in place and fit in time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.roads import Roads

WIDTH = 64
_WAIT_WEIGHT = np.float32(0.1)
_WARP_WEIGHT = np.float32(4)
_SPATIAL_CANDIDATES = 96
_BLOCK = 1 << 15


def near_positions(
    roads: Roads,
    sites: NDArray[np.void],
    closes: NDArray[np.int64] | None,
    check: Callable[[], None],
    hurried: bool,
) -> NDArray[np.int32]:
    """A row per customer, as `Instance.near` describes. `closes` is None when windows do not matter."""
    count, first = len(sites), int(sites["place"][0])
    width = min(WIDTH, 2 * count)
    near = np.empty((count, width), np.int32)
    few = width // 2 + 1 if closes is None or hurried else _SPATIAL_CANDIDATES
    candidates = few if roads.sparse else count
    nearest = _along_curve(count, few) if hurried or not roads.sparse else _in_space(roads, first, few)
    opens, service = sites["open"].astype(np.float32), sites["service"].astype(np.float32)
    shut = None if closes is None else closes.astype(np.float32)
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
            if shut is not None:
                busy = score + service[before]
                wait, warp = opens[after] - busy - shut[before], opens[before] + busy - shut[after]
                score += _WAIT_WEIGHT * np.maximum(wait, 0) + _WARP_WEIGHT * np.maximum(warp, 0)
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
