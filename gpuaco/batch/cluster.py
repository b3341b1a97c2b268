"""Runs a batch on a Dask cluster. Problems and results travel in messages, so no disk is shared."""

from __future__ import annotations

import logging
import math
import pickle
import queue
import threading
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import gpuaco
from gpuaco.batch import outpost
from gpuaco.batch.feed import Feed
from gpuaco.batch.pool import GRACE_SECONDS
from gpuaco.batch.work import Item, Order, Outcome
from gpuaco.model.errors import BackendError, InputError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_CENSUS_SECONDS = 1.0
_CHUNK_SECONDS = 0.5
"""Long enough that Dask's cost for a task is small, and short enough that results are written soon."""
_CHUNK_BYTES = 16 << 20
_CHUNKS_PER_THREAD = 2

_log = logging.getLogger("gpuaco")


def run_on_cluster(feed: Feed, order: Order, stop: threading.Event, scheduler: Any) -> Iterator[Outcome]:
    with _connected(scheduler) as client:
        batch = _Batch(client, feed, order)
        try:
            while not stop.is_set() and (feed.peek() or batch.sent):
                batch.supply()
                yield from batch.collect()
            if batch.sent:
                batch.end()
                deadline = time.perf_counter() + 1.5 * GRACE_SECONDS
                while batch.sent and time.perf_counter() < deadline:
                    yield from batch.collect()
        finally:
            batch.end()
            for future, _ in batch.sent.values():
                future.release()


@contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    """A client of the caller's stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a cluster needs Dask, from the cluster extra: pip install 'gpuaco[cluster]'"
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous:
            raise InputError("the Dask client must not be an asynchronous one")
        yield scheduler
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"the scheduler must be an address such as tls://HOST:8786, not {scheduler!r}")
    # Made in two steps, since a client that fails to connect must be closed too, or it holds up the exit.
    client = Client.__new__(Client)
    with _hushed():
        try:
            _connect(client, scheduler)
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


def _connect(client: Any, address: str) -> None:
    try:
        client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError) as error:
        cause = "Dask's configuration names no TLS certificates" if "ssl_context" in str(error) else error
        raise BackendError(f"cannot reach the Dask scheduler at {address}: {cause}") from None
    except ValueError as error:
        raise InputError(f"{address!r} is not an address such as tls://HOST:8786: {error}") from None


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask's client logs a traceback for each failure that the batch then reports in words."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class _Batch:
    """The chunks that are out. Dask itself runs a chunk again when its worker dies."""

    def __init__(self, client: Any, feed: Feed, order: Order) -> None:
        self._client, self._feed, self._order = client, feed, order
        self._name = uuid.uuid4().hex
        self.sent: dict[str, tuple[Any, list[Item]]] = {}
        self._finished: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._serial = 0
        self._size = 0
        """Problems in a chunk. The first is empty, and finds out how many a worker holds."""
        self._able: dict[str, int] | None = None
        self._refusals: dict[str, str] = {}
        self._counted = -math.inf
        self._places: set[str] = set()
        self._ended = False

    def supply(self) -> None:
        threads = max(self._census(), 1)
        if not self._size:
            while len(self.sent) < threads:
                self._submit([])
            return
        while len(self.sent) < _CHUNKS_PER_THREAD * threads and self._feed.peek():
            self._feed.fill(self._size * threads)
            size = self._size
            if self._feed.exhausted:  # near the end, no worker takes more than its share
                left = len(self._feed.waiting) + sum(len(items) for _, items in self.sent.values())
                size = min(size, -(-left // threads))
            self._submit(self._chunk(size))

    def collect(self) -> Iterator[Outcome]:
        from distributed import KilledWorker

        try:
            future, items = self.sent.pop(self._finished.get(timeout=_POLL_SECONDS))
        except queue.Empty:
            return
        try:
            reply = pickle.loads(future.result())
        except KilledWorker:
            yield from self._divide(items)
            return
        except Exception as error:
            raise self._explain(error) from error
        self._learn(reply)
        finished = {outcome.number for outcome in reply.outcomes}
        self._feed.put_back([item for item in items if item.number not in finished])
        yield from reply.outcomes

    def end(self) -> None:
        if not self._ended and self._serial and self._client.status == "running":
            self._ended = True
            with suppress(Exception):  # the cluster may be gone, and then so is the work
                self._client.run(outpost.end_batch, self._name, on_error="ignore", callback_timeout=2)

    def _census(self) -> int:
        """The threads of the workers that can do the batch. Workers may come and go."""
        if time.perf_counter() > self._counted + _CENSUS_SECONDS:
            try:
                everyone = self._client.nthreads()
            except Exception as error:
                raise self._explain(error) from error
            if everyone and everyone.keys() <= self._refusals.keys():
                raise BackendError(f"no Dask worker can do the batch: {self._refusals[next(iter(everyone))]}")
            if not everyone and self._able != {}:
                _log.warning("The Dask scheduler has no workers; waiting for one.")
            self._able = {
                address: count for address, count in everyone.items() if address not in self._refusals
            }
            self._counted = time.perf_counter()
        return sum((self._able or {}).values())

    def _chunk(self, size: int) -> list[Item]:
        items: list[Item] = []
        weight = 0
        while weight < _CHUNK_BYTES and (item := self._feed.peek()):
            size = min(size, item.company)
            if len(items) >= size:
                break
            items.append(self._feed.take())
            weight += len(item.payload)
        return items

    def _submit(self, items: list[Item]) -> None:
        self._serial += 1
        key, parcel = f"gpuaco-{self._name}-{self._serial}", pickle.dumps((self._order, items))
        where = (
            {"workers": list(self._able), "allow_other_workers": True}
            if self._refusals and self._able
            else {}
        )
        try:
            with warnings.catch_warnings():
                # Scattered data would be lost with its worker; a task's arguments stay with the scheduler.
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(
                    outpost.solve_chunk, self._name, gpuaco.__version__, parcel, key=key, **where
                )
        except Exception as error:
            raise self._explain(error) from error
        self.sent[key] = future, items
        future.add_done_callback(lambda _: self._finished.put(key))

    def _learn(self, reply: outpost.Reply) -> None:
        if reply.refusal is not None:
            if reply.refusal[0] not in self._refusals:
                _log.warning("The Dask worker at %s cannot take part: %s", *reply.refusal)
                self._refusals.update([reply.refusal])
                self._counted = -math.inf
            return
        done = len(reply.outcomes)
        self._size = max(reply.room, int(done * min(_CHUNK_SECONDS / max(reply.seconds, 1e-6), 4)))
        if reply.place and reply.place not in self._places:
            self._places.add(reply.place)
            _log.info("A Dask worker runs on %s", reply.place)

    def _divide(self, items: list[Item]) -> Iterator[Outcome]:
        """Dask has given up on a chunk. Its problems run again one by one, so that only the cause fails."""
        if len(items) == 1:
            yield Outcome(items[0].number, BackendError("every Dask worker that took this problem died"))
            return
        for item in items:
            item.company = 1
        self._feed.put_back(items)

    def _explain(self, error: Exception) -> BackendError:
        if isinstance(error, ImportError) or isinstance(error.__cause__, ImportError):
            return BackendError(f"the Dask scheduler and its workers each need gpuaco installed: {error}")
        if self._client.status != "running" or "scheduler-connection-lost" in str(error):
            return BackendError("the connection to the Dask scheduler was lost")
        return BackendError(f"the Dask cluster failed: {type(error).__name__}: {error}")
