"""Nodes that name their partner, as the pickup and delivery benchmarks list them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from gpuaco.formats import limits
from gpuaco.formats.spaced import Line
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Window

COLUMNS = "number, two coordinates, demand, opening, closing, service time, pickup, delivery"


class Node(NamedTuple):
    """A pickup has a positive `amount` and names its `delivery`, and the other way round. 0 names nobody."""

    line: Line
    number: int
    amount: float
    window: Window
    service: float
    pickup: int
    delivery: int

    @classmethod
    def read(cls, line: Line) -> Node:
        """The node on a line that begins with its number and ends with the six other values."""
        number, at = line.whole(0, "the node number"), len(line.words) - 6
        whose = f"node {number}"
        return cls(
            line,
            number,
            line.value(at, f"the demand of {whose}"),
            line.window(at + 1, whose),
            line.amount(at + 3, f"the service time of {whose}"),
            line.whole(at + 4, f"the pickup of {whose}"),
            line.whole(at + 5, f"the delivery of {whose}"),
        )


def shipments(nodes: Sequence[Node]) -> list[dict[str, Any]]:
    """The shipments among the customers' nodes, each of which must be one end of one."""
    by_number = {node.number: node for node in nodes}
    for node in nodes:
        if bool(node.pickup) == bool(node.delivery):
            raise node.line.error(
                f"node {node.number} must name its pickup or its delivery, and 0 for the other"
            )
        partner = by_number.get(node.pickup or node.delivery)
        if partner is None or (partner.pickup if node.delivery else partner.delivery) != node.number:
            raise node.line.error(
                f"node {node.number} names node {node.pickup or node.delivery}, which "
                f"{'does not name it back' if partner else 'is not a customer'}; correct the pair"
            )
        if node.delivery and (node.amount < 0 or partner.amount != -node.amount):
            raise node.line.error(
                f"pickup {node.number} has a demand of {node.amount:g} and its delivery one of "
                f"{partner.amount:g}; write the amount at the pickup, and its negative at the delivery"
            )
    return [
        {"pickup": str(n.number), "delivery": str(n.delivery), "amount": n.amount}
        for n in nodes
        if n.delivery
    ]


def check_depot(node: Node) -> None:
    if node.amount or node.pickup or node.delivery:
        raise node.line.error(f"node {node.number} is a depot, but has a demand or a partner; set them to 0")


def parts(rows: Sequence[Line], axes: tuple[str, str]) -> dict[str, Any]:
    """A problem's depots, customers and shipments, from lines of `COLUMNS`, the depot's first."""
    if not rows:
        raise InputError(f"no node follows the heading; each needs a line with its {COLUMNS}")
    limits.at_most(len(rows), limits.NODES, "nodes")
    nodes: dict[int, Node] = {}
    places = []
    for line in rows:
        if len(line.words) != 9:
            raise line.error(f"expected 9 numbers ({COLUMNS}), found {len(line.words)} values")
        node = Node.read(line)
        if (first := nodes.setdefault(node.number, node)) is not node:
            raise line.error(f"node {node.number} is repeated; it is on line {first.line.number} too")
        point = {axis: line.value(at, f"the {axis} of node {node.number}") for at, axis in enumerate(axes, 1)}
        places.append({"id": str(node.number), **point, "window": node.window})
    depot, *tasks = nodes.values()
    check_depot(depot)
    if depot.service:
        raise depot.line.error("the first node is the depot, but it has a service time; set it to 0")
    customers = [place | {"service": node.service} for place, node in zip(places[1:], tasks, strict=True)]
    return {"depots": places[:1], "customers": customers, "shipments": shipments(tasks)}
