"""Runs many solves on one device at once.

One thread admits problems, a few do the host work between launches, and one launches. The problems in
play hold twice the ants that fill the device, so a full launch is waiting while the others are on the host.
"""

from __future__ import annotations

import gc
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from gpuaco.backends.device import Device, Task
from gpuaco.batch.attempt import attempt, out_of_memory
from gpuaco.batch.share import Share
from gpuaco.batch.slices import Request, Slicer
from gpuaco.batch.work import Item, Order, Outcome

MOST_PROBLEMS = 512
_FEWEST_ANTS = 4
_HOST_SECONDS = 0.04
"""About what one solve asks of the interpreter. It bounds how many can share a time limit."""
_USUAL_TIME_LIMIT = 2.0
_SLICE_SHARE, _SHORTEST_SLICE, _LONGEST_SLICE = 0.005, 0.005, 0.04
_RECOVERY = 0.125
"""Each finished problem gives back this much of a place that a lack of memory took away."""


@dataclass(eq=False)
class _Seat:
    """A problem in play."""

    item: Item
    share: Share
    task: Task[Outcome]
    alone: bool
    ants: int = 0


class Merger:
    """`deliver` gets each outcome, and `invite` the number of problems worth holding, from any thread."""

    def __init__(
        self,
        device: Device,
        order: Order,
        stop: threading.Event,
        deliver: Callable[[Outcome], None],
        invite: Callable[[int], None] = lambda room: None,
        reason: str = "",
    ) -> None:
        self._device, self._order, self._stop, self._reason = device, order, stop, reason
        self._deliver, self._invite = deliver, invite
        self._width, settings = device.workers, order.settings
        self._timed = settings.iterations is None
        self._most, seconds = MOST_PROBLEMS, _LONGEST_SLICE
        if self._timed or settings.time_limit is not None:
            limit = _USUAL_TIME_LIMIT if settings.time_limit is None else settings.time_limit
            self._most = max(int(min(self._most, limit / _HOST_SECONDS, 2 * self._width / _FEWEST_ANTS)), 2)
            seconds = min(max(_SLICE_SHARE * limit, _SHORTEST_SLICE), _LONGEST_SLICE)
        self._slicer = Slicer(device, seconds, round_up=self._timed)
        self._fitting = float(self._most)
        self._changed = threading.Condition()
        self._waiting: deque[Item] = deque()
        self._seats: list[_Seat] = []
        self._for_device: deque[tuple[_Seat, Request]] = deque()
        self._for_host: deque[_Seat] = deque()
        self._fewer_ants: dict[int, int] = {}
        self._ants = 0
        self._closed = False
        self._failure: BaseException | None = None

    def add(self, items: Iterable[Item]) -> None:
        with self._changed:
            self._waiting.extend(items)
            self._changed.notify_all()

    def close(self) -> None:
        """No more problems will come."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def serve(self) -> None:
        """Until closed and finished. Raises what leaves the device unfit for use, such as a sticky error."""
        hosts = min(max(self._order.settings.threads, 2), 4)
        self._invite(self._room())
        for step in (self._admit, *[self._resume] * hosts):
            threading.Thread(target=self._repeat, args=(step,), name="gpuaco-host", daemon=True).start()
        self._repeat(self._launch)
        if self._failure is not None:
            raise self._failure

    def _repeat(self, step: Callable[[], None]) -> None:
        try:
            while not self._over():
                step()
        except BaseException as failure:
            with self._changed:
                self._failure = self._failure or failure
                self._changed.notify_all()

    def _over(self) -> bool:
        with self._changed:
            idle = not self._seats and (self._stop.is_set() or not self._waiting)
            return self._failure is not None or (self._closed and idle)

    def _await(self, ready: Callable[[], object]) -> bool:
        self._changed.wait_for(lambda: self._over() or ready())
        return not self._over()

    def _room(self) -> int:
        room = self._most if self._timed else min(self._most, 8 + 2 * len(self._seats))
        return min(room, 2 * int(self._fitting))

    def _has_place(self) -> bool:
        vacant = len(self._seats) < int(self._fitting) and self._ants < 2 * self._width
        return bool(self._waiting) and vacant and not self._stop.is_set()

    def _admit(self) -> None:
        """Reading, packing and compiling happen here, where they hold up no problem already in play."""
        with self._changed:
            if not self._await(lambda: self._has_place() and not self._for_host):
                return
            crowd = min(len(self._seats) + len(self._waiting), self._most)
            item = self._waiting.popleft()
            # Under iterations a problem must see the device as it would alone.
            ants = min(max(2 * self._width // crowd, 1), self._width) if self._timed else self._width
            share = Share(self._device, min(ants, self._fewer_ants.pop(item.number, ants)), self._reason)
            seat = _Seat(item, share, attempt(item, self._order, share, self._stop), alone=not self._seats)
            for other in self._seats[:1]:
                other.alone = False
            self._seats.append(seat)
        self._invite(self._room())
        self._advance(seat, interrupt=False)

    def _resume(self) -> None:
        with self._changed:
            if not self._await(lambda: self._for_host):
                return
            seat = self._for_host.popleft()
        self._advance(seat, interrupt=self._stop.is_set())

    def _advance(self, seat: _Seat, *, interrupt: bool) -> None:
        try:
            launch = seat.task.throw(KeyboardInterrupt()) if interrupt else next(seat.task)
        except StopIteration as end:
            self._finish(seat, end.value)
            return
        except MemoryError:
            launch = None  # its traceback holds the problem's memory until this block ends
        if launch is None:
            self._evict(seat)
            return
        request = Request(launch, seat.share.customers)
        with self._changed:
            self._ants += max(request.jobs - seat.ants, 0)
            seat.ants = max(seat.ants, request.jobs)
            self._for_device.append((seat, request))
            self._changed.notify_all()

    def _finish(self, seat: _Seat, outcome: Outcome) -> None:
        self._deliver(outcome)
        with self._changed:
            self._fitting = min(self._fitting + _RECOVERY, self._most)
            self._leave(seat)
        self._invite(self._room())

    def _evict(self, seat: _Seat) -> None:
        """Memory ran out. The problem starts again among fewer others, or failing that with fewer ants."""
        seat.task.close()
        gc.collect()  # device memory that only a cycle of references holds
        if seat.alone and not (self._timed and seat.share.workers > 1):
            self._finish(seat, out_of_memory(seat.item))
            return
        with self._changed:
            if seat.alone:
                self._fewer_ants[seat.item.number] = seat.share.workers // 2
            self._fitting = max(min(self._fitting, len(self._seats) - 1), 1)
            self._waiting.appendleft(seat.item)
            self._leave(seat)

    def _leave(self, seat: _Seat) -> None:
        self._seats.remove(seat)
        self._ants -= seat.ants
        self._changed.notify_all()

    def _launch(self) -> None:
        with self._changed:
            if not self._await(lambda: self._for_device):
                return
            patience = self._for_device[0][1].made + self._slicer.seconds - time.perf_counter()
            self._changed.wait_for(self._all_aboard, max(patience, 0))
            chosen = self._choose()
        try:
            self._slicer.launch([request for _, request in chosen])
        except MemoryError:
            newest, _ = chosen.pop()
            self._evict(newest)
            with self._changed:
                self._for_device.extendleft(reversed(chosen))
            return
        with self._changed:
            for seat, request in chosen:
                if request.done or self._stop.is_set():
                    self._for_host.append(seat)
                else:
                    self._for_device.append((seat, request))
            self._changed.notify_all()

    def _all_aboard(self) -> bool:
        """Whether waiting for the host could not make the next launch any fuller."""
        if len(self._for_device) == len(self._seats) and not self._has_place():
            return True
        return sum(request.jobs for _, request in self._for_device) >= self._width

    def _choose(self) -> list[tuple[_Seat, Request]]:
        """The oldest request, and as many of its group as the device runs side by side."""
        chosen, rest = [self._for_device.popleft()], []
        group, jobs = chosen[0][1].group, chosen[0][1].jobs
        for seat, request in self._for_device:
            if request.group == group and jobs + request.jobs <= self._width:
                chosen.append((seat, request))
                jobs += request.jobs
            else:
                rest.append((seat, request))
        self._for_device = deque(rest)
        return chosen
