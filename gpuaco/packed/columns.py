"""A problem's customers and fleet as columns of doubles, still in the user's units."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem

Floats = NDArray[np.float64]

_NO_PREFERENCE = (-math.inf, math.inf)


def _floats(values: Sequence[Any], default: float = math.nan) -> Floats:
    """None becomes the default."""
    missing = values.count(None)
    if missing == len(values):
        return np.array([default]).repeat(missing)
    return np.array([default if v is None else v for v in values] if missing else values, np.float64)


def _table(rows: Sequence[Sequence[float]], width: int) -> Floats:
    return np.fromiter(chain.from_iterable(rows), np.float64, len(rows) * width).reshape(-1, width)


class Customers:
    """`open` includes any wait for the preferred window, and `due` is when a start becomes late."""

    def __init__(self, problem: Problem, check: Callable[[], None]) -> None:
        customers, timing = problem.customers, problem.timing
        self.open, self.close = _table([c.window for c in customers], 2).T
        self.wished, self.due = _table([c.preferred or _NO_PREFERENCE for c in customers], 2).T
        check()
        self.service = _floats([c.service for c in customers])
        self.demand = _table([c.demand for c in customers], problem.dimensions)
        check()
        self.prize = _floats([c.prize for c in customers])
        self.priority = _floats([c.priority for c in customers])
        self.skills = [c.skills for c in customers]
        if timing.early == "wait":
            self.open = np.maximum(self.open, self.wished)
        if timing.late_at == "end":
            self.due = self.due - self.service
        self.early_cost = _floats([c.early_cost for c in customers], timing.early_cost) * (
            self.wished > -math.inf
        )
        self.late_cost = _floats([c.late_cost for c in customers], timing.late_cost) * (self.due < math.inf)


class Fleet:
    """`start` is where a vehicle sets out for its first customer; `end` is -1 on an open route."""

    def __init__(self, problem: Problem) -> None:
        types, index, depots = problem.vehicle_types, problem.depot_index, problem.depots
        home = np.array([index[str(v.depot)] for v in types])
        self.start = np.array([index[str(v.depot if v.via is None else v.via)] for v in types])
        self.end = np.array([index[v.end] if isinstance(v.end, str) else -1 for v in types])
        loads = any(v.via is not None for v in types)
        self.lead_distance, self.lead_duration = (
            legs(problem, home, self.start) if loads else np.zeros((2, len(types)))
        )
        via_windows = [_NO_PREFERENCE if v.via is None else depots[index[v.via]].window for v in types]
        self.via_open, self.via_close = _table(via_windows, 2).T
        self.via_service = _floats([0.0 if v.via is None else v.via_service for v in types])
        self.first, self.last = _table([v.departure or _NO_PREFERENCE for v in types], 2).T
        self.due = np.array([depots[end].window[1] if end >= 0 else math.inf for end in self.end])
        unlimited = (math.inf,) * problem.dimensions
        self.capacity = _table([v.capacity or unlimited for v in types], problem.dimensions)
        self.count = np.minimum(_floats([v.count for v in types], math.inf), len(problem.customers))
        self.fixed_cost = _floats([v.fixed_cost for v in types])
        self.distance_cost = _floats([v.distance_cost for v in types])
        self.duration_cost = _floats([v.duration_cost for v in types])
        self.max_distance = _floats([v.max_distance for v in types], math.inf)
        self.max_duration = _floats([v.max_duration for v in types], math.inf)
        self.skills = [frozenset(v.skills) for v in types]
