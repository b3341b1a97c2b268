"""The fleet of a table: a sheet of vehicles, or columns beside the orders, or lines above the header."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuaco.formats import numbers
from gpuaco.formats.context import Context
from gpuaco.formats.table import duties, headings, loads
from gpuaco.formats.table.cells import Table, label
from gpuaco.formats.table.grid import Row
from gpuaco.formats.table.headings import LOADS, UNITS, key
from gpuaco.formats.table.windows import Windows
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.model.values import is_list

_AMOUNTS = ("capacity", *(f"{load}_capacity" for load in LOADS[1:]), "vehicles", "max_distance")
_COSTS = ("fixed_cost", "distance_cost", "duration_cost", "hourly_cost")
_OPEN_ROUTE = {"open", "none", "null", "anywhere", "no", "无"}
_UNLIMITED = {"unlimited", "inf", "infinity", "∞"}
_STOP_LIMIT = re.compile(r"max(imum)?stops|stops?limit")
_DURATIONS = ("max_duration", *duties.DURATIONS)
_FIELDS = (*_AMOUNTS, *_COSTS, *duties.FIGURES, *_DURATIONS)


@dataclass
class Fleet:
    orders: Table
    loads: list[str]
    windows: Windows
    context: Context

    def __post_init__(self) -> None:
        for row in self.orders.above:
            if _STOP_LIMIT.search(key(" ".join(map(label, row.cells)))) and "max_stops" not in self._above(
                quietly=True
            ):
                place = self.orders.sheet.place(row.number)
                self.context.warn(f"the limit on stops in {place} was not understood; give --max-stops N")

    def listed(self, table: Table, depots: list[str], homes: Table) -> list[dict[str, Any]]:
        """A vehicle type for each row of a sheet. With no count, the row is one vehicle."""
        source = table.sheet.title
        for other in dict.fromkeys((self.orders, homes)):
            for meaning in _FIELDS:
                if meaning in other:
                    column = other.set_aside(meaning)
                    limit = ", and what a depot may send out cannot be limited" * (other is not self.orders)
                    self.context.warn(f"{column} has no effect: the vehicles come from {source}{limit}")
        for meaning in self._above(quietly=True):
            self.context.warn(
                f"the {meaning} above the header has no effect: the vehicles come from {source}"
            )
        types = []
        for position, row in enumerate(table.rows, 1):
            fields = self._fields(table, row)
            end = table.text(row, "end")
            if len(depots) > 1 and not table.text(row, "depot"):
                raise table.sheet.error(
                    row.number, "there are several depots, so each vehicle needs one in a column 'depot'"
                )
            kind = {
                "id": table.text(row, "id") or f"vehicle {position}",
                "depot": table.text(row, "depot") or depots[0],
                "via": table.text(row, "via") or None,
                "via_service": table.minutes(row, "via_service", self.windows.in_minutes),
                "skills": duties.names(table, row, "skills"),
                "breaks": duties.breaks(table, row, self.windows),
                "first_stops": duties.names(table, row, "first_stops"),
                **duties.travel(table, row),
                "departure": self.windows.get(row),
                **({"end": None if key(end) in _OPEN_ROUTE and end not in depots else end} if end else {}),
            }
            if kind["via_service"] and not kind["via"]:
                kind["via"] = kind["depot"]
            types.append(kind | self._vehicle({"vehicles": 1} | fields))
        used = {kind.get(role) for kind in types if kind["count"] != 0 for role in ("depot", "end", "via")}
        used |= {name for row in table.rows for name in duties.names(table, row, "reload_depots")}
        if idle := [name for name in depots if name not in used]:
            self.context.warn(
                f"no vehicle uses depot {', '.join(map(quoted, idle[:10]))}, so it has no effect"
            )
        return types

    def implied(self, homes: Table, depots: list[tuple[str, Row | None]]) -> list[dict[str, Any]]:
        """One vehicle type for each depot, from the depot's own row or from what the orders share."""
        own = [self._fields(homes, row) if row else {} for _, row in depots]
        rows = {id(row) for _, row in depots}
        shared = self._above() | self._shared([row for row in self.orders.rows if id(row) not in rows], own)
        if homes is not self.orders and any("capacity" in fields for fields in own):
            self.context.warn(
                f"the capacity in {homes.sheet.title} was read as that of each vehicle; "
                "what a depot may send out in all cannot be limited"
            )
        for fields in own:
            for meaning, value in fields.items():
                if sum(meaning in other for other in own) == 1:
                    shared.setdefault(meaning, value)
        if len(depots) > 1 and "vehicles" in shared and not all("vehicles" in fields for fields in own):
            self.context.warn(f"each of the {len(depots)} depots was given {shared['vehicles']:g} vehicles")
        return [
            {"id": "vehicle" if len(depots) == 1 else f"from {name}", "depot": name}
            | self._vehicle(shared | fields)
            for (name, _), fields in zip(depots, own, strict=True)
        ]

    def _shared(self, rows: list[Row], own: list[dict[str, float]]) -> dict[str, float]:
        shared: dict[str, float] = dict(own[0]) if len(own) == 1 else {}
        if not any(meaning in self.orders for meaning in _FIELDS):
            return shared
        for row in rows:
            for meaning, value in self._fields(self.orders, row).items():
                # Exports fill the rows under a value given once with zeros.
                if not value and shared.get(meaning):
                    continue
                if shared.setdefault(meaning, value) != value:
                    raise self.orders.error(
                        row,
                        meaning,
                        f"{meaning} is {value:g} here but {shared[meaning]:g} on another row; "
                        "list vehicles that differ in a file for --fleet, or on a sheet named Vehicles",
                    )
        return shared

    def _above(self, quietly: bool = False) -> dict[str, float]:
        """Vehicle figures above the header: "Capacity: 200", or Solomon's NUMBER and CAPACITY."""
        stated: dict[str, float] = {}
        labels: list[str] = []
        for row in self.orders.above:
            text = " ".join(label(cell) for cell in row.cells if cell != "")
            pairs = re.findall(r"([^\d:=]+)[:= ]*(\d[\d.,]*)", text[:200])
            if labels and len(text.split()) == 2 and re.fullmatch(r"[\d. ]+", text):
                pairs = list(zip(labels, text.split(), strict=True))
            elif re.fullmatch(r"\d+(\.0)? [\d.]+", text):
                pairs = list(zip(("vehicles", "capacity"), text.split(), strict=True))
            labels = text.split() if len(text.split()) == 2 and "capacity" in key(text) else []
            for name, digits in pairs:
                match = headings.match("vehicles" if key(name) == "number" else name, "customers")
                if match and match.meaning in ("capacity", "vehicles", "max_stops"):
                    try:
                        stated[match.meaning] = numbers.parse(digits.rstrip(".,"), self.context.decimal)
                    except InputError as error:
                        raise self.orders.sheet.error(row.number, str(error)) from None
                    if not quietly:
                        place = self.orders.sheet.place(row.number)
                        self.context.note(f"Read {match.meaning} {digits} from {place}")
        return stated

    def _fields(self, table: Table, row: Row) -> dict[str, float]:
        """The row's figures for vehicles, with capacities in the units of the orders."""
        fields = {}
        for meaning in [meaning for meaning in (*_AMOUNTS, *_COSTS, *duties.FIGURES) if meaning in table]:
            if meaning in (*_AMOUNTS, *duties.COUNTS) and table.text(row, meaning).lower() in _UNLIMITED:
                fields[meaning] = math.inf
            elif (value := table.amount(row, meaning)) is not None:
                if meaning == "vehicles" and not value.is_integer():
                    raise table.error(row, meaning, f"the number of vehicles must be whole, not {value:g}")
                if meaning in duties.COUNTS and not (
                    value.is_integer() and value >= (meaning == "max_trips")
                ):
                    raise table.error(row, meaning, f"{meaning} must be a count, not {value:g}")
                fields[meaning] = value * self._scale(table, meaning)
        for meaning in _DURATIONS:
            if (length := table.minutes(row, meaning, self.windows.in_minutes)) is not None:
                fields[meaning] = length
        if "capacity" in fields and (load := self._limited_by(table)) != self.loads[0]:
            fields[f"{load}_capacity"] = fields.pop("capacity")
        return fields

    def _limited_by(self, table: Table) -> str:
        """Which load a column called only "capacity" limits.

        It is the load that the column's unit measures, or else the first with no capacity column of its own.
        """
        measure = UNITS.get(table.unit("capacity"), ("", 1.0))[0]
        free = [load for load in self.loads if f"{load}_capacity" not in table] or self.loads
        return measure if measure in free else free[0]

    @property
    def _in_km(self) -> bool:
        geographic = any(meaning in self.orders for meaning in ("lat", "latlon", "lonlat"))
        return geographic or bool(self.context.adjustments.get("distance_unit"))

    def _scale(self, table: Table, meaning: str) -> float:
        measure, size = UNITS.get(table.unit(meaning), ("", 1.0))
        if meaning == "max_distance":
            return size if measure == "length" and self._in_km else 1.0
        if meaning == "overtime_cost":  # as in "Overtime cost (h)"
            return 1 / table.time_unit(meaning)
        load = self._limited_by(table) if meaning == "capacity" else meaning.removesuffix("_capacity")
        theirs = UNITS.get(self.orders.unit(loads.column_of(self.orders, load) or load), ("", 1.0))
        return size / theirs[1] if measure == theirs[0] else 1.0

    def _vehicle(self, fields: dict[str, float]) -> dict[str, Any]:
        for option in ("capacity", "vehicles", *_COSTS[:3]):
            if option in fields and self.context.adjustments.get(option) is not None:
                self.context.note(f"--{option.replace('_', '-')} replaces the file's {option}")
        if "hourly_cost" in fields:
            if not self.windows.in_minutes:
                self.context.warn("the cost per hour takes the file's plain times to be minutes")
            fields["duration_cost"] = fields.get("duration_cost", 0) + fields["hourly_cost"] / 60
        plain = ("max_distance", "max_duration", *_COSTS[:3])
        return (
            {"count": fields.get("vehicles"), "capacity": self._capacity(fields)}
            | {name: fields[name] for name in plain if name in fields}
            | duties.from_figures(fields, self.windows)
        )

    def _capacity(self, fields: dict[str, float]) -> list[Any] | None:
        limits: list[Any] = [fields.get(f"{load}_capacity") for load in self.loads]
        spare = [
            m for m in fields if m.endswith("_capacity") and m.removesuffix("_capacity") not in self.loads
        ]
        if limits[0] is None:
            stand_in = (
                spare.pop(0) if spare and self.loads == ["demand"] and "capacity" not in fields else None
            )
            limits[0] = fields.get(stand_in or "capacity")
        for meaning in spare:
            self.context.warn(f"{meaning} limits nothing: the orders have no such column")
        given = self.context.adjustments.get("capacity")
        if given is not None:
            values = list(given) if is_list(given) else [given]
            if len(values) > len(self.loads):
                raise InputError(
                    f"--capacity has {len(values)} values, but the loads are {', '.join(self.loads)}; "
                    "give one for each"
                )
            limits[: len(values)] = values
            if len(self.loads) > 1:
                self.context.note(f"--capacity is for {', '.join(self.loads[: len(values)])}")
        columns = [loads.column_of(self.orders, load) for load in self.loads]
        free = [column for column, limit in zip(columns, limits, strict=True) if limit is None and column]
        if limits[0] is not None and columns[0] is None:
            self.context.warn(
                "no column holds loads, so capacity limits nothing; give --column HEADING=demand"
            )
        if free:
            names = ", ".join(quoted(self.orders.columns[load].heading or load) for load in free)
            self.context.warn(f"nothing limits {names}; give --capacity {','.join(self.loads).upper()}")
        return (
            None if all(limit is None for limit in limits) else [math.inf if x is None else x for x in limits]
        )


def end_shifts(problem: Problem, shifted: set[str]) -> Problem:
    """Make vehicles be back by the end of their shifts, which so far only bound their departures.

    A route's deadline is its end depot's closing time, so such a vehicle ends at a copy that closes sooner.
    """
    depots, origins, types = list(problem.depots), list(range(len(problem.depots))), []
    for kind in problem.vehicle_types:
        deadline = getattr(kind.departure, "given", None) if kind.id in shifted else None
        if deadline and kind.end is None:
            raise InputError(
                f"vehicle {quoted(kind.id)}: an open route cannot have a shift end; use max_duration"
            )
        origin = problem.depot_index.get(str(kind.end), 0)
        opens, closes = depots[origin].window
        if deadline and deadline[1] < closes:
            name = f"{kind.end} by {problem.clock.format(deadline[1])}"
            if all(depot.id != name for depot in depots):
                depots.append(replace(depots[origin], id=name, window=(opens, deadline[1])))
                origins.append(origin)
            kind = replace(kind, end=name)
        types.append(kind)
    if len(depots) == len(problem.depots):
        return problem
    order = origins + [len(problem.depots) + at for at in range(len(problem.customers))]
    distances, durations = (
        matrix if matrix is None else matrix[np.ix_(order, order)]
        for matrix in (problem.travel.distances, problem.travel.durations)
    )
    travel = replace(problem.travel, distances=distances, durations=durations)
    return replace(problem, depots=tuple(depots), vehicle_types=tuple(types), travel=travel)
