"""Segments: customers served one after another, summarised so that two join in constant time.

The times follow Vidal, Crainic, Gendreau and Prins (2013). `joining.py` holds the compiled loops.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.native.library import address, load
from gpuaco.native.structs import F64, I32, I64, Ptr, Ref, Struct, dtype, record
from gpuaco.packed.layout import REQUIRED, Customer, Instance
from gpuaco.packed.neighbours import feeless_windows
from gpuaco.packed.packed import Packed, Routes
from gpuaco.packed.travel_data import TravelData
from gpuaco.packed.variants import UNTIMED_RULES

LIBRARY = ("gpuaco.search.joining", ("limits", *UNTIMED_RULES))
"""One library serves every variant, so it has all the rules that need no times."""


class Segment(Struct):
    """Started between `earliest` and `latest`, it lasts `duration` and is late by `time_warp` in all."""

    load: I64
    distance: I64
    driving: I64
    duration: I64
    earliest: I64
    latest: I64
    time_warp: I64
    size: I32
    first: I32
    last: I32
    lowest_priority: I32  # or NO_PRIORITY
    highest_priority: I32
    out_of_order: I32  # a priority falls somewhere along it
    skill_group: I32  # the row of `allowed` for all of its customers


class Context(Struct):
    """What the compiled loops need of a problem."""

    instance: Ref[Instance]
    travel: Ref[TravelData]
    customers: Ptr[Customer]  # whose windows may be narrower than the instance's
    slowness: F64  # multiplies every travel time


def feeless_customers(packed: Packed) -> NDArray[np.void]:
    """The `Customer` records, with their windows narrowed to where no fee is due."""
    customers = packed.arrays["customers"].copy()
    opens, closes = feeless_windows(customers, packed.arrays["preferences"])
    customers["open"], customers["close"] = opens, np.maximum(closes, opens)
    return customers


def total_prizes(packed: Packed, segments: Routes) -> NDArray[np.int64]:
    """Each segment's prizes together, or REQUIRED if any of its customers must be served."""
    prizes, starts = packed.arrays["customers"]["prize"][segments.stops], segments.starts
    required = np.minimum.reduceat(prizes, starts) == REQUIRED
    return np.where(required, REQUIRED, np.add.reduceat(prizes, starts))


class Joiner:
    """The compiled loops, bound to one problem. `customers` may have other windows than the problem's."""

    def __init__(self, packed: Packed, customers: NDArray[np.void], slowness: float = 1.0) -> None:
        self.loops, self._customers = load(*LIBRARY), customers
        self._problem = DeviceProblem(CpuDevice(), packed)
        pointers = {
            "instance": self._problem.address,
            "travel": packed.roads.travel,
            "customers": address(customers),
        }
        self.context = record(Context, pointers | {"slowness": slowness})

    def summarise(self, segments: Routes) -> NDArray[np.void]:
        """A `Segment` record for each of these segments."""
        summaries = np.empty(len(segments) + 1, dtype(Segment))
        self.loops.summarise(self.context, segments.stops, segments.ends, len(segments), summaries)
        return summaries[:-1]
