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
    """Re-price (vehicle type index, customer indices) pairs, and explain who is left out.

    A tour may carry the search's own departure as a third entry. It is tried if the best departure found here
    breaks a rule, which the numeric search under variances cannot rule out. With `keep_departures` it is
    tried first, which saves most of the time under variances or a speed profile.
    A tour that breaks a hard rule is a fault of the search, and raises RuntimeError.
    """
    given = [tour for tour in tours if len(tour[1])]
    hints = [float(tour[2]) if len(tour) > 2 and tour[2] is not None else None for tour in given]
    used = [
        Tour(int(tour[0]), _indices(problem, tour[1]), hint if keep_departures else None)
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
    prizes = [prize for index in left_out if (prize := everyone[index].prize)]
    cost = math.fsum([route.cost for route in routes] + prizes)
    unserved = explain(problem, used, routes, left_out, out_of_time=out_of_time) if left_out else ()
    return PricedPlan(problem, tuple(routes), unserved, cost)


def _indices(problem: Problem, customers: Any) -> list[int]:
    indices = customers.tolist() if isinstance(customers, np.ndarray) else list(customers)
    if min(indices) < 0 or max(indices) >= len(problem.customers):
        raise RuntimeError("the search gave a customer that does not exist, a fault in gpuaco")
    return indices
