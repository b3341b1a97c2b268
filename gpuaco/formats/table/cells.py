"""A sheet under its header: cells by row and meaning, with errors that name the cell."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any, TypeVar

from gpuaco.formats import limits, numbers
from gpuaco.formats.context import Context
from gpuaco.formats.table import contents, header, times, variants
from gpuaco.formats.table.grid import Row, Sheet, Unusable, letter
from gpuaco.formats.table.headings import LOADS, UNITS, Kind, key, match
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

Value = TypeVar("Value")

_TOTAL = re.compile(
    r"(grand|sub)?totals?|sum|summe|gesamt|totaal|totale|totais|soma|suma|somme|合计|总计|小计"
)
_NOT_NUMBERS = {*contents.TEXT_MEANINGS, "date", "window", "preferred", "latlon", "lonlat", "xy"}
_UNMISTAKABLE = re.compile(r"-?\d+(\.(\d\d?|\d{4,}))?", re.A)
_WHOLE = re.compile(r"(0|[1-9]\d{0,14})[.,]0+|\d\.\d{15,}e\+\d\d")


class Table:
    def __init__(self, sheet: Sheet, top: Row, kind: Kind, context: Context) -> None:
        """`top` is the header; a table without one has an empty row 0."""
        self.sheet, self.top, self.kind, self.context = sheet, top.number, kind, context
        self.above: list[Row] = []
        below: list[Row] = []
        cells = 0
        for row in sheet.rows:
            if row.number != top.number:
                (self.above if row.number < top.number else below).append(row)
            cells += len(row.cells)
            if cells > limits.CELLS or len(below) > limits.NODES:
                limits.at_most(len(below), limits.NODES, "rows")
                limits.at_most(cells, limits.CELLS, "cells")
        if top.cells and below and sheet.labels is None and _holds_units(below[0]):
            units = below.pop(0)
            named = enumerate(top.cells)
            top = Row(
                top.number, [f"{h} ({units.cell(at)})" if key(units.cell(at)) else h for at, h in named]
            )
        widest = max(len(row.cells) for row in (top, *below))
        width = len(top.cells) if top.cells and sheet.name is None else widest
        self.all_columns = header.columns(sheet, top, below, width, kind, context)
        self.columns = {c.meaning: c for c in self.all_columns if c.meaning != header.IGNORE}
        if "window" in self and self.columns["window"].rank > 0 and ("open" in self or "close" in self):
            self.ignore("window")
        self.rows = self._records(below, top, width)
        self._warned: set[int] = set()
        self._marks: dict[str, str | None] = {}
        if len(self.rows) > 2 and self._is_total(self.rows[-1]):
            context.note(f"Skipped {sheet.place(self.rows.pop().number)}: a total")

    def _is_total(self, last: Row) -> bool:
        """Whether the last row is a total. A customer may be called Total, so a column must also add up."""
        if not any(_TOTAL.fullmatch(key(cell)) for cell in last.cells):
            return False
        for meaning in ("x", "lat", *LOADS):
            *parts, total = (self.number(row, meaning) or 0.0 for row in self.rows)
            if total and math.isclose(sum(parts), total, rel_tol=1e-6):
                return True
        return False

    def _records(self, rows: list[Row], top: Row, width: int) -> list[Row]:
        records = []
        spaced = self.sheet.delimiter == " "
        if spaced and 2 * sum(len(row.cells) != width for row in rows) > len(rows) > 1:
            raise InputError(
                f"the format is not known: {self.sheet.place(top.number)} looks like the header of a table, "
                "but most lines below do not fit it; save the orders as CSV, with one header"
            )
        for row in rows:
            if why := self._not_a_record(row, top, row.number - rows[-1].number > -3):
                self.context.note(f"Skipped {self.sheet.place(row.number)}: {why}")
                continue
            short = spaced and len(row.cells) < width
            if short or any(cell != "" for cell in row.cells[width:]):
                quote = f"a cell that holds {self.sheet.delimiter!r} needs quotation marks"
                raise self.sheet.error(
                    row.number,
                    f"there are {len(row.cells)} cells under {width} headings; "
                    + ("write - for an empty cell" if short else quote),
                )
            records.append(row)
        needed = max((column.index for column in self.columns.values()), default=0)
        if self.sheet.name is None and (cut := [row for row in records if len(row.cells) <= needed]):
            self.context.warn(
                f"{self.where(cut)}: fewer cells than headings; the last columns were read as empty"
            )
        return records

    def _not_a_record(self, row: Row, top: Row, at_end: bool) -> str:
        if row.cells == top.cells:
            return "the header again"
        first = next(cell for cell in row.cells if cell != "")
        if (
            any(row.cell(self.columns[m].index) != "" for m in header.PLACES if m in self.columns)
            or type(first) is not str
        ):
            return ""
        alone = sum(cell != "" for cell in row.cells) == 1
        if _TOTAL.fullmatch(key(first)):
            return "a total"
        if first.startswith("# ") or (alone and at_end and len(self.columns) > 1 and len(first.split()) > 3):
            return f"a remark, {quoted(first)}"
        if alone and len(self.columns) > 1 and not any(map(str.isalnum, first)):
            return "a rule"
        return ""

    def __contains__(self, meaning: str) -> bool:
        return meaning in self.columns

    def ignore(self, *meanings: str) -> None:
        for meaning in meanings:
            self.columns.pop(meaning, None)

    def adopt(self, column: header.Column, meaning: str) -> None:
        """Read a column after all, or with another meaning."""
        self.columns[meaning] = self.all_columns[column.index] = replace(column, meaning=meaning)
        self.__dict__.pop("_units", None)

    def rename(self, meaning: str, other: str) -> None:
        self.adopt(self.columns.pop(meaning), other)

    def set_aside(self, meaning: str) -> str:
        """Ignore a column of which the caller warns, and return its name for that warning."""
        column = self.columns.pop(meaning)
        self._warned.add(column.index)
        return f"{column} in {self.sheet.title}" if self.sheet.title else str(column)

    def where(self, rows: list[Row]) -> str:
        return self.sheet.place(rows[0].number) + (f" and {len(rows) - 1} more" if rows[1:] else "")

    def unread(self) -> list[header.Column]:
        """The columns that the solver ignores, and that have a heading or a cell."""
        rest = [c for c in self.all_columns if self.columns.get(c.meaning) is not c]
        return [c for c in rest if c.heading or any(row.cell(c.index) != "" for row in self.rows)]

    def describe(self) -> None:
        """Say how each column was read."""
        where = f" of {self.sheet.title}" if self.sheet.title else ""
        used = [c for c in self.all_columns if self.columns.get(c.meaning) is c]
        self.context.note(f"Columns{where}: " + ", ".join(f"{c} as {c.meaning}" for c in used))
        unread = self.unread()
        if kept := [c for c in unread if not c.dropped]:
            fate = "" if self.kind == "vehicles" else ", and kept for the stop lists"
            self.context.note(f"Ignored by the solver{fate}: {', '.join(map(str, kept))}{where}")
        if doubted := [c for c in unread if self._may_matter(c)]:
            self.context.warn(
                f"{', '.join(map(str, doubted))}{where} may matter, but had no effect on the plan; "
                "--column HEADING=MEANING reads a column, and --column HEADING=ignore ends this warning"
            )

    def _may_matter(self, column: header.Column) -> bool:
        known = match(column.heading, self.kind)
        if column.index in self._warned or (column.chosen and column.meaning == header.IGNORE):
            return False
        if known and known.meaning in ("id", "address", "pickup_address", *header.PLACES):
            return False
        cells = contents.sample(self.rows, column.index)
        if known and known.meaning != "type" and cells and contents.suits(known.meaning, cells):
            return True
        if self.kind == "vehicles" and cells and contents.suits("vehicles", cells):
            return True  # any figure about a vehicle
        return contents.may_matter(column.heading, cells)

    def error(self, row: Row, meaning: str, cause: str) -> InputError:
        column = self.columns[meaning]
        heading = f" ({column})" if column.heading else ""
        return InputError(f"{self.sheet.place(row.number, column.index)}{heading}: {cause}")

    def raw(self, row: Row, meaning: str) -> Any:
        column = self.columns.get(meaning)
        cell = "" if column is None else row.cell(column.index)
        if type(cell) is Unusable:
            raise self.error(row, meaning, f"the cell holds {cell}; put a value in it, or clear it")
        return cell

    def read(self, row: Row, meaning: str, convert: Callable[[Any], Value]) -> Value | None:
        """The converted cell, or None for an empty one."""
        cell = self.raw(row, meaning)
        if cell == "" or (type(cell) is str and cell.lower() in contents.NOTHING):
            return None
        try:
            return convert(cell)
        except InputError as error:
            index = self.columns[meaning].index
            hint = f"if the column is not {meaning}, give --column {letter(index)}=ignore"
            if not any(char.isdigit() for other in self.rows for char in str(other.cell(index))):
                hint = f"; {hint}"
            else:
                hint = "" if "; " in str(error) else f"; correct the cell or, {hint}"
            raise self.error(row, meaning, f"{error}{hint}") from None

    def text(self, row: Row, meaning: str) -> str:
        return label(self.raw(row, meaning))

    def number(self, row: Row, meaning: str) -> float | None:
        return self.read(row, meaning, lambda cell: self.to_number(cell, meaning))

    def amount(self, row: Row, meaning: str) -> float | None:
        value = self.number(row, meaning)
        if value is not None and value < 0:
            raise self.error(row, meaning, f"{meaning} is negative ({value:g}); it must be 0 or more")
        return value

    def to_number(self, cell: Any, meaning: str) -> float:
        if type(cell) in (int, float):
            return numbers.finite(cell, cell)
        if not isinstance(cell, str):
            raise InputError(f"expected a number, not {'the time ' * isinstance(cell, date | time)}{cell}")
        if _UNMISTAKABLE.fullmatch(cell):
            return numbers.finite(float(cell), cell)
        if meaning in ("lat", "lon", "pickup_lat", "pickup_lon"):
            return numbers.degrees(numbers.tidy(cell))
        digits, unit = numbers.split_unit(numbers.tidy(cell))
        if unit and unit not in UNITS:
            raise InputError(f"{quoted(cell)} is not a number")
        value = numbers.parse(digits, self._mark(meaning, digits))
        own = self.unit(meaning) if unit else ""
        if unit and own in UNITS and unit != own:
            if UNITS[unit][0] != UNITS[own][0]:
                raise InputError(f"{quoted(cell)} is not in {own}, as the column is")
            value *= UNITS[unit][1] / UNITS[own][1]
        return value

    def unit(self, meaning: str) -> str:
        """The heading's unit, or else that of the first cell with one."""
        return self._units.get(meaning, "")

    @cached_property
    def _units(self) -> dict[str, str]:
        units = {}
        for meaning, column in self.columns.items():
            cells = (
                ()
                if variants.plain(meaning) in _NOT_NUMBERS
                else (row.cell(column.index) for row in self.rows)
            )
            worded = (cell for cell in cells if type(cell) is str and not cell[-2:].isdigit())
            written = (numbers.split_unit(numbers.tidy(cell))[1] for cell in worded)
            units[meaning] = column.unit or next((unit for unit in written if unit in UNITS), "")
        return units

    def _mark(self, meaning: str, digits: str) -> str | None:
        """The decimal mark for an ambiguous number: that of its column, or else of the whole table."""
        if self.context.decimal or not numbers.could_be_either(digits):
            return self.context.decimal
        if meaning not in self._marks:
            proven = self._proven([meaning]) or self._proven(
                [m for m in self.columns if variants.plain(m) not in _NOT_NUMBERS]
            )
            self._marks[meaning] = proven.pop() if len(proven) == 1 else "" if not proven else None
        mark = self._marks[meaning]
        if mark == "":
            return "." if "." in digits and self.sheet.delimiter != ";" else None
        return mark

    def _proven(self, meanings: list[str]) -> set[str]:
        indexes = [self.columns[meaning].index for meaning in meanings]
        return numbers.marks({row.cell(index) for index in indexes for row in self.rows})

    def minutes(self, row: Row, meaning: str, convert_units: bool) -> float | None:
        """A duration. One like 0:15 becomes minutes, as does a number with a unit if `convert_units`."""

        def convert(cell: Any) -> float:
            clock = (
                None if type(cell) is str and not re.search(r":|h ?\d", cell) else times.moment(cell, None)
            )
            if isinstance(clock, timedelta):
                value = clock.total_seconds() / 60
            else:
                value = self.to_number(cell, meaning) * (self.time_unit(meaning) if convert_units else 1)
            if value < 0:
                raise InputError(f"{meaning} is negative ({cell})")
            return value

        return self.read(row, meaning, convert)

    def time_unit(self, meaning: str) -> float:
        """How many minutes the column's unit is."""
        measure, size = UNITS.get(self.unit(meaning), ("", 1.0))
        return size if measure == "time" else 1.0


def _holds_units(row: Row) -> bool:
    return all(cell == "" or (isinstance(cell, str) and key(cell) in ("", *UNITS)) for cell in row.cells)


def label(cell: Any) -> str:
    """An id as text. Spreadsheets and NumPy write whole numbers as 7.0 or 7.000000000000000000e+00."""
    if isinstance(cell, str) and _WHOLE.fullmatch(cell) and float(cell.replace(",", ".")).is_integer():
        cell = float(cell.replace(",", "."))
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
