"""Trails resident on a device, and the ants that build plans from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants, Resident
from gpuaco.backends.device import Launch, Task
from gpuaco.native.structs import dtype
from gpuaco.packed import layout

_CHOICES_PER_LAUNCH = 8192
FAINTEST = 1e-30
"""A GPU flushes smaller numbers to zero and a CPU does not, so no level falls below this."""


class Trails:
    """Row c holds the arcs to c's `successors`, then the one from a depot to c, then the one back.

    `appeals` is the logarithm of each arc's weight apart from its trail. A row of successors is
    padded with its own customer. Levels start at 1, and take effect after the first `update`.
    """

    def __init__(
        self,
        resident: Resident,
        successors: NDArray[np.int32],
        appeals: NDArray[np.float32],
        *,
        exponent: float,
        scan: int,
        closes_early: bool = False,
    ) -> None:
        self.resident, device, packed = resident, resident.device, resident.packed
        self._shape = appeals.shape
        self._buffers = {
            "successors": device.upload(successors.astype(np.int32)),
            "appeals": device.upload(appeals.astype(np.float32)),
            "weights": device.upload(appeals.astype(np.float32)),
            "levels": device.upload(np.ones(appeals.shape, np.float32)),
        }
        header = np.zeros(1, dtype(layout.Trails))
        for name, buffer in self._buffers.items():
            header[name] = buffer.address
        header["exponent"], header["customers"], header["slots"] = exponent, packed.customers, packed.slots
        header["width"], header["scan"], header["closes_early"] = successors.shape[1], scan, closes_early
        self._header = device.upload(header)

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
            on_device = self.resident.device.upload(np.array(list(deposits), dtype(layout.Deposit)))
            job["deposits"], job["deposit_count"] = on_device.address, len(deposits)
        job["trails"], job["keep"], job["add"] = self._header.address, keep, add
        job["least"], job["most"] = max(least, FAINTEST), most
        yield Launch("trails", self.resident.packed.flags, [job])

    def construct(
        self, ants: Ants, *, greed: float = 0.0, go_on: Callable[[], bool] = lambda: True
    ) -> Task[bool]:
        """Every ant builds a plan. False if `go_on` ended that early, when their plans mean nothing."""
        jobs = ants.jobs
        jobs["trails"], jobs["greed"], jobs["fresh"] = self._header.address, greed, 1
        jobs["steps"] = _CHOICES_PER_LAUNCH
        while True:
            yield ants.launch("construct")
            if jobs["fresh"].all():
                return True
            if not go_on():
                return False
            jobs["steps"][jobs["fresh"] == 1] = 0

    def levels(self) -> NDArray[np.float32]:
        size = 4 * self._shape[0] * self._shape[1]
        return self._buffers["levels"].read(0, size).view(np.float32).reshape(self._shape)
