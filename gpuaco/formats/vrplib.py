"""VRPLIB: TSPLIB's format as CVRPLIB, LKH-3 and PyVRP extend it. Ids are the file's node numbers."""

from __future__ import annotations

from functools import partial

import numpy as np

from gpuaco.formats import vrplib_loads, vrplib_travel
from gpuaco.formats.context import Context
from gpuaco.formats.text import quoted
from gpuaco.formats.vrplib_fleet import vehicle_types
from gpuaco.formats.vrplib_loads import AMOUNT_TYPES, BACKHAUL_TYPES, PAIR_TYPES, Loads
from gpuaco.formats.vrplib_nodes import Nodes, Values, amounts, point, window
from gpuaco.formats.vrplib_syntax import Document, split
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, Travel, Window

_TYPES = {"TSP", "ATSP", "TSPTW", "VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW", "ACVRPTW"}
_TYPES |= {"OVRP", "COVRP", "OVRPTW", "MDVRP", "MDCVRP", "MDVRPTW", "HVRP", "HFVRP", "HFVRPTW", "SDVRPTW"}
_TYPES |= {"CPTP", "PCVRP", "PCVRPTW", "PC-VRPTW", "GVRP", "GTSP", "MTVRP", "MTVRPTW", "MTVRPTWR"}
_TYPES |= BACKHAUL_TYPES | AMOUNT_TYPES | PAIR_TYPES


def parse(text: str, context: Context) -> Problem:
    document = split(text, context)
    _check_type(document)
    kind = vrplib_travel.weight_type(document)
    nodes = Nodes(document)
    points, marked = _points(document, nodes, kind)
    loads = vrplib_loads.read(document, nodes, marked, context)
    _check_sections(document, loads)
    windows = _windows(document, nodes, loads)
    services, prizes, releases = (
        [
            row[0]
            for row in nodes.values(f"{name.upper().replace(' ', '_')}_SECTION", 1, partial(amounts, name))
        ]
        for name in ("service time", "prize", "release time")
    )
    if nodes.size is None:
        raise InputError("DIMENSION is missing; add the number of nodes")
    matrix = vrplib_travel.explicit(document, nodes.size) if kind == "EXPLICIT" else None
    numbers = nodes.numbers or list(range(1, nodes.size + 1))
    homes = _depot_positions(document, numbers, loads, context)
    visits = sorted(set(range(nodes.size)).difference(homes))
    services = _services(document, services or loads.services, homes, nodes.size)
    loading = {numbers[at]: services[at] for at in homes}
    clients = [numbers[at] for at in visits]
    types, skills = vehicle_types(document, loading, clients, any(services), bool(windows))
    groups = _groups(document, clients)
    if (
        len(homes) > 1
        and len({kind.depot for kind in types}) == 1
        and not any(t.reload_depots for t in types)
    ):
        context.warn(f"every vehicle starts at depot {types[0].depot}; VEHICLES_DEPOT_SECTION assigns others")
    order = homes + visits
    if matrix is None:
        travel = vrplib_travel.from_points(document, kind, np.array(points)[order], bool(windows), context)
    else:
        travel = Travel(distances=matrix if order == sorted(order) else matrix[np.ix_(order, order)])
    places: list[tuple[float | None, float | None]] = [(row[0], row[1]) for row in points] or [
        (None, None)
    ] * nodes.size
    windows = windows or [ALWAYS] * nodes.size
    depots = tuple(Depot(str(numbers[at]), *places[at], window=windows[at]) for at in homes)
    customers = tuple(
        Customer(
            str(numbers[at]),
            *places[at],
            demand=loads.demands[at] if loads.demands else (),
            service=services[at],
            window=windows[at],
            priority=None if not loads.backhauls or (back := loads.backhauls[at]) is None else int(back),
            prize=(prizes[at] or None) if prizes else None,
            skills=skills.get(numbers[at], ()),
            pickup=loads.pickups[at] if loads.pickups else (),
            release=(releases[at] or None) if releases else None,
            group=groups.get(numbers[at]),
        )
        for at in visits
    )
    name = " ".join(document.keys["NAME"].words) if "NAME" in document.keys else context.stem
    problem = Problem(depots, types, customers, travel, name=name, shipments=loads.shipments(homes))
    return vrplib_travel.deliver_first(problem, context) if any(loads.backhauls) else problem


def _check_type(document: Document) -> None:
    kind = document.word("TYPE")
    if kind and kind not in _TYPES:
        raise document.keys["TYPE"].error(
            f"TYPE {quoted(kind)} is not supported; use one of {sorted(_TYPES)}"
        )


def _check_sections(document: Document, loads: Loads) -> None:
    """Refuse a file that lacks what its TYPE promises, since it may have been cut short."""
    kind, present = document.word("TYPE"), document.sections.keys() | document.keys.keys()
    for promised, section, read in (
        (kind.endswith(("TW", "TWR")), "TIME_WINDOW", loads.windows),
        (kind in BACKHAUL_TYPES, "BACKHAUL", loads.backhauls),
        (kind in AMOUNT_TYPES | PAIR_TYPES, "PICKUP_AND_DELIVERY", loads.pickups or loads.paired),
        (kind in ("GVRP", "GTSP"), "MUTUALLY_EXCLUSIVE_GROUP", None),
        (kind.startswith("MTVRP"), "VEHICLES_RELOAD_DEPOT", None),
    ):
        if promised and not read and not present & {section, f"{section}_SECTION"}:
            raise document.keys["TYPE"].error(f"TYPE is {kind}, but there is no {section}_SECTION; add it")
    if loads.services and (section_too := document.sections.get("SERVICE_TIME_SECTION")):
        raise section_too.error("repeats the service times of PICKUP_AND_DELIVERY_SECTION; keep one")


def _points(document: Document, nodes: Nodes, kind: str) -> tuple[list[Values], list[bool]]:
    """The coordinates, and which nodes are backhauls if the lines say so, as in Queiroga et al.'s files.

    There a line is `number kind x y`, with the kind -1 for the depot, 0 for a delivery and 1 for a pickup.
    """
    section = document.sections.get("NODE_COORD_SECTION")
    first = next(section.rows(), None) if section else None
    if section and first and len(first.words) == 4 and first.words[1] == "-1" and not kind.endswith("3D"):
        rows = nodes.rows(section, 3)
        for line in rows[1:]:
            if line.words[1] not in ("0", "1"):
                raise line.error(
                    f"a node's kind must be 0 (delivery) or 1 (pickup), not {quoted(line.words[1])}"
                )
        return [point(line)[1:] for line in rows], [line.words[1] == "1" for line in rows]
    points = nodes.values("NODE_COORD_SECTION", 3 if kind.endswith("3D") else 2, point)
    return points or nodes.values("DISPLAY_DATA_SECTION", 2, point), []


def _windows(document: Document, nodes: Nodes, loads: Loads) -> list[Window]:
    windows = [(opens, closes) for opens, closes in nodes.values("TIME_WINDOW_SECTION", 2, window)]
    if windows and loads.windows and windows != loads.windows:
        raise document.sections["TIME_WINDOW_SECTION"].error(
            "differs from the windows of PICKUP_AND_DELIVERY_SECTION; make them agree"
        )
    return windows or loads.windows


def _groups(document: Document, customers: list[int]) -> dict[int, str]:
    """Each grouped node's group. A group of one is a customer like any other."""
    if not (section := document.sections.get("MUTUALLY_EXCLUSIVE_GROUP_SECTION")):
        return {}
    known, group_of = set(customers), dict[int, str]()
    sizes: dict[str, int] = {}
    for line in section.rows():
        if (name := str(line.whole(0, "the group number"))) in sizes:
            raise line.error(f"group {name} is repeated in {section.name}; keep one")
        sizes[name] = len(line.words) - 1
        for at in range(1, len(line.words)):
            if (number := line.whole(at, f"a node of group {name}")) not in known:
                raise line.error(
                    f"group {name} names node {number}, which is not a customer; correct the number"
                )
            if number in group_of:
                raise line.error(f"node {number} is in group {group_of[number]} already; keep it in one")
            group_of[number] = name
    return {number: name for number, name in group_of.items() if sizes[name] > 1}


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


def _depot_positions(document: Document, numbers: list[int], loads: Loads, context: Context) -> list[int]:
    section = document.sections.get("DEPOT_SECTION")
    position = {number: at for at, number in enumerate(numbers)}
    homes: set[int] = set()
    for line in section.rows() if section else ():
        for at in range(len(line.words)):
            if line.value(at, "a depot") == -1:
                continue
            number = line.whole(at, "a depot")
            if number == 1 and numbers == [0, *range(2, len(numbers) + 1)]:
                context.warn("DEPOT_SECTION names node 1, which was taken to be the first node, numbered 0")
                number = 0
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
        if load := max((max(each[at]) for each in (loads.demands, loads.pickups) if each), default=0):
            where = f"line {section.line}: " if section else "there is no DEPOT_SECTION, so "
            raise InputError(
                f"{where}node {numbers[at]} is a depot, but it has a demand of {load:g}; set it to 0"
            )
    return sorted(homes) or [0]
