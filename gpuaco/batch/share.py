"""One problem's view of a device that it shares with others."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from gpuaco.algorithms.registry import find
from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.native import library


class Workbench:
    """A worker's device, and the kernel variants that are ready on it."""

    def __init__(self, device: Device, algorithm: str, reason: str = "") -> None:
        self.device, self.reason = device, reason
        self._modules = find(algorithm).libraries
        self._ready: set[tuple[str, ...]] = set()

    def warm(self, flags: tuple[str, ...]) -> None:
        """The first worker on a machine to need a variant compiles it, and the rest find it in the cache."""
        if flags not in self._ready:
            library.prepare([*self.device.libraries(flags), *((name, flags) for name in self._modules)])
            self.device.prepare(flags)
            self._ready.add(flags)


class Share:
    """A `Device` whose `workers` are this problem's share of the ants."""

    def __init__(self, bench: Workbench, workers: int) -> None:
        self._bench, self._device = bench, bench.device
        self.name, self.workers, self.reason = bench.device.name, workers, bench.reason
        self.customers = 0

    def libraries(self, flags: tuple[str, ...]) -> list[library.Key]:
        # A solve asks this just before it compiles, with its clock stopped.
        self._bench.warm(flags)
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
