"""Wraps a device to time its launches and transfers, and to count its memory."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.native.library import Key


@dataclass
class Reading:
    kernel_seconds: float = 0.0
    """Time in launches, including the copying of their job records to the device and back."""
    transfer_seconds: float = 0.0
    transfer_bytes: int = 0
    launches: int = 0
    longest_launch_seconds: float = 0.0


class Meter:
    def __init__(self, device: Device) -> None:
        self._device = device
        self.name, self.workers, self.trip_seconds = device.name, device.workers, device.trip_seconds
        self.reading = Reading()
        self.bytes = 0
        """All the device memory allocated so far, whether or not it was freed."""

    def take_reading(self) -> Reading:
        reading, self.reading = self.reading, Reading()
        return reading

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return self._device.libraries(flags)

    def prepare(self, flags: tuple[str, ...]) -> None:
        self._device.prepare(flags)

    def allocate(self, size: int) -> Buffer:
        self.bytes += size
        return _MeteredBuffer(self._device.allocate(size), self)

    def upload(self, values: NDArray[Any]) -> Buffer:
        self.bytes += values.nbytes
        with self.transfer(values.nbytes):
            return _MeteredBuffer(self._device.upload(values), self)

    def launch(self, launch: Launch) -> None:
        started = time.perf_counter()
        self._device.launch(launch)
        seconds, reading = time.perf_counter() - started, self.reading
        reading.kernel_seconds += seconds
        reading.launches += 1
        reading.longest_launch_seconds = max(reading.longest_launch_seconds, seconds)

    def close(self) -> None:
        self._device.close()

    @contextmanager
    def transfer(self, size: int) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.reading.transfer_seconds += time.perf_counter() - started
        self.reading.transfer_bytes += size


class _MeteredBuffer:
    def __init__(self, buffer: Buffer, meter: Meter) -> None:
        self._buffer, self._meter = buffer, meter
        self.address = buffer.address

    def write(self, offset: int, values: NDArray[Any]) -> None:
        with self._meter.transfer(values.nbytes):
            self._buffer.write(offset, values)

    def read(self, offset: int, size: int) -> NDArray[np.uint8]:
        with self._meter.transfer(size):
            return self._buffer.read(offset, size)
