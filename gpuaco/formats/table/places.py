"""The coordinates of a table's rows, and which rows are depots."""

from __future__ import annotations

import re
from typing import Any

from gpuaco.formats import numbers
from gpuaco.formats.table import loads
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row, letter
from gpuaco.formats.table.headings import key, names_depot
from gpuaco.formats.table.languages import NO, PICKUP, YES
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

GEOGRAPHIC = ("lat", "lon")
_AXES = {"latlon": GEOGRAPHIC, "lonlat": ("lon", "lat"), "xy": ("x", "y")}
_CUSTOMERS = re.compile(
    r"|(customer|client|order|stop|job|deliver|drop|dropoff|entrega|pedido|livraison|kunde|lieferung|consegna|"
    r"klant|levering|客户|配送|送货)(s|e|es|i|y|ies|n|en)?"
)
_NO_DELIVERY = re.compile(
    "pick|collect|return|refill|reload|fuel|charg|break|lunch|dump|landfill|station|hub|start|end$|"
    "coleta|recolha|recogida|enlevement|ramass|abhol|ritiro|ophal|retour|devolu"
)


def axes(table: Table, has_matrix: bool) -> tuple[str, ...]:
    """The coordinate columns: ("lat", "lon"), ("x", "y") or none. Other columns of place are set aside."""
    for source in (GEOGRAPHIC, ("latlon",), ("lonlat",), ("x", "y"), ("xy",)):
        if all(meaning in table for meaning in source):
            table.ignore(*{"lat", "lon", "x", "y", *_AXES}.difference(source))
            return GEOGRAPHIC if source[0] in ("lat", "latlon", "lonlat") else ("x", "y")
    where = f"{table.sheet.title}: " if table.sheet.title else ""
    for have, lack in (("lat", "lon"), ("lon", "lat"), ("x", "y"), ("y", "x")):
        if have in table:
            raise InputError(
                f"{where}there is a column for {have} but none for {lack}; give --column HEADING={lack}"
            )
    if has_matrix:
        return ()
    if "address" in table:
        raise InputError(
            f"{where}{table.columns['address']} holds addresses, but there are no coordinates, "
            "and addresses are "
            "not looked up. Geocode them into latitude and longitude columns (lat, lon), "
            "or give a matrix with --distances or --durations"
        )
    found = ", ".join(map(str, table.all_columns[:30]))
    raise InputError(
        f"{where}no coordinates among the columns {found}; they need lat and lon, or x and y "
        "(--column HEADING=lat names one), or a matrix given with --distances or --durations"
    )


def has_pickup_place(table: Table, names: tuple[str, ...]) -> bool:
    """Whether rows can have a second place, at which their load is picked up."""
    given = [meaning for meaning in (*GEOGRAPHIC, "x", "y", *_AXES) if f"pickup_{meaning}" in table]
    sources = [names, *((meaning,) for meaning, own in _AXES.items() if set(own) == set(names))]
    source = next((source for source in sources if source and set(source) <= set(given)), None)
    if given and source is None:
        needs = " and ".join(f"pickup_{name}" for name in names) or "the delivery's coordinates too"
        column = table.columns[f"pickup_{given[0]}"]
        raise InputError(
            f"{column} looks like the place of a pickup, which needs {needs}; "
            f"add that, or give --column {letter(column.index)}=ignore"
        )
    table.ignore(*(f"pickup_{meaning}" for meaning in given if meaning not in (source or ())))
    return bool(given)


def is_pickup(table: Table, row: Row) -> bool:
    return key(table.text(row, "type")) in PICKUP


def point(table: Table, row: Row, names: tuple[str, ...], needed: bool, prefix: str = "") -> dict[str, float]:
    """The row's coordinates. The prefix "pickup_" gives those of its pickup."""
    combined = next((meaning for meaning in _AXES if prefix + meaning in table), None)
    if combined:
        found = table.read(row, prefix + combined, lambda cell: _pair(cell, _AXES[combined])) or {}
    else:
        found = {name: value for name in names if (value := table.number(row, prefix + name)) is not None}
    for name in names:
        if name not in found and (needed or found):
            address = table.text(row, prefix + "address")
            hint = f"; addresses are not looked up, so {quoted(address)} needs coordinates" if address else ""
            hint = hint or "; fill it in, or remove the row"
            raise table.error(row, prefix + (combined or name), f"the {name} coordinate is missing{hint}")
    return found


def _pair(cell: Any, names: tuple[str, ...]) -> dict[str, float]:
    text = numbers.tidy(str(cell)).strip("()[] ")
    for between in (";", ", ", ",", " "):
        if len(parts := text.split(between)) == 2:
            return {name: numbers.degrees(part.strip()) for name, part in zip(names, parts, strict=True)}
    raise InputError(f"expected {names[0]} and {names[1]}, not {quoted(cell)}")


def marked_depots(table: Table) -> list[Row]:
    """The rows that a type column or their id calls a depot."""
    if "type" in table:
        values = [key(table.text(row, "type")) for row in table.rows]
        flags = "depot" in key(table.columns["type"].heading) and set(values) <= YES | NO | {""}
        rows = [
            row
            for row, value in zip(table.rows, values, strict=True)
            if names_depot(value) or (flags and value in YES)
        ]
        marks_depots = 0 < len(rows) < len(values)
        if not flags:
            _check_types(table, values, marks_depots)
        if marks_depots:
            return rows
        if PICKUP.isdisjoint(values):
            table.ignore("type")
    names = [
        c for c in table.all_columns if c.meaning == "id" or re.search("name|名称|^nom|naam", c.heading, re.I)
    ]
    return [
        row
        for row in table.rows
        if any(names_depot(str(row.cell(c.index))) for c in names) and unloaded(table, row)
    ]


def _check_types(table: Table, values: list[str], marks_depots: bool) -> None:
    """Warn of rows that are visited as customers, although their type says something else."""
    others = {
        v: row for v, row in zip(values, table.rows, strict=True) if not names_depot(v) and v not in PICKUP
    }
    odd = [v for v in others if not _CUSTOMERS.fullmatch(v) and (marks_depots or _NO_DELIVERY.search(v))]
    if set(others) - {""} == {"p", "d"}:
        table.context.warn(
            f"rows whose {table.columns['type']} is P or D were all taken as customers to deliver to; "
            "if those are the two ends of shipments, write pickup and delivery"
        )
    elif odd:
        types = ", ".join(
            quoted(table.text(row, "type")) for value, row in list(others.items())[:10] if value
        )
        table.context.warn(
            f"rows whose {table.columns['type']} is {types} were all taken as customers to deliver to; "
            "remove those that are not, or make one a depot at which the fleet may reload"
        )


def unloaded(table: Table, row: Row) -> bool:
    return not any(table.amount(row, load) for load in loads.meanings(table))


def unmarked_depot(table: Table, given: dict[str, float] | None, in_matrix: bool) -> Row | None:
    """The depot of a table that marks none: the row with id 0, or else the first, if it has no load."""
    first = table.rows[0]
    zero = next((row for row in table.rows if table.text(row, "id") == "0"), None)
    has_loads = bool(loads.meanings(table))
    if zero and _is_idle(table, zero) and (has_loads or not given):
        return zero
    if not _is_idle(table, first):
        return None
    if given:
        if point(table, first, tuple(given), False) == given or (has_loads and _alone_unserviced(table)):
            return first
        if has_loads:
            table.context.warn(f"{table.sheet.place(first.number)} has no load, but was read as a customer")
        return None
    if has_loads and table.rows[1:] and unloaded(table, table.rows[1]):
        table.context.warn("only the first row was taken for a depot; a column 'type' can mark others")
    return first if has_loads or in_matrix else None


def _is_idle(table: Table, row: Row) -> bool:
    """Whether nothing is delivered or picked up in a row."""
    picks_up = any(table.raw(row, f"pickup_{meaning}") != "" for meaning in ("lat", "x", *_AXES))
    return unloaded(table, row) and not picks_up and not is_pickup(table, row)


def _alone_unserviced(table: Table) -> bool:
    """Whether the first row alone has a service time of 0, as the depot has in Solomon's tables."""
    services = [table.minutes(row, "service", False) for row in table.rows]
    return "x" in table and services[0] == 0 and all(services[1:])
