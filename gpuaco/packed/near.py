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
    roads: Roads, sites: NDArray[np.void], closes: NDArray[np.int64] | None, check: Callable[[], None]
) -> NDArray[np.int32]:
    """A row per customer, as `Instance.near` describes. `closes` is None when windows do not matter."""
    count, first = len(sites), int(sites["place"][0])
    width = min(WIDTH, 2 * count)
    near = np.empty((count, width), np.int32)
    tree = _tree(roads.arrays["points"][first:]) if roads.sparse else None
    candidates = count if tree is None else _SPATIAL_CANDIDATES if closes is not None else width // 2 + 1
    opens, service = sites["open"].astype(np.float32), sites["service"].astype(np.float32)
    if closes is not None:
        shut = closes.astype(np.float32)
    rows = max(1, _BLOCK // candidates)
    for start in range(0, count, rows):
        check()
        own = np.arange(start, min(start + rows, count))[:, None]
        others = (
            np.arange(count)[None, :] if tree is None else tree.query(tree.data[own[:, 0]], candidates)[1]
        )
        keys = np.empty((len(own), 2, candidates), np.int64)
        for side, (before, after) in enumerate(((others, own), (own, others))):
            if tree is None:
                block = slice(first + start, first + start + len(own)), slice(first, first + count)
                score = roads.arrays["durations" if side else "durations_in"][block].astype(np.float32)
            elif side == 0:
                spatial = roads.legs(own + first, others + first)[1].astype(np.float32)
            if tree is not None:
                score = spatial
            if closes is not None:
                busy = score + service[before]
                wait, warp = opens[after] - busy - shut[before], opens[before] + busy - shut[after]
                score = score + _WAIT_WEIGHT * np.maximum(wait, 0) + _WARP_WEIGHT * np.maximum(warp, 0)
            # No two keys are equal, so the order is the same on every machine.
            bits = np.where(own == others, np.float32(np.inf), score).view(np.int32)
            keys[:, side] = bits.astype(np.int64) << 32 | (2 * others + side)
        best = np.partition(keys.reshape(len(own), -1), width - 1, axis=1)[:, :width]
        near[start : start + len(own)] = np.sort(best, axis=1) & 0xFFFFFFFF
    return near


def _tree(points: NDArray[np.float64]) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points)
