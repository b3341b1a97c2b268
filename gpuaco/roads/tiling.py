"""Cuts the missing entries of a matrix into requests."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Block = tuple[Indices, Indices]
"""Rows and columns."""

_MOST_PATTERNS = 8


def tiles(missing: NDArray[np.bool_], side: int) -> list[Block]:
    """Blocks of at most `side` rows and columns that cover the missing entries, and little else.

    Rows that lack the same columns go together: those of new places lack all, and the others only the new.
    Rare patterns share blocks, since a request for each would cost more than the entries asked for twice.
    """
    patterns: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(missing.any(axis=1)).tolist():
        patterns.setdefault(np.packbits(missing[row]).tobytes(), []).append(row)
    groups = sorted(patterns.values(), key=len, reverse=True)
    groups[_MOST_PATTERNS:] = [[row for group in groups[_MOST_PATTERNS:] for row in group]]
    return [
        (rows, columns)
        for group in groups
        for rows in _cut(np.array(group, dtype=np.intp), side)
        for columns in _cut(np.flatnonzero(missing[rows].any(axis=0)), side)
    ]


def _cut(indices: Indices, side: int) -> list[Indices]:
    return [indices[start : start + side] for start in range(0, len(indices), side)]
