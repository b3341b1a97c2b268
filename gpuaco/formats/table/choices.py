"""Columns whose usual headings often mean something else: `group` and `vehicle_type`.

Each is read only if its cells bear the meaning out, or the user names it.
"""

from __future__ import annotations

from collections.abc import Collection

from gpuaco.formats.table import loads
from gpuaco.formats.table.cells import Table, label
from gpuaco.formats.table.grid import Row, letter
from gpuaco.formats.table.headings import INFERRED, key
from gpuaco.formats.table.languages import NO

MOST_ALTERNATIVES = 4
"""Rows under a heading as vague as "group" that may still be the places of one order."""


def settle_groups(table: Table, rows: list[Row]) -> None:
    """Alternatives drop customers from the plan, which a "group" such as retail must not do."""
    if "group" not in table:
        return
    column = table.columns["group"]
    members: dict[str, list[Row]] = {}
    for row in rows:
        if name := table.read(row, "group", label):
            members.setdefault(name, []).append(row)
    groups = [own for own in members.values() if own[1:]]
    option = f"--column {letter(column.index)}"
    if plain := [name for name, own in members.items() if own[1:] and key(name) in NO]:
        table.context.warn(
            f"{column} holds {plain[0]!r}, which is taken as the name of a group of alternatives; "
            "leave the cell empty for an order that has none"
        )
    if not groups:
        table.set_aside("group")
    elif column.rank <= INFERRED:
        table.context.note(f"Of the rows that share a {column}, one is served")
    elif all(len(own) <= MOST_ALTERNATIVES and _equally_loaded(table, own) for own in groups):
        table.context.warn(
            f"rows that share a {column} were read as alternatives, and only one of them is served; "
            f"{option}=ignore serves all, and {option}=group ends this warning"
        )
    else:
        table.context.warn(
            f"{table.set_aside('group')} had no effect, so every row is served; "
            f"if rows that share it are alternatives, give {option}=group, or else {option}=ignore"
        )


def _equally_loaded(table: Table, rows: list[Row]) -> bool:
    meanings = loads.meanings(table)
    return len({tuple(table.amount(row, meaning) for meaning in meanings) for row in rows}) == 1


def settle_vehicle_types(table: Table, rows: list[Row], fleet: Collection[str]) -> None:
    if "vehicle_type" not in table or table.columns["vehicle_type"].chosen:
        return
    named = {table.read(row, "vehicle_type", label) for row in rows} - {None}
    if named.isdisjoint(fleet):
        column = table.columns["vehicle_type"]
        table.set_aside("vehicle_type")
        if named:
            table.context.warn(
                f"{column} had no effect, since it names none of the vehicles; list them with --fleet"
            )
