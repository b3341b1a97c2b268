"""What a VRPLIB file's nodes receive and hand over: demands, backhauls, amounts to pick up, and pairs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gpuaco.formats import pairs
from gpuaco.formats.context import Context
from gpuaco.formats.vrplib_nodes import Nodes, Values, amounts
from gpuaco.formats.vrplib_syntax import Document, Section
from gpuaco.model.problem import Window

BACKHAUL_TYPES = {"VRPB", "VRPBTW"}
"""All of a route's deliveries come before its pickups, and no route has pickups alone."""
AMOUNT_TYPES = {"VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB"}
"""PICKUP_AND_DELIVERY_SECTION ends with two amounts."""
PAIR_TYPES = {"PDPTW", "PDTSP"}
"""PICKUP_AND_DELIVERY_SECTION ends with two node numbers."""
_NEVER = 10_000_000
"""The closing time with which LKH-3's files fill in for no window."""


@dataclass
class Loads:
    """Each list has an entry for every node, or none at all."""

    demands: list[Values] = field(default_factory=list)
    pickups: list[Values] = field(default_factory=list)
    backhauls: list[bool | None] = field(default_factory=list)
    """Under the rules of `BACKHAUL_TYPES`, whether a node is a backhaul. None for one with no load."""
    paired: list[pairs.Node] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)
    services: list[float] = field(default_factory=list)

    def shipments(self, homes: Sequence[int]) -> list[dict[str, Any]]:
        for at in homes if self.paired else ():
            pairs.check_depot(self.paired[at])
        return pairs.shipments([node for at, node in enumerate(self.paired) if at not in homes])


def read(document: Document, nodes: Nodes, marked: Sequence[bool], context: Context) -> Loads:
    """`marked` says which nodes NODE_COORD_SECTION calls backhauls, if it does so."""
    given = [
        document.sections[name]
        for name in ("DEMAND_SECTION", "LINEHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION")
        if name in document.sections
    ]
    backhaul = document.sections.get("BACKHAUL_SECTION")
    if given[1:]:
        raise given[1].error(f"repeats {given[0].name}; keep one")
    if given and given[0].name == "PICKUP_AND_DELIVERY_SECTION":
        if backhaul:
            raise backhaul.error(f"repeats {given[0].name}; keep one")
        return _pickup_and_delivery(document, given[0], nodes)
    if not given and not backhaul and "CAPACITY" in document.keys:
        context.warn(
            "there is a CAPACITY but no DEMAND_SECTION, so every demand is 0; is the file cut short?"
        )
    demands = nodes.values(given[0].name, None, partial(amounts, "demand")) if given else []
    if marked and backhaul:
        raise backhaul.error("repeats the kinds in NODE_COORD_SECTION; keep one")
    if marked:
        return _split(demands, marked)
    if not backhaul:
        return Loads(demands)
    if backhaul.body.split()[-1:] == ["-1"]:
        return _split(demands, _listed(backhaul, nodes))
    pickups = nodes.values(backhaul.name, len(demands[0]) if demands else None, partial(amounts, "backhaul"))
    if document.word("TYPE") not in BACKHAUL_TYPES:
        return Loads(demands, pickups)
    kinds: list[bool | None] = []
    for number, demand, pickup in zip(nodes.numbers, demands or [()] * len(pickups), pickups, strict=True):
        if any(demand) and any(pickup):
            raise backhaul.error(f"has an amount for node {number}, which has a demand too; use TYPE VRPSPD")
        kinds.append(any(pickup) if any(demand) or any(pickup) else None)
    return Loads(demands, pickups, kinds)


def _split(demands: list[Values], marked: Sequence[bool]) -> Loads:
    """Loads where the demand of a backhaul is what it hands over."""
    nothing = (0.0,) * len(demands[0]) if demands else ()
    return Loads(
        [nothing if back else load for load, back in zip(demands, marked, strict=False)],
        [load if back else nothing for load, back in zip(demands, marked, strict=False)],
        list(marked),
    )


def _listed(section: Section, nodes: Nodes) -> list[bool]:
    """LKH-3's form of BACKHAUL_SECTION: node numbers, ended by -1."""
    known, named = set(nodes.numbers), set()
    entries = [(line, at) for line in section.rows() for at in range(len(line.words))]
    for line, at in entries[:-1]:
        if (number := line.whole(at, "a backhaul")) not in known:
            raise line.error(f"{section.name} names node {number}, which the file does not have; correct it")
        named.add(number)
    return [number in named for number in nodes.numbers]


def _pickup_and_delivery(document: Document, section: Section, nodes: Nodes) -> Loads:
    kind = document.word("TYPE")
    if kind not in AMOUNT_TYPES | PAIR_TYPES:
        raise section.error(
            "ends with two amounts under TYPE VRPSPD, and two nodes under PDPTW; give the TYPE"
        )
    rows = nodes.rows(section, 6)
    windows = [line.window(2, f"node {line.words[0]}") for line in rows]
    if not kind.endswith("TW") and set(windows) == {(0, _NEVER)}:
        windows = []
    services = [line.amount(4, f"the service time of node {line.words[0]}") for line in rows]
    loads = Loads(windows=windows, services=services if any(services) else [])
    if kind in PAIR_TYPES:
        loads.paired = [pairs.Node.read(line) for line in rows]
    else:
        loads.pickups = [(line.amount(5, f"the pickup of node {line.words[0]}"),) for line in rows]
        loads.demands = [(line.amount(6, f"the delivery of node {line.words[0]}"),) for line in rows]
    return loads
