"""One server's answers, kept on disk in SQLite, which several processes can share."""

from __future__ import annotations

import hashlib
import logging
import sqlite3
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.cache import writable_folder
from gpuaco.roads.client import Point
from gpuaco.roads.services import Floats, Tile

KEPT_DAYS = 90
"""Maps change, and a store that only grew would fill the disk."""
_SCHEMA = """
    CREATE TABLE IF NOT EXISTS snaps (point INTEGER PRIMARY KEY, metres REAL, fetched REAL);
    CREATE TABLE IF NOT EXISTS legs (source INTEGER, fetched REAL, targets BLOB, seconds BLOB, metres BLOB);
    CREATE INDEX IF NOT EXISTS legs_by_source ON legs (source);
    CREATE INDEX IF NOT EXISTS legs_by_age ON legs (fetched);
    CREATE TABLE IF NOT EXISTS lines (
        source INTEGER, target INTEGER, fetched REAL, line BLOB, PRIMARY KEY (source, target)
    );
"""
_TABLES = ("snaps", "legs", "lines")


def folder() -> Path | None:
    cache = writable_folder("road times")
    return cache / "roads" if cache else None


def file_name(url: str) -> str:
    return f"{hashlib.sha256(url.encode()).hexdigest()[:24]}.v1.sqlite"


def keys(points: Sequence[Point]) -> NDArray[np.int64]:
    """Each point as one integer, to OSRM's own precision of a millionth of a degree."""
    lon, lat = np.rint((np.array(points).reshape(-1, 2) + np.array([180, 90])) * 1e6).astype(np.int64).T
    return lon << 32 | lat


class Store:
    """A store that cannot be used draws one warning, and then holds nothing: it only saves requests."""

    def __init__(self, url: str) -> None:
        self._database: sqlite3.Connection | None = None
        if (kept := folder()) is None:
            return
        self.path = kept / file_name(url)
        try:
            kept.mkdir(mode=0o700, parents=True, exist_ok=True)  # it tells where customers live
            self._database = sqlite3.connect(self.path, timeout=60)
            self._database.executescript(_SCHEMA)
        except (OSError, sqlite3.Error) as error:
            self._give_up(error)

    def close(self) -> None:
        if self._database is not None:
            self._database.close()
            self._database = None

    def forget(self, before: float = float("inf")) -> None:
        """Drop the answers fetched before this time, or all of them."""
        self._write(*((f"DELETE FROM {table} WHERE fetched < ?", [(before,)]) for table in _TABLES))

    def forget_old(self) -> None:
        self.forget(time.time() - KEPT_DAYS * 86400)

    def fill(self, points: Sequence[Point], seconds: Floats, metres: Floats, snaps: Floats) -> float:
        """Put what is known into the arrays. Returns when the oldest of it was fetched, or inf."""
        wanted, oldest = keys(points), float("inf")
        order = np.argsort(wanted)
        rising = wanted[order]
        for row, key in enumerate(wanted.tolist()):
            snap = self._read("SELECT metres FROM snaps WHERE point = ?", key)
            if not snap:
                continue
            snaps[row] = snap[0][0]
            query = "SELECT fetched, targets, seconds, metres FROM legs WHERE source = ?"
            for fetched, *blobs in self._read(query, key):
                if len(set(map(len, blobs))) != 1 or len(blobs[0]) % 8:
                    continue
                targets = np.frombuffer(blobs[0], "<i8")
                at = rising.searchsorted(targets).clip(max=len(rising) - 1)
                found = rising[at] == targets
                for matrix, blob in zip((seconds, metres), blobs[1:], strict=True):
                    matrix[row, order[at[found]]] = np.frombuffer(blob, "<f8")[found]
                oldest = min(oldest, fetched) if found.any() else oldest
        return oldest

    def add_tile(self, sources: Sequence[Point], targets: Sequence[Point], tile: Tile) -> None:
        now, ends = time.time(), keys(targets).astype("<i8").tobytes()
        rows = zip(keys(sources).tolist(), tile.seconds.astype("<f8"), tile.metres.astype("<f8"), strict=True)
        snaps = zip(keys(list(tile.snaps)).tolist(), tile.snaps.values(), strict=True)
        self._write(
            (
                "INSERT INTO legs VALUES (?, ?, ?, ?, ?)",
                [(k, now, ends, s.tobytes(), m.tobytes()) for k, s, m in rows],
            ),
            ("INSERT OR REPLACE INTO snaps VALUES (?, ?, ?)", [(key, snap, now) for key, snap in snaps]),
        )

    def line(self, source: Point, target: Point) -> Floats | None:
        found = self._read(
            "SELECT line FROM lines WHERE source = ? AND target = ?", *keys([source, target]).tolist()
        )
        whole = found and found[0][0] and len(found[0][0]) % 16 == 0
        return np.frombuffer(found[0][0], "<f8").reshape(-1, 2) if whole else None

    def add_lines(self, lines: dict[tuple[Point, Point], Floats]) -> None:
        now = time.time()
        rows = [(*keys(leg).tolist(), now, line.astype("<f8").tobytes()) for leg, line in lines.items()]
        self._write(("INSERT OR REPLACE INTO lines VALUES (?, ?, ?, ?)", rows))

    def _read(self, query: str, *values: int) -> list[Any]:
        try:
            return [] if self._database is None else self._database.execute(query, values).fetchall()
        except sqlite3.Error as error:
            self._give_up(error)
            return []

    def _write(self, *statements: tuple[str, Iterable[Sequence[Any]]]) -> None:
        """Run the statements as one transaction."""
        if self._database is None:
            return
        try:
            with self._database:
                for statement, rows in statements:
                    self._database.executemany(statement, rows)
        except sqlite3.Error as error:
            self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        self.close()
        advice = "set GPUACO_CACHE to a writable folder"
        if getattr(error, "sqlite_errorname", "") in ("SQLITE_NOTADB", "SQLITE_CORRUPT"):
            with suppress(OSError):
                self.path.unlink()
                advice = "the damaged file was removed"
        logging.getLogger("gpuaco").warning("Cannot keep road times in %s (%s); %s", self.path, error, advice)
