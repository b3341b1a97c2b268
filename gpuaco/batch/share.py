"""One problem's view of a device that it shares with others."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.native.library import Key


class Share:
    """A `Device` whose `workers` are this problem's share of the ants. `reason` is why this back end."""

    def __init__(self, device: Device, workers: int, reason: str = "") -> None:
        self._device = device
        self.name, self.workers, self.reason = device.name, workers, reason
        self.customers = 0

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return self._device.libraries(flags)

    def prepare(self, flags: tuple[str, ...]) -> None:
        self._device.prepare(flags)

    def allocate(self, size: int) -> Buffer:
        return self._device.allocate(size)

    def upload(self, values: NDArray[Any]) -> Buffer:
        return self._device.upload(values)

    def launch(self, launch: Launch) -> None:
        self._device.launch(launch)

    def close(self) -> None:
        """The device outlives the problem."""
