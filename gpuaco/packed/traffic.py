"""A speed profile in internal units."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.structs import dtype
from gpuaco.packed.layout import Period
from gpuaco.packed.units import Units


def periods_of(profile: Sequence[tuple[float, float]], units: Units) -> NDArray[np.void]:
    if not profile:
        return np.zeros(0, dtype(Period))
    opening = [1.0, *(factor for time, factor in profile if time <= units.origin)][-1]
    changes = [
        (units.origin, opening),
        *((time, factor) for time, factor in profile if time > units.origin),
    ]
    periods = np.zeros(len(changes), dtype(Period))
    periods["start"] = [(time - units.origin) * units.time for time, _ in changes]
    periods["factor"] = [factor for _, factor in changes]
    periods["odometer"][1:] = np.cumsum(np.diff(periods["start"]) * periods["factor"][:-1])
    return periods
