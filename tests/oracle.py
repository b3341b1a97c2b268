"""The optimum of a tiny problem by exhaustive search, priced as `evaluate` prices routes."""

import math
from itertools import permutations
from typing import NamedTuple

from gpuaco.model.pricing import Tour, price


class Optimum(NamedTuple):
    """`unserved` counts required customers. `tours` are (vehicle type index, customer indices) pairs."""

    unserved: int
    vehicles: int
    cost: float
    tours: list


def rank(problem, unserved, vehicles, cost):
    """What plans are ordered by."""
    return unserved, vehicles if problem.objective == "vehicles" else 0, cost


def plan_rank(plan):
    required = {customer.id for customer in plan.problem.customers if customer.prize is None}
    return rank(plan.problem, sum(entry.id in required for entry in plan.unserved), plan.vehicles, plan.cost)


def best_routes(problem, kind):
    """For each set of customers, as a bit mask, that one vehicle can serve: (least cost, its order)."""
    everyone = range(len(problem.customers))
    # No order is skipped because a part of it fails: adding a stop can mend a route.
    tours = [Tour(kind, order) for size in everyone for order in permutations(everyone, size + 1)]
    best = {}
    for tour, (route, broken) in zip(tours, price(problem, tours), strict=True):
        members = sum(1 << customer for customer in tour.customers)
        if not broken and route.cost < best.get(members, (math.inf,))[0]:
            best[members] = route.cost, list(tour.customers)
    return best


def optimum(problem):
    customers = problem.customers
    plans = {(0, 0): (0.0, [])}  # (customers served, vehicles used): (cost, tours)
    for kind, vehicle in enumerate(problem.vehicle_types):
        count = len(customers) if vehicle.count is None else min(vehicle.count, len(customers))
        routes = best_routes(problem, kind) if count else {}
        for _ in range(count):
            for (served, used), (cost, tours) in list(plans.items()):
                for members, (extra, order) in routes.items():
                    key = served | members, used + 1
                    if not served & members and cost + extra < plans.get(key, (math.inf,))[0]:
                        plans[key] = cost + extra, [*tours, (kind, order)]
    options = []
    for (served, used), (cost, tours) in plans.items():
        prizes = [customer.prize for index, customer in enumerate(customers) if not served >> index & 1]
        options.append(Optimum(prizes.count(None), used, cost + sum(filter(None, prizes)), tours))
    return min(options, key=lambda option: rank(problem, *option[:3]))


def assert_optimal(plan, tolerance=1e-6):
    """The plan ranks with the exhaustive optimum; its cost may differ by a relative `tolerance`."""
    best = optimum(plan.problem)
    found, wanted = plan_rank(plan), rank(plan.problem, *best[:3])
    assert found[:2] == wanted[:2], f"{found} against {best}"
    assert math.isclose(found[2], wanted[2], rel_tol=tolerance, abs_tol=1e-9), f"{found} against {best}"
