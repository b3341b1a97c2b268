"""The columns that the solver ignores, as the details that travel with each row."""

from __future__ import annotations

from datetime import timedelta
from typing import Any

from gpuaco.formats.table import times
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row, Unusable, letter
from gpuaco.model.details import as_written


class Carried:
    """Make this only once the table's columns are settled."""

    def __init__(self, table: Table) -> None:
        self.columns: dict[str, int] = {}
        for column in table.unread():
            if not column.dropped:
                name = column.heading or f"column {letter(column.index)}"
                self.columns[f"{name} ({letter(column.index)})" if name in self.columns else name] = (
                    column.index
                )

    def details(self, rows: list[Row]) -> dict[str, str]:
        """The text under each heading. Where the lines of one order differ, their texts are joined."""
        found = {}
        for name, index in self.columns.items():
            if texts := dict.fromkeys(filter(None, (_text(row.cell(index)) for row in rows))):
                found[name] = "; ".join(texts)
        return found


def _text(cell: Any) -> str:
    if isinstance(cell, Unusable):
        return ""
    return times.written(cell) if isinstance(cell, timedelta) and cell >= timedelta(0) else as_written(cell)
