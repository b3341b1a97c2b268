"""Which part of a file holds what: the delimiter of a text, and the roles of a workbook's sheets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from gpuaco.formats import limits, solomon
from gpuaco.formats.context import Context
from gpuaco.formats.files import blame, content, is_zip, name_of
from gpuaco.formats.table import delimited, frame, header, languages, matrix, workbook
from gpuaco.formats.table.cells import Table
from gpuaco.formats.table.grid import Row, Sheet
from gpuaco.formats.table.headings import Kind, key
from gpuaco.formats.table.orders import Book, build
from gpuaco.formats.text import decode
from gpuaco.model import frames
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem

_ROLES = {
    "distances": "distances?(matrix)?(km)?|距离|距离矩阵",
    "durations": "(durations?|(travel)?times?)(matrix)?(min|minutes)?|时间矩阵|行驶时间",
    "depots": "(depots?|warehouses?)(list|data|info)?|(仓库|配送中心|车场)(信息|表)?",
    "vehicles": "(vehicles?|fleet|trucks?|vans?)(types?|list|data|info)?|(车辆|车队|车型)(信息|表)?",
    "customers": "(customers?|orders?|stops?|jobs?|deliveries|clients?)(list|data|info)?|"
    "(客户|订单)(信息|表)?",
}
_FLEET_NEEDS = "a fleet needs a header with columns such as id, count and capacity; --column names others"
_NO_HEADER = Row(0, [])
_SAMPLE = 1 << 17
NEEDS = "a table needs a header with columns such as id, lat, lon (or x, y) and demand; --column names others"


def from_text(text: str, context: Context) -> Problem | None:
    """The problem in delimited text, or None if the text has no header and the user named no columns."""
    header.check_meanings(context)
    top, delimiter = _header(text, "customers", context)
    if top is None:
        if not context.columns:
            return None
        last = text.rstrip().rpartition("\n")[2]
        delimiter = next((d for d in (";", "\t", "|", ",") if d in last), " ")
    limits.at_most(len(text), limits.TABLE_BYTES, "characters in a table")
    limits.check_lines(text)
    table = Table(delimited.sheet(text, delimiter), top or _NO_HEADER, "customers", context)
    return build(Book(table, *_fleet(context), matrices(context)), context)


def from_frame(orders: Any, context: Context) -> Problem:
    header.check_meanings(context)
    table = Table(*frame.sheet(orders), "customers", context)
    return build(Book(table, *_fleet(context), matrices(context)), context)


def _header(text: str, kind: Kind, context: Context) -> tuple[Row | None, str]:
    """The header, and the delimiter with which it has the most known headings."""
    best, top, delimiter = 0, None, ""
    for candidate in delimited.candidates(text):
        rows: list[Row] = []
        with suppress(InputError):
            rows.extend(_first_rows(text, candidate))
        score, found = header.find(rows, kind, context)
        # Splitting at spaces finds known words in almost any header, so it must score twice as well.
        if score > (max(1, 2 * best) if candidate == " " else best):
            best, top, delimiter = score, found, candidate
    return top, delimiter


def _fleet(context: Context) -> tuple[Table | None, Table | None]:
    """The depots and vehicles in the context's fleet file, which is then marked as used."""
    source, context.fleet = context.fleet, None
    if source is None:
        return None, None
    name = name_of(source, "the fleet")
    depots, top = None, None
    with blame(name):
        if frames.is_frame(source):
            vehicles, top = frame.sheet(source)
        elif is_zip(data := content(source)):
            vehicles, depots = _fleet_sheets(workbook.sheets(data, context), context)
            top = header.find(vehicles.rows, "vehicles", context)[1]
        else:
            text = decode(data, context)
            limits.at_most(len(text), limits.TABLE_BYTES, "characters in a table")
            top, delimiter = _header(text, "vehicles", context)
            vehicles = delimited.sheet(text, delimiter or ",")
            vehicles = replace(vehicles, rows=list(vehicles.rows) if top else [])
        if top is None or not header.find([top], "vehicles", context)[0]:
            raise InputError(_FLEET_NEEDS)
    table = Table(replace(vehicles, file=name), top, "vehicles", context)
    if set(table.columns) <= {"id"}:
        raise InputError(f"{name}: {_FLEET_NEEDS}")
    return (None if depots is None else _table(replace(depots, file=name), "depots", context)), table


def _fleet_sheets(sheets: list[Sheet], context: Context) -> tuple[Sheet, Sheet | None]:
    roles = {_role(sheet): sheet for sheet in reversed(sheets)}
    if len(sheets) != 1 and "vehicles" not in roles:
        raise InputError("it is unclear which sheet holds the vehicles; name it Vehicles")
    vehicles, depots = (sheets[0], None) if len(sheets) == 1 else (roles["vehicles"], roles.get("depots"))
    for sheet in sheets:
        if sheet is not vehicles and sheet is not depots:
            context.warn(f"sheet {sheet.name!r} of the fleet was ignored")
    return vehicles, depots


def _role(sheet: Sheet) -> str | None:
    name = key(sheet.name)
    return next(
        (role for role in _ROLES if re.fullmatch(f"{_ROLES[role]}|{languages.SHEETS[role]}", name)), None
    )


def _first_rows(text: str, delimiter: str) -> Iterator[Row]:
    return islice(delimited.sheet(text[:_SAMPLE], delimiter).rows, header.SEARCHED_ROWS)


def matrices(context: Context) -> dict[str, matrix.Matrix]:
    """Read the matrix files named in the context, and remove them from it so that they are used once."""
    sources = {"distances": context.distances, "durations": context.durations}
    context.distances = context.durations = None
    return {
        what: matrix.from_file(source, what, context)
        for what, source in sources.items()
        if source is not None
    }


def from_workbook(data: bytes, context: Context) -> Problem:
    header.check_meanings(context)
    sheets = workbook.sheets(data, context)
    if not sheets:
        raise InputError("the workbook is empty; put the orders on a visible sheet")
    roles = _roles(sheets, context)
    for sheet in sheets:
        if all(sheet is not used for used in roles.values()):
            context.warn(f"sheet {sheet.name!r} was ignored")
    orders = roles["customers"]
    if not context.columns and header.find(orders.rows, "customers", context)[1] is None:
        return _without_header(orders, context)
    given = matrices(context)
    for what in ("distances", "durations"):
        if what in roles and what in given:
            context.warn(f"sheet {roles[what].name!r} has no effect, since --{what} is given")
        elif what in roles:
            given[what] = matrix.from_sheet(roles[what], f"sheet {roles[what].name!r}", context)
    depots, vehicles = _fleet(context)
    for role, given_apart in (("depots", depots), ("vehicles", vehicles)):
        if role in roles and given_apart is not None:
            context.warn(f"sheet {roles.pop(role).name!r} has no effect, since --fleet gives the {role}")
    depots = _table(roles["depots"], "depots", context) if "depots" in roles else depots
    vehicles = _table(roles["vehicles"], "vehicles", context) if "vehicles" in roles else vehicles
    return build(Book(_table(orders, "customers", context), depots, vehicles, given), context)


def _roles(sheets: list[Sheet], context: Context) -> dict[str, Sheet]:
    roles: dict[str, Sheet] = {}
    names = ", ".join(repr(sheet.name) for sheet in sheets[:20])
    if context.sheet is not None:
        chosen = [s for s in sheets if s.name == context.sheet] or [
            s for s in sheets if key(s.name) == key(context.sheet)
        ]
        if not chosen:
            raise InputError(f"there is no sheet {context.sheet!r} with anything on it; there are {names}")
        roles["customers"] = chosen[0]
    if len(sheets) == 1:
        return {"customers": sheets[0]}
    rest = []
    for sheet in sheets:
        role = _role(sheet)
        if sheet is roles.get("customers"):
            continue
        if role in (None, "customers"):
            rest.append((sheet, role))
        elif role in roles:
            raise InputError(
                f"sheets {roles[role].name!r} and {sheet.name!r} both look like the {role}; rename one"
            )
        elif role:
            roles[role] = sheet
    if "customers" not in roles:
        scores = [(header.find(sheet.rows, "customers", context)[0], sheet, role) for sheet, role in rest]
        likely = [sheet for score, sheet, role in scores if role and score]
        likely = likely or [sheet for score, sheet, _ in scores if score > 2]
        likely = likely or [sheet for score, sheet, _ in scores if score or len(rest) == 1]
        if len(likely) != 1:
            raise InputError(
                f"it is unclear which sheet holds the customers; give --sheet with one of {names}"
            )
        roles["customers"] = likely[0]
    return roles


def _table(sheet: Sheet, kind: Kind, context: Context) -> Table:
    top = header.find(sheet.rows, kind, context)[1]
    if top is None and kind != "customers":
        raise InputError(f"{sheet.title} has no header with columns known for {kind}; --column names others")
    return Table(sheet, top or _NO_HEADER, kind, context)


def _without_header(sheet: Sheet, context: Context) -> Problem:
    rows = {row.number: " ".join(str(cell) for cell in row.cells).replace("\n", " ") for row in sheet.rows}
    text = "\n".join(rows.get(number, "") for number in range(1, max(rows) + 1))
    if not solomon.looks_like(text, context):
        raise InputError(f"sheet {sheet.name!r} has no header that is known; {NEEDS}")
    try:
        return solomon.parse(text, context)
    except InputError as error:
        raise InputError(f"sheet {sheet.name!r}, " + re.sub(r"\bline (?=\d)", "row ", str(error))) from None
