"""The costs and violations of routes from anywhere."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from gpuaco.model.amendments import amended, amendments_of
from gpuaco.model.plan import Breakdown, Route, json_number
from gpuaco.model.pricing import Tour, Violation, price
from gpuaco.model.problem import Problem
from gpuaco.model.tours import read_tours, route_list


@dataclass(frozen=True, slots=True)
class Evaluation:
    """`routes` are those with stops. `unserved` holds the ids of all customers on none, optional ones too.

    Of a group it holds the first member, and only if none is served.
    """

    cost: float
    distance: float
    routes: tuple[Route, ...]
    violations: tuple[Violation, ...]
    unserved: tuple[str, ...]
    breakdown: Breakdown

    @property
    def vehicles(self) -> int:
        return len(self.routes)

    @property
    def feasible(self) -> bool:
        """Whether every required customer is served and no hard rule is broken."""
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": 1,
            "feasible": self.feasible,
            "cost": json_number(self.cost),
            "distance": json_number(self.distance),
            "vehicles": self.vehicles,
            "breakdown": self.breakdown.to_dict(),
            "violations": [asdict(violation) for violation in self.violations],
            "unserved": list(self.unserved),
            "routes": [route.to_dict() for route in self.routes],
        }


def evaluate(problem: Problem, routes: Any) -> Evaluation:
    """Price routes, and list every hard rule that they break.

    `routes` is a `Plan`, a plan's dict, or a list. Each entry of a list is a `Route`, a list of customer
    ids, a pair (vehicle type id, ids), or a dict with "stops" and perhaps "vehicle_type", "departure",
    "reloads" and "breaks". A given departure is kept; otherwise the best is chosen. Reloads are taken as
    given, and breaks are placed if a route lists none. Routes that name no vehicle type are matched to the
    free vehicles that suit them best. An unknown id raises `InputError`.
    """
    routes = route_list(problem, routes)
    problem = amended(problem, routes)
    tours = read_tours(problem, routes)
    numbers = [number for number, tour in enumerate(tours) if tour.customers]
    priced = price(problem, [tours[number] for number in numbers])
    violations = [replace(v, route=n) for n, (_, broken) in zip(numbers, priced, strict=True) for v in broken]
    violations += shared_violations(problem, tours)
    left_out = {index: problem.prize_of(index) for index in absent(problem, tours)}
    violations += [_missing(problem, index) for index, prize in left_out.items() if prize is None]
    used = tuple(
        replace(route, replanned=notes) if (notes := amendments_of(routes[number])) else route
        for number, (route, _) in zip(numbers, priced, strict=True)
    )
    unserved = tuple(problem.customers[index].id for index in left_out)
    return Evaluation(
        cost=math.fsum([route.cost for route in used] + [prize or 0.0 for prize in left_out.values()]),
        distance=math.fsum(route.distance for route in used),
        routes=used,
        violations=tuple(violations),
        unserved=unserved,
        breakdown=Breakdown.of(problem, used, unserved),
    )


def _missing(problem: Problem, index: int) -> Violation:
    customer = problem.customers[index]
    message = f"customer {customer.id!r} is required, but on no route"
    if customer.group in problem.groups:
        message = f"one customer of the group {customer.group!r} is required, but none is on a route"
    return Violation("missing", message, customer=customer.id)


def absent(problem: Problem, tours: Sequence[Tour]) -> Sequence[int]:
    """The customers left out. Of a group only the first member is listed, and only if none is served."""
    served = set().union(*[tour.customers for tour in tours])
    for members in problem.groups.values():
        served.update(members[1:] if served.isdisjoint(members) else members)
    everyone = range(len(problem.customers))
    if len(served) == len(everyone):
        return []
    return [index for index in everyone if index not in served] if served else everyone


def shared_violations(problem: Problem, tours: Sequence[Tour]) -> list[Violation]:
    """The rules that routes break together: too many vehicles, and customers or groups served twice."""
    violations = []
    for vehicle_type, used in Counter([tour.vehicle_type for tour in tours if tour.customers]).items():
        vehicle = problem.vehicle_types[vehicle_type]
        if vehicle.count is not None and used > vehicle.count:
            message = f"{used} vehicles of type {vehicle.id!r} are used, but the fleet has {vehicle.count}"
            violations.append(Violation("fleet", message, value=used, limit=vehicle.count))
    visits = [customer for tour in tours for customer in tour.customers]
    if len(set(visits)) < len(visits):
        for index, times in Counter(visits).items():
            if times > 1:
                identity = problem.customers[index].id
                message = f"customer {identity!r} is served {times} times"
                violations.append(Violation("repeated", message, customer=identity, value=times, limit=1))
    served = set(visits) if problem.groups else set()
    for name, members in problem.groups.items():
        if len(ids := [problem.customers[index].id for index in members if index in served]) > 1:
            message = f"the group {name!r} needs one visit, but {', '.join(map(repr, ids))} are all served"
            violations.append(Violation("group", message, customer=ids[1], value=len(ids), limit=1))
    return violations
