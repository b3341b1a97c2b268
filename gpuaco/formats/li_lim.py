"""Li and Lim's format for pickup and delivery: `vehicles capacity speed`, then the nodes, the depot first."""

from __future__ import annotations

from itertools import dropwhile

from gpuaco.formats import limits, pairs
from gpuaco.formats.context import Context
from gpuaco.formats.spaced import lines, plain
from gpuaco.model.problem import Problem, Travel, VehicleType


def parse(text: str, context: Context) -> Problem:
    limits.check_lines(text)
    header, *rows = dropwhile(lambda line: not line.numeric, lines(plain(text, context)))
    if (count := header.whole(0, "the number of vehicles")) == 0:
        raise header.error("the fleet is empty: the number of vehicles is 0; give 1 or more")
    return Problem(
        vehicle_types=[VehicleType("vehicle", count=count, capacity=header.amount(1, "the capacity"))],
        # Some published files have a speed of 0, and are solved at 1 like the rest.
        travel=Travel(speed=header.amount(2, "the speed") or 1.0),
        name=context.stem,
        **pairs.parts(rows, ("x", "y")),
    )
