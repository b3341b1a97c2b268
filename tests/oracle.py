"""The optimum of a tiny problem by exhaustive search, priced as `evaluate` prices routes."""

import math
from itertools import combinations, permutations, product
from typing import NamedTuple

from gpuaco.model.pricing import Tour, price

FIRST_STOP = 1000
"""A first stop that is left out outweighs all other customers."""


class Optimum(NamedTuple):
    """`unserved` counts required customers. `tours` are (vehicle type index, customer indices) pairs.

    A first stop counts as FIRST_STOP. With rich rules the tours are `Tour`s, which have their reloads too.
    """

    unserved: int
    vehicles: int
    cost: float
    tours: list


def rank(problem, unserved, vehicles, cost):
    """What plans are ordered by."""
    return unserved, vehicles if problem.objective == "vehicles" else 0, cost


def plan_rank(plan):
    left_out = [plan.problem.customer_index[entry.id] for entry in plan.unserved]
    return rank(plan.problem, required(plan.problem, left_out), plan.vehicles, plan.cost)


def required(problem, left_out):
    return sum(FIRST_STOP if k in problem.first_stop_of else problem.prize_of(k) is None for k in left_out)


def stands_for(problem):
    """For each customer, the first of its group, or else itself."""
    groups = [customer.group for customer in problem.customers]
    return [index if group is None else groups.index(group) for index, group in enumerate(groups)]


def all_tours(problem, kind):
    """Every order with every choice of reloads, less those that serve a group twice or part a shipment."""
    vehicle, first_of = problem.vehicle_types[kind], stands_for(problem)
    ids = problem.customer_index
    pairs = [(ids[shipment.pickup], ids[shipment.delivery]) for shipment in problem.shipments]
    free = [
        k
        for k, c in enumerate(problem.customers)
        if c.vehicle_type in (None, vehicle.id) and k not in problem.first_stop_of
    ]
    firsts = [ids[name] for name in vehicle.first_stops]
    heads = [head for size in range(len(firsts) + 1) for head in combinations(firsts, size)]
    tails = [tail for size in range(len(free) + 1) for tail in permutations(free, size)]
    depots = [problem.depot_index[name] for name in vehicle.reload_depots]
    # No order is skipped because a part of it fails: adding a stop can mend a route.
    for order in filter(None, (head + tail for head in heads for tail in tails)):
        at = {customer: position for position, customer in enumerate(order)}
        rides = [(at.get(a, math.inf), at.get(b, -1)) for a, b in pairs if a in at or b in at]
        if len({first_of[customer] for customer in order}) < len(order) or any(a > b for a, b in rides):
            continue
        gaps = [after for after in range(1, len(order)) if not any(a < after <= b for a, b in rides)]
        for count in range(
            1 + min(len(gaps), math.inf if vehicle.max_reloads is None else vehicle.max_reloads)
        ):
            for afters, places in product(combinations(gaps, count), product(depots, repeat=count)):
                yield Tour(kind, list(order), reloads=tuple(zip(afters, places, strict=True)))


def best_routes(problem, kind):
    """For each set of customers, as a bit mask, that one vehicle can serve: (least cost, its tour)."""
    tours, first_of = list(all_tours(problem, kind)), stands_for(problem)
    best = {}
    for tour, (route, broken) in zip(tours, price(problem, tours), strict=True):
        members = sum(1 << first_of[customer] for customer in tour.customers)
        if not broken and route.cost < best.get(members, (math.inf,))[0]:
            best[members] = route.cost, tour if problem.rich_rules else tour[:2]
    return best


def optimum(problem):
    customers = problem.customers
    plans = {(0, 0): (0.0, [])}  # (customers served, vehicles used): (cost, tours)
    for kind, vehicle in enumerate(problem.vehicle_types):
        count = len(customers) if vehicle.count is None else min(vehicle.count, len(customers))
        routes = best_routes(problem, kind) if count else {}
        for _ in range(count):
            for (served, used), (cost, tours) in list(plans.items()):
                for members, (extra, tour) in routes.items():
                    key = served | members, used + 1
                    if not served & members and cost + extra < plans.get(key, (math.inf,))[0]:
                        plans[key] = cost + extra, [*tours, tour]
    options = []
    for (served, used), (cost, tours) in plans.items():
        left_out = [index for index in set(stands_for(problem)) if not served >> index & 1]
        options.append(
            Optimum(
                required(problem, left_out),
                used,
                cost + sum(filter(None, map(problem.prize_of, left_out))),
                tours,
            )
        )
    return min(options, key=lambda option: rank(problem, *option[:3]))


def assert_optimal(plan, tolerance=1e-6):
    """The plan ranks with the exhaustive optimum; its cost may differ by a relative `tolerance`."""
    best = optimum(plan.problem)
    found, wanted = plan_rank(plan), rank(plan.problem, *best[:3])
    assert found[:2] == wanted[:2], f"{found} against {best}"
    assert math.isclose(found[2], wanted[2], rel_tol=tolerance, abs_tol=1e-9), f"{found} against {best}"
