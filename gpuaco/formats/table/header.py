"""Finding a sheet's header, and deciding what each of its columns means."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from gpuaco.formats import limits
from gpuaco.formats.context import Context
from gpuaco.formats.table import contents, headings
from gpuaco.formats.table.grid import Row, Sheet, letter
from gpuaco.formats.table.headings import INFERRED, Kind, Match, key
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError

IGNORE = "ignore"
DROP = "drop"
"""Like IGNORE, but the column does not go into the stop lists either."""
PLACES = ("x", "y", "lat", "lon", "latlon", "lonlat", "xy")
SEARCHED_ROWS = 50
_CHOSEN = -1
"""The rank of a meaning that the user gave."""


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    meaning: str
    rank: int
    unit: str = ""
    dropped: bool = False

    @property
    def chosen(self) -> bool:
        """Whether the user gave the meaning."""
        return self.rank == _CHOSEN

    def __str__(self) -> str:
        return quoted(self.heading) if self.heading else f"column {letter(self.index)}"


def find(rows: Iterable[Row], kind: Kind, context: Context) -> tuple[int, Row | None]:
    """(Number of known headings, row) for the top row with the most. Most headers need at least two."""
    best, header = 0, None
    for row in islice(rows, SEARCHED_ROWS):
        found = (_match(cell, None, kind, context) for cell in row.cells[: limits.COLUMNS])
        meanings = {match.meaning for match in found if match} - {IGNORE, DROP}
        if len(meanings) > max(best, 0 if kind == "vehicles" or "address" in meanings else 1):
            best, header = len(meanings), row
    return best, header


def columns(
    sheet: Sheet, header: Row, rows: Sequence[Row], width: int, kind: Kind, context: Context
) -> list[Column]:
    """The meaning of every column. Of several with one meaning, only the best ranked keeps it."""
    limits.at_most(width, limits.COLUMNS, "columns")
    found = []
    for index in range(width):
        heading = header.cell(index)
        by_letter = kind == "customers" and letter(index).lower() not in map(key, header.cells)
        match = _match(heading, index if by_letter else None, kind, context) or Match(IGNORE, 0)
        column = Column(index, " ".join(str(heading).split()), *match)
        found.append(replace(column, meaning=IGNORE, dropped=True) if match.meaning == DROP else column)
    found = [_by_cells(_as_count(_as_fleet_size(column, found), rows, kind), rows) for column in found]
    found = [
        c if c.rank < INFERRED or _is_borne_out(c, found, rows) else replace(c, meaning=IGNORE) for c in found
    ]
    if sum(column.meaning == "capacity" for column in found) > 1:
        found = [_by_unit(column) for column in found]
    ids = [column for column in found if column.meaning == "id"]
    if any(column.rank >= INFERRED for column in ids):  # it stands in for a name that several places share
        unfit = [column for column in ids if not column.chosen and not _is_borne_out(column, found, rows)]
        found = [replace(column, meaning=IGNORE) if column in unfit else column for column in found]
    tied = set()
    may_repeat = (IGNORE, "address", "type", "quantity")
    surest: dict[str, Column] = {}
    for column in sorted(found, key=lambda column: column.rank):
        rival = surest.setdefault(column.meaning, column)
        if rival is not column and rival.rank == column.rank and column.meaning not in may_repeat:
            if column.rank >= INFERRED:  # such as gross and net weight; the user is warned of both
                tied.add(column.meaning)
                continue
            raise sheet.error(
                header.number,
                f"{rival} (column {letter(rival.index)}) and {column} (column {letter(column.index)}) both "
                f"look like {column.meaning}; set one aside, as in --column {letter(column.index)}=ignore",
            )
    return [
        c if surest[c.meaning] is c and c.meaning not in tied else replace(c, meaning=IGNORE) for c in found
    ]


def _is_borne_out(column: Column, found: list[Column], rows: Sequence[Row]) -> bool:
    """Whether the cells suit an inferred meaning. An id must be on every order, and stand for one place."""
    if column.meaning != "id":
        return contents.suits(column.meaning, contents.sample(rows, column.index))
    where = [other.index for other in found if other.meaning in PLACES]
    places: dict[object, list[object]] = {}
    for row in rows:
        place, name = [row.cell(index) for index in where], row.cell(column.index)
        if any(cell != "" for cell in place) and (name == "" or places.setdefault(name, place) != place):
            return False
    return True


def _by_unit(column: Column) -> Column:
    """Tell "Capacity (kg)" from "Capacity (m3)"."""
    measure = headings.UNITS.get(column.unit, ("", 1.0))[0]
    named = column.meaning == "capacity" and measure in ("weight", "volume")
    return replace(column, meaning=f"{measure}_capacity") if named else column


def _as_count(column: Column, rows: Sequence[Row], kind: Kind) -> Column:
    """Nombre is a name in Spanish, and a count in French."""
    if column.rank < INFERRED or key(column.heading) != "nombre" or kind == "depots":
        return column
    count = "vehicles" if kind == "vehicles" else "quantity"
    cells = contents.sample(rows, column.index)
    return replace(column, meaning=count) if cells and contents.suits(count, cells) else column


def _by_cells(column: Column, rows: Sequence[Row]) -> Column:
    """A column "lunch" may hold a length or two times, and "reloads" may hold a count or depots."""
    if column.rank < INFERRED or not column.meaning.startswith(("break_duration", "reload_depots")):
        return column
    cells = contents.sample(rows, column.index)
    if column.meaning == "reload_depots":
        counts = key(column.heading).endswith(("reloads", "as", "ents", "gen", "iche")) and contents.suits(
            "max_reloads", cells
        )
        return replace(column, meaning="max_reloads") if counts else column
    if cells and contents.suits("window", cells):
        return replace(column, meaning=column.meaning.replace("duration", "window"))
    if cells and all(map(contents.is_time_of_day, cells)):
        return replace(column, meaning=column.meaning.replace("duration", "open"))
    return column


def _as_fleet_size(column: Column, found: list[Column]) -> Column:
    """Read a column NUMBER as the fleet's size, as in Solomon's files.

    That applies only if it stands beside CAPACITY and another column is a better id.
    """
    if column.meaning != "id" or column.chosen or key(column.heading) != "number":
        return column
    better_id = any(other.meaning == "id" and other.rank < column.rank for other in found)
    beside = any(other.meaning == "capacity" and abs(other.index - column.index) == 1 for other in found)
    return Column(column.index, column.heading, "vehicles", 2) if better_id and beside else column


def _match(heading: object, index: int | None, kind: Kind, context: Context) -> Match | None:
    known = headings.match(heading, kind)
    for name, wanted in context.columns.items():
        if _names(name, heading) or (index is not None and name == letter(index)):
            meaning = _meaning(wanted, kind)
            if meaning:
                return Match(meaning, _CHOSEN, known.unit if known else headings.unit_of(str(heading)))
    return known


def _names(name: str, heading: object) -> bool:
    return name == heading or (bool(key(name)) and key(name) == key(heading))


def _meaning(word: str, kind: Kind) -> str | None:
    if word in (IGNORE, DROP, *headings.meanings(kind)):
        return word
    match = headings.match(word, kind)
    return match.meaning if match else None


def check_overrides(context: Context, seen: list[Column]) -> None:
    for name in context.columns:
        if not any(c.chosen and (_names(name, c.heading) or name == letter(c.index)) for c in seen):
            there = ", ".join(str(column) for column in seen[:30])
            raise InputError(f"--column {quoted(name)}: no such column takes that meaning; there are {there}")


def check_meanings(context: Context) -> None:
    kinds: tuple[Kind, ...] = ("customers", "depots", "vehicles")
    for name, word in context.columns.items():
        if not any(_meaning(word, kind) for kind in kinds):
            known = [
                m for m in (*headings.meanings("customers"), IGNORE, DROP) if not any(map(str.isdigit, m))
            ]
            near = difflib.get_close_matches(word, known, 1)
            hint = (
                f"did you mean {near[0]}?"
                if near
                else f"write HEADING=MEANING with one of {', '.join(known)}"
            )
            raise InputError(f"--column {quoted(name)}: {quoted(word)} is not a meaning; {hint}")
