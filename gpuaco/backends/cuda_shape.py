"""How many ants fill a card, and how much shared memory each gets. Neither changes what an ant does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from gpuaco.backends.device import Jobs

TRAIL_THREADS = 512
STATIC_SHARED = 1664
"""No ant's kernel declares more bytes than this."""

_DRIVERS_SHARED = 1024  # bytes of each block's shared memory that the driver takes
_USUAL_SHARED = 12 << 10  # about what an ant on 100 customers takes in all
MOST_WARPS = 12  # on a multiprocessor: 168 registers a thread, which no variant spills from
_UNIT = 256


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
    def ants(self) -> int:
        """How many ants run side by side, with a small problem's routes in shared memory."""
        return self.multiprocessors * min(self.shared // _USUAL_SHARED, MOST_WARPS)

    def room(self, ants: Jobs) -> int:
        """Dynamic shared memory for each ant of a launch: what the largest wants, if all still run at once.

        Never more than is wanted, since the rest serves as cache for the matrices.
        """
        side_by_side = min(-(-len(ants) // self.multiprocessors), MOST_WARPS)
        share = min(self.shared // side_by_side // _UNIT * _UNIT - _DRIVERS_SHARED, self.block_shared)
        return max(min(_wanted(ants), share - STATIC_SHARED), 0)


def _wanted(ants: Jobs) -> int:
    """The size of the arrays that kernels/shared_memory.cuh moves, which `array_lengths` puts first."""
    return int((ants["state"]["accepted"]["arcs"] - ants["state"]["arcs"]).max())
