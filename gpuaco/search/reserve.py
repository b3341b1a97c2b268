"""How much of a time limit to hold back for re-pricing the plan."""

from __future__ import annotations

import time

from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Problem
from gpuaco.packed.features import has_variable_times
from gpuaco.packed.packed import Packed, Routes

_PLAIN, _LOADS, _KEPT, _SWEPT, _SEARCHED = 1.5e-5, 2e-5, 3e-5, 8e-5, 3e-4
"""Guesses at the seconds to price one stop. The last two include choosing departures, in two ways."""

_NEGLIGIBLE = 0.01
_TRIAL_SECONDS = 0.004
_MARGIN = 1.7
_AFFORDABLE_SHARE, _AFFORDABLE_SECONDS = 0.03, 0.5


def _seconds_afresh(problem: Problem) -> float:
    if has_variable_times(problem):
        return _SEARCHED
    if {"breaks", "windows", "max_ride"} & set(problem.rich_rules):
        return _SEARCHED if any(customer.preferred for customer in problem.customers) else _SWEPT
    return _LOADS if problem.rich_rules else _PLAIN


def keeps_departures(problem: Problem, seconds: float | None) -> bool:
    """Whether choosing the routes' departures afresh would take too much of this time limit."""
    affordable = _AFFORDABLE_SECONDS if seconds is None else _AFFORDABLE_SHARE * seconds
    per_stop = _seconds_afresh(problem)
    afresh = per_stop * len(problem.customers)
    return per_stop > _KEPT and afresh > min(max(affordable, _NEGLIGIBLE), _AFFORDABLE_SECONDS)


def guessed_seconds(problem: Problem, seconds: float | None) -> float:
    return (_KEPT if keeps_departures(problem, seconds) else _seconds_afresh(problem)) * len(
        problem.customers
    )


def measured_seconds(problem: Problem, seconds: float, packed: Packed, routes: Routes) -> float:
    """Estimates the seconds to re-price the plan, by timing a few of these routes."""
    guess = guessed_seconds(problem, seconds)
    if guess < _NEGLIGIBLE or not len(routes):
        return guess
    wanted = max(int(packed.customer_count * _TRIAL_SECONDS / guess), packed.customer_count // 200)
    departure = problem.earliest_departure if keeps_departures(problem, seconds) else None
    sample, stops = [], 0
    for vehicle_type, route in routes:
        sample.append(Tour(vehicle_type, packed.members[route[:wanted]].tolist(), departure))
        stops += len(sample[-1].customers)
        if stops >= wanted:
            break
    started = time.thread_time()
    price(problem, sample)
    return max(_MARGIN * (time.thread_time() - started) * packed.customer_count / stops, guess / 2)
