"""Stretches: customers served one after another, summarised so that two join in constant time.

The times follow Vidal, Crainic, Gendreau and Prins (2013). `joining.py` holds the compiled loops.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import address, load
from gpuaco.native.structs import F64, I32, I64, U8, Ptr, Struct, dtype, record
from gpuaco.packed.chart import Chart
from gpuaco.packed.layout import Kind, Site
from gpuaco.packed.near import feeless_windows
from gpuaco.packed.packed import Packed, Tours

LIBRARY = "gpuaco.search.joining"


class Stretch(Struct):
    """Started between `earliest` and `latest`, it lasts `duration` and is late by `time_warp` in all."""

    load: I64
    distance: I64
    driving: I64
    duration: I64
    earliest: I64
    latest: I64
    time_warp: I64
    first: I32
    last: I32
    lowest_priority: I32  # or NO_PRIORITY
    highest_priority: I32
    out_of_order: I32  # a priority falls somewhere along it
    group: I32  # the row of `allowed` for all of its customers


class Rules(Struct):
    """What the compiled loops need of a problem. Fields that `Instance` has too mean the same."""

    chart: Chart
    sites: Ptr[Site]
    kinds: Ptr[Kind]
    allowed: Ptr[U8]
    extra_demands: Ptr[I64]
    extra_capacities: Ptr[I64]
    slowness: F64  # multiplies every travel time
    kind_count: I64
    extra_dimensions: I64


def feeless_sites(packed: Packed) -> NDArray[np.void]:
    """The sites, with their windows narrowed to where no fee is due."""
    sites = packed.arrays["sites"].copy()
    opens, closes = feeless_windows(sites, packed.arrays["preferences"])
    sites["open"], sites["close"] = opens, np.maximum(closes, opens)
    return sites


class Joiner:
    """The compiled loops, bound to one problem. `sites` may have other windows than the problem's."""

    def __init__(self, packed: Packed, sites: NDArray[np.void], slowness: float = 1.0) -> None:
        self.loops = load(LIBRARY)
        names = ("kinds", "allowed", "extra_demands", "extra_capacities")
        self._arrays = {name: np.ascontiguousarray(packed.arrays[name]) for name in names} | {"sites": sites}
        values: dict[str, Any] = {name: address(array) for name, array in self._arrays.items()}
        values |= {name: packed.scalars[name] for name in ("kind_count", "extra_dimensions")}
        self.rules = record(Rules, values | {"chart": packed.roads.chart, "slowness": slowness})

    def summarise(self, stretches: Tours) -> NDArray[np.void]:
        """A `Stretch` record for each."""
        summaries = np.empty(len(stretches) + 1, dtype(Stretch))
        self.loops.summarise(self.rules, stretches.stops, stretches.ends, len(stretches), summaries)
        return summaries[:-1]
