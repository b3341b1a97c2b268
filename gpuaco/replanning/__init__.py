"""Changing a plan while it is being driven.

`driven` reads the plan, `cancelled` finds the stops that today's problem has lost, and `progress` tells how
far each vehicle has come. `remainder` states what is left as a problem of its own, which `searching` solves
and `routes` joins to the past again. `changes` says what differs for each driver.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.plan import PricedPlan
from gpuaco.model.problem import Problem
from gpuaco.model.values import finite, show
from gpuaco.plan import Plan
from gpuaco.replanning.changes import Change, changes, in_old_order
from gpuaco.replanning.day import day_so_far
from gpuaco.replanning.driven import read_driven
from gpuaco.replanning.searching import Impossible, best_outcome


@dataclass(frozen=True)
class Replan(Plan):
    """The plan for the whole day, with what has been driven before `at`, and a change for each driver.

    Its `problem` is today's, with the stops that were cancelled too late, and a `release` for each trip that
    had to wait for `at`.
    """

    at: float = 0.0
    changes: tuple[Change, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"replanned_at": self.at, "changes": [c.to_dict() for c in self.changes]}


def replan(problem: Problem, plan: Any, *, at: Any, old: Problem | None = None, **options: Any) -> Replan:
    """The best plan found for today's `problem`, given that `plan` has been driven until the time `at`.

    Stops that are done or being driven to stay as they were, and goods aboard stay on their vehicle. A new
    delivery needs a vehicle that has not left, or a reload. The old routes are kept unless better ones are
    found.

    `plan` is anything that `evaluate` takes. `old` is the problem that it was made for, which a `Plan` knows
    by itself. It is needed if `problem` lacks a stop that is done or being driven to. `options` are those of
    `solve`.
    """
    if old is None and isinstance(plan, PricedPlan):
        old = plan.problem
    for name, given in (("the problem", problem), ("old", problem if old is None else old)):
        if not isinstance(given, Problem):
            raise InputError(f"{name} must be a Problem, from read or Problem.from_dict, not {show(given)}")
    if "initial" in options:
        raise InputError("replanning starts from the plan that is being driven; leave out initial")
    moment = finite(problem.clock.parse(at, "at"), "at")
    if isinstance(at, str) and problem.clock.kind == "number":
        doubt(f"the problem's times are plain numbers, so at={at!r} was read as {moment:g}, in minutes")
    driven = read_driven(problem, old, plan)
    day = day_so_far(problem, old, driven, moment)
    try:
        outcome, unserved, run = best_outcome(day, options)
    except Impossible as error:
        # In a matrix, the way through a cancelled stop can be the only one that keeps a limit.
        shortened = [
            r.number
            for r in driven
            if r.number in error.routes and r.stops != day.progress[r.number].planned.stops
        ]
        if old is None or not shortened:
            raise
        day = day_so_far(problem, old, driven, moment, whole=shortened)
        outcome, unserved, run = best_outcome(day, options)
        for number in shortened:
            doubt(f"route {number + 1} needs its cancelled stops to be valid, so it keeps to its old route")
    numbered = in_old_order(day, outcome.numbers, outcome.checked.routes)
    routes = tuple(route for _, route in numbered)
    return Replan(
        outcome.problem, routes, unserved, outcome.checked.cost, run, moment, changes(day, numbered)
    )
