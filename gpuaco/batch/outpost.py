"""What runs in a Dask worker.

Each of its threads hands a chunk of problems to a worker process of ours. So no search holds up Dask's
heartbeat, the threads do not share an interpreter, and a crash or a sticky error leaves Dask's worker be.
"""

from __future__ import annotations

import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import gpuaco
from gpuaco.batch.feed import Feed
from gpuaco.batch.pool import Pool
from gpuaco.batch.stations import Station, gpus
from gpuaco.batch.work import Order, Outcome
from gpuaco.model.errors import BackendError

_ADMITTING_SECONDS = 2.0
"""A chunk that proves too large for this worker is handed back in part, for others to take."""
_REFUSING_SECONDS = 0.2
"""A worker that refused at once would look idle, and draw the chunks that others could do."""
_REMEMBERED_BATCHES = 256

_changed = threading.Condition()
_stops: OrderedDict[str, threading.Event] = OrderedDict()
_idle: list[tuple[str, int | None, Pool]] = []
_busy_cards: set[int] = set()
_found: dict[str, tuple[list[int], str]] = {}


class Reply(NamedTuple):
    outcomes: list[Outcome]
    """The chunk's other problems are still to do."""
    room: int = 1
    seconds: float = 0.0
    place: str = ""
    refusal: tuple[str, str] | None = None
    """The address of a Dask worker that cannot do this batch, and why."""


def solve_chunk(batch: str, version: str, parcel: bytes) -> bytes:
    """`parcel` is a pickled (order, items), and the result a pickled `Reply`: Dask need not look inside."""
    from distributed import get_worker

    outcomes: list[Outcome] = []
    stop = _stop_of(batch)
    if stop.is_set():
        return pickle.dumps(Reply(outcomes))
    try:
        if version != gpuaco.__version__:
            raise BackendError(f"it has gpuaco {gpuaco.__version__}, and the batch has {version}")
        order, items = pickle.loads(parcel)
        with _pool(batch, order, stop) as (pool, place):
            room, started = pool.room(), time.perf_counter()
            outcomes.extend(pool.run(Feed(items), stop, _ADMITTING_SECONDS))
            return pickle.dumps(Reply(outcomes, room, time.perf_counter() - started, place))
    except BackendError as error:
        time.sleep(_REFUSING_SECONDS)
        return pickle.dumps(Reply(outcomes, refusal=(get_worker().address, str(error))))


def end_batch(batch: str) -> None:
    """Interrupts the batch's chunks, which Dask cannot cancel once they run, and ends its idle workers."""
    _stop_of(batch).set()
    with _changed:
        ended = [entry for entry in _idle if entry[0] == batch]
        _idle[:] = [entry for entry in _idle if entry[0] != batch]
    for _, _, pool in ended:
        pool.close()


def _stop_of(batch: str) -> threading.Event:
    with _changed:
        stop = _stops.setdefault(batch, threading.Event())
        _stops.move_to_end(batch)
        if len(_stops) > _REMEMBERED_BATCHES:
            _stops.popitem(last=False)
        return stop


@contextmanager
def _pool(batch: str, order: Order, stop: threading.Event) -> Iterator[tuple[Pool, str]]:
    """One worker process, kept between chunks. With more threads than GPUs, the rest wait their turn."""
    cards, reason = _cards(order.settings.backend)
    with _changed:
        _changed.wait_for(lambda: not cards or set(cards) - _busy_cards)
        card = min(set(cards) - _busy_cards, default=None)
        if card is not None:
            _busy_cards.add(card)
        kept = [entry for entry in _idle if entry[1] == card]
        entry = next((entry for entry in kept if entry[0] == batch), kept[0] if kept else None)
        if entry is not None:
            _idle.remove(entry)
    if entry is not None and entry[0] != batch:
        entry[2].close()
    pool = entry[2] if entry and entry[0] == batch else Pool([Station(card, 1, reason)], order)
    sound = False
    try:
        yield pool, f"{'the CPU' if card is None else 'a GPU'}: {reason}"
        sound = True
    finally:
        with _changed:
            if sound and not stop.is_set():
                _idle.append((batch, card, pool))
            else:
                pool.close()
            _busy_cards.difference_update([card])
            _changed.notify_all()


def _cards(backend: str) -> tuple[list[int], str]:

    if backend not in _found:
        _found[backend] = gpus(backend)
    return _found[backend]
