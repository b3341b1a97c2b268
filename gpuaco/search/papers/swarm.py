"""The papers' ants and their trails, both on the device."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Task
from gpuaco.backends.trails import Trails
from gpuaco.packed.layout import PUNCTUAL
from gpuaco.packed.packed import Packed, Solution, Tours
from gpuaco.search.papers.features import Prices, window_widths
from gpuaco.search.state import Search

MOST_DENSE = 1024
"""Up to this many customers, an ant weighs them all. Above it, only the near ones."""

_SCAN = 256
_CHOICES_PER_LAUNCH = 30_000  # by all ants together: some tens of milliseconds at worst
_STRONGEST = 1e25  # many deposits of this size still fit in single precision

Deposit = tuple[int, float, float]


class Swarm(Ants):
    """Ants that choose in proportion to trail^alpha * (1 / distance)^beta * (1 / window width)^gamma.

    A `punctual` ant takes a customer whose hard window it would have to wait for only if no other fits.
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
        punctual: bool = False,
    ) -> None:
        super().__init__(search.resident, count, [search.seed])
        self.search, packed = search, search.packed
        if punctual:
            self.jobs["mode"] = PUNCTUAL
        self.prices = Prices(packed)
        self._courier = Ants(search.resident, 1, [0])
        self._carried: Tours | None = None
        near = _near_successors(packed) if packed.customers > MOST_DENSE else None
        successors = np.arange(packed.customers)[None, :] if near is None else near
        appeals = -beta * _log_lengths(packed, successors)
        if gamma:
            urgency = (-gamma * np.log(window_widths(search))).astype(np.float32)
            appeals[:, :-2] += urgency[successors]
            appeals[:, -2] += urgency
        self.trails = Trails(
            search.resident,
            near,
            appeals,
            exponent=alpha,
            scan=_SCAN,
            scatter=scatter,
            draws_kind=True,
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
        """Of the ants' plans, in internal units."""
        jobs, prices = self.jobs, self.prices
        return (
            jobs["best_cost"] + prices.vehicle * jobs["best_vehicles"] + prices.missing * jobs["best_missing"]
        )

    def costs(self) -> NDArray[np.float64]:
        """The same in the user's units, and never 0: the papers' L or z."""
        return np.maximum(self.values(), 1.0) / self.search.packed.cost_scale

    def cost(self, solution: Solution) -> float:
        return max(self.prices.value(solution), 1.0) / self.search.packed.cost_scale

    def plans(self) -> NDArray[np.int32]:
        """A row for each ant, as `Ant.plan` lays it out."""
        return self._plans.read(0, len(self) * self._plan_bytes).view(np.int32).reshape(len(self), -1)

    def replace(self, ant: int, solution: Solution) -> None:
        self.give(ant, solution.tours)
        job = self.jobs[ant : ant + 1]
        job["best_cost"], job["best_missing"] = solution.score.cost, solution.score.missing
        job["best_vehicles"] = len(solution.tours)

    def by_every_ant(self, amounts: Iterable[float], keep: float = 1.0) -> list[Deposit]:
        plans = self.jobs["plan"].tolist()
        return [(plan, keep, min(amount, _STRONGEST)) for plan, amount in zip(plans, amounts, strict=True)]

    def along(self, solution: Solution, amount: float, keep: float = 1.0) -> list[Deposit]:
        """A deposit along any plan. One update can hold one such plan."""
        if solution.tours is not self._carried:
            self._courier.give(0, solution.tours)
            self._carried = solution.tours
        return [(int(self._courier.jobs["plan"][0]), keep, min(amount, _STRONGEST))]

    def update(self, *, keep: float = 1.0, add: float = 0.0, deposits: Sequence[Deposit] = ()) -> Task[None]:
        yield from self.trails.update(keep=keep, add=min(add, _STRONGEST), deposits=deposits)

    def reset(self, level: float) -> Task[None]:
        yield from self.update(keep=0.0, add=level)


def _near_successors(packed: Packed) -> NDArray[np.int32]:
    near = packed.arrays["near"]
    return np.where(near & 1, near >> 1, np.arange(len(near))[:, None]).astype(np.int32)


def _log_lengths(packed: Packed, successors: NDArray[np.integer]) -> NDArray[np.float32]:
    """Laid out as `Trails.appeals`. Places that coincide are one internal unit apart."""
    places = packed.arrays["sites"]["place"]
    starts = np.unique(packed.arrays["kinds"]["start"])
    lengths = np.ones((len(places), successors.shape[1] + 2), np.float32)
    lengths[:, :-2] = packed.roads.legs(places[:, None], places[successors])[0]
    lengths[:, -2] = packed.roads.legs(starts[:, None], places)[0].min(axis=0)
    return np.log(np.maximum(lengths, 1), dtype=np.float64).astype(np.float32)
