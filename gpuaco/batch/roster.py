"""The inputs of a batch command and what became of each, in a temporary database rather than in memory."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator

_TABLES = """
    PRAGMA cache_size = -512;
    PRAGMA journal_mode = OFF;
    CREATE TABLE inputs (argument INTEGER, path BLOB, real BLOB UNIQUE, PRIMARY KEY (argument, path));
    CREATE TABLE names (folded BLOB PRIMARY KEY, name BLOB, taken INTEGER) WITHOUT ROWID;
    CREATE TABLE rows (number INTEGER PRIMARY KEY, line BLOB);
"""


class Roster:
    """Paths are kept as bytes, since a file's name need not be valid text."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.executescript(_TABLES)

    def add(self, argument: int, path: str, real: str) -> bool:
        """False if the file is there already, under any name."""
        values = (argument, os.fsencode(path), os.fsencode(real))
        return bool(self._database.execute("INSERT OR IGNORE INTO inputs VALUES (?, ?, ?)", values).rowcount)

    def inputs(self) -> Iterator[tuple[str, str]]:
        """(path, real path), by argument and then alphabetically."""
        for path, real in self._database.execute("SELECT path, real FROM inputs ORDER BY argument, path"):
            yield os.fsdecode(path), os.fsdecode(real)

    def see(self, name: str) -> None:
        """A file in the results folder. Some file systems ignore case, so no other spelling of it is free."""
        self._database.execute("INSERT OR IGNORE INTO names VALUES (?, ?, 0)", _spellings(name))

    def claim(self, name: str) -> bool:
        """Takes a name in the results folder, if it is free."""
        statement = """INSERT INTO names VALUES (?, ?, 1)
            ON CONFLICT (folded) DO UPDATE SET taken = 1 WHERE NOT taken AND name = excluded.name"""
        return bool(self._database.execute(statement, _spellings(name)).rowcount)

    def note(self, number: int, line: bytes) -> None:
        """An input's line of the summary."""
        self._database.execute("INSERT INTO rows VALUES (?, ?)", (number, line))

    def rows(self) -> Iterator[bytes]:
        for (line,) in self._database.execute("SELECT line FROM rows ORDER BY number"):
            yield line

    def close(self) -> None:
        self._database.close()


def _spellings(name: str) -> tuple[bytes, bytes]:
    return os.fsencode(name.casefold()), os.fsencode(name)
