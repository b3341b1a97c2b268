"""How much of a time limit to hold back for re-pricing the plan."""

from __future__ import annotations

import time

from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Problem
from gpuaco.packed.pack import is_curved
from gpuaco.packed.packed import Packed, Tours

_PLAIN, _CURVED, _CURVED_AFRESH = 1.5e-5, 3e-5, 3e-4
"""Guesses at the seconds for each stop. The last includes the numeric search for departures."""

_NEGLIGIBLE = 0.01
_TRIAL_SECONDS = 0.004
_MARGIN = 1.7
_AFFORDABLE_SHARE, _AFFORDABLE_SECONDS = 0.03, 0.5


def keeps_departures(problem: Problem, seconds: float | None) -> bool:
    """Whether choosing the routes' departures afresh would take too much of this time limit."""
    affordable = _AFFORDABLE_SECONDS if seconds is None else _AFFORDABLE_SHARE * seconds
    afresh = _CURVED_AFRESH * len(problem.customers)
    return is_curved(problem) and afresh > min(max(affordable, _NEGLIGIBLE), _AFFORDABLE_SECONDS)


def guessed_seconds(problem: Problem, seconds: float | None) -> float:
    curved = _CURVED if keeps_departures(problem, seconds) else _CURVED_AFRESH
    return (curved if is_curved(problem) else _PLAIN) * len(problem.customers)


def measured_seconds(problem: Problem, seconds: float, packed: Packed, tours: Tours) -> float:
    """From re-pricing a few of these routes, on this machine and with this problem's features."""
    guess = guessed_seconds(problem, seconds)
    if guess < _NEGLIGIBLE or not len(tours):
        return guess
    wanted = max(int(packed.customers * _TRIAL_SECONDS / guess), packed.customers // 200)
    departure = problem.earliest_departure if keeps_departures(problem, seconds) else None
    sample, stops = [], 0
    for kind, route in tours:
        sample.append(Tour(kind, packed.members[route[:wanted]].tolist(), departure))
        stops += len(sample[-1].customers)
        if stops >= wanted:
            break
    started = time.thread_time()
    price(problem, sample)
    return max(_MARGIN * (time.thread_time() - started) * packed.customers / stops, guess / 2)
