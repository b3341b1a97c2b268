"""Puts the stops of long routes in a shorter order. `chains.py` holds the compiled search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import address, load
from gpuaco.native.structs import I32, I64, Ptr, Struct, record
from gpuaco.packed.chart import Chart
from gpuaco.packed.layout import NO_PRIORITY
from gpuaco.packed.packed import Packed, Tours

LIBRARY = "gpuaco.search.chains"
CANDIDATES = 8
JOURNAL = 4096

_SHORTEST = 12  # stops: the descent and the ants leave nothing to gain on a shorter route
_EFFORT = 500_000  # a few milliseconds


class Route(Struct):
    """Node 0 is the start, node `size - 1` is the end, and node k between them is `stops[k - 1]`."""

    chart: Chart
    near: Ptr[I32]
    indices: Ptr[I32]  # where each customer is in the plan's stops, or -1
    stops: Ptr[I32]
    places: Ptr[I32]  # by node
    order: Ptr[I32]  # the node at each position
    positions: Ptr[I32]
    candidates: Ptr[I32]
    lengths: Ptr[I64]  # of the leg to each candidate
    awake: Ptr[I32]  # the node is among the `waiting`, from which chains have yet to be tried
    waiting: Ptr[I32]
    journal: Ptr[I32]  # the first and last position of each reversal that may be undone
    chain: Ptr[I32]  # t3 to t6 of each move
    width: I64
    offset: I64  # of this route in the plan's stops
    size: I64
    two_way: I64  # every leg is as long in both directions
    key: I64
    kicks: I64
    waiting_count: I64
    noted: I64
    work: I64


def free_routes(packed: Packed, tours: Tours) -> NDArray[np.bool_]:
    """The long routes on which no stop has a window, a fee or a priority, so that shorter is better."""
    sites, wishes, kinds = (packed.arrays[name] for name in ("sites", "preferences", "kinds"))
    bound = (wishes["early_rate"] > 0) | (wishes["late_rate"] > 0) | (sites["priority"] != NO_PRIORITY)
    if packed.scalars["timed"]:
        bound |= (sites["open"] > kinds["first_departure"].max()) | (sites["close"] < kinds["due"].min())
    if not len(tours):
        return np.zeros(0, np.bool_)
    return (tours.sizes >= _SHORTEST) & ~np.logical_or.reduceat(bound[tours.stops], tours.starts)


def reordered(
    packed: Packed, tours: Tours, chosen: NDArray[np.bool_], kicks: float, key: int, go_on: Callable[[], bool]
) -> Tours:
    """The `chosen` routes are shortened, with this many kicks for each stop."""
    if not chosen.any():
        return tours
    chains, near, room = load(LIBRARY), packed.arrays["near"], int(tours.sizes.max()) + 2
    arrays = {name: np.empty(room, np.int32) for name in ("places", "order", "positions", "awake", "waiting")}
    arrays |= {"journal": np.empty(JOURNAL, np.int32), "chain": np.empty(64, np.int32), "near": near}
    arrays |= {
        "candidates": np.empty(room * CANDIDATES, np.int32),
        "indices": np.full(len(near), -1, np.int32),
    }
    lengths = np.empty(room * CANDIDATES, np.int64)
    arrays["indices"][tours.stops] = np.arange(len(tours.stops))
    shared = {name: address(array) for name, array in arrays.items()} | {"lengths": address(lengths)}
    shared |= {"chart": packed.roads.chart, "width": near.shape[1], "two_way": packed.roads.two_way}
    stops, sizes, kinds = tours.stops.copy(), tours.sizes, packed.arrays["kinds"][tours.kinds]
    for k in np.flatnonzero(chosen).tolist():
        if not go_on():
            break
        size, offset = int(sizes[k]), int(tours.ends[k] - sizes[k])
        own = stops[offset : offset + size]
        arrays["places"][[0, size + 1]] = kinds["start"][k], kinds["end"][k]
        arrays["places"][1 : size + 1] = packed.arrays["sites"]["place"][own]
        orders = {"stops": address(own), "offset": offset, "size": size + 2, "kicks": int(kicks * size)}
        route = record(Route, shared | orders | {"key": key ^ k})
        chains.prepare(route)
        while not chains.shorten(route, _EFFORT) and go_on():
            pass
        own[:] = own[arrays["order"][1 : size + 1] - 1]
    return Tours(tours.kinds, tours.ends, stops)
