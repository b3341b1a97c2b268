"""A problem from a table of orders, with any tables of depots and vehicles and any matrices."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gpuaco.formats.context import Context
from gpuaco.formats.table import choices, duties, header, loads, places, repeats
from gpuaco.formats.table.carried import Carried
from gpuaco.formats.table.cells import Table, label
from gpuaco.formats.table.grid import Row, letter
from gpuaco.formats.table.headings import LOADS, key, names_depot
from gpuaco.formats.table.languages import PRIORITIES
from gpuaco.formats.table.matrix import Matrix
from gpuaco.formats.table.shipments import Shipments, Stop
from gpuaco.formats.table.variants import at_pickup
from gpuaco.formats.table.vehicles import Fleet, end_shifts
from gpuaco.formats.table.windows import RELEASE, SOFT, Windows
from gpuaco.formats.text import quoted
from gpuaco.formats.working_day import read_hours
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem, Travel

_RECORD = re.compile(r"(depots|customers|vehicle_types|shipments)\[(\d+)\](?: \(id .*?\))?(?=[:; ]|$)")


@dataclass
class Book:
    orders: Table
    depots: Table | None = None
    vehicles: Table | None = None
    matrices: dict[str, Matrix] = field(default_factory=dict)

    @property
    def tables(self) -> list[Table]:
        return [table for table in (self.orders, self.depots, self.vehicles) if table is not None]


def build(book: Book, context: Context) -> Problem:
    orders, homes = book.orders, book.depots or book.orders
    header.check_overrides(context, [column for table in book.tables for column in table.all_columns])
    axes = places.axes(orders, bool(book.matrices))
    if book.depots and places.axes(book.depots, bool(book.matrices)) != axes and not book.matrices:
        raise InputError(f"{homes.sheet.title} needs {' and '.join(axes)}, as the customers have")
    for table in book.tables:
        if not table.rows:
            raise InputError(
                f"{table.sheet.place(table.top)}: there is a header, but no row under it; add the rows"
            )
    shipments = Shipments(orders, axes, bool(book.matrices))
    windows = Windows(book.tables, axes == places.GEOGRAPHIC and "durations" not in book.matrices, context)
    context.in_minutes = windows.in_minutes
    dimensions = loads.dimensions(orders)
    depots, depot_rows = _depots(book, axes, windows, context)
    if windows.in_minutes and (hours := context.adjustments.get("hours")) is not None:
        # Set this early, the hours also say which day the orders' times of day are on.
        # Plain numbers wait for `with_working_day`, which would take them here for the problem's own.
        window = read_hours(hours)
        if not isinstance(hours, str) or all(isinstance(end, str) for end in window):
            depots = [depot | {"window": window} for depot in depots]
    taken = {id(row) for row in depot_rows}
    rows = [row for row in orders.rows if id(row) not in taken]
    choices.settle_groups(orders, rows)
    if book.vehicles:
        duties.settle_travel(book.vehicles, axes == places.GEOGRAPHIC and not book.matrices)
    types = _vehicle_types(book, Fleet(orders, dimensions, windows, context), depots, depot_rows)
    choices.settle_vehicle_types(orders, rows, [kind["id"] for kind in types])
    lines, stops = repeats.merge(orders, _stops(shipments, rows, dimensions, windows))
    pairs = shipments.join(stops, windows.in_minutes)
    rows, customers = [stop.row for stop in stops], [stop.record for stop in stops]
    for table in book.tables:
        table.ignore("address", "pickup_address")
    _add_details(
        homes, [(depot, [row] if row else [], "") for depot, row in zip(depots, depot_rows, strict=True)]
    )
    _add_details(orders, [(stop.record, own, stop.side) for stop, own in zip(stops, lines, strict=True)])
    unlabelled = any(matrix.labels is None for matrix in book.matrices.values())
    if unlabelled and any(stop.side == "delivery" for stop in stops):
        raise InputError("with two places on a row, a matrix needs labels: 'ID pickup' and 'ID delivery'")
    ids = [record["id"] for record in depots + customers]
    travel = _travel(book, ids, [*depot_rows, *rows], axes, windows, context)
    if profiles := [kind["profile"] for kind in types if kind.get("profile")]:
        travel = replace(travel, profiles={name: Travel() for name in profiles})  # the servers fill them in
    sources: dict[str, tuple[Table, Any]] = {"depots": (homes, depot_rows), "customers": (orders, rows)}
    sources["shipments"] = (orders, [row for row, _ in pairs])
    if book.vehicles:
        sources["vehicle_types"] = (book.vehicles, book.vehicles.rows)
    try:
        problem = Problem(
            depots, types, customers, travel, name=context.stem, shipments=[s for _, s in pairs]
        )
    except InputError as error:
        raise InputError(_RECORD.sub(lambda match: _place_of(match, sources), str(error))) from None
    for table in book.tables:
        table.describe()
    return end_shifts(problem, {kind["id"] for kind in types if (kind.get("departure") or [0, None])[1]})


def _stops(shipments: Shipments, rows: list[Row], dimensions: list[str], windows: Windows) -> list[Stop]:
    table, stops = shipments.table, []
    picks_up = any(at_pickup(load) in table for load in dimensions)
    for number, row in enumerate(rows, 1):
        record = {"id": _identity(table, row, str(number))}
        record |= _customer(table, row, shipments.axes, dimensions, picks_up, windows)
        stops += shipments.stops(row, record, windows)
    shipments.tell_apart(stops)
    _check_loads(table, stops, table.context)
    return stops


def _add_details(table: Table, records: list[tuple[dict[str, Any], list[Row], str]]) -> None:
    """Each record comes with its rows, and with its side if a row has two places."""
    if (carried := Carried(table)).columns:
        for record, rows, side in records:
            record["details"] = carried.details(rows, side)


def _place_of(match: re.Match[str], sources: dict[str, tuple[Table, Any]]) -> str:
    """The file's row for a record that an error message names, such as customers[3]."""
    if match[1] not in sources:
        return "the vehicles"
    table, rows = sources[match[1]]
    row = rows[int(match[2])]
    return "--depot" if row is None else table.sheet.place(row.number)


def _identity(table: Table, row: Row, otherwise: str) -> str:
    if "id" not in table:
        return otherwise
    if not (identity := table.text(row, "id")):
        raise table.error(
            row,
            "id",
            f"the id is missing; fill it in, or give --column {letter(table.columns['id'].index)}=ignore",
        )
    return identity


def _depots(
    book: Book, axes: tuple[str, ...], windows: Windows, context: Context
) -> tuple[list[dict[str, Any]], list[Row | None]]:
    table = book.depots or book.orders
    option = context.take_depot()
    if option and not axes:
        raise InputError(
            "--depot gives coordinates, but the customers have none; the matrix places the depot"
        )
    given = dict(zip(axes, option, strict=True)) if option else None
    rows = table.rows if book.depots else places.marked_depots(table)
    outside = None if rows else _matrix_depot(book)
    if not rows and outside is None and (row := places.unmarked_depot(table, given, bool(book.matrices))):
        rows = [row]
    if not rows:
        if given is None and outside is None:
            raise InputError(
                f"no row is a depot; give --depot {','.join(axes).upper() or 'A,B'}, "
                "or add a row with the id 'depot' and no load"
            )
        return [{"id": outside or _fleet_depot(book) or "depot", **(given or {})}], [None]
    if given and len(rows) > 1:
        raise InputError(
            f"--depot: the file has {len(rows)} depots, so it is unclear which to move; leave it out"
        )
    own_axes = places.axes(table, True)
    depots = []
    for number, row in enumerate(rows, 1):
        if not places.unloaded(table, row):
            raise table.sheet.error(
                row.number, "this row is a depot, but it has a load; clear the load, or make it a customer"
            )
        where = given or places.point(table, row, own_axes, not book.matrices)
        name = _identity(table, row, f"depot {number}") if rows[1:] else table.text(row, "id") or "depot"
        depots.append({"id": name, **where, "window": windows.get(row)})
        if not book.depots:
            moved = ", moved to --depot" if given else ""
            context.note(f"Depot: {quoted(name)} on {table.sheet.place(row.number)}{moved}")
    return depots, list(rows)


def _fleet_depot(book: Book) -> str | None:
    """What the vehicles call their depot, if they all name the same."""
    fleet = book.vehicles
    names = {fleet.text(row, "depot") for row in fleet.rows} - {""} if fleet else set()
    return names.pop() if len(names) == 1 else None


def _matrix_depot(book: Book) -> str | None:
    """The depot's id, if a matrix has a place more than the table has rows."""
    for matrix in book.matrices.values():
        ids = {book.orders.text(row, "id") for row in book.orders.rows}
        extra = [name for name in matrix.labels or () if name not in ids]
        if named := [name for name in extra if names_depot(name) or len(extra) == 1]:
            return named[0]
        if len(matrix.values) == len(book.orders.rows) + 1:
            return "depot"
    return None


def _customer(
    table: Table, row: Row, axes: tuple[str, ...], dimensions: list[str], picks_up: bool, windows: Windows
) -> dict[str, Any]:
    record = {
        **places.point(table, row, axes, False),
        "demand": [table.amount(row, load) or 0.0 for load in dimensions],
        "service": table.minutes(row, "service", windows.in_minutes),
        **windows.hard(row),
        "preferred": windows.get(row, SOFT),
        **{name: table.amount(row, name) for name in ("early_cost", "late_cost", "prize") if name in table},
        **{name: table.read(row, name, label) for name in ("group", "vehicle_type") if name in table},
        **({"priority": _priority(table, row)} if "priority" in table else {}),
        **({"skills": duties.names(table, row, "skills")} if "skills" in table else {}),
    }
    if picks_up:
        record["pickup"] = [loads.picked_up(table, row, load) for load in dimensions]
    if "release" in table and (release := windows.get(row, RELEASE)):
        record["release"] = release[0]
    return record


def _priority(table: Table, row: Row) -> float | None:
    table.context.note("On each route, smaller priorities (high before low) are served first")

    def level(cell: Any) -> float:
        if key(cell) in PRIORITIES:
            return PRIORITIES[key(cell)]
        if isinstance(cell, str) and not any(map(str.isdigit, cell)):
            raise InputError(
                f"{quoted(cell)} is not a priority; write a number or, from first to last, urgent, "
                "high or express, medium or normal or standard, low or economy"
            )
        return float(cell[1:]) if re.fullmatch(r"[Pp]\d", str(cell)) else table.to_number(cell, "priority")

    return table.read(row, "priority", level)


def _check_loads(table: Table, stops: list[Stop], context: Context) -> None:
    """Warn of a row with no figure for a load. One end of a shipment may leave it to the other."""
    for load in LOADS:
        if not (meanings := [meaning for meaning in (load, at_pickup(load)) if meaning in table]):
            continue
        empty = stops
        for meaning in meanings:
            empty = [stop for stop in empty if table.read(stop.row, meaning, str) is None]
        blank = set(map(id, empty))
        filled = {stop.pair for stop in stops if stop.pair and id(stop) not in blank}
        if rows := list({id(stop.row): stop.row for stop in empty if stop.pair not in filled}.values()):
            context.warn(f"{table.where(rows)}: no {load} is given, so it was read as 0")


def _vehicle_types(
    book: Book, fleet: Fleet, depots: list[dict[str, Any]], rows: list[Row | None]
) -> list[dict[str, Any]]:
    homes, names = book.depots or book.orders, [depot["id"] for depot in depots]
    if book.vehicles:
        types = fleet.listed(book.vehicles, names, homes)
    else:
        types = fleet.implied(homes, list(zip(names, rows, strict=True)))
    fleet.context.adjustments.pop("capacity", None)
    for name, row in zip(names, rows, strict=True):
        if row and (loading := homes.minutes(row, "service", fleet.windows.in_minutes)):
            loaded = [kind for kind in types if kind["depot"] == name and not kind.get("via")]
            for kind in loaded:
                kind.update(via=name, via_service=loading)
            if loaded:
                fleet.context.note(
                    f"The service time of depot {quoted(name)} is spent loading, before each route"
                )
            else:
                fleet.context.warn(
                    f"the service time of depot {quoted(name)} has no effect: no vehicle loads there"
                )
    for at, kind in enumerate(types):
        wanted = duties.names(book.vehicles, book.vehicles.rows[at], "reload_depots") if book.vehicles else []
        duties.allow_reloads(kind, wanted, names, fleet.windows)
    return types


def _travel(
    book: Book,
    ids: list[str],
    rows: list[Row | None],
    axes: tuple[str, ...],
    windows: Windows,
    context: Context,
) -> Travel:
    # A matrix with no labels follows the rows of the table, after any depots that are not among them.
    among = {id(row) for row in book.orders.rows}
    lines = [row.number if row and id(row) in among else 0 for row in rows]
    positions = np.argsort(np.argsort(lines, kind="stable")).tolist()
    distances, durations = (
        _without_repeats(book.matrices[what], book.orders, lines).arranged(ids, positions)
        if what in book.matrices
        else None
        for what in ("distances", "durations")
    )
    if durations is not None and windows.in_minutes and not context.adjustments.get("duration_unit"):
        context.note("Durations were read as minutes")
    if durations is None and distances is not None and windows.in_minutes:
        if context.adjustments.get("speed") is None:
            read = "are" if context.adjustments.get("distance_unit") else "were read as km,"
            context.warn(f"with no durations or --speed given, distances {read} driven at 40 km/h")
        return Travel(distances, speed=Travel().speed_kmh / 60)
    unpaced = not book.matrices and context.adjustments.get("speed") is None
    if unpaced and axes != places.GEOGRAPHIC and windows.in_minutes:
        context.note("Travel: one unit of x and y takes one minute")
    return Travel(distances, durations)


def _without_repeats(matrix: Matrix, orders: Table, lines: list[int]) -> Matrix:
    """A matrix with a row for each line of the table, less the lines that were merged into others."""
    outside, stops = lines.count(0), set(lines)
    if matrix.labels is not None or len(matrix.values) != outside + len(orders.rows):
        return matrix
    kept = [*range(outside), *(outside + at for at, row in enumerate(orders.rows) if row.number in stops)]
    return (
        replace(matrix, values=matrix.values[np.ix_(kept, kept)])
        if len(kept) < len(matrix.values)
        else matrix
    )
