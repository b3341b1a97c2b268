"""Why customers are left out."""

from __future__ import annotations

from collections.abc import Sequence

from gpuaco.model.plan import Route, Unserved
from gpuaco.model.pricing import Tour
from gpuaco.model.problem import Problem


def explain(
    problem: Problem, tours: Sequence[Tour], routes: Sequence[Route], left_out: list[int], *, out_of_time: bool
) -> tuple[Unserved, ...]:
    reason = "time ran out before a place was found" if out_of_time else "no room was found"
    return tuple(Unserved(problem.customers[index].id, f"{reason} (not proven)") for index in left_out)
