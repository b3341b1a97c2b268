"""One module per solver. Its `prepare(problem, threads, params)` runs off the clock and returns a Search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

NAMES = ("gpuaco", "pyvrp", "ortools", "vroom", "hgs", "lkh")

Tour = tuple[int, list[int]]
"""A vehicle type's index, and the indices of the customers served. Among them, ~d is a reload at depot d."""


class Unsupported(Exception):
    """The solver cannot state this problem."""


@dataclass
class Answer:
    tours: list[Tour]
    trace: list[tuple[float, float, int]] = field(default_factory=list)
    """(seconds, cost, vehicles) of each new best complete plan, as the solver priced it."""
    counts: dict[str, int] = field(default_factory=dict)


Search = Callable[[float, int], Answer]
"""Takes the time limit and the seed."""
