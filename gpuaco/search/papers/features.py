"""What the papers' algorithms read from a problem, and what they refuse."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.packed.columns import rules_needing_rich
from gpuaco.packed.packed import Packed, Solution
from gpuaco.search.state import Search

_NARROWEST = 0.01


def refusals(algorithm: str, *, needs_coordinates: bool = False) -> Callable[[Problem], None]:
    def check(problem: Problem) -> None:
        if rules := rules_needing_rich(problem):
            raise InputError(
                f"{algorithm} cannot handle {', '.join(map(repr, rules))}; use the algorithm colony"
            )
        for customer in problem.customers:
            if customer.prize is not None:
                raise InputError(
                    f"{algorithm} cannot handle optional customers, and {customer.id!r} has a prize; "
                    "use the algorithm colony"
                )
        if needs_coordinates and problem.customers and problem.points is None:
            raise InputError(
                f"{algorithm} needs coordinates for every place, and cannot work from a matrix alone; "
                "use the algorithm colony"
            )

    return check


def window_widths(search: Search) -> NDArray[np.float64]:
    """Window widths over their mean, at least 0.01. An unbounded window counts as the widest."""
    customers = search.problem.customers
    hard = np.array([c.window for c in customers])
    soft = np.array([c.preferred or c.window for c in customers])
    opens = np.maximum(np.maximum(hard[:, 0], soft[:, 0]), search.problem.earliest_departure)
    widths = np.maximum(np.minimum(hard[:, 1], soft[:, 1]) - opens, 0)[search.packed.members]
    widths = np.minimum(widths, widths[np.isfinite(widths)].max(initial=0) or 1.0)
    return np.maximum(widths / (widths.mean() or 1.0), _NARROWEST)


class Prices:
    """The prices that turn a plan's `Score` into one number, its value, in internal units."""

    def __init__(self, packed: Packed) -> None:
        dearest_route = float(packed.arrays["vehicle_types"]["fixed_cost"].max()) + 2 * float(
            np.median(packed.arrays["customers"]["solo_cost"])
        )
        large = float(np.ceil(10 * (dearest_route + packed.customer_count * packed.typical_cost)))
        self.vehicle = large if packed.scalars["fewest_vehicles"] else 0.0
        self.missing = 100 * large

    def value(self, solution: Solution) -> float:
        missing, vehicles, cost = solution.score
        return cost + self.vehicle * vehicles + self.missing * missing
