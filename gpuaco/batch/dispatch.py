"""Sends a batch to this machine's workers, or to a cluster's."""

from __future__ import annotations

import logging
import threading
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any

from gpuaco.batch.feed import Feed
from gpuaco.batch.pool import Pool
from gpuaco.batch.stations import gpus, stations
from gpuaco.batch.work import Item, Order, Outcome
from gpuaco.report.text import count


def dispatch(
    items: Iterable[Item], order: Order, stop: threading.Event, scheduler: Any = None
) -> Generator[Outcome, None, None]:
    """Outcomes in the order that they finish. `scheduler` is Dask's address, or a client."""
    feed = Feed(items)
    if scheduler is not None:
        from gpuaco.batch.cluster import run_on_cluster

        yield from run_on_cluster(feed, order, stop, scheduler)
        return
    threads = order.settings.threads
    cards, reason = gpus(order.settings.backend)
    feed.fill(threads)
    if not feed.waiting:
        return
    places = stations(cards, reason, threads, len(feed.waiting) if feed.exhausted else threads)
    where = count(len(cards), "GPU") if cards else f"the CPU, with {count(len(places), 'worker')}"
    logging.getLogger("gpuaco").info("Running on %s: %s", where, reason)
    with closing(Pool(places, order)) as pool:
        yield from pool.run(feed, stop)
