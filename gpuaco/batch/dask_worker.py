"""The part of a cluster batch that runs in a Dask worker.

Each Dask thread passes a chunk of jobs to a `Pool` of one worker process. So no search holds up Dask's
heartbeat, the threads do not share a GIL, and a crash or a sticky CUDA error does not harm the Dask worker.
"""

from __future__ import annotations

import functools
import pickle
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gpuaco.batch.gpus import find_gpus
from gpuaco.batch.jobs import BatchOptions, JobQueue, Result
from gpuaco.batch.pool import Pool, WorkerSlot
from gpuaco.model.errors import BackendError
from gpuaco.version import __version__

_CHUNK_DEADLINE_SECONDS = 2.0
"""Jobs of a chunk that have not begun by then go back to the batch, for other Dask workers to take."""
_REFUSAL_SECONDS = 0.2
"""A Dask worker that refused at once would look idle, and draw the chunks that others could do."""


class Reply(NamedTuple):
    """The answer to a chunk. Any of its jobs without a result are still to do."""

    results: list[Result]
    capacity: int = 1
    seconds: float = 0.0
    hardware: str = ""
    refusal: tuple[str, str] | None = None
    """The address of a Dask worker that cannot do this batch, and why."""


class _IdlePool(NamedTuple):
    batch: str
    gpu: int | None
    pool: Pool


_changed = threading.Condition()  # guards `_idle`, `_busy_gpus` and `_stop_event`
_idle: list[_IdlePool] = []
_busy_gpus: set[int] = set()
_find_gpus = functools.cache(find_gpus)


@functools.lru_cache(256)
def _stop_event(batch: str) -> threading.Event:
    return threading.Event()


def solve_chunk(batch: str, version: str, chunk: bytes) -> bytes:
    """Take a pickled (options, jobs), and return a pickled `Reply`. As bytes, Dask does not inspect them."""
    from distributed import get_worker

    results: list[Result] = []
    with _changed:
        stop = _stop_event(batch)
    if stop.is_set():
        return pickle.dumps(Reply(results))
    try:
        if version != __version__:
            raise BackendError(f"it has gpuaco {__version__}, and the batch has {version}")
        options, jobs = pickle.loads(chunk)
        with _borrow_pool(batch, options, stop) as (pool, hardware):
            capacity, started = pool.capacity(), time.perf_counter()
            results.extend(pool.run(JobQueue(jobs), stop, _CHUNK_DEADLINE_SECONDS))
            return pickle.dumps(Reply(results, capacity, time.perf_counter() - started, hardware))
    except BackendError as error:
        time.sleep(_REFUSAL_SECONDS)
        return pickle.dumps(Reply(results, refusal=(get_worker().address, str(error))))


def end_batch(batch: str) -> None:
    """Interrupt the batch's running chunks, which Dask cannot cancel, and end its idle worker processes."""
    with _changed:
        _stop_event(batch).set()
        for entry in [entry for entry in _idle if entry.batch == batch]:
            _idle.remove(entry)
            entry.pool.close()


@contextmanager
def _borrow_pool(batch: str, options: BatchOptions, stop: threading.Event) -> Iterator[tuple[Pool, str]]:
    """A pool on a free GPU or on the CPU, and a description of that hardware. It is kept between chunks.

    With more Dask threads than GPUs, the rest wait here. Another batch's idle pool makes way for a new one.
    """
    gpus, reason = _find_gpus(options.settings.backend)
    with _changed:
        _changed.wait_for(lambda: not gpus or set(gpus) - _busy_gpus)
        gpu = min(set(gpus) - _busy_gpus, default=None)
        kept = max((e for e in _idle if e.gpu == gpu), key=lambda e: e.batch == batch, default=None)
        if kept:
            _idle.remove(kept)
            if kept.batch != batch:
                kept.pool.close()
        pool = kept.pool if kept and kept.batch == batch else Pool([WorkerSlot(gpu, 1, reason)], options)
        if gpu is not None:
            _busy_gpus.add(gpu)
    reusable = False
    try:
        yield pool, f"{'the CPU' if gpu is None else 'a GPU'}: {reason}"
        reusable = True
    finally:
        with _changed:
            if reusable and not stop.is_set():
                _idle.append(_IdlePool(batch, gpu, pool))
            else:
                pool.close()
            _busy_gpus.difference_update([gpu])
            _changed.notify_all()
