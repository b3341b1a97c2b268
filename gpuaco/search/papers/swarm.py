"""The papers' ants and their trails, both on the device."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.backends.trails import Trails
from gpuaco.packed.packed import Packed, Routes, Solution
from gpuaco.search.papers.features import Prices, window_widths
from gpuaco.search.state import Search

MOST_DENSE = 1024
"""Up to this many customers, an ant weighs them all. Above it, only those in the neighbour list."""

_SCAN = 256
_CHOICES_PER_LAUNCH = 30_000  # by all ants together: some tens of milliseconds at worst
_STRONGEST = 1e25  # many deposits of this size still fit in single precision

Deposit = tuple[int, float, float]


class Swarm(Ants):
    """Ants that choose in proportion to trail^alpha * (1 / distance)^beta * (1 / window width)^gamma.

    With `avoids_waiting`, an ant takes a customer whose hard window is not yet open only if no other fits.
    """

    def __init__(
        self,
        search: Search,
        count: int,
        *,
        alpha: float,
        beta: float,
        gamma: float = 0.0,
        scatter: float = 0.0,
        avoids_waiting: bool = False,
    ) -> None:
        super().__init__(search.on_device, count, [search.seed])
        self.search, packed = search, search.packed
        self.orders["avoids_waiting"] = avoids_waiting
        self.prices = Prices(packed)
        self._spare_ant = Ants(search.on_device, 1, [0])
        self._carried: Routes | None = None
        neighbours = _neighbour_successors(packed) if packed.customer_count > MOST_DENSE else None
        successors = np.arange(packed.customer_count)[None, :] if neighbours is None else neighbours
        heuristics = -beta * _log_lengths(packed, successors)
        if gamma:
            urgency = (-gamma * np.log(window_widths(search))).astype(np.float32)
            heuristics[:, :-2] += urgency[successors]
            heuristics[:, -2] += urgency
        self.trails = Trails(
            search.on_device,
            neighbours,
            heuristics,
            exponent=alpha,
            scan=_SCAN,
            scatter=scatter,
            draws_type=True,
            seed=search.seed,
        )

    def construct(self, greed: float = 0.0) -> Task[Solution]:
        """Every ant builds a plan. The best is offered and returned, unless this raises OutOfTime."""
        budget = self.search.budget
        choices = max(_CHOICES_PER_LAUNCH // len(self), 64)
        if not (yield from self.trails.construct(self, greed=greed, go_on=budget.has_time, choices=choices)):
            budget.check()
        best = self.best()
        self.search.offer(best)
        return best

    def values(self) -> NDArray[np.float64]:
        """The values of the ants' plans, in internal units."""
        best, prices = self.state["best"], self.prices
        return best["cost"] + prices.vehicle * best["vehicles"] + prices.missing * best["missing"]

    def costs(self) -> NDArray[np.float64]:
        """`values` in the user's units, and never 0: the papers' L or z."""
        return np.maximum(self.values(), 1.0) / self.search.packed.cost_scale

    def cost(self, solution: Solution) -> float:
        return max(self.prices.value(solution), 1.0) / self.search.packed.cost_scale

    def plans(self) -> NDArray[np.int32]:
        """The ants' plans, a row each, laid out as `Orders.plan`."""
        return self._plans.read(0, len(self) * self._plan_bytes).view(np.int32).reshape(len(self), -1)

    def replace(self, ant: int, solution: Solution) -> None:
        self.give(ant, solution.routes)
        best = self.state["best"][ant : ant + 1]
        best["cost"], best["missing"] = solution.score.cost, solution.score.missing
        best["vehicles"] = len(solution.routes)

    def by_every_ant(self, amounts: Iterable[float], keep: float = 1.0) -> list[Deposit]:
        plans = self.orders["plan"].tolist()
        return [(plan, keep, min(amount, _STRONGEST)) for plan, amount in zip(plans, amounts, strict=True)]

    def along(self, solution: Solution, amount: float, keep: float = 1.0) -> list[Deposit]:
        """A deposit along any plan. One update can hold one such plan."""
        if solution.routes is not self._carried:
            self._spare_ant.give(0, solution.routes)
            self._carried = solution.routes
        return [(int(self._spare_ant.orders["plan"][0]), keep, min(amount, _STRONGEST))]

    def update(self, *, keep: float = 1.0, add: float = 0.0, deposits: Sequence[Deposit] = ()) -> Task[None]:
        yield from self.trails.update(keep=keep, add=min(add, _STRONGEST), deposits=deposits)

    def reset(self, level: float) -> Task[None]:
        yield from self.update(keep=0.0, add=level)


def _neighbour_successors(packed: Packed) -> NDArray[np.int32]:
    neighbours = packed.arrays["neighbours"]
    return np.where(neighbours & 1, neighbours >> 1, np.arange(len(neighbours))[:, None]).astype(np.int32)


def _log_lengths(packed: Packed, successors: NDArray[np.integer]) -> NDArray[np.float32]:
    """Logarithms of leg lengths, laid out as `Trails.heuristics`. No leg is shorter than one unit."""
    places = packed.arrays["customers"]["place"]
    starts = np.unique(packed.arrays["vehicle_types"]["start"])
    lengths = np.ones((len(places), successors.shape[1] + 2), np.float32)
    lengths[:, :-2] = packed.roads.legs(places[:, None], places[successors])[0]
    lengths[:, -2] = packed.roads.legs(starts[:, None], places)[0].min(axis=0)
    return np.log(np.maximum(lengths, 1), dtype=np.float64).astype(np.float32)
