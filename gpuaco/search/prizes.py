"""A rehearsal with smaller prizes, for problems in which prizes decide who is served.

Beside prizes that dwarf every leg, an anneal is a mere descent: it never gives up one customer to make room
for a better one later. So it first runs on prizes of a few dozen legs, in proportion up to a cap.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpuaco.packed.packed import Packed, Solution
from gpuaco.search import tuning
from gpuaco.search.descent import Descent
from gpuaco.search.state import Search


def huge_prizes(packed: Packed) -> NDArray[np.bool_]:
    return np.asarray(packed.arrays["customers"]["prize"] > tuning.HUGE_PRIZE * packed.typical_cost)


def lacks_huge_prize(packed: Packed, plan: Solution) -> bool:
    is_huge = huge_prizes(packed)
    return bool(is_huge.any() and (is_huge & packed.left_out(plan.routes)).any())


class Rehearsal(Search):
    """It starts from the real search's best plan, and offers that search every plan that it is offered."""

    def __init__(self, real: Search) -> None:
        packed = _with_small_prizes(real.packed)
        super().__init__(real.problem, packed, real.device, real.seed, real.budget, None, real.on_device)
        self._real, self._real_prices = real, Descent(real.packed)
        assert real.best is not None
        self.best = Descent(packed).take(real.best.routes)

    def offer(self, solution: Solution) -> None:
        super().offer(solution)
        self._real.offer(self._real_prices.take(solution.routes))

    def report(self) -> None:
        self._real.steps, self.steps = self._real.steps + self.steps, 0
        self._real.report()


def _with_small_prizes(packed: Packed) -> Packed:
    customers, huge = packed.arrays["customers"].copy(), tuning.HUGE_PRIZE * packed.typical_cost
    prizes = customers["prize"]
    factor = tuning.REHEARSED_PRIZE * packed.typical_cost / prizes[huge_prizes(packed)].mean()
    customers["prize"] = np.where(prizes > 0, np.minimum(prizes * factor, huge).astype(np.int64), prizes)
    return replace(packed, arrays=packed.arrays | {"customers": customers})
