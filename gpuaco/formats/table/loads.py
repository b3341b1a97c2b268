"""A table's load dimensions, each with a column for what is delivered, for what is picked up, or both."""

from __future__ import annotations

from gpuaco.formats.table import contents
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row
from gpuaco.formats.table.headings import LOADS, UNITS, words_of
from gpuaco.formats.table.languages import AMOUNT, DELIVERY, FILLERS
from gpuaco.formats.table.variants import at_pickup, without


def dimensions(table: Table) -> list[str]:
    """The loads, in order. A column that says only "pickup" or "demand" is matched to its counterpart."""
    picked = [load for load in LOADS if at_pickup(load) in table]
    if picked and not any(load in table for load in LOADS):
        _find_deliveries(table)
    delivered = [load for load in LOADS if load in table]
    if "demand" in picked and delivered:
        _check_for_flags(table, delivered[0])
    free = [load for load in delivered if load not in picked]
    if "demand" in picked and "demand" not in delivered and free:
        measure = UNITS.get(table.unit("pickup"), ("", 1.0))[0]
        load = measure if measure in free else free[0]
        if free[1:] and measure not in free:
            table.context.warn(
                f"{table.columns['pickup']} was read as the {load} picked up; "
                f"for another load, give --column HEADING={at_pickup(free[1])}"
            )
        table.rename("pickup", at_pickup(load))
    elif delivered == free == ["demand"] and len(picked) == 1:
        table.rename(at_pickup(picked[0]), "pickup")
    return [load for load in LOADS if load in table or at_pickup(load) in table] or ["demand"]


def _check_for_flags(table: Table, load: str) -> None:
    column = table.columns["pickup"]
    if (
        column.chosen
        or words_of(column.heading)[1:]
        or {table.amount(row, "pickup") or 0 for row in table.rows} != {0, 1}
    ):
        return
    if all((table.amount(row, load) or 0) > 1 for row in table.rows if table.amount(row, "pickup")):
        table.context.warn(
            f"{column} holds only 0 and 1, and was read as amounts; "
            "if it marks the rows that are pickups, write 'pickup' in a column 'type' instead"
        )


def _find_deliveries(table: Table) -> None:
    """Beside a column of amounts to pick up, one of figures called "delivery" holds the demands."""
    for column in table.unread():
        rest = without(words_of(column.heading), DELIVERY)
        if rest is not None and set(rest) <= AMOUNT | FILLERS and not column.chosen:
            cells = contents.sample(table.rows, column.index)
            if contents.suits("demand", cells):
                table.adopt(column, "demand")
                return


def column_of(table: Table, load: str) -> str | None:
    """The meaning of the column that gives a load its name and unit."""
    return next((meaning for meaning in (load, at_pickup(load)) if meaning in table), None)


def picked_up(table: Table, row: Row, load: str) -> float:
    """In the unit of the deliveries."""
    (measure, size), (theirs, unit) = (UNITS.get(table.unit(m), ("", 1.0)) for m in (at_pickup(load), load))
    return (table.amount(row, at_pickup(load)) or 0.0) * (size / unit if measure == theirs else 1.0)


def meanings(table: Table) -> list[str]:
    """Those of all the columns that hold loads."""
    return [meaning for load in LOADS for meaning in (load, at_pickup(load)) if meaning in table]
