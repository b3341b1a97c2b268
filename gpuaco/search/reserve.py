"""How much of a time limit to hold back for re-pricing the plan."""

from __future__ import annotations

import time

from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Problem
from gpuaco.packed.packed import Packed, Tours

_NEGLIGIBLE = 0.01
_TRIAL_SECONDS = 0.004
_MARGIN = 1.7


def guessed_seconds(problem: Problem) -> float:
    curved = problem.timing.travel_variance or problem.timing.service_variance or problem.travel.speed_profile
    return (3e-4 if curved else 2e-5) * len(problem.customers)


def measured_seconds(problem: Problem, packed: Packed, tours: Tours) -> float:
    """From re-pricing a few of these routes, on this machine and with this problem's features."""
    guess = guessed_seconds(problem)
    if guess < _NEGLIGIBLE or not len(tours):
        return guess
    wanted = max(int(packed.customers * _TRIAL_SECONDS / guess), packed.customers // 200)
    sample, stops = [], 0
    for kind, route in tours:
        sample.append(Tour(kind, packed.members[route[:wanted]].tolist()))
        stops += len(sample[-1].customers)
        if stops >= wanted:
            break
    started = time.thread_time()
    price(problem, sample)
    return max(_MARGIN * (time.thread_time() - started) * packed.customers / stops, guess / 2)
