"""Scales with round ticks, for the page's charts."""

from __future__ import annotations

import math
from dataclasses import dataclass

from gpuaco.model.clock import Clock
from gpuaco.model.records import ALWAYS
from gpuaco.model.shift import DAY

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY)

Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    @classmethod
    def over(cls, low: float, high: float) -> Axis:
        """The axis from `low` to `high`, widened if it would have no length."""
        return cls(low, high if high - low > 1e-9 * abs(low) else low + max(1.0, 1e-6 * abs(low)))

    def percent(self, value: float) -> float:
        return round(100 * min(max((value - self.low) / (self.high - self.low), 0.0), 1.0), 3)

    def ticks(self, most: int) -> Ticks:
        step = _round_step((self.high - self.low) / most)
        decimals = max(0, -math.floor(math.log10(step)))
        return [(self.percent(value), f"{value:.{decimals}f}") for value in self._multiples(step)]

    def time_ticks(self, clock: Clock, most: int) -> Ticks:
        if clock.kind == "number":
            return self.ticks(most if abs(self.high) < 1e6 else most // 2)
        least = (self.high - self.low) / most
        step = next((s for s in _CLOCK_STEPS if s >= least), DAY * _round_step(least / DAY))
        return [(self.percent(value), _clock_label(clock, value)) for value in self._multiples(step)]

    def _multiples(self, step: float) -> list[float]:
        return [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next((factor * power for factor in (1, 2, 5) if factor * power >= least), 10 * power)


def _clock_label(clock: Clock, value: float) -> str:
    written = clock.format(value, seconds=False)
    if clock.origin is None or "T" not in written:
        return written
    return f"{clock.moment(value, near=ALWAYS):{'%H:%M' if value % DAY else '%b %d'}}"
