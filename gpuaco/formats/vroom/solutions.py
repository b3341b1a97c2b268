"""Routes from VROOM's lists of steps: those of a solution, and those with which vehicles start."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from gpuaco.formats import fleet
from gpuaco.formats.vroom import values
from gpuaco.formats.vroom.origin import Origin, origin_of
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Problem
from gpuaco.model.values import items, show

Customers = Mapping[tuple[str, str], str]
"""The id of the customer for each kind and id of a task."""


def customers_of(origin: Origin) -> Customers:
    return {(task.kind, task.name.id): name for name, task in origin.tasks.items()}


def stops(steps: Any, customers: Customers) -> list[dict[str, str]]:
    """The customers among the steps. Breaks are left out, since pricing places them."""
    found = []
    for step in items(steps, "steps"):
        if not isinstance(step, dict):
            raise InputError(f"a step must be an object, not {show(step)}")
        if (kind := step.get("type")) in ("start", "end", "break"):
            continue
        if kind not in ("job", "pickup", "delivery"):
            raise InputError(f"steps of type {show(kind)} are not supported; remove them")
        identity = values.identity(step.get("id", step.get("job")), "id")
        if (kind, identity) not in customers:
            raise InputError(
                f"steps: the problem has no {kind} {show(identity)}; correct the id, or remove the step"
            )
        found.append({"id": customers[kind, identity]})
    return found


def routes(document: dict[str, Any], problem: Problem) -> list[dict[str, Any]]:
    """The routes of a solution in VROOM's format."""
    origin = origin_of(problem)
    customers = {("job", name): name for name in problem.customer_index} | dict(customers_of(origin))
    types = {vehicle.name.id: name for name, some in origin.vehicles.items() for vehicle in some}

    def convert(route: Any) -> dict[str, Any]:
        if not isinstance(route, dict):
            raise InputError("must be an object with a vehicle and its steps")
        vehicle = values.identity(route.get("vehicle"), "vehicle")
        merged = (v.id for v in problem.vehicle_types if fleet.includes(v.id, vehicle))
        if (vehicle_type := types.get(vehicle) or next(merged, None)) is None:
            raise InputError(
                f"the problem has no vehicle {show(vehicle)}; give the problem that the plan is for"
            )
        return {"vehicle_type": vehicle_type, "stops": stops(route.get("steps"), customers)}

    return values.each(items(document["routes"], "routes"), "routes", convert)
