"""A matrix of distances or durations in a file or a sheet of its own."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats import jsontext, limits, numbers
from gpuaco.formats.context import Context
from gpuaco.formats.files import blame, content, is_zip, name_of
from gpuaco.formats.spaced import is_number
from gpuaco.formats.table import delimited, times, workbook
from gpuaco.formats.table.cells import label
from gpuaco.formats.table.grid import Row, Sheet, Unusable
from gpuaco.formats.table.headings import key
from gpuaco.formats.text import decode, quoted
from gpuaco.model import frames, labelled
from gpuaco.model.errors import InputError
from gpuaco.model.matrices import read_matrix

Array = NDArray[np.float64]

_NO_ROAD = {"inf", "infinity", "∞", "null", "none"}
_EMPTY = {"", "-", "n/a", "na", "x"}
_ORIGIN = re.compile(r"(from|origin|source|起点)(id)?")
_DESTINATION = re.compile(r"(to|destination|dest|target|终点)(id)?")


@dataclass(frozen=True)
class Matrix:
    name: str
    values: Array
    labels: list[str] | None

    def arranged(self, ids: Sequence[str], positions: Sequence[int]) -> Array:
        """Rows and columns for `ids`: by label, or else by the places' `positions` in their file."""
        if self.labels is None:
            if len(self.values) != len(ids):
                raise InputError(
                    f"{self.name}: the matrix has {len(self.values)} rows, but there are {len(ids)} places, "
                    "depots included; give a row for each, or label the rows with ids"
                )
        else:
            where = {name: at for at, name in enumerate(self.labels)}
            if missing := [name for name in ids if name not in where]:
                if self.labels not in ([str(n + first) for n in range(len(ids))] for first in (0, 1)) or any(
                    name in where for name in ids
                ):
                    raise InputError(
                        f"{self.name}: the matrix has no row and column for {quoted(missing[0])}; "
                        "add them, or correct the label"
                    )
            elif len(set(ids)) < len(ids):
                raise InputError(
                    f"{self.name}: a depot and a customer share an id, so labels are ambiguous; rename one"
                )
            else:
                positions = [where[name] for name in ids]
        return self.values[np.ix_(positions, positions)]


def from_file(source: Any, what: str, context: Context) -> Matrix:
    name = name_of(source, f"the {what}")
    with blame(name):
        if frames.is_frame(source) or isinstance(source, np.ndarray):
            return _from_array(source, what, name)
        data = content(source)
        if is_zip(data):
            sheets = workbook.sheets(data, context)
            named = [sheet for sheet in sheets if what.removesuffix("s") in key(sheet.name)] or sheets
            if len(named) != 1:
                raise InputError(f"expected one sheet, or one named {what}, but there are {len(sheets)}")
            return from_sheet(named[0], name, context)
        text = decode(data, context)
        if jsontext.looks_like(text):
            return from_sheet(_json_sheet(jsontext.parse(text), what), name, context)
        return from_sheet(delimited.sheet(text, _delimiter(text)), name, context)


def _from_array(source: Any, what: str, name: str) -> Matrix:
    labels = None
    if frames.is_frame(source):
        _, rows, columns = labelled.split(source)
        labels = rows or columns
        source = labelled.by_ids(source, what, labels or ())
    if source.ndim != 2:
        raise InputError(f"the matrix must have rows and columns, but its shape is {source.shape}")
    return Matrix(name, read_matrix(source, what, len(source)), labels)


def _json_sheet(document: Any, what: str) -> Sheet:
    rows = document.get(what) if isinstance(document, dict) else document
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f'expected a list of rows, or an object with one under "{what}"')
    return Sheet([Row(number, [str(cell) for cell in row]) for number, row in enumerate(rows, 1)], what)


def _delimiter(text: str) -> str:
    """The delimiter in the last line, which is neither a title nor a header. Decimal commas do not count."""
    possible = delimited.candidates(text)
    last = text[-(1 << 16) :].strip().rpartition("\n")[2]
    if (
        "," in last
        and " " in last
        and re.fullmatch(r"[^,]*+(,\d++ ++[^,]++)*+(,\d+)?", last)
        and last.count(",") > 1
    ):
        possible = [delimiter for delimiter in possible if delimiter != ","]
    return next((d for d in (";", "\t", "|", ",", " ") if d in possible and d in last), possible[-1])


def from_sheet(sheet: Sheet, name: str, context: Context) -> Matrix:
    rows = iter(sheet.rows)
    head = list(islice(rows, 20))
    widest = max((_filled(row) for row in head), default=0)
    while head[1:] and _filled(head[0]) < widest - 1 and not any(map(_is_figure, head[0].cells)):
        head.pop(0)
    while len(head) > 2 and _filled(head[0]) == 1 and not any(map(_is_figure, head[0].cells)):
        head.pop(0)
    if not head:
        raise InputError("the matrix is empty; it needs a row of numbers for each place")
    proven = numbers.marks(cell for row in head[1:] for cell in row.cells[1:200])
    commas = any(type(cell) is str and "," in cell for row in head[1:] for cell in row.cells[1:200])
    unproven = None if proven or commas else "."
    reader = _Reader(sheet, context.decimal or (proven.pop() if len(proven) == 1 else unproven))
    top = [key(cell) for cell in head[0].cells]
    if len(top) == 3 and _ORIGIN.fullmatch(top[0]) and _DESTINATION.fullmatch(top[1]):
        values, labels = _from_pairs(reader, chain(head[1:], rows))
        matrix = Matrix(name, values, labels)
    else:
        matrix = _from_grid(reader, head[0], chain(head[1:], rows), name)
    return _filled_in(matrix, context)


def _filled(row: Row) -> int:
    return sum(cell != "" for cell in row.cells)


def _is_figure(cell: Any) -> bool:
    return (
        not isinstance(cell, str) or is_number(cell.replace(",", "")) or times.time_of_day(cell) is not None
    )


@dataclass(frozen=True)
class _Reader:
    sheet: Sheet
    mark: str | None

    def row(self, row: Row, start: int) -> Array:
        """The cells from `start` on, with NaN for an empty one."""
        if self.mark == "." and self.sheet.name is None:
            try:
                values = np.array(row.cells[start:], dtype=np.float64)
                if (values >= 0).all():
                    return values
            except ValueError:
                pass
        return np.array([self.cell(row, column) for column in range(start, len(row.cells))])

    def cell(self, row: Row, column: int) -> float:
        cell = row.cell(column)
        try:
            if isinstance(cell, Unusable):
                raise InputError(f"the cell holds {cell}; put a number in it")
            if isinstance(cell, str) and cell.lower() in _NO_ROAD | _EMPTY:
                return np.inf if cell.lower() in _NO_ROAD else np.nan
            if type(cell) in (int, float):
                value = numbers.finite(cell, cell)
            elif isinstance(clock := times.moment(cell, None), timedelta):
                value = clock.total_seconds() / 60
            else:
                value = numbers.parse(numbers.tidy(str(cell)), self.mark)
            if value < 0:
                raise InputError(f"the entry is negative ({value:g}); write inf where there is no road")
        except InputError as error:
            raise self.sheet.error(row.number, str(error), column) from None
        return value


def _from_grid(reader: _Reader, top: Row, rest: Iterator[Row], name: str) -> Matrix:
    """A square of numbers, with labels along the top, down the side, both or neither."""
    sides: list[Row] = []
    bodies: list[Array] = []
    for row in rest:
        sides.append(Row(row.number, row.cells[:1]))
        bodies.append(reader.row(row, 1))
        limits.at_most(len(bodies), limits.MATRIX_SIDE, "rows of a matrix")
    count = len(bodies)
    across = max(len(top.cells) - _trailing(top), 1 + max(map(_used, bodies), default=0))
    side = [label(row.cells[0]) for row in sides]
    heads = [label(cell) for cell in top.cells[: len(top.cells) - _trailing(top)]]
    if count and sorted(heads[-count:]) == sorted(side) and across == count + 1 and not _is_bare(heads, side):
        labels, row_labels, start = heads[-count:], side, 1
    elif across == count + 2 or (across == count + 1 and not any(map(_is_figure, side)) and any(side)):
        if across == count + 1:
            odd = next((name for name in side if name not in heads), side[0])
            raise InputError(
                f"the rows and the columns have different labels, such as {quoted(odd)}; make them agree"
            )
        sides.insert(0, top)
        bodies.insert(0, reader.row(top, 1))
        labels = row_labels = [heads[0], *side]
        start = 1
    elif across == count:
        labels, row_labels, start = heads, heads, 0
    elif across == count + 1:
        sides.insert(0, top)
        bodies.insert(0, reader.row(top, 1))
        labels, row_labels, start = None, None, 0
    else:
        raise InputError(
            f"the matrix is not square: it has {count + 1} rows and {across} columns; "
            "it needs one of each for every place"
        )
    values = _square(reader, sides, bodies, start)
    if labels is None or row_labels is None:
        return Matrix(name, values, None)
    where = {name: at for at, name in enumerate(row_labels)}
    if len(where) < len(values):
        raise InputError(f"the matrix needs {len(values)} different labels, but has {len(where)}")
    return Matrix(name, values[[where[name] for name in labels]], labels)


def _trailing(row: Row) -> int:
    return next((at for at, cell in enumerate(reversed(row.cells)) if cell != ""), 0)


def _used(body: Array) -> int:
    filled = np.flatnonzero(~np.isnan(body))
    return int(filled[-1]) + 1 if len(filled) else 0


def _is_bare(heads: list[str], side: list[str]) -> bool:
    """Whether a matrix has no labels, although its first row repeats its first column.

    A symmetric matrix does that too, but has a number in its corner.
    """
    return len(heads) > len(side) and _is_figure(heads[0])


def _square(reader: _Reader, sides: list[Row], bodies: list[Array], start: int) -> Array:
    size = len(bodies)
    if (given := sum(map(len, bodies)) + size) < size * size // 4:
        raise InputError(f"the matrix has {size:,} rows, but only {given:,} entries; fill in the rest")
    values = np.full((size, size), np.nan)
    for at, (side, body) in enumerate(zip(sides, bodies, strict=True)):
        entries = body if start else np.concatenate(([reader.cell(side, 0)], body))
        if len(entries) < size and reader.sheet.name is None and len(entries) != at + 1:
            raise reader.sheet.error(side.number, f"the row has {len(entries)} entries, but needs {size}")
        values[at, : min(size, len(entries))] = entries[:size]
    return values


def _from_pairs(reader: _Reader, rows: Iterator[Row]) -> tuple[Array, list[str]]:
    where: dict[str, int] = {}
    entries: dict[tuple[int, int], float] = {}
    for row in rows:
        origin, target = (where.setdefault(label(row.cell(column)), len(where)) for column in (0, 1))
        if _filled(row) > 3 or (origin, target) in entries:
            cause = (
                "expected from, to and one number" if _filled(row) > 3 else "this pair is repeated; keep one"
            )
            raise reader.sheet.error(row.number, cause)
        entries[origin, target] = reader.cell(row, 2)
        limits.at_most(len(where), limits.MATRIX_SIDE, "places in a matrix")
        limits.at_most(len(entries), limits.CELLS, "pairs")
    if len(where) ** 2 > max(limits.CELLS, 4 * len(entries)):
        raise InputError(f"{len(entries):,} pairs are too few for {len(where):,} places; list every pair")
    values = np.full((len(where), len(where)), np.nan)
    for pair, value in entries.items():
        values[pair] = value
    return values, list(where)


def _filled_in(matrix: Matrix, context: Context) -> Matrix:
    """Entries given one way only make a symmetric matrix; any other empty entry is no road."""
    values = matrix.values
    np.fill_diagonal(values, 0)
    empty = np.isnan(values)
    if empty.any() and (empty | empty.T).sum() == values.size - len(values):
        values[empty] = values.T[empty]
        context.note(f"{matrix.name} gives each pair once, so both directions were taken to be equal")
        empty = np.isnan(values)
    if empty.any():
        values[empty] = np.inf
        context.warn(f"{matrix.name}: {empty.sum():,} empty entries were read as no road")
    return matrix
