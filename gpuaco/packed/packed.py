"""A problem and a plan in the form that the search works on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.layout import REQUIRED
from gpuaco.packed.layout_rich import NO_PARTNER, UNLOCKED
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

    @property
    def is_rich(self) -> bool:
        return "jobs" in self.arrays

    @cached_property
    def leaders(self) -> Indices:
        """For each customer, the one that stands for its shipment or group, or else itself."""
        return (
            self.arrays["jobs"]["leader"] if self.is_rich else np.arange(self.customer_count, dtype=np.int32)
        )

    @cached_property
    def alternatives(self) -> Indices:
        """A number for each customer, which the members of a group share."""
        if not self.is_rich:
            return self.leaders
        in_pair = self.arrays["jobs"]["partner"] != NO_PARTNER
        return np.where(in_pair, np.arange(self.customer_count, dtype=np.int32), self.leaders)

    @cached_property
    def required(self) -> NDArray[np.bool_]:
        """The customers whose jobs must be served."""
        return self.arrays["customers"]["prize"][self.leaders] == REQUIRED

    @cached_property
    def weights(self) -> Indices:
        """What leaving out each customer's job adds to `Score.missing`, if it is required."""
        return self.arrays["jobs"]["weight"] if self.is_rich else np.ones(self.customer_count, np.int32)

    @cached_property
    def locked(self) -> NDArray[np.bool_]:
        """The customers who are some vehicle's first stops."""
        if not self.is_rich:
            return np.zeros(self.customer_count, np.bool_)
        return np.asarray(self.arrays["jobs"]["turn"] != UNLOCKED)

    @cached_property
    def forms_segments(self) -> bool:
        """Whether any stops in a row can be moved as one, as savings and coarse problems do."""
        if not self.is_rich:
            return True
        linked = self.leaders != np.arange(self.customer_count)
        return not (self.scalars["has_reloads"] or linked.any() or self.locked.any())

    def left_out(self, routes: Routes) -> NDArray[np.bool_]:
        """Marks one customer for each stop that a plan lacks: of a group, its leader."""
        lacking = self.alternatives == np.arange(self.customer_count)
        lacking[self.alternatives[routes.stops]] = False
        return lacking

    def unserved(self, solution: Solution) -> int:
        """How many required stops a plan lacks."""
        if self.is_rich and solution.score.missing:
            return int((self.left_out(solution.routes) & self.required).sum())
        return solution.score.missing

    def cost(self, solution: Solution) -> float:
        """A solution's cost in the user's units."""
        cost = solution.score.cost / self.cost_scale
        if self.prize_cuts is not None:
            cost += float(self.prize_cuts[self.left_out(solution.routes)].sum())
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
    reloads: Indices | None = None
    """For each stop, its `Cargo.reload`. None stands for no reloads at all."""

    @classmethod
    def of(cls, routes: Iterable[Sequence[Any]]) -> Routes:
        """From each route's vehicle type and stops, and perhaps its reloads."""
        used = [route for route in routes if len(route[1])]
        reloads = _concatenated(route[2] for route in used if len(route) > 2)
        return cls(
            np.array([route[0] for route in used], np.int32),
            np.cumsum([len(route[1]) for route in used], dtype=np.int32),
            _concatenated(route[1] for route in used),
            reloads if reloads.any() else None,
        )

    def __len__(self) -> int:
        return len(self.vehicle_types)

    def __iter__(self) -> Iterator[tuple[int, Indices]]:
        ends = self.ends.tolist()
        for vehicle_type, start, end in zip(self.vehicle_types.tolist(), [0, *ends], ends, strict=False):
            yield vehicle_type, self.stops[start:end]

    def with_reloads(self) -> Iterator[tuple[int, Indices, Indices]]:
        ends, reloads = self.ends.tolist(), self.all_reloads
        for vehicle_type, start, end in zip(self.vehicle_types.tolist(), [0, *ends], ends, strict=False):
            yield vehicle_type, self.stops[start:end], reloads[start:end]

    def whole(self) -> Iterator[Sequence[Any]]:
        """Each route as `of` takes it."""
        return iter(self) if self.reloads is None else self.with_reloads()

    @property
    def all_reloads(self) -> Indices:
        return np.zeros_like(self.stops) if self.reloads is None else self.reloads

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
        kept = chosen.repeat(sizes)
        reloads = None if self.reloads is None else self.reloads[kept]
        return Routes(
            self.vehicle_types[chosen], np.cumsum(sizes[chosen], dtype=np.int32), self.stops[kept], reloads
        )

    def without(self, dropped: NDArray[np.bool_]) -> Routes:
        """Without the customers marked. A reload after one of them moves to the stop before."""
        kept = ~dropped[self.stops]
        counts = np.cumsum(kept, dtype=np.int32)
        ends, reloads = counts[self.ends - 1], None
        if self.reloads is not None:
            marked = np.flatnonzero(self.reloads * (counts > 0))
            reloads = np.zeros(kept.sum(), np.int32)
            reloads[counts[marked] - 1] = self.reloads[marked]
            reloads[ends[ends > 0] - 1] = 0
        used = np.diff(ends, prepend=0) > 0
        return Routes(self.vehicle_types[used], ends[used], self.stops[kept], reloads)

    def renamed(self, names: NDArray[Any]) -> Routes:
        return Routes(self.vehicle_types, self.ends, names[self.stops].astype(np.int32), self.reloads)

    @classmethod
    def joined(cls, plans: Sequence[Routes]) -> Routes:
        has_reloads = any(plan.reloads is not None for plan in plans)
        return cls(
            np.concatenate([plan.vehicle_types for plan in plans]),
            np.cumsum(np.concatenate([plan.sizes for plan in plans]), dtype=np.int32),
            np.concatenate([plan.stops for plan in plans]),
            np.concatenate([plan.all_reloads for plan in plans]) if has_reloads else None,
        )

    def encode(self, packed: Packed) -> Indices:
        """As `Orders.plan` lays it out."""
        max_routes = packed.max_routes
        plan = np.zeros(plan_size(packed), np.int32)
        plan[0] = len(self)
        plan[1 : 1 + len(self)] = self.vehicle_types
        plan[1 + max_routes : 1 + max_routes + len(self)] = self.ends
        plan[1 + 2 * max_routes : 1 + 2 * max_routes + len(self.stops)] = self.stops
        if self.reloads is not None:
            plan[-packed.customer_count :][self.stops] = self.reloads
        return plan

    @classmethod
    def decode(cls, plan: Indices, packed: Packed) -> Routes:
        routes, max_routes = int(plan[0]), packed.max_routes
        ends = plan[1 + max_routes : 1 + max_routes + routes]
        served = int(ends[-1]) if routes else 0
        stops = plan[1 + 2 * max_routes : 1 + 2 * max_routes + served]
        reloads = plan[-packed.customer_count :][stops] if packed.scalars.get("has_reloads") else None
        return cls(plan[1 : 1 + routes], ends, stops, reloads)


def _concatenated(parts: Iterable[Sequence[int] | Indices]) -> Indices:
    return np.concatenate([np.empty(0, np.int32), *parts]).astype(np.int32)


def plan_size(packed: Packed) -> int:
    return 1 + 2 * packed.max_routes + packed.customer_count * (1 + packed.is_rich)


class Solution(NamedTuple):
    """Valid routes and their rank."""

    score: Score
    routes: Routes
