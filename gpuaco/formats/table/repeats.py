"""Rows with one id at one place are the lines of one order, and become one stop."""

from __future__ import annotations

import math
from typing import Any

from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row, letter
from gpuaco.formats.table.headings import match
from gpuaco.formats.table.shipments import Stop
from gpuaco.formats.text import quoted

Record = dict[str, Any]


def merge(table: Table, stops: list[Stop]) -> tuple[list[list[Row]], list[Stop]]:
    """Each order's rows, and its stop. Loads and prizes add up, and the longest service counts."""
    lines: dict[str, list[Row]] = {}
    orders: dict[str, Stop] = {}
    for stop in stops:
        name = stop.record["id"]
        order, own = orders.setdefault(name, stop), lines.setdefault(name, [])
        if own and (conflict := "shipment" if stop.pair != order.pair else _add(order.record, stop.record)):
            raise table.sheet.error(
                stop.row.number,
                f"the id {quoted(name)} is repeated from {table.sheet.place(own[0].number)}, with "
                f"another {conflict}; give each stop its own id, or {_apart(table)}",
            )
        if stop.collects != order.collects:  # one stop both delivers and picks up, so it is no shipment
            order.pair = ""
        own.append(stop.row)
    if repeated := list({id(own[1]): own[1] for own in lines.values() if own[1:]}.values()):
        table.context.warn(
            f"{table.where(repeated)}: the id {quoted(table.text(repeated[0], 'id'))} is repeated at one "
            "place, so its lines became one stop with their loads added; "
            f"to keep them apart, {_apart(table)}"
        )
    return list(lines.values()), list(orders.values())


def _apart(table: Table) -> str:
    """The options that make each row a stop of its own, by leaving no column to take for an id."""
    known = {column: match(column.heading, "customers") for column in table.all_columns if not column.chosen}
    ids = {
        table.columns["id"],
        *(column for column, found in known.items() if found and found.meaning == "id"),
    }
    return "give " + " ".join(f"--column {letter(at)}=ignore" for at in sorted(c.index for c in ids))


def _add(order: Record, line: Record) -> str | None:
    """Add a line to its order. Returns what they disagree on, if anything."""
    if any(a.get("windows") and b.get("window") for a, b in ((order, line), (line, order))):
        return "window"
    for name, value in line.items():
        if order.get(name) is None:
            order[name] = value
        elif name in ("demand", "pickup"):
            order[name] = [math.fsum(pair) for pair in zip(order[name], value, strict=True)]
        elif name == "prize":
            order[name] += value or 0.0
        elif name == "service":
            order[name] = max(order[name], value or 0.0)
        elif name == "skills":
            order[name] = [*order[name], *value]
        elif value is not None and value != order[name]:
            return "place" if name in ("x", "y", "lat", "lon") else name
    return None
