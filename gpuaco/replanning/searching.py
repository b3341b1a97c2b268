"""Solves the remainder, and chooses between what that gives and the old routes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from gpuaco import algorithms
from gpuaco.algorithms.settings import Settings
from gpuaco.model.amendments import amended
from gpuaco.model.doubts import doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import Evaluation, absent, evaluate
from gpuaco.model.explain import explain
from gpuaco.model.plan import Run, Unserved
from gpuaco.model.pricing import Violation, price
from gpuaco.model.problem import Problem
from gpuaco.model.tolerance import RELATIVE
from gpuaco.model.tours import read_tours
from gpuaco.replanning.day import Day
from gpuaco.replanning.remainder import Remainder, remainder
from gpuaco.replanning.routes import Numbered, as_planned, rests_of, whole_day, written

MOST_SEARCHES = 4
"""A search is repeated, in a third of the time, only if its routes cannot be used as they are."""
LESSER_RULES = ("capacity", "shipment", "no_road")
"""Those that a stop of the past may break, and that a change to the rest of its route can still mend."""


@dataclass(frozen=True)
class Outcome:
    """Routes of the whole day, priced as `check` would price them."""

    routes: Numbered
    problem: Problem
    checked: Evaluation

    @classmethod
    def of(cls, day: Day, routes: Numbered) -> Outcome:
        data = [written(day, number, route) for number, route in routes]
        problem = amended(day.problem, data)
        return cls(routes, problem, evaluate(problem, data))

    @property
    def numbers(self) -> list[int | None]:
        return [number for number, _ in self.routes]

    @property
    def faults(self) -> list[Violation]:
        return [violation for violation in self.checked.violations if violation.kind != "missing"]

    @property
    def faulty_routes(self) -> set[int | None]:
        return {self.routes[fault.route][0] for fault in self.faults if fault.route is not None}

    def rank(self, aboard: frozenset[str]) -> tuple[float, ...]:
        """As any plan is ranked, but with goods aboard that go undelivered before other customers."""
        problem = self.problem
        missing = [
            problem.customer_index[v.customer]
            for v in self.checked.violations
            if v.kind == "missing" and v.customer
        ]
        return (
            sum(index in problem.first_stop_of for index in missing),
            len(aboard.intersection(self.checked.unserved)),
            len(missing),
            self.checked.vehicles if problem.objective == "vehicles" else 0,
            self.checked.cost,
        )


class Impossible(InputError):
    """No valid plan follows from what has been driven. `routes` are the old numbers of those at fault."""

    routes: frozenset[int] = frozenset()

    @classmethod
    def of(cls, outcome: Outcome, fault: Violation) -> Impossible:
        number = None if fault.route is None else outcome.routes[fault.route][0]
        error = cls(f"what has been driven does not fit today's problem: {replace(fault, route=number)}")
        error.routes = frozenset(number for number in outcome.faulty_routes if number is not None)
        return error


def best_outcome(day: Day, options: Mapping[str, Any]) -> tuple[Outcome, tuple[Unserved, ...], Run | None]:
    Settings.checked(**{key: value for key, value in options.items() if key != "on_progress"})
    kept = Outcome.of(day, as_planned(day))
    _check_the_past(day, kept)
    rest = remainder(day)
    found, run = _search(day, rest, kept, options)
    usable = [outcome for outcome in found if not outcome.faults]
    best = min(usable, key=lambda outcome: outcome.rank(rest.aboard), default=None)
    if not kept.faults:
        *counts, cost = kept.rank(rest.aboard)
        if best is None or not best.rank(rest.aboard) < (*counts, cost * (1 - RELATIVE)):
            best = kept
    if best is None:
        raise Impossible.of(found[-1], found[-1].faults[0])
    if run is not None and run.history:
        # The search saw only what the rest of the day costs.
        sunk = best.checked.cost - run.history[-1].cost
        run = replace(run, history=tuple(replace(step, cost=step.cost + sunk) for step in run.history))
    return best, _reasons(day, rest, best), run


def _check_the_past(day: Day, kept: Outcome) -> None:
    past = {stop for route in day.departed.values() for stop in route.past.stops}
    for fault in kept.faults:
        left = fault.route is not None and kept.routes[fault.route][0] in day.departed
        if (fault.kind == "departure" and left) or (
            fault.customer in past and fault.kind not in LESSER_RULES
        ):
            raise Impossible.of(kept, fault)


def _search(
    day: Day, rest: Remainder, kept: Outcome, options: Mapping[str, Any]
) -> tuple[list[Outcome], Run | None]:
    """The outcome of each search, and how the searches ran."""
    found: list[Outcome] = []
    frozen: set[int] = set()
    run, start, aboard_first = None, kept.routes, False
    while len(found) < MOST_SEARCHES:
        if rest.problem is None:
            return [*found, Outcome.of(day, whole_day(day, rest, [], frozen))], run
        problem = _aboard_first(rest, kept.checked.cost) if aboard_first else rest.problem
        plan = algorithms.solve(problem, **options, initial=rests_of(day, rest, start))
        found.append(outcome := Outcome.of(day, whole_day(day, rest, plan.routes, frozen)))
        assert plan.run is not None
        if run is None and options.get("time_limit") is not None:
            options = {**options, "time_limit": options["time_limit"] / 3}
        run = (
            plan.run
            if run is None
            else replace(run, seconds=run.seconds + plan.run.seconds, stopped=plan.run.stopped)
        )
        # Under variances, the search knows the past's uncertainty only roughly, and may miss a limit.
        at_fault = outcome.faulty_routes & day.departed.keys()
        undelivered = rest.aboard.intersection(outcome.checked.unserved)
        at_fault |= {
            n for n, route in day.departed.items() if not undelivered.isdisjoint(route.planned.stops)
        }
        to_freeze = at_fault - kept.faulty_routes - frozen
        if run.stopped == "interrupted":
            break
        if undelivered and not aboard_first:
            aboard_first = True
        elif to_freeze:
            frozen.update(number for number in to_freeze if number is not None)
            rest, start = remainder(day, frozen), outcome.routes
        else:
            break
    return found, run


def _aboard_first(rest: Remainder, cost: float) -> Problem:
    """The remainder with a large prize on each required customer whose goods are not aboard."""
    problem = rest.problem
    assert problem is not None
    prizes = math.fsum(customer.prize or 0.0 for customer in problem.customers)
    prize = 1000 * (1 + prizes + (cost if cost < math.inf else 0.0))
    customers = [
        c if c.id in rest.aboard or c.prize is not None else replace(c, prize=prize)
        for c in problem.customers
    ]
    with doubts_to(lambda _: None):
        return replace(problem, customers=tuple(customers), objective="cost")


def _reasons(day: Day, rest: Remainder, best: Outcome) -> tuple[Unserved, ...]:
    """Why customers are left out, given what has been driven."""
    reasons: dict[str, str] = {}
    if best.checked.unserved and (problem := rest.problem) is not None:
        tours = read_tours(problem, rests_of(day, rest, best.routes))
        routes = [route for route, _ in price(problem, tours)]
        reasons = {
            entry.id: entry.reason for entry in explain(problem, tours, routes, absent(problem, tours))
        }
    can_load = rest.problem is not None and any(
        vehicle.id not in rest.stand_ins
        or day.progress[rest.stand_ins[vehicle.id].number].stage == "to load"
        or (vehicle.reload_depots and vehicle.max_reloads != 0)
        for vehicle in rest.problem.vehicle_types
    )

    def reason(name: str) -> str:
        customer = day.problem.customers[day.problem.customer_index[name]]
        if rest.problem is None:
            return "proven: no vehicle can go out again"
        if any(customer.demand) and name not in rest.aboard and not can_load and customer.group is None:
            return "proven: its goods are not aboard, and no vehicle can still leave or reload"
        found = reasons.get(name, "proven: it had to come before stops that are done")
        now = day.problem.clock.format(day.at)
        return found.replace(f"its load is released at {now}", f"its goods have yet to be loaded at {now}")

    return tuple(Unserved(name, reason(name)) for name in best.checked.unserved)
