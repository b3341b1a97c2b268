"""VRPLIB: TSPLIB's format as CVRPLIB, LKH-3 and PyVRP extend it. Ids are the file's node numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats import limits, vrplib_travel
from gpuaco.formats.context import Context
from gpuaco.formats.spaced import Line
from gpuaco.formats.text import quoted
from gpuaco.formats.vrplib_fleet import vehicle_types
from gpuaco.formats.vrplib_syntax import Document, Section, split
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, Travel

Values = tuple[float, ...]

_TYPES = {"TSP", "ATSP", "TSPTW", "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW", "ACVRPTW"}
_TYPES |= {"OVRP", "COVRP", "OVRPTW", "MDVRP", "MDCVRP", "MDVRPTW", "HVRP", "HFVRP", "HFVRPTW", "SDVRPTW"}
_TYPES |= {"CPTP", "PCVRP", "PCVRPTW", "PC-VRPTW"}


class _Nodes:
    """The sections with a line per node, each put in the order of the first one read."""

    def __init__(self, document: Document) -> None:
        self.sections = document.sections
        self.size = document.whole("DIMENSION")
        self.numbers: list[int] = []
        if self.size == 0:
            raise document.keys["DIMENSION"].error(
                "DIMENSION is 0, so there is not even a depot; give the number of nodes"
            )
        limits.at_most(self.size or 0, limits.NODES, "nodes in DIMENSION")

    def values(self, name: str, width: int | None, convert: Callable[[Line], Values]) -> list[Values]:
        """The `width` values after each node's number; None asks for as many as the first node has."""
        if not (section := self.sections.get(name)):
            return []
        table = self._regular(section, width)
        # Anything out of the ordinary is read line by line, which can name the place of a fault.
        if (
            table is None
            or (convert is not _point and table.min() < 0)
            or (convert is _window and (table[:, 0] > table[:, 1]).any())
        ):
            return [convert(line) for line in self._rows(section, width)]
        return list(map(tuple, table.tolist()))

    def _regular(self, section: Section, width: int | None) -> NDArray[np.float64] | None:
        """The values, if they are finite and the nodes run from 1 to DIMENSION."""
        if not self.size or not self.size <= section.body.count("\n") <= 2 * self.size or "#" in section.body:
            return None
        try:
            table = (
                np.loadtxt(section.body.split("\n"), ndmin=2) if section.body.strip() else np.empty((0, 0))
            )
        except ValueError:
            return None
        numbers = list(range(1, self.size + 1))
        if (
            table.shape != (self.size, 1 + (width or max(1, table.shape[1] - 1)))
            or not np.isfinite(table).all()
        ):
            return None
        if table[:, 0].tolist() != numbers or self.numbers not in ([], numbers):
            return None
        self.numbers = numbers
        return table[:, 1:]

    def _rows(self, section: Section, width: int | None) -> list[Line]:
        name = section.name
        rows: dict[int, Line] = {}
        for line in section.rows():
            width = width or max(1, len(line.words) - 1)
            if len(line.words) != width + 1:
                raise line.error(f"expected {width + 1} numbers on a line of {name}, found {len(line.words)}")
            number = line.whole(0, "the node number")
            if rows.setdefault(number, line) is not line:
                raise line.error(
                    f"node {number} is repeated in {name}; it is on line {rows[number].number} too"
                )
            if len(rows) > limits.NODES:
                limits.at_most(len(rows), limits.NODES, "nodes")
        return self._ordered(rows, section)

    def _ordered(self, rows: dict[int, Line], section: Section) -> list[Line]:
        self.size = self.size or len(rows)
        if not rows or len(rows) != self.size:
            raise section.error(f"lists {len(rows):,} nodes, but DIMENSION is {self.size:,}; make them agree")
        self.numbers = self.numbers or sorted(rows)
        try:
            return [rows[number] for number in self.numbers]
        except KeyError as missing:
            raise section.error(f"has no line for node {missing}; add one") from None


def parse(text: str, context: Context) -> Problem:
    document = split(text, context)
    _check_type(document)
    kind = vrplib_travel.weight_type(document)
    nodes = _Nodes(document)
    points = nodes.values("NODE_COORD_SECTION", 3 if kind.endswith("3D") else 2, _point)
    points = points or nodes.values("DISPLAY_DATA_SECTION", 2, _point)
    demands = _demands(document, nodes, context)
    windows = [(opens, closes) for opens, closes in nodes.values("TIME_WINDOW_SECTION", 2, _window)]
    services = [row[0] for row in nodes.values("SERVICE_TIME_SECTION", 1, partial(_amounts, "service time"))]
    prizes = [row[0] for row in nodes.values("PRIZE_SECTION", 1, partial(_amounts, "prize"))]
    if nodes.size is None:
        raise InputError("DIMENSION is missing; add the number of nodes")
    matrix = vrplib_travel.explicit(document, nodes.size) if kind == "EXPLICIT" else None
    numbers = nodes.numbers or list(range(1, nodes.size + 1))
    homes = _depot_positions(document, numbers, demands)
    visits = sorted(set(range(nodes.size)).difference(homes))
    services = _services(document, services, homes, nodes.size)
    loading = {numbers[at]: services[at] for at in homes}
    types, skills = vehicle_types(document, loading, [numbers[at] for at in visits], any(services))
    if len(homes) > 1 and len({kind.depot for kind in types}) == 1:
        context.warn(f"every vehicle starts at depot {types[0].depot}; VEHICLES_DEPOT_SECTION assigns others")
    order = homes + visits
    if matrix is None:
        travel = vrplib_travel.from_points(document, kind, np.array(points)[order], context)
    else:
        travel = Travel(distances=matrix if order == sorted(order) else matrix[np.ix_(order, order)])
    places: list[tuple[float | None, float | None]] = [(point[0], point[1]) for point in points] or [
        (None, None)
    ] * nodes.size
    windows = windows or [ALWAYS] * nodes.size
    depots = tuple(Depot(str(numbers[at]), *places[at], window=windows[at]) for at in homes)
    customers = tuple(
        Customer(
            str(numbers[at]),
            *places[at],
            demand=demands[at] if demands else (),
            service=services[at],
            window=windows[at],
            prize=(prizes[at] or None) if prizes else None,
            skills=skills.get(numbers[at], ()),
        )
        for at in visits
    )
    name = " ".join(document.keys["NAME"].words) if "NAME" in document.keys else context.stem
    return Problem(depots, types, customers, travel, name=name)


def _check_type(document: Document) -> None:
    kind = document.word("TYPE")
    if kind and kind not in _TYPES:
        raise document.keys["TYPE"].error(
            f"TYPE {quoted(kind)} is not supported; use one of {sorted(_TYPES)}"
        )
    if kind.endswith("TW") and "TIME_WINDOW_SECTION" not in document.sections:
        raise document.keys["TYPE"].error(f"TYPE is {kind}, but there is no TIME_WINDOW_SECTION; add it")


def _point(line: Line) -> Values:
    return tuple(line.value(at, f"a coordinate of node {line.words[0]}") for at in range(1, len(line.words)))


def _window(line: Line) -> Values:
    return line.window(1, f"node {line.words[0]}")


def _amounts(what: str, line: Line) -> Values:
    return tuple(line.amount(at, f"the {what} of node {line.words[0]}") for at in range(1, len(line.words)))


def _demands(document: Document, nodes: _Nodes, context: Context) -> list[Values]:
    given = [name for name in ("DEMAND_SECTION", "LINEHAUL_SECTION") if name in document.sections]
    if len(given) > 1:
        raise document.sections[given[1]].error("repeats DEMAND_SECTION; keep one")
    if not given and "CAPACITY" in document.keys:
        context.warn(
            "there is a CAPACITY but no DEMAND_SECTION, so every demand is 0; is the file cut short?"
        )
    return nodes.values(given[0], None, partial(_amounts, "demand")) if given else []


def _services(document: Document, listed: list[float], homes: list[int], size: int) -> list[float]:
    uniform = document.amount("SERVICE_TIME")
    if listed and uniform:
        raise document.keys["SERVICE_TIME"].error(
            "SERVICE_TIME and SERVICE_TIME_SECTION are both given; keep one"
        )
    services = listed or [uniform or 0.0] * size
    for at in () if listed else homes:
        services[at] = 0.0
    return services


def _depot_positions(document: Document, numbers: list[int], demands: list[Values]) -> list[int]:
    section = document.sections.get("DEPOT_SECTION")
    position = {number: at for at, number in enumerate(numbers)}
    homes: set[int] = set()
    for line in section.rows() if section else ():
        for at in range(len(line.words)):
            if line.value(at, "a depot") == -1:
                continue
            number = line.whole(at, "a depot")
            if number not in position:
                raise line.error(
                    f"DEPOT_SECTION names node {number}, which the file does not have; correct the number"
                )
            if position[number] in homes:
                raise line.error(f"node {number} is repeated in DEPOT_SECTION; keep one")
            homes.add(position[number])
    if section and not homes:
        raise section.error("names no depot; list one, or remove the section")
    for at in sorted(homes) or [0]:
        if demands and any(demands[at]):
            where = f"line {section.line}: " if section else "there is no DEPOT_SECTION, so "
            raise InputError(
                f"{where}node {numbers[at]} is a depot, but it has a demand of {max(demands[at]):g}; "
                "set it to 0"
            )
    return sorted(homes) or [0]
