"""Ways to take choices away from a problem. Every plan of the result is a plan of the original at the same
cost, so a search that finds a cheaper one for the result has a blind spot.

Each takes the problem and a plan of it, and returns None where it does not apply.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from gpuaco import Plan, Problem


def fleet_cut(problem: Problem, plan: Plan) -> Problem | None:
    """One vehicle fewer of the type that the plan uses most."""
    if plan.vehicles < 2:
        return None
    [(name, used)] = Counter(route.vehicle_type for route in plan.routes).most_common(1)
    kinds = [replace(kind, count=used - 1) if kind.id == name else kind for kind in problem.vehicle_types]
    return replace(problem, vehicle_types=kinds)


def type_removed(problem: Problem, plan: Plan) -> Problem | None:
    """Without the type that the plan uses most."""
    if len(problem.vehicle_types) < 2 or not plan.routes:
        return None
    [(name, _)] = Counter(route.vehicle_type for route in plan.routes).most_common(1)
    return replace(problem, vehicle_types=[kind for kind in problem.vehicle_types if kind.id != name])


def windows_narrowed(problem: Problem, plan: Plan) -> Problem | None:
    """Every tenth customer's window closes a tenth earlier; if it had none, when the plan's last stop is."""
    end = max((route.stops[-1].start for route in plan.routes), default=0)
    customers = list(problem.customers)
    for k in range(0, len(customers), 10):
        opens, closes = customers[k].window
        closes = opens + 0.9 * (closes - opens) if closes < float("inf") else max(end, opens)
        customers[k] = replace(customers[k], window=(opens, closes))
    return replace(problem, customers=customers)


def distance_limited(problem: Problem, plan: Plan) -> Problem | None:
    """No route may be as long as the plan's longest."""
    if plan.vehicles < 2:
        return None
    limit = 0.97 * max(route.distance for route in plan.routes)
    return replace(problem, vehicle_types=[replace(v, max_distance=limit) for v in problem.vehicle_types])


RESTRICTIONS: list[Callable[[Problem, Plan], Problem | None]] = [
    fleet_cut,
    type_removed,
    windows_narrowed,
    distance_limited,
]
