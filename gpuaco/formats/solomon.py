"""Solomon's format: a fleet, then seven numbers for each node, the depot first."""

from __future__ import annotations

import re
from itertools import islice

from gpuaco.formats import limits
from gpuaco.formats.context import Context
from gpuaco.formats.spaced import Line, is_number, lines, plain
from gpuaco.formats.text import quoted
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Customer, Depot, Problem, VehicleType

_COLUMNS = "number, x, y, demand, ready time, due date, service time"
_LABELS = re.compile(
    r"\W*(vehicles?|customers?|number\W+capacity|capacity\W+number|cust\w*\W+no\b.*)\W*", re.I
)
_HEADER = re.compile(
    r"cust\s?no\.?\s+xcoord\.?\s+ycoord\.?\s+demand\s+ready\stime\s+due\sdate[ \xa0]+service", re.I
)
_END = re.compile(r"EOF|999( 0(\.0*)?){6}|999")
"""The last line of a file: EOF or, in Solomon's original files, a node 999 of zeros."""
_SAMPLE = 1 << 16
_STATED = re.compile(r"\b(number|vehicles|capacity)\b[\s:=,;\"]*(-?\d[\d.]*)", re.I)


def is_node(line: Line) -> bool:
    return len(line.words) >= 5 and sum(map(is_number, line.words)) >= len(line.words) - 1


def looks_like(text: str, context: Context) -> bool:
    """Whether there is a line of seven numbers near the top."""
    top = islice(lines(plain(text[:_SAMPLE], context)), 50)
    return any(len(line.words) == 7 and line.numeric for line in top)


def has_labels(text: str) -> bool:
    """Whether the text has Solomon's own header, with only spaces between its headings."""
    return _HEADER.search(text, 0, _SAMPLE) is not None


def parse(text: str, context: Context) -> Problem:
    limits.check_lines(text)
    rest = lines(plain(text, context))
    head: list[Line] = []
    for line in rest:
        if is_node(line):
            break
        head.append(line)
    else:
        raise InputError(f"no node follows the heading; each needs a line with its {_COLUMNS}")
    rows = [line, *rest]
    limits.at_most(len(rows), limits.NODES, "nodes")
    if rows[1:] and _END.fullmatch(" ".join(rows[-1].words)):
        rows.pop()
    capacity: float | None
    alone = [line for line in head if line.numeric and len(line.words) == 1]
    if len(alone) == 2 and not any(line.numeric and len(line.words) > 1 for line in head):
        name = _heading(
            [line for line in head if not line.numeric and not _LABELS.fullmatch(" ".join(line.words))]
        )[0]
        count, capacity = _fleet_on_two_lines(alone, len(rows), context)
    else:
        name, count, capacity = _heading(head)
    nodes = _nodes(rows)
    if any(nodes[0].demand) and (point := context.take_depot()):
        depot, loading = Depot("depot", *point), 0.0
    else:
        first = nodes.pop(0)
        if any(first.demand):
            raise rows[0].error(
                f"the first node is the depot, but it has a demand of {first.demand[0]:g}; "
                "put the depot first, or give --depot X,Y"
            )
        depot, loading = Depot(first.id, first.x, first.y, window=first.window), first.service
    if capacity is None and context.adjustments.get("capacity") is None:
        context.warn("the file gives no capacity, so vehicles hold any load; give --capacity")
    if head and len(re.split(r"[\s,;]+", " ".join(head[-1].words))) == 7 and not has_labels(text):
        context.warn(
            f"the headings on line {head[-1].number} are not known; the columns were read as {_COLUMNS}"
        )
    elif not has_labels(text):
        context.note(f"Columns, with no header: {_COLUMNS}")
    if loading:
        context.note(f"The depot's service time of {loading:g} is spent loading, before each route")
    fleet = VehicleType(
        "vehicle",
        count=count,
        capacity=None if capacity is None else (capacity,),
        via=depot.id if loading else None,
        via_service=loading,
    )
    return Problem((depot,), (fleet,), tuple(nodes), name=name or context.stem)


def _fleet_on_two_lines(pair: list[Line], nodes: int, context: Context) -> tuple[int | None, float]:
    """The capacity with the number of customers, in either order, or else the fleet's size and capacity."""
    first, second = (line.amount(0, "a number in the heading") for line in pair)
    where = f"lines {pair[0].number} and {pair[1].number} were read as"
    if second in (nodes - 1, nodes) or first in (nodes - 1, nodes):
        capacity = first if second in (nodes - 1, nodes) else second
        context.warn(f"{where} a capacity of {capacity:g} and the number of customers; else give --capacity")
        return None, capacity
    context.warn(
        f"{where} {first:g} vehicles with a capacity of {second:g}; else give --vehicles and --capacity"
    )
    return pair[0].whole(0, "the number of vehicles"), second


def _heading(head: list[Line]) -> tuple[str, int | None, float | None]:
    """The name, fleet size and capacity, with or without the lines that label them."""
    name, count, capacity, swapped = "", None, None, False
    for line in head:
        text = " ".join(line.words)
        if line.numeric and len(line.words) == 2 and capacity is None:
            count, capacity = (
                line.whole(swapped, "the number of vehicles"),
                line.amount(not swapped, "the capacity"),
            )
        elif stated := _STATED.findall(text):
            for key, value in stated:
                if key.lower() == "capacity":
                    capacity = Line(line.number, [value]).amount(0, "the capacity")
                else:
                    count = Line(line.number, [value]).whole(0, "the number of vehicles")
        elif _LABELS.fullmatch(text):
            swapped = text.lower().startswith("capacity")
        elif is_number(line.words[0]) and (line is not head[0] or (line.numeric and len(line.words) > 1)):
            raise line.error(
                f"expected the number of vehicles and their capacity, or a node, not {quoted(text)}; "
                "put those two numbers on one line"
            )
        elif capacity is None:
            name = text.strip(',;" ')
        if count == 0:
            raise line.error("the fleet is empty: the number of vehicles is 0; give 1 or more")
    if capacity is None and any("CAPACITY" in line.words for line in head):
        raise InputError(
            "the number of vehicles and their capacity are missing under NUMBER and CAPACITY; add them"
        )
    return name, count, capacity


def _nodes(rows: list[Line]) -> list[Customer]:
    seen: dict[int, int] = {}
    nodes = []
    for line in rows:
        if len(line.words) != 7:
            raise line.error(f"expected 7 numbers ({_COLUMNS}), found {len(line.words)} values")
        number = line.whole(0, "the customer number")
        if seen.setdefault(number, line.number) != line.number:
            raise line.error(f"customer number {number} is repeated; it is on line {seen[number]} too")
        whose = f"customer {number}"
        nodes.append(
            Customer(
                str(number),
                line.value(1, f"the x of {whose}"),
                line.value(2, f"the y of {whose}"),
                demand=(line.amount(3, f"the demand of {whose}"),),
                window=line.window(4, whose),
                service=line.amount(6, f"the service time of {whose}"),
            )
        )
    return nodes
