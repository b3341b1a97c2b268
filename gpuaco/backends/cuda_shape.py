"""How many ants fill a card, and how much shared memory each gets. Neither changes what an ant does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Jobs
from gpuaco.native.structs import dtype, leaves
from gpuaco.packed.layout import Arc

TRAIL_THREADS = 512
STATIC_SHARED = 1792
"""No ant's kernel declares more bytes than this."""

_DRIVERS_SHARED = 1024  # bytes of each block's shared memory that the driver takes
_USUAL_SHARED = 14 << 10  # an ant's in all, with the arcs of 100 customers and an unlimited fleet
MOST_WARPS = 12  # on a multiprocessor: 168 registers a thread, from which only rich variants spill
_UNIT = 256
_IN_MEMORY = ("arcs", "routes", "spans", "visits", "loads", "used", "dirty_arcs", "dirty_routes")
_HOTTEST_FIRST = ("used", "arcs", "routes", "dirty_routes", "dirty_arcs", "spans", "visits", "loads")


@dataclass(frozen=True)
class Card:
    """`shared` is the bytes of one multiprocessor, and `block_shared` the most that one block may have."""

    multiprocessors: int
    shared: int
    block_shared: int

    @classmethod
    def of(cls, attributes: Mapping[str, int]) -> Card:
        block = max(attributes.get("MaxSharedMemoryPerBlockOptin", 0), attributes["MaxSharedMemoryPerBlock"])
        return cls(attributes["MultiProcessorCount"], attributes["MaxSharedMemoryPerMultiprocessor"], block)

    @property
    def side_by_side(self) -> int:
        """The ants that one multiprocessor runs at once, with a small problem's arcs in shared memory."""
        return min(self.shared // _USUAL_SHARED, MOST_WARPS)

    @property
    def ants(self) -> int:
        return self.multiprocessors * self.side_by_side

    def room(self, ants: Jobs) -> int:
        """Dynamic shared memory for each ant of a launch: the most that any would fill of its share.

        Never more than that, since the rest serves as cache for the matrices.
        """
        at_once = min(-(-len(ants) // self.multiprocessors), self.side_by_side)
        share = min(self.shared // at_once // _UNIT * _UNIT - _DRIVERS_SHARED, self.block_shared)
        filled = np.zeros(len(ants), np.int64)
        for size in _hot_sizes(ants):
            filled += size * (filled + size <= share - STATIC_SHARED)
        return int(filled.max())


def _hot_sizes(ants: Jobs) -> list[NDArray[np.int64]]:
    """Bytes enough for each array that kernels/shared_memory.cuh moves, in the order in which it does.

    They are read off the arrays' addresses, which `array_lengths` puts one after another.
    """
    state = ants["state"]
    starts = np.array([*(state[name] for name in _IN_MEMORY), state["accepted"]["arcs"]]).astype(np.int64)
    sizes = dict(zip(_IN_MEMORY, np.diff(starts, axis=0), strict=True))
    # In a kernel an arc has no padding.
    sizes["arcs"] = sizes["arcs"] // dtype(Arc).itemsize * leaves(Arc)["padding"][0]
    return [sizes[name] for name in _HOTTEST_FIRST]
