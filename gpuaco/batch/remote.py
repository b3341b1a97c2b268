"""A GPU that another process holds: `RemoteDevice` in a host process talks to `DeviceServer` in that one.

The server must spend little on each problem. So the host carves small buffers out of chunks by itself, and
saves up its operations until it needs an answer at once, or a launch has waited for `GATHER_SECONDS`. A
launch's answer brings the ants' plans along, which spares most reads. The host sends lists of these:

    ("write", buffer, offset, bytes), ("free", buffer), ("expect", count)
    ("launch", ticket, group, records, workers, the (buffer, offset, size) of each plan to bring)
    ("allocate", ticket, size), ("read", ticket, buffer, offset, size), ("prepare", ticket, flags)

A buffer is named by its address. Whatever has a ticket is answered with (ticket, a value or an error).
"""

from __future__ import annotations

import functools
import itertools
import queue
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.device import Buffer, Device, Launch
from gpuaco.batch.launcher import Launches, Request
from gpuaco.model.errors import BackendError
from gpuaco.native.library import Key
from gpuaco.native.structs import dtype
from gpuaco.packed.layout import Ant

Operation = tuple[Any, ...]
Extent = tuple[int, int, int]
GATHER_SECONDS = 0.004
_CHUNK, _LARGEST_CARVED = 1 << 20, 1 << 18  # bytes
_ALIGNMENT = 256
_READ_WHOLE = 1 << 16
"""A buffer of up to this many bytes is fetched in one piece, which serves until the next launch."""


class _Block:
    """A buffer of the server's. It is released when the last buffer within it goes."""

    def __init__(self, address: int, release: Callable[[int], None]) -> None:
        self.address, self._release = address, release

    def __del__(self) -> None:
        self._release(self.address)


class _RemoteBuffer:
    def __init__(self, device: RemoteDevice, block: _Block, start: int, size: int) -> None:
        self._device, self._block, self._start, self._size = device, block, start, size
        self.address = block.address + start
        self.extent = block.address, start, size
        self._fetched, self._fetched_at = b"", -1
        self.brought: bytes | None = None
        """Its content, if it holds plans and their ants' latest launch brought them."""

    def write(self, offset: int, values: NDArray[Any]) -> None:
        self._fetched_at, self.brought, data = -1, None, values.tobytes()
        if offset == 0 and len(data) == self._size:  # padded, so that it can join the next upload
            data = data.ljust(_padded(self._size), b"\0")
        self._device.post(("write", self._block.address, self._start + offset, data))

    def read(self, offset: int, size: int) -> NDArray[np.uint8]:
        if self._size > _READ_WHOLE:
            data = self._device.call("read", self._block.address, self._start + offset, size)
            return np.frombuffer(data, np.uint8).copy()
        if self.brought is not None:
            self._fetched = self.brought
        elif self._fetched_at != (launches := self._device.launches):
            self._fetched = self._device.call("read", *self.extent)
            self._fetched_at = launches
        return np.frombuffer(self._fetched[offset : offset + size], np.uint8).copy()


class RemoteDevice:
    """It is also its solves' `Launches`. Any thread may call it.

    One thread passes answers to `receive`, and another runs `send_launches`.
    """

    trip_seconds = 0.0

    def __init__(self, name: str, workers: int, send: Callable[[list[Operation]], None]) -> None:
        self.name, self.workers, self._send = name, workers, send
        self.launches = 0
        self._tickets = itertools.count()
        self._answers: dict[int, Callable[[Any], None]] = {}
        # The garbage collector adds to these two at any moment, so they are used without a lock.
        self._outbox: deque[Operation] = deque()
        self._spare_chunks: deque[int] = deque()
        self._sending, self._carving = threading.Lock(), threading.Lock()
        self._chunk: _Block | None = None
        self._carved = 0
        self._prepared: set[tuple[str, ...]] = set()
        self._small: weakref.WeakValueDictionary[int, _RemoteBuffer] = weakref.WeakValueDictionary()
        """The buffers that are fetched in one piece, by address."""
        self._has_launches = threading.Event()

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return []

    def prepare(self, flags: tuple[str, ...]) -> None:
        if flags not in self._prepared:
            self.call("prepare", flags)
            self._prepared.add(flags)

    def allocate(self, size: int) -> Buffer:
        if (needed := _padded(size)) > _LARGEST_CARVED:
            block = _Block(self.call("allocate", needed), lambda address: self.post(("free", address)))
            return _RemoteBuffer(self, block, 0, size)
        with self._carving:
            if self._chunk is None or self._carved + needed > _CHUNK:
                address = self._spare_chunks.pop() if self._spare_chunks else self.call("allocate", _CHUNK)
                self._chunk, self._carved = _Block(address, self._spare_chunks.append), 0
            self._carved += needed
            buffer = _RemoteBuffer(self, self._chunk, self._carved - needed, size)
            if size <= _READ_WHOLE:
                self._small[buffer.address] = buffer
            return buffer

    def upload(self, values: NDArray[Any]) -> Buffer:
        buffer = self.allocate(values.nbytes)
        buffer.write(0, values)
        return buffer

    def launch(self, launch: Launch) -> None:
        """Waits for the launch, which is for work that does not yield."""
        answers: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.submit(Request.of(launch, 0, answers.put))
        self.flush()
        if (records := answers.get()) is None:
            raise MemoryError
        launch.take_records(records)

    def close(self) -> None:
        """The server's process frees everything when it ends."""

    def submit(self, request: Request) -> None:
        self.launches += 1
        plans = self._plans_of(request)

        def on_answer(answer: tuple[bytes | None, list[bytes | None]]) -> None:
            for buffer, content in zip(plans, answer[1], strict=True):
                buffer.brought = content
            request.on_done(answer[0])

        extents = [buffer.extent for buffer in plans]
        self._ask("launch", on_answer, request.group, request.records, request.workers, extents)
        self._has_launches.set()

    def send_launches(self) -> None:
        """Sends each launch, with those that follow it closely. It never returns."""
        while self._has_launches.wait():
            time.sleep(GATHER_SECONDS)
            self._has_launches.clear()
            self.flush()

    def expect(self, count: int) -> None:
        self.post(("expect", count))

    def post(self, operation: Operation) -> None:
        """Saves up an operation that needs no answer."""
        self._outbox.append(operation)

    def call(self, name: str, *arguments: object) -> Any:
        answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._ask(name, answers.put, *arguments)
        self.flush()
        if isinstance(answer := answers.get(), Exception):
            raise answer
        return answer

    def flush(self) -> None:
        with self._sending:
            if self._outbox:
                self._send(_joined([self._outbox.popleft() for _ in range(len(self._outbox))]))

    def receive(self, answers: list[tuple[int, Any]]) -> None:
        for ticket, answer in answers:
            self._answers.pop(ticket)(answer)

    def _ask(self, name: str, on_answer: Callable[[Any], None], *arguments: object) -> None:
        self._answers[ticket := next(self._tickets)] = on_answer
        self.post((name, ticket, *arguments))

    def _plans_of(self, request: Request) -> list[_RemoteBuffer]:
        """Ants that share a buffer of plans are always launched together, and the first one's starts it."""
        if request.group.kernel == "trails":
            return []
        addresses = np.frombuffer(request.records, dtype(Ant))["orders"]["plan"].tolist()
        return [buffer for buffer in map(self._small.get, addresses) if buffer is not None]


def _padded(size: int) -> int:
    return max(-(-size // _ALIGNMENT), 1) * _ALIGNMENT


def _joined(operations: list[Operation]) -> list[Operation]:
    """Makes one write of those that follow each other in memory, as a problem's arrays do."""
    result: list[Operation] = []
    for operation in operations:
        last = result[-1] if result else ("",)
        if operation[0] == last[0] == "write" and operation[1:3] == (last[1], last[2] + len(last[3])):
            result[-1] = (*last[:3], last[3] + operation[3])
        else:
            result.append(operation)
    return result


class DeviceServer:
    """Carries out one host process's operations. `send` takes a list of answers to it."""

    def __init__(
        self,
        device: Device,
        launches: Launches,
        send: Callable[[list[tuple[int, Any]]], None],
        on_failure: Callable[[BaseException], None],
    ) -> None:
        self._device, self._launches, self._send, self._on_failure = device, launches, send, on_failure
        self._buffers: dict[int, Buffer] = {}
        self._launched: deque[tuple[int, list[Extent], bytes | None]] = deque()

    def serve(self, operations: list[Operation]) -> None:
        for name, *arguments in operations:
            match name:
                case "write":
                    self._buffers[arguments[0]].write(arguments[1], np.frombuffer(arguments[2], np.uint8))
                case "free":
                    del self._buffers[arguments[0]]
                case "expect":
                    self._launches.expect(*arguments)
                case "launch":
                    ticket, group, records, workers, plans = arguments
                    on_done = functools.partial(self._note_launched, ticket, plans)
                    self._launches.submit(Request(group, records, workers, on_done))
                case "prepare":  # it may compile for seconds, which must not hold up the host's other solves
                    answering = (self._device.prepare, *arguments)
                    threading.Thread(target=self._answer, args=answering, daemon=True).start()
                case "allocate":
                    self._answer(self._allocate, *arguments)
                case "read":
                    self._answer(self._read, *arguments)

    def report_launches(self) -> None:
        """Answers, in one message, all the launches that have ended."""
        answers = []
        while self._launched:
            ticket, plans, records = self._launched.popleft()
            answers.append((ticket, (records, [*map(self._bring, plans)])))
        if answers:
            self._send(answers)

    def _note_launched(self, ticket: int, plans: list[Extent], records: bytes | None) -> None:
        self._launched.append((ticket, plans, records))

    def _bring(self, extent: Extent) -> bytes | None:
        """None if the read fails. The solve will then ask for itself, and get the error."""
        with suppress(MemoryError, BackendError):
            return self._read(*extent)
        return None

    def _allocate(self, size: int) -> int:
        buffer = self._device.allocate(size)
        self._buffers[buffer.address] = buffer
        return buffer.address

    def _read(self, address: int, offset: int, size: int) -> bytes:
        return self._buffers[address].read(offset, size).tobytes()

    def _answer(self, function: Callable[..., object], ticket: int, *arguments: object) -> None:
        try:
            answer = function(*arguments)
        except MemoryError as error:
            answer = MemoryError(str(error))
        except Exception as error:
            if getattr(error, "sticky", False):
                self._on_failure(error)
                return
            answer = BackendError(str(error))
        self._send([(ticket, answer)])
