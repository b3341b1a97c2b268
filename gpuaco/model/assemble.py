"""From a search's tours to a verified plan."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from gpuaco.model.evaluate import absent, shared_violations
from gpuaco.model.explain import explain
from gpuaco.model.plan import Plan
from gpuaco.model.pricing import Tour, price
from gpuaco.model.problem import Problem


def assemble(problem: Problem, tours: Iterable[Sequence[Any]], *, out_of_time: bool = False) -> Plan:
    """Re-price (vehicle type index, customer indices) pairs, and explain who is left out.

    A tour may carry a third entry, a departure known to work. It is used only if the best departure found
    here breaks a rule, which the numeric search under variances cannot rule out.
    A tour that breaks a hard rule is a fault of the search, and raises RuntimeError.
    """
    given = [tour for tour in tours if len(tour[1])]
    used = [Tour(int(tour[0]), _indices(problem, tour[1])) for tour in given]
    violations = shared_violations(problem, used)
    routes = []
    for entry, tour, (route, broken) in zip(given, used, price(problem, used), strict=True):
        if broken and len(entry) > 2 and entry[2] is not None:
            [(route, broken)] = price(problem, [tour._replace(departure=float(entry[2]))])
        routes.append(route)
        violations += broken
    if violations:
        raise RuntimeError(
            f"the search gave a plan that breaks a hard rule, a fault in gpuaco: {violations[0]}"
        )
    left_out = absent(problem, used)
    cost = math.fsum([route.cost for route in routes] + [problem.customers[i].prize or 0.0 for i in left_out])
    unserved = explain(problem, used, routes, left_out, out_of_time=out_of_time) if left_out else ()
    return Plan(problem, tuple(routes), unserved, cost)


def _indices(problem: Problem, customers: Any) -> list[int]:
    indices = customers.tolist() if isinstance(customers, np.ndarray) else list(customers)
    if min(indices) < 0 or max(indices) >= len(problem.customers):
        raise RuntimeError("the search gave a customer that does not exist, a fault in gpuaco")
    return indices
