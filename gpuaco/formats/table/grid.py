"""Rows of cells, from delimited text or a workbook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpuaco.model.errors import InputError


class Row(NamedTuple):
    number: int
    cells: list[Any]
    """Trimmed text ("" when empty), or a workbook's own numbers and times. At least one is filled."""

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


class Unusable(str):
    """Stands in for a workbook's cell that has no value. Its text says why."""


@dataclass(frozen=True)
class Sheet:
    rows: Iterable[Row]
    name: str | None = None
    """The sheet's name in its workbook, or None for delimited text."""
    delimiter: str = ""
    file: str = ""
    """Set if the sheet is not from the problem's own file."""
    labels: Sequence[Any] | None = None
    """For a data frame, what it calls its rows. They are numbered from 2, under the header."""

    @property
    def title(self) -> str:
        """The sheet for a message, or "" if the name of the problem's file says all."""
        return ", ".join(filter(None, [self.file, "" if self.name is None else f"sheet {self.name!r}"]))

    def place(self, row: int, column: int | None = None) -> str:
        if self.labels is not None:
            within = f"row {self.labels[row - 2]}" if row > 1 else "the header"
        elif self.name is None:
            within = f"line {row}" if column is None else f"line {row}, column {letter(column)}"
        else:
            within = f"row {row}" if column is None else f"cell {letter(column)}{row}"
        return f"{self.title}, {within}" if self.title else within

    def error(self, row: int, cause: str, column: int | None = None) -> InputError:
        return InputError(f"{self.place(row, column)}: {cause}")


def letter(column: int) -> str:
    """A spreadsheet's name for a 0-based column."""
    rest, last = divmod(column, 26)
    return (letter(rest - 1) if rest else "") + chr(ord("A") + last)
