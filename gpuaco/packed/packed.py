"""A problem and a plan in the form that the search works on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.roads import Roads

Indices = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Packed:
    """The arrays and scalars of one `Instance`, by field name. A part shares most with its whole."""

    arrays: dict[str, NDArray[Any]]
    scalars: dict[str, Any]
    flags: tuple[str, ...]
    """The kernel variant that it needs."""
    members: NDArray[np.intp]
    """Each customer's index in the problem; for a part, in the whole."""
    roads: Roads
    cost_scale: float
    """Internal cost units to one of the user's."""
    clock: tuple[float, float]
    """The user's time at internal time 0, and internal time units to one of the user's."""
    typical_cost: float
    """The cost of a typical leg, between neighbours: the unit of temperatures."""
    prize_cuts: NDArray[np.float64] | None
    """By how much each prize was brought down, if any was."""

    @property
    def customer_count(self) -> int:
        return len(self.members)

    @property
    def max_routes(self) -> int:
        return int(self.scalars["max_routes"])

    def cost(self, solution: Solution) -> float:
        """A solution's cost in the user's units."""
        cost = solution.score.cost / self.cost_scale
        if self.prize_cuts is not None:
            cost += float(np.delete(self.prize_cuts, solution.routes.stops).sum())
        return cost


class Score(NamedTuple):
    """Plans rank in this order. `vehicles` is 0 unless the objective is fewest vehicles."""

    missing: int
    vehicles: int
    cost: int

    def plus(self, added: Score, *, minus: Score) -> Score:
        return Score(*(own + more - less for own, more, less in zip(self, added, minus, strict=True)))


@dataclass(frozen=True, eq=False)
class Routes:
    """Route r has vehicle type `vehicle_types[r]` and the `stops` before `ends[r]`. No route is empty."""

    vehicle_types: Indices
    ends: Indices
    stops: Indices

    @classmethod
    def of(cls, routes: Iterable[tuple[int, Sequence[int] | Indices]]) -> Routes:
        used = [(vehicle_type, stops) for vehicle_type, stops in routes if len(stops)]
        return cls(
            np.array([vehicle_type for vehicle_type, _ in used], np.int32),
            np.cumsum([len(stops) for _, stops in used], dtype=np.int32),
            np.concatenate([np.empty(0, np.int32), *(stops for _, stops in used)]).astype(np.int32),
        )

    def __len__(self) -> int:
        return len(self.vehicle_types)

    def __iter__(self) -> Iterator[tuple[int, Indices]]:
        ends = self.ends.tolist()
        for vehicle_type, start, end in zip(self.vehicle_types.tolist(), [0, *ends], ends, strict=False):
            yield vehicle_type, self.stops[start:end]

    @property
    def sizes(self) -> Indices:
        sizes = self.ends.copy()
        sizes[1:] -= self.ends[:-1]
        return sizes

    @property
    def starts(self) -> Indices:
        return self.ends - self.sizes

    def select(self, chosen: NDArray[np.bool_]) -> Routes:
        """Only the routes marked."""
        sizes = self.sizes
        return Routes(
            self.vehicle_types[chosen],
            np.cumsum(sizes[chosen], dtype=np.int32),
            self.stops[chosen.repeat(sizes)],
        )

    def renamed(self, names: NDArray[Any]) -> Routes:
        return Routes(self.vehicle_types, self.ends, names[self.stops].astype(np.int32))

    @classmethod
    def joined(cls, plans: Sequence[Routes]) -> Routes:
        return cls(
            np.concatenate([plan.vehicle_types for plan in plans]),
            np.cumsum(np.concatenate([plan.sizes for plan in plans]), dtype=np.int32),
            np.concatenate([plan.stops for plan in plans]),
        )

    def encode(self, packed: Packed) -> Indices:
        """As `Orders.plan` lays it out."""
        max_routes = packed.max_routes
        plan = np.zeros(plan_size(packed), np.int32)
        plan[0] = len(self)
        plan[1 : 1 + len(self)] = self.vehicle_types
        plan[1 + max_routes : 1 + max_routes + len(self)] = self.ends
        plan[1 + 2 * max_routes : 1 + 2 * max_routes + len(self.stops)] = self.stops
        return plan

    @classmethod
    def decode(cls, plan: Indices, packed: Packed) -> Routes:
        routes, max_routes = int(plan[0]), packed.max_routes
        ends = plan[1 + max_routes : 1 + max_routes + routes]
        served = int(ends[-1]) if routes else 0
        return cls(plan[1 : 1 + routes], ends, plan[1 + 2 * max_routes : 1 + 2 * max_routes + served])


def plan_size(packed: Packed) -> int:
    return 1 + 2 * packed.max_routes + packed.customer_count


class Solution(NamedTuple):
    """Valid routes and their rank."""

    score: Score
    routes: Routes
