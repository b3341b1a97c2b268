"""From a search's tours to a verified plan."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gpuaco.model.evaluate import absent, shared_violations
from gpuaco.model.explain import explain
from gpuaco.model.plan import PricedPlan
from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Problem


def assemble(
    problem: Problem,
    tours: Iterable[Sequence[Any]],
    *,
    out_of_time: bool = False,
    keep_departures: bool = False,
) -> PricedPlan:
    """Re-price `Tour`s or (vehicle type index, customer indices) pairs, and explain who is left out.

    A tour may carry the search's own departure, as its `hint` or as a third entry. It is tried if the best
    departure found here breaks a rule, which the numeric search under variances cannot rule out. With
    `keep_departures` it is tried first, which saves most of the time under variances, a speed profile, breaks
    or several windows.
    A tour that breaks a hard rule is a fault of the search, and raises RuntimeError.
    """
    given = [tour for tour in tours if len(tour[1])]
    hints = list(map(_hint, given))
    used = [
        Tour(
            int(tour[0]),
            _indices(problem, tour[1]),
            hint if keep_departures else None,
            tuple((int(after), int(depot)) for after, depot in getattr(tour, "reloads", ())),
            hint=hint if problem.rich_rules else None,
        )
        for tour, hint in zip(given, hints, strict=True)
    ]
    violations = shared_violations(problem, used)
    routes = []
    for hint, tour, (route, broken) in zip(hints, used, price(problem, used), strict=True):
        if broken and hint is not None:
            [(route, broken)] = price(problem, [tour._replace(departure=None if keep_departures else hint)])
        routes.append(route)
        violations += broken
    if violations:
        raise RuntimeError(
            f"the search gave a plan that breaks a hard rule, a fault in gpuaco: {violations[0]}"
        )
    left_out = absent(problem, used)
    everyone = problem.customers
    prizes = [problem.prize_of(index) or 0.0 for index in left_out if everyone[index].prize]
    cost = math.fsum([route.cost for route in routes] + prizes)
    unserved = explain(problem, used, routes, left_out, out_of_time=out_of_time) if left_out else ()
    return PricedPlan(problem, tuple(routes), unserved, cost)


def _hint(tour: Sequence[Any]) -> float | None:
    times = [getattr(tour, "hint", None), *tour[2:3]]
    return next((float(time) for time in times if time is not None), None)


def _indices(problem: Problem, customers: Any) -> list[int]:
    indices = customers.tolist() if isinstance(customers, np.ndarray) else list(customers)
    if min(indices) < 0 or max(indices) >= len(problem.customers):
        raise RuntimeError("the search gave a customer that does not exist, a fault in gpuaco")
    return indices
