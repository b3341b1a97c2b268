"""The columns that the solver ignores, as the details that travel with each row."""

from __future__ import annotations

from datetime import timedelta
from functools import cached_property
from typing import Any

from gpuaco.formats.table import times, variants
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row, Unusable, letter
from gpuaco.formats.table.headings import match, words_of
from gpuaco.formats.table.languages import DELIVERY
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

    @cached_property
    def sides(self) -> dict[str, str]:
        """The headings that are about the "pickup" or the "delivery" alone, in a row with two places."""
        words = {name: words_of(name) for name in self.columns}
        pickups = {name: rest for name in words if (rest := variants.without_pickup(words[name])) is not None}

        def is_of_delivery(name: str) -> bool:
            known = match(name, "customers")
            return (
                words[name] in pickups.values()
                or not DELIVERY.isdisjoint(words[name])
                or bool(known and known.meaning == "address")
            )

        return {name: "delivery" for name in words if is_of_delivery(name)} | dict.fromkeys(pickups, "pickup")

    def details(self, rows: list[Row], side: str = "") -> dict[str, str]:
        """The text under each heading. Where the lines of one order differ, their texts are joined."""
        found = {}
        for name, index in self.columns.items():
            if side and self.sides.get(name, side) != side:
                continue
            if texts := dict.fromkeys(filter(None, (_text(row.cell(index)) for row in rows))):
                found[name] = "; ".join(texts)
        return found


def _text(cell: Any) -> str:
    if isinstance(cell, Unusable):
        return ""
    return times.written(cell) if isinstance(cell, timedelta) and cell >= timedelta(0) else as_written(cell)
