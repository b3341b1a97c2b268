"""Trails in a device's memory, and the ants that build plans from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.device import Launch, Task
from gpuaco.native.structs import VECTOR, dtype
from gpuaco.packed import layout
from gpuaco.packed.packed import Packed

_CHOICES_PER_LAUNCH = 8192
FAINTEST = 1e-30
"""A GPU flushes smaller numbers to zero and a CPU does not, so no level falls below this."""


class Trails:
    """Row c holds the arcs to c's `successors`, then the one from a depot to c, then the one back.

    `heuristics` is the logarithm of each arc's weight apart from its trail. A row of successors is
    padded with its own customer; with None, column k of every row is customer k. Levels start at 1,
    and take effect after the first `update`. With `scatter`, a plan starts at any customer alike with
    that chance, and otherwise at the one of best heuristic. `draws_type` is as in `layout.Trails`.
    """

    def __init__(
        self,
        on_device: DeviceProblem,
        successors: NDArray[np.int32] | None,
        heuristics: NDArray[np.float32],
        *,
        exponent: float,
        scan: int,
        scatter: float = 0.0,
        draws_type: bool = False,
        seed: int = 0,
    ) -> None:
        self.on_device, device, packed = on_device, on_device.device, on_device.packed
        self._shape = heuristics.shape
        customers, dense = packed.customer_count, successors is None
        if successors is None:
            successors, scan = np.tile(np.arange(customers, dtype=np.int32), (customers, 1)), customers
        self._buffers = {
            "successors": device.upload(successors.astype(np.int32, copy=False)),
            "heuristics": device.upload(heuristics.astype(np.float32, copy=False)),
            "weights": device.upload(_padded(heuristics.ravel(), heuristics[:, -2])),
            "levels": device.upload(np.ones(heuristics.shape, np.float32)),
        }
        if dense:
            self._buffers["deadlines"] = device.upload(_padded(_deadlines(packed).ravel()))
            self._buffers["variates"] = device.upload(_variates(customers, seed))
        header = np.zeros(1, dtype(layout.Trails))
        for name, buffer in self._buffers.items():
            header[name] = buffer.address
        header["exponent"], header["customer_count"], header["max_routes"] = (
            exponent,
            packed.customer_count,
            packed.max_routes,
        )
        header["width"], header["scan"], header["dense"] = successors.shape[1], scan, dense
        header["scatter"], header["draws_type"] = round(scatter * 2**layout.TABLE_BITS), draws_type
        self._header = device.upload(header)
        self.address = self._header.address

    def update(
        self,
        *,
        keep: float = 1.0,
        add: float = 0.0,
        deposits: Sequence[tuple[int, float, float]] = (),
        least: float = FAINTEST,
        most: float = 1e30,
    ) -> Task[None]:
        """As `layout.Update` describes. A deposit is (address of an ant's plan, keep, add)."""
        job = np.zeros(1, dtype(layout.Update))
        if deposits:
            on_device = self.on_device.device.upload(np.array(list(deposits), dtype(layout.Deposit)))
            job["deposits"], job["deposit_count"] = on_device.address, len(deposits)
        job["trails"], job["keep"], job["add"] = self.address, keep, add
        job["least"], job["most"] = max(least, FAINTEST), most
        yield Launch("trails", self.on_device.packed.flags, [job])

    def construct(
        self,
        ants: Ants,
        *,
        greed: float = 0.0,
        closes_early: bool = False,
        go_on: Callable[[], bool] = lambda: True,
        choices: int = 1 << 30,
    ) -> Task[bool]:
        """Every ant builds a plan. False if `go_on` ended that early, when their plans mean nothing.

        An ant makes no more than `choices` in one launch.
        """
        orders, finished = ants.orders, ants.state["restart"]
        orders["trails"], orders["greed"], orders["closes_early"] = self.address, greed, closes_early
        orders["steps"], finished[:] = min(choices, _CHOICES_PER_LAUNCH), True
        while True:
            yield ants.launch("construct")
            if finished.all():
                return True
            if not go_on():
                return False
            orders["steps"][finished == 1] = 0

    def levels(self) -> NDArray[np.float32]:
        size = 4 * self._shape[0] * self._shape[1]
        return self._buffers["levels"].read(0, size).view(np.float32).reshape(self._shape)


def _padded(*pieces: NDArray[np.float32]) -> NDArray[np.float32]:
    return np.concatenate([*pieces, np.zeros(VECTOR)], dtype=np.float32)


def _deadlines(packed: Packed) -> NDArray[np.float32]:
    """`Trails.deadlines`. They rule out only arcs that pricing would, and spare it most candidates."""
    customers, vehicle_types = packed.arrays["customers"], packed.arrays["vehicle_types"]
    deadlines = np.full((len(customers) + 1, len(customers) + 2), np.inf, np.float32)
    if packed.scalars["has_windows"]:
        places, latest = customers["place"], customers["close"]
        if not packed.scalars["period_count"]:
            depots = np.unique(vehicle_types["end"])
            home = (
                packed.roads.legs(places[:, None], depots)[1].min(axis=1) if depots[-1] < places.min() else 0
            )
            latest = np.minimum(latest, vehicle_types["due"].max() - home - customers["service"])
            # A kernel that computes legs from coordinates may make each a unit shorter.
            latest = latest + 2 - packed.roads.legs(places[:, None], places)[1]
        deadlines[:-1, :-2] = latest
    return deadlines


def _variates(customers: int, seed: int) -> NDArray[np.float32]:
    """`Trails.variates`. The first repeat at the end, so each column meets each quantile equally often."""
    size = 1 << layout.VARIATE_BITS
    shares = (np.random.default_rng(seed).permutation(size) + 0.5) / size
    return np.resize(-np.log(-np.log(shares)), size + customers + VECTOR).astype(np.float32)
