"""The manifest of a batch command: its inputs, the names in its results folder, and its summary's rows."""

from __future__ import annotations

import csv
import io
import os
import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from gpuaco.batch.jobs import Totals
from gpuaco.report.stop_list import as_text

_COLUMNS = ("input", "output", *Totals._fields, "error", "warning")
_TABLES = """
    PRAGMA cache_size = -512;
    PRAGMA journal_mode = OFF;
    CREATE TABLE inputs (argument INTEGER, path BLOB, real BLOB UNIQUE, PRIMARY KEY (argument, path));
    CREATE TABLE names (folded BLOB PRIMARY KEY, name BLOB, taken INTEGER) WITHOUT ROWID;
    CREATE TABLE rows (number INTEGER PRIMARY KEY, line BLOB);
"""


class Row(NamedTuple):
    """What became of one input. A failure has an `error` and no `totals`."""

    input: str
    output: str = ""
    totals: Totals | None = None
    error: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        return self.totals.status if self.totals else "failed"


class Manifest:
    """A temporary database, so that memory does not grow with the batch.

    Paths are stored as bytes, since a file's name need not be valid text.
    """

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.executescript(_TABLES)

    def add_input(self, argument: int, path: str, real: str) -> bool:
        """Add a file that the command's `argument` names. False if it is there already, by any path."""
        values = (argument, os.fsencode(path), os.fsencode(real))
        return bool(self._database.execute("INSERT OR IGNORE INTO inputs VALUES (?, ?, ?)", values).rowcount)

    def inputs(self) -> Iterator[tuple[str, str]]:
        """(path, real path), by argument and then alphabetically."""
        for path, real in self._database.execute("SELECT path, real FROM inputs ORDER BY argument, path"):
            yield os.fsdecode(path), os.fsdecode(real)

    def add_existing_name(self, name: str) -> None:
        """Note a file in the results folder. Its name in any other case can then not be claimed."""
        self._database.execute("INSERT OR IGNORE INTO names VALUES (?, ?, 0)", _spellings(name))

    def claim_name(self, name: str) -> bool:
        """Take a name in the results folder. False if it is taken; some file systems ignore case."""
        statement = """INSERT INTO names VALUES (?, ?, 1)
            ON CONFLICT (folded) DO UPDATE SET taken = 1 WHERE NOT taken AND name = excluded.name"""
        return bool(self._database.execute(statement, _spellings(name)).rowcount)

    def add_row(self, number: int, row: Row) -> None:
        totals = row.totals or (row.status, *[""] * (len(Totals._fields) - 1))
        line = _csv_line([row.input, row.output, *totals, row.error, "; ".join(row.warnings)])
        self._database.execute("INSERT INTO rows VALUES (?, ?)", (number, line))

    def summary(self) -> Iterator[bytes]:
        """The lines of summary.csv, in input order."""
        yield _csv_line(_COLUMNS)
        for (line,) in self._database.execute("SELECT line FROM rows ORDER BY number"):
            yield line

    def close(self) -> None:
        self._database.close()


def _spellings(name: str) -> tuple[bytes, bytes]:
    return os.fsencode(name.casefold()), os.fsencode(name)


def _csv_line(cells: Sequence[Any]) -> bytes:
    line = io.StringIO()
    csv.writer(line).writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])
    return line.getvalue().encode("utf-8", "backslashreplace")
