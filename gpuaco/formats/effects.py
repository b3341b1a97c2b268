"""Warnings about options and columns that were read, but cannot change the plan."""

from __future__ import annotations

from itertools import chain

from gpuaco.formats.context import Context
from gpuaco.model.problem import ALWAYS, Problem


def check(problem: Problem, context: Context) -> None:
    customers = problem.customers
    given = {name for name, value in context.adjustments.items() if value is not None and value is not False}
    if not customers:
        return
    if (
        any(v.breaks and v.departure == ALWAYS for v in problem.vehicle_types)
        and problem.clock.kind != "number"
    ):
        context.warn(
            "vehicles with breaks may leave at any time from midnight, and so can avoid them; "
            "give the depot's hours, as in --hours 08:00-17:00"
        )
    if not any(customer.preferred for customer in customers):
        idle = [_flag(name) for name in ("early_cost", "late_cost", "early", "late_at") if name in given]
        idle += [name for name in ("early_cost", "late_cost") if any(getattr(c, name) for c in customers)]
        if softened := sorted(given & {"soft_windows", "hard_margin"}):
            context.warn(f"{_flag(softened[0])} has no effect: no customer has a window")
        elif idle:
            context.warn(
                f"{', '.join(idle)} has no effect: no customer has a preferred window; "
                "--soft-windows makes the windows preferred"
            )
    loads = chain(
        (c.demand for c in customers), (c.pickup for c in customers), (s.amount for s in problem.shipments)
    )
    if "capacity" in given and not any(map(any, loads)):
        context.warn("--capacity has no effect: no customer has a load")
    if "service_variance" in given and not any(customer.service for customer in customers):
        context.warn("--service-variance has no effect: no customer has a service time")


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
