"""Cordeau's format: `type m n t`, t lines of limits, then the nodes.

Belhaiza, Hansen and Laporte's files are of its type 4, with several windows for a customer.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import dropwhile

from gpuaco.formats import fleet, limits
from gpuaco.formats.context import Context
from gpuaco.formats.spaced import Line, is_number, lines, plain
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, VehicleType, Window

_WITH_WINDOWS = (4, 6)
_SEVERAL_DEPOTS = (2, 6)
_UNSUPPORTED = {
    1: "periodic visits (PVRP)",
    3: "site dependence by visit codes (SDVRP)",
    5: "periodic visits (PVRPTW)",
    7: "site dependence by visit codes (SDVRPTW)",
}


def parse(text: str, context: Context) -> Problem:
    limits.check_lines(text)
    rows = list(dropwhile(lambda line: not is_number(line.words[0]), lines(plain(text, context))))
    if not rows or len(rows[0].words) != 4:
        raise InputError("expected a header of four numbers: type, vehicles, customers, depots")
    kind, count, customers, depots = _header(rows[0], len(rows) - 1)
    bounds, node_rows = rows[1 : 1 + depots], rows[1 + depots :]
    if kind not in _SEVERAL_DEPOTS:
        node_rows = node_rows[1:] + node_rows[:1]
    seen: dict[str, int] = {}
    nodes = []
    for position, line in enumerate(node_rows):
        several = _several_windows(line, context) if kind == 4 and position < customers else ()
        if several:
            first = Line(line.number, line.words[:8] + line.words[-2:])
            node = replace(_node(first, True, depots), window=ALWAYS, windows=several)
        else:
            node = _node(line, kind in _WITH_WINDOWS, depots if position < customers else None)
        if seen.setdefault(node.id, line.number) != line.number:
            raise line.error(f"node number {node.id} is repeated; it is on line {seen[node.id]} too")
        nodes.append(node)
    homes = tuple(Depot(node.id, node.x, node.y, window=node.window) for node in nodes[customers:])
    types = tuple(
        _vehicles(line, home, range(index * count + 1, (index + 1) * count + 1))
        for index, (line, home) in enumerate(zip(bounds, homes, strict=True))
    )
    return Problem(homes, types, tuple(nodes[:customers]), name=context.stem)


def _header(line: Line, following: int) -> tuple[int, int, int, int]:
    names = ("the problem type", "the number of vehicles", "the number of customers", "the number of depots")
    kind, count, customers, depots = (line.whole(position, name) for position, name in enumerate(names))
    if kind in _UNSUPPORTED or kind > 7:
        raise line.error(
            f"Cordeau's problem type {kind} is not supported: {_UNSUPPORTED.get(kind, 'unknown')}; "
            "use type 0, 2, 4 or 6"
        )
    if count == 0 or depots == 0:
        raise line.error(
            "the fleet is empty: the header gives no vehicles or no depots; give 1 or more of each"
        )
    if kind not in _SEVERAL_DEPOTS and depots != 1:
        raise line.error(f"problem type {kind} has one depot, not {depots}; use type 2 or 6 for several")
    if following != customers + 2 * depots:
        raise line.error(
            f"the header promises {customers} customers and {depots} depots, "
            f"which take {customers + 2 * depots} lines, but {following} follow; correct the header"
        )
    limits.at_most(count * depots, limits.VEHICLES, "vehicles")
    return kind, count, customers, depots


def _vehicles(line: Line, home: Depot, numbers: range) -> VehicleType:
    if len(line.words) != 2:
        raise line.error(f"expected a duration limit and a capacity, found {len(line.words)} values")
    return VehicleType(
        fleet.label(numbers),
        depot=home.id,
        count=len(numbers),
        capacity=(line.amount(1, "the capacity"),),
        max_duration=line.amount(0, "the duration limit") or None,
    )


def _several_windows(line: Line, context: Context) -> tuple[Window, ...]:
    """The windows on a line that ends `1 1 k` and k pairs of times, or () if it is not such a line."""
    found = len(line.words)
    if found < 11 or line.words[6] != "1":
        return ()
    first = 8 + found % 2
    if line.words[first - 1] != str((found - first) // 2) or (first == 9 and line.words[7] != "1"):
        raise line.error(
            f"expected the number of windows in column 8, then two times for each; found {found} values"
        )
    if first == 9:  # as in the last line of two published files
        context.warn(f"line {line.number} has a 1 too many before its number of windows, which was skipped")
    return tuple(line.window(at, f"node {line.words[0]}") for at in range(first, found, 2))


def _node(line: Line, windows: bool, depots: int | None) -> Customer:
    """The node on a line. `depots` is the problem's number of depots, or None if this node is one."""
    found = len(line.words)
    codes = line.whole(6, "the number of visit codes") if found > 6 else 0
    if found != 7 + codes + 2 * windows and (windows or found != 5):
        raise line.error(f"expected {7 + codes + 2 * windows} numbers for this node, found {found}")
    number = line.whole(0, "the node number")
    whose = f"node {number}"
    service, demand = line.amount(3, f"the service time of {whose}"), line.amount(4, f"the demand of {whose}")
    if depots is None and (service or demand):
        raise line.error(f"{whose} is a depot, but has a demand or a service time; set both to 0")
    if depots is not None and found > 6:
        if line.whole(5, "the visit frequency") > 1:
            raise line.error(f"{whose} is visited more than once; periodic visits are not supported")
        if 0 < codes < depots:
            raise line.error(
                f"{whose} lists {codes} of {depots} depots; restricting depots is not supported here"
            )
    return Customer(
        str(number),
        line.value(1, f"the x of {whose}"),
        line.value(2, f"the y of {whose}"),
        demand=(demand,),
        service=service,
        window=line.window(found - 2, whose) if windows else ALWAYS,
    )
