"""The times and distances between places: from the store where it has them, and else from the server."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Sequence

import numpy as np

from gpuaco.model.doubts import doubt
from gpuaco.model.errors import BackendError, InputError
from gpuaco.roads import services, tiling
from gpuaco.roads.client import Client, Point, Refusal
from gpuaco.roads.services import Tile, Unplaced
from gpuaco.roads.store import Store

SIDE = 100
"""OSRM's default limit on a table. It also keeps a request's address within what proxies allow."""
PROGRESS_SECONDS = 2.0
MOST_NAMED = 5

LOG = logging.getLogger("gpuaco")


class Matrices:
    """Seconds and metres between distinct points, with NaN until an entry is known. The first is a depot."""

    def __init__(
        self,
        client: Client,
        store: Store,
        points: Sequence[Point],
        max_snap: float,
        name: Callable[[int], str],
    ) -> None:
        """`name` words the place at a point's position, for messages."""
        self.client, self.store, self.points, self.max_snap, self.name = client, store, points, max_snap, name
        self.seconds, self.metres = (np.full((len(points), len(points)), np.nan) for _ in range(2))
        self.snaps = np.full(len(points), np.nan)
        self.fetched = 0
        """How many entries came from the server."""
        self.kept_since = store.fill(points, self.seconds, self.metres, self.snaps)
        """When the oldest entry from the store was fetched."""
        self.seconds[:, np.isnan(self.snaps)] = np.nan

    def complete(self) -> None:
        try:
            if np.isnan(self.seconds).any():
                self._forget_if_the_map_changed()
            self._check_snaps()
            side = SIDE
            while not self._fetch(side):
                side //= 2
        except Unplaced as unplaced:
            place = self.name(self.points.index(unplaced.point))
            raise InputError(f"{place} is near no road of the server's map; check its coordinates") from None
        except Refusal as refusal:
            raise self.client.failure(f"refused a table ({refusal}); it must be OSRM 5.21 or later") from None

    def _table(self, rows: Sequence[int], columns: Sequence[int]) -> tuple[list[Point], list[Point], Tile]:
        sources, targets = [self.points[k] for k in rows], [self.points[k] for k in columns]
        return sources, targets, services.table(self.client, sources, targets, self.points[0])

    def _forget_if_the_map_changed(self) -> None:
        """Ask again for a few kept entries, so that answers from two maps or profiles are never mixed."""
        known = self.seconds > 0
        if not known.any():
            return
        row = int(known.any(axis=1).argmax())
        columns = np.flatnonzero(known[row])[-3:].tolist()
        if not np.allclose(self._table([row], columns)[2].seconds[0], self.seconds[row, columns], atol=0.5):
            doubt(
                f"the map or profile at {self.client.address} has changed, "
                "so all road times were fetched anew"
            )
            self.store.forget()
            self.seconds[:], self.snaps[:], self.kept_since = np.nan, np.nan, float("inf")

    def _fetch(self, side: int) -> bool:
        """Fetch what is missing. Returns False if tiles of this side are more than the server allows."""
        blocks = tiling.tiles(np.isnan(self.seconds), side)
        reported = time.monotonic()
        for done, (rows, columns) in enumerate(blocks):
            if time.monotonic() - reported > PROGRESS_SECONDS or (done == 1 and len(blocks) > 4):
                LOG.info("Road times from %s: %d of %d tiles", self.client.address, done, len(blocks))
                reported = time.monotonic()
            try:
                sources, targets, tile = self._table(rows.tolist(), columns.tolist())
            except Refusal as refusal:
                if refusal.code != "TooBig" or side == 1:
                    raise
                return False
            block = np.ix_(rows, columns)
            self.fetched += int(np.isnan(self.seconds[block]).sum())
            self.seconds[block], self.metres[block] = tile.seconds, tile.metres
            self.snaps[rows] = [tile.snaps[point] for point in sources]
            self.snaps[columns] = [tile.snaps[point] for point in targets]
            if max(tile.snaps.values()) <= self.max_snap:  # the cure may be another map at this address
                self.store.add_tile(sources, targets, tile)
            self._check_snaps()
        return True

    def _check_snaps(self) -> None:
        """Refuse points far from any road, once all have been seen, so that one message names them all."""
        far = np.flatnonzero(self.snaps > self.max_snap).tolist()
        if not far or np.isnan(self.snaps).any():
            return
        first = far[0]
        lon, lat = self.points[first]
        away = _length(self.snaps[first])
        cause = f"{self.name(first)}, at {lat:.8g},{lon:.8g}, is {away} from the nearest road"
        if far[1:]:
            named = ", ".join(self.name(point) for point in far[1:MOST_NAMED])
            more = f" and {len(far) - MOST_NAMED:,} more" if far[MOST_NAMED:] else ""
            cause += f" (also over {_length(self.max_snap)}: {named}{more})"
        if abs(lon) <= 90 and self._is_near_a_road((lat, lon)):
            raise InputError(f"{cause}; lat and lon are swapped: {lon:.8g},{lat:.8g} is on the map")
        raise InputError(
            f"{cause}; check the coordinates and that the server's map covers them, or raise --max-snap"
        )

    def _is_near_a_road(self, point: Point) -> bool:
        try:
            return services.table(self.client, [point], [point], point).snaps[point] <= self.max_snap
        except (Refusal, Unplaced, BackendError):
            return False


def _length(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
