"""The sections of a VRPLIB file that have a line for each node."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats import limits
from gpuaco.formats.spaced import Line
from gpuaco.formats.vrplib_syntax import Document, Section

Values = tuple[float, ...]


class Nodes:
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
            or (convert is not point and table.min() < 0)
            or (convert is window and (table[:, 0] > table[:, 1]).any())
        ):
            return [convert(line) for line in self.rows(section, width)]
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

    def rows(self, section: Section, width: int | None) -> list[Line]:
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


def point(line: Line) -> Values:
    return tuple(line.value(at, f"a coordinate of node {line.words[0]}") for at in range(1, len(line.words)))


def window(line: Line) -> Values:
    return line.window(1, f"node {line.words[0]}")


def amounts(what: str, line: Line) -> Values:
    return tuple(line.amount(at, f"the {what} of node {line.words[0]}") for at in range(1, len(line.words)))
