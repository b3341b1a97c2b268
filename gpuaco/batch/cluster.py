"""Runs a batch on a Dask cluster. Jobs, in chunks, and their results travel in messages, not by disk."""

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

from gpuaco.batch import dask_worker
from gpuaco.batch.jobs import BatchOptions, Job, JobQueue, Result
from gpuaco.batch.pool import GRACE_SECONDS, POLL_SECONDS
from gpuaco.model.errors import BackendError, InputError
from gpuaco.version import __version__

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1.0
_CHUNK_SECONDS = 0.5
"""Long enough that Dask's cost for a task is small, and short enough that results are written soon."""
_CHUNK_BYTES = 16 << 20
_CHUNKS_PER_THREAD = 2

_log = logging.getLogger("gpuaco")


def run_on_cluster(
    jobs: JobQueue, options: BatchOptions, stop: threading.Event, scheduler: Any
) -> Iterator[Result]:
    with _connected(scheduler) as client:
        batch = _ClusterBatch(client, jobs, options)
        try:
            while not stop.is_set() and (jobs.remaining() or batch.sent):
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
    """A Dask client for an address, closed afterwards; or the caller's own client, which stays open."""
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
    with _quiet_client_log():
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
def _quiet_client_log() -> Iterator[None]:
    """Silence Dask's client, which logs a traceback for each failure that the batch reports in words."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class _ClusterBatch:
    """Submits chunks and collects their results. Dask itself runs a chunk again when its worker dies."""

    def __init__(self, client: Any, jobs: JobQueue, options: BatchOptions) -> None:
        self._client, self._jobs, self._options = client, jobs, options
        self._name = uuid.uuid4().hex
        self.sent: dict[str, tuple[Any, list[Job]]] = {}
        self._finished: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._submitted = 0
        self._chunk_size = 0
        """Jobs in a chunk. It is 0 at first: empty chunks find out how many jobs a worker holds."""
        self._usable: dict[str, int] | None = None
        self._refusals: dict[str, str] = {}
        self._counted = -math.inf
        self._logged_hardware: set[str] = set()
        self._ended = False

    def supply(self) -> None:
        """Submit chunks until each Dask thread has enough."""
        threads = max(self._usable_threads(), 1)
        while not self._chunk_size and len(self.sent) < threads:
            self._submit([])
        while self._chunk_size and len(self.sent) < _CHUNKS_PER_THREAD * threads and self._jobs.remaining():
            running = sum(len(jobs) for _, jobs in self.sent.values())
            size = self._jobs.fair_share(self._chunk_size, threads, running)
            self._submit(self._jobs.take(size, most_bytes=_CHUNK_BYTES))

    def collect(self) -> Iterator[Result]:
        """Wait briefly for a chunk to finish, and yield its results."""
        from distributed import KilledWorker

        try:
            future, jobs = self.sent.pop(self._finished.get(timeout=POLL_SECONDS))
        except queue.Empty:
            return
        try:
            reply = pickle.loads(future.result())
        except KilledWorker:
            yield from self._retry_singly(jobs)
            return
        except Exception as error:
            raise self._explain(error) from error
        self._adjust(reply)
        finished = {result.number for result in reply.results}
        self._jobs.put_back([job for job in jobs if job.number not in finished])
        yield from reply.results

    def end(self) -> None:
        """Tell every Dask worker to interrupt this batch and end its processes."""
        if not self._ended and self._submitted and self._client.status == "running":
            self._ended = True
            with suppress(Exception):  # the cluster may be gone, and then so is the work
                self._client.run(dask_worker.end_batch, self._name, on_error="ignore", callback_timeout=2)

    def _usable_threads(self) -> int:
        """Count the threads of the Dask workers that can do the batch. Workers may come and go."""
        if time.perf_counter() > self._counted + _RECOUNT_SECONDS:
            try:
                workers = self._client.nthreads()
            except Exception as error:
                raise self._explain(error) from error
            if workers and workers.keys() <= self._refusals.keys():
                raise BackendError(f"no Dask worker can do the batch: {self._refusals[next(iter(workers))]}")
            if not workers and self._usable != {}:
                _log.warning("The Dask scheduler has no workers; waiting for one.")
            self._usable = {
                address: count for address, count in workers.items() if address not in self._refusals
            }
            self._counted = time.perf_counter()
        return sum((self._usable or {}).values())

    def _submit(self, jobs: list[Job]) -> None:
        self._submitted += 1
        key, chunk = f"gpuaco-{self._name}-{self._submitted}", pickle.dumps((self._options, jobs))
        where = (
            {"workers": list(self._usable), "allow_other_workers": True}
            if self._refusals and self._usable
            else {}
        )
        try:
            with warnings.catch_warnings():
                # Scattered data would be lost with its worker; a task's arguments stay with the scheduler.
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(
                    dask_worker.solve_chunk, self._name, __version__, chunk, key=key, **where
                )
        except Exception as error:
            raise self._explain(error) from error
        self.sent[key] = future, jobs
        future.add_done_callback(lambda _: self._finished.put(key))

    def _adjust(self, reply: dask_worker.Reply) -> None:
        """Note a refusal, or else size the next chunks by how long this one took."""
        if reply.refusal is not None:
            if reply.refusal[0] not in self._refusals:
                _log.warning("The Dask worker at %s cannot take part: %s", *reply.refusal)
                self._refusals.update([reply.refusal])
                self._counted = -math.inf
            return
        done = len(reply.results)
        self._chunk_size = max(reply.capacity, int(done * min(_CHUNK_SECONDS / max(reply.seconds, 1e-6), 4)))
        if reply.hardware and reply.hardware not in self._logged_hardware:
            self._logged_hardware.add(reply.hardware)
            _log.info("A Dask worker runs on %s", reply.hardware)

    def _retry_singly(self, jobs: list[Job]) -> Iterator[Result]:
        """Retry one by one the jobs of a chunk that Dask gave up on, so that only the cause fails."""
        if len(jobs) == 1:
            yield Result(jobs[0].number, BackendError("every Dask worker that took this problem died"))
            return
        for job in jobs:
            job.group_size = 1
        self._jobs.put_back(jobs)

    def _explain(self, error: Exception) -> BackendError:
        if isinstance(error, ImportError) or isinstance(error.__cause__, ImportError):
            return BackendError(f"the Dask scheduler and its workers each need gpuaco installed: {error}")
        if self._client.status != "running" or "scheduler-connection-lost" in str(error):
            return BackendError("the connection to the Dask scheduler was lost")
        return BackendError(f"the Dask cluster failed: {type(error).__name__}: {error}")
