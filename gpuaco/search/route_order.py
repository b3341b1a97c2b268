"""Puts the stops of long routes in a shorter order. `chains.py` holds the compiled search."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import address, load
from gpuaco.native.structs import I32, I64, Ptr, Ref, Struct, record
from gpuaco.packed.layout import NO_PRIORITY
from gpuaco.packed.layout_rich import NO_PARTNER
from gpuaco.packed.packed import Packed, Routes
from gpuaco.packed.travel_data import TravelData

LIBRARY = ("gpuaco.search.chains", ())
CANDIDATES = 8
JOURNAL = 4096

_SHORTEST = 12  # stops: the descent and the ants leave nothing to gain on a shorter route
_EFFORT = 500_000  # a few milliseconds


class RouteOrder(Struct):
    """One route being reordered. Node 0 is its start, `size - 1` its end, and node k is `stops[k - 1]`."""

    travel: Ref[TravelData]
    neighbours: Ptr[I32]
    indices: Ptr[I32]  # where each customer is in the plan's stops, or -1
    stops: Ptr[I32]
    places: Ptr[I32]  # by node
    nodes: Ptr[I32]  # the node at each position
    positions: Ptr[I32]
    candidates: Ptr[I32]
    lengths: Ptr[I64]  # of the leg to each candidate
    is_pending: Ptr[I32]  # 1 if the node is in `pending`: chains have yet to be tried from it
    pending: Ptr[I32]
    journal: Ptr[I32]  # the first and last position of each reversal that may be undone
    chain: Ptr[I32]  # t3 to t6 of each move
    width: I64
    offset: I64  # of this route in the plan's stops
    size: I64
    two_way: I64  # every leg is as long in both directions
    key: I64
    kicks: I64
    pending_count: I64
    journal_size: I64
    work: I64


def free_routes(packed: Packed, routes: Routes) -> NDArray[np.bool_]:
    """The long routes on which no stop has a reason to come early or late, so that shorter is better."""
    customers, preferences, vehicle_types = (
        packed.arrays[name] for name in ("customers", "preferences", "vehicle_types")
    )
    bound = (
        (preferences["early_rate"] > 0)
        | (preferences["late_rate"] > 0)
        | (customers["priority"] != NO_PRIORITY)
    )
    if packed.scalars["has_windows"]:
        bound |= (customers["open"] > vehicle_types["first_departure"].max()) | (
            customers["close"] < vehicle_types["due"].min()
        )
    if packed.is_rich:
        jobs = packed.arrays["jobs"]
        bound |= (jobs["change"] != -customers["demand"]) | (jobs["window_end"] > jobs["first_window"])
        bound |= (jobs["partner"] != NO_PARTNER) | packed.locked | packed.scalars["has_reloads"]
    if not len(routes):
        return np.zeros(0, np.bool_)
    return (routes.sizes >= _SHORTEST) & ~np.logical_or.reduceat(bound[routes.stops], routes.starts)


def reordered(
    packed: Packed,
    routes: Routes,
    chosen: NDArray[np.bool_],
    kicks: float,
    key: int,
    go_on: Callable[[], bool],
) -> Routes:
    """The `chosen` routes are shortened, with this many kicks for each stop."""
    if not chosen.any():
        return routes
    chains, neighbours, room = load(*LIBRARY), packed.arrays["neighbours"], int(routes.sizes.max()) + 2
    arrays = {
        name: np.empty(room, np.int32) for name in ("places", "nodes", "positions", "is_pending", "pending")
    }
    arrays |= {
        "journal": np.empty(JOURNAL, np.int32),
        "chain": np.empty(64, np.int32),
        "neighbours": neighbours,
    }
    arrays |= {
        "candidates": np.empty(room * CANDIDATES, np.int32),
        "indices": np.full(len(neighbours), -1, np.int32),
    }
    lengths = np.empty(room * CANDIDATES, np.int64)
    arrays["indices"][routes.stops] = np.arange(len(routes.stops))
    shared = {name: address(array) for name, array in arrays.items()} | {"lengths": address(lengths)}
    shared |= {"travel": packed.roads.travel, "width": neighbours.shape[1], "two_way": packed.roads.two_way}
    stops, sizes, vehicle_types = (
        routes.stops.copy(),
        routes.sizes,
        packed.arrays["vehicle_types"][routes.vehicle_types],
    )
    for k in np.flatnonzero(chosen).tolist():
        if not go_on():
            break
        size, offset = int(sizes[k]), int(routes.ends[k] - sizes[k])
        own = stops[offset : offset + size]
        arrays["places"][[0, size + 1]] = vehicle_types["start"][k], vehicle_types["end"][k]
        arrays["places"][1 : size + 1] = packed.arrays["customers"]["place"][own]
        orders = {"stops": address(own), "offset": offset, "size": size + 2, "kicks": int(kicks * size)}
        order = record(RouteOrder, shared | orders | {"key": key ^ k})
        chains.prepare(order)
        while not chains.shorten(order, _EFFORT) and go_on():
            pass
        own[:] = own[arrays["nodes"][1 : size + 1] - 1]
    return Routes(routes.vehicle_types, routes.ends, stops)
