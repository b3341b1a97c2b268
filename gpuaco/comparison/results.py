"""The finished runs of a comparison, and their statistics."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gpuaco.comparison.entries import Entry
from gpuaco.model.plan import Run
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan

FIGURES = ("best", "mean", "deviation", "worst", "vehicles", "mean_vehicles", "distance", "seconds")
"""The attributes of a `Row` that every output holds."""


@dataclass(frozen=True)
class Row(Entry):
    """An entry's runs. A plan that serves fewer customers is cheaper, so only the `counted` ones compete.

    Those leave out no more required customers than any run of the whole comparison: usually none. With no
    such run, the figures of cost and vehicles are None.
    """

    plans: tuple[Plan, ...] = field(repr=False)
    counted: tuple[Plan, ...] = field(repr=False)

    @property
    def best_plan(self) -> Plan:
        return min(self.plans, key=rank)

    @property
    def best(self) -> float | None:
        return self.best_plan.cost if self.counted else None

    @property
    def worst(self) -> float | None:
        return max(self.counted, key=rank).cost if self.counted else None

    @property
    def mean(self) -> float | None:
        return statistics.fmean(plan.cost for plan in self.counted) if self.counted else None

    @property
    def deviation(self) -> float | None:
        """The sample standard deviation of the cost, which takes two runs."""
        return statistics.stdev(plan.cost for plan in self.counted) if len(self.counted) > 1 else None

    @property
    def vehicles(self) -> int | None:
        return self.best_plan.vehicles if self.counted else None

    @property
    def mean_vehicles(self) -> float | None:
        return statistics.fmean(plan.vehicles for plan in self.counted) if self.counted else None

    @property
    def distance(self) -> float | None:
        return self.best_plan.distance if self.counted else None

    @property
    def seconds(self) -> float:
        """The mean wall time of all its runs."""
        return statistics.fmean(run_of(plan).seconds for plan in self.plans)

    def to_dict(self) -> dict[str, Any]:
        runs = [
            {
                "status": plan.status,
                "counted": any(plan is other for other in self.counted),
                "cost": plan.cost,
                "distance": plan.distance,
                "vehicles": plan.vehicles,
                "unserved": len(plan.unserved),
                **run_of(plan).to_dict(),
            }
            for plan in self.plans
        ]
        return {
            "label": self.label,
            "algorithm": self.algorithm,
            "params": dict(self.params),
            **{name: getattr(self, name) for name in FIGURES},
            "runs": runs,
            "best_plan": self.best_plan.to_dict(),
        }


@dataclass(frozen=True)
class Results:
    """Outputs are made from this class. Users get its subclass `gpuaco.Comparison`, which can write them."""

    problem: Problem = field(repr=False)
    rows: tuple[Row, ...]
    seeds: tuple[int, ...]
    time_limit: float | None = None
    iterations: int | None = None
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "version": 1,
            "problem": self.problem.name,
            "objective": self.problem.objective,
            "rounding": self.problem.travel.rounding,
            "seeds": list(self.seeds),
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "interrupted": self.interrupted,
            "rows": [row.to_dict() for row in self.rows],
        }


def tabulate(entries: Sequence[Entry], plans: Mapping[int, Sequence[Plan]]) -> tuple[Row, ...]:
    """A row for each entry that has runs. `plans` is by the entry's position."""
    fewest = min(missing(plan) for runs in plans.values() for plan in runs)
    return tuple(
        Row(
            entry.algorithm,
            entry.params,
            entry.varied,
            tuple(plans[position]),
            tuple(plan for plan in plans[position] if missing(plan) == fewest),
        )
        for position, entry in enumerate(entries)
        if plans.get(position)
    )


def missing(plan: Plan) -> int:
    """How many required customers the plan leaves out."""
    problem = plan.problem
    return sum(problem.customers[problem.customer_index[left.id]].prize is None for left in plan.unserved)


def rank(plan: Plan) -> tuple[int, int, float]:
    """Orders plans as the problem's objective does."""
    return missing(plan), plan.vehicles if plan.problem.objective == "vehicles" else 0, plan.cost


def run_of(plan: Plan) -> Run:
    assert plan.run is not None, "every plan of a comparison comes from a solve"
    return plan.run
