"""A start for soft windows: a plan made as though they were hard.

An anneal from a plan that ignores them often settles on routes that kill time with detours, or that run
the wrong way round, and no small change leads out of those.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpuaco.backends.ants import Ants, Resident
from gpuaco.backends.device import Task
from gpuaco.packed.layout import RELAXED
from gpuaco.packed.near import feeless_windows
from gpuaco.packed.packed import Packed
from gpuaco.search.colony import Colony
from gpuaco.search.fleet import fill

_TEMPERATURES = (2.0, 1.4, 1.0, 0.6, 0.3)
_MOST_STEPS = 1200  # at each


def has_fees(packed: Packed) -> bool:
    wishes = packed.arrays["preferences"]
    return bool(wishes["early_rate"].any() or wishes["late_rate"].any())


def start_punctually(colony: Colony, until: float) -> Task[None]:
    """Offers such a plan, with whoever it leaves out put back at their fees."""
    search, pace, budget = colony.search, colony.pace, colony.search.budget
    hard = Resident(search.device, _hardened(search.packed), search.resident)
    ants = Ants(hard, len(colony.ants), [search.seed, 2])
    if not (yield from colony.trails.construct(ants, go_on=budget.has_time)):
        return
    ants.jobs["mode"] = RELAXED
    for temperature in _TEMPERATURES:
        if budget.spent() < until:
            ants.jobs["temperature"] = temperature * search.packed.typical_cost
            steps = min(pace.iteration_steps(len(ants), _MOST_STEPS, until), 12 * search.packed.customers)
            yield from pace.rebuild([ants], steps)
    pace.reset()
    if budget.has_time() and (mended := colony.descent.repair(ants.best().tours, budget.has_time)):
        search.offer(mended)
        if mended.score.missing > colony.best.score.missing:
            colony.ants.deal([mended.tours])
            yield from fill(pace, colony.ants, colony.fleet, colony.best)
            search.offer(colony.ants.best())


def _hardened(packed: Packed) -> Packed:
    sites, wishes = packed.arrays["sites"].copy(), packed.arrays["preferences"].copy()
    opens, closes = feeless_windows(sites, wishes)
    sites["open"], sites["close"] = opens, np.maximum(closes, opens)
    wishes["early_rate"] = wishes["late_rate"] = 0
    scalars = packed.scalars | {
        "timed": True,
        "early_fees": False,
        "flexible": packed.scalars["flexible"] and packed.scalars["spanned"],
        "curved": packed.scalars["period_count"] > 0,
        "travel_variance": 0.0,
        "service_variance": 0.0,
    }
    return replace(packed, arrays=packed.arrays | {"sites": sites, "preferences": wishes}, scalars=scalars)
