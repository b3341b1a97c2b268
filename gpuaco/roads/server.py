"""A routing server as the rest of gpuaco uses it: matrices between places, and the streets of a route."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gpuaco.model.errors import InputError
from gpuaco.model.values import positive
from gpuaco.roads import services
from gpuaco.roads.client import Client, Point, Refusal
from gpuaco.roads.matrices import Matrices
from gpuaco.roads.services import Floats
from gpuaco.roads.store import Store

TIMEOUT = 30.0
MAX_SNAP = 500.0
MOST_PLACES = 10_000
"""Their two matrices take 1.6 GB."""
ROUTE_POINTS = 100
"""Stops in one request for a route. OSRM's default limit is 500."""


class Table(NamedTuple):
    seconds: Floats
    metres: Floats
    note: str
    """Where the figures came from, for the summary."""


@dataclass(frozen=True)
class Server:
    """One graph, and so one vehicle profile. It holds no connection, so it can be pickled with a problem."""

    client: Client
    max_snap: float = MAX_SNAP
    refresh: bool = False
    in_km: bool = True

    @classmethod
    def checked(cls, url: Any, timeout: Any, max_snap: Any, refresh: Any) -> Server:
        seconds = TIMEOUT if timeout is None else min(positive(timeout, "osrm_timeout"), 86400.0)
        metres = MAX_SNAP if max_snap is None else positive(max_snap, "max_snap")
        return cls(Client(url, seconds), metres, bool(refresh))

    def table(self, places: Floats, name: Callable[[int], str]) -> Table:
        """The matrices between (lon, lat) places, of which the first is a depot. `name` words a place."""
        every = _points(places)
        first: dict[Point, int] = {}
        for place, point in enumerate(every):
            first.setdefault(point, place)
        points = list(first)
        if len(points) > MOST_PLACES:
            raise InputError(
                f"road times are for {MOST_PLACES:,} places at most, not {len(points):,}; split them"
            )
        if self.refresh:
            self.forget()
        with closing(self._store()) as store:
            store.forget_old()
            found = Matrices(self.client, store, points, self.max_snap, lambda k: name(first[points[k]]))
            found.complete()
        position = {point: at for at, point in enumerate(points)}
        order = np.ix_(*[[position[point] for point in every]] * 2)
        for matrix in (found.seconds, found.metres):
            np.fill_diagonal(matrix, 0.0)
        return Table(found.seconds[order], found.metres[order], self._note(found))

    def lines(self, points: Floats) -> list[Floats]:
        """For each leg of a route through these (lon, lat) points, the points along its streets."""
        stops = _points(points)
        legs = list(pairwise(stops))
        with closing(self._store()) as store:
            lines = {leg: line for leg in legs if (line := store.line(*leg)) is not None}
            size = ROUTE_POINTS
            while (start := next((k for k, leg in enumerate(legs) if leg not in lines), None)) is not None:
                end = max(k for k in range(start, min(start + size - 2, len(legs))) if legs[k] not in lines)
                # The depot goes first, so that the stops snap as they did in the table.
                lead = stops[:1] if start else []
                try:
                    answered = services.route(self.client, lead + stops[start : end + 2])[len(lead) :]
                except Refusal as refusal:
                    if refusal.code != "TooBig" or size <= 3:
                        raise self.client.failure(
                            f"cannot draw a route ({refusal}); if its map has changed, give --osrm-refresh"
                        ) from None
                    size = max(size // 2, 3)
                    continue
                new = dict(zip(legs[start : end + 1], answered, strict=True))
                store.add_lines(new)
                lines |= new
        return [lines[leg] for leg in legs]

    def forget(self) -> None:
        """Drop all of this server's answers that are kept on disk."""
        with closing(self._store()) as store:
            store.forget()

    def _store(self) -> Store:
        # A query may choose the profile, so it is part of the server's name. A login is not.
        return Store("".join((self.client.address, *self.client.url.partition("?")[1:])))

    def _note(self, found: Matrices) -> str:
        total = found.seconds.size
        note = f"Roads: {self.client.address}, {found.fetched:,} of {total:,} legs fetched"
        if found.fetched == total:
            return note
        day = time.strftime("%Y-%m-%d", time.localtime(min(found.kept_since, time.time())))
        return f"{note}, the rest kept since {day} (--osrm-refresh asks again)"


def _points(places: Floats) -> list[Point]:
    return [(lon / 1e6, lat / 1e6) for lon, lat in np.rint(places * 1e6).astype(np.int64).tolist()]
