"""Speed by time of day."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class SpeedProfile:
    """Turns a leg's duration at factor 1, its `base`, into the time it takes.

    Period k runs from `starts[k - 1]` to `starts[k]` at `factors[k]`.
    """

    def __init__(self, profile: Sequence[tuple[float, float]]) -> None:
        self.starts = [since for since, _ in profile]
        self.factors = [1.0, *(factor for _, factor in profile)]
        self.boundaries = np.array(self.starts)
        self._factors = np.array(self.factors)
        # The base duration that can be driven between the first boundary and each boundary.
        self._driven = np.concatenate(([0.0], np.cumsum(np.diff(self.boundaries) * self._factors[1:-1])))
        self._period_start = np.concatenate((self.boundaries[:1], self.boundaries))
        self._period_driven = np.concatenate(([0.0], self._driven))

    def forward(self, leave: float, base: float) -> float:
        """How long a leg takes that begins at `leave`."""
        starts, factors = self.starts, self.factors
        period, time = bisect_right(starts, leave), leave
        while period < len(starts) and base > (driven := (starts[period] - time) * factors[period]):
            base -= driven
            time = starts[period]
            period += 1
        return (time - leave) + base / factors[period]

    def backward(self, arrive: float, base: float) -> float:
        """How long a leg takes that ends at `arrive`."""
        starts, factors = self.starts, self.factors
        period, time = bisect_right(starts, arrive), arrive
        while period > 0 and base > (driven := (time - starts[period - 1]) * factors[period]):
            base -= driven
            period -= 1
            time = starts[period]
        return (arrive - time) + base / factors[period]

    def covered(self, leave: float, span: float) -> float:
        """The base duration that is driven in the time `span` from `leave`."""
        starts, factors = self.starts, self.factors
        period, time, base = bisect_right(starts, leave), leave, 0.0
        while period < len(starts) and starts[period] - leave < span:
            base += (starts[period] - time) * factors[period]
            time = starts[period]
            period += 1
        return base + (span - (time - leave)) * factors[period]

    def shift(self, times: Floats, base: Floats | float) -> Floats:
        """Arrivals for many moments of leaving; with a negative `base`, the other way round."""
        first = self.boundaries.searchsorted(times, "right")
        speed = self._factors[first]
        driven = self._period_driven[first] + (times - self._period_start[first]) * speed + base
        last = self._driven.searchsorted(driven, "right")
        crossing = self._period_start[last] + (driven - self._period_driven[last]) / self._factors[last]
        return np.where(first == last, times + base / speed, crossing)
