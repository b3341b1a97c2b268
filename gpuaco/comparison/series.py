"""What the picture and the page both draw: convergence curves, cost against a parameter, and routes."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.comparison.entries import written
from gpuaco.comparison.results import Results, Row, missing, run_of
from gpuaco.model.plan import Route
from gpuaco.plan import Plan
from gpuaco.report import layout

MOST_DRAWN = 12
"""Rows with a curve and a map. More could not be told apart."""
MOST_BANDS = 4
"""With more curves than this, the ranges around them would hide one another."""

Measure = Literal["iteration", "seconds"]
Values = NDArray[np.float64]


class Curve(NamedTuple):
    """The cost of the best plan so far, over a row's counted runs. Each value holds until the next `x`."""

    x: Values
    mean: Values
    least: Values
    most: Values


class Study(NamedTuple):
    """Rows by their value of one parameter. A line joins rows that differ in nothing else."""

    parameter: str
    values: list[str]
    lines: dict[str, list[tuple[int, Row]]]
    """By label: each row with its position in `values`."""

    def shift(self, label: str) -> float:
        """How far to the side a line is drawn, so that its error bars hide no other's."""
        lines = list(self.lines)
        return (lines.index(label) - (len(lines) - 1) / 2) * min(0.05, 0.4 / len(lines))


def drawn(results: Results) -> list[tuple[Row, str]]:
    """The rows to draw, in the table's order, each with its colour. Of too many, those of best mean."""
    by_vehicles = results.problem.objective == "vehicles"

    def merit(position: int) -> tuple[float, float, float]:
        row = results.rows[position]
        vehicles = (row.mean_vehicles or 0) if by_vehicles else 0
        return missing(row.best_plan), vehicles, math.inf if row.mean is None else row.mean

    kept = sorted(sorted(range(len(results.rows)), key=merit)[:MOST_DRAWN])
    return [(results.rows[position], layout.colour(k)) for k, position in enumerate(kept)]


def selection_note(results: Results) -> str:
    if len(results.rows) <= MOST_DRAWN:
        return ""
    return f"curves and routes are of the {MOST_DRAWN} best of {len(results.rows):,} rows, by their means"


def natural_measure(results: Results) -> Measure:
    """Iterations if they alone ended the runs, as in the papers' figures. Otherwise time."""
    return "iteration" if results.iterations is not None and results.time_limit is None else "seconds"


def curve(row: Row, measure: Measure) -> Curve | None:
    """It starts once every counted run has a plan, and a run that has ended keeps its last cost."""
    steps = [_steps(plan, measure) for plan in row.counted]
    if not steps:
        return None
    x = np.unique(np.concatenate([at for at, _ in steps]))
    x = x[x >= max(at[0] for at, _ in steps)]
    costs = np.array([cost[np.searchsorted(at, x, side="right") - 1] for at, cost in steps])
    return Curve(x, costs.mean(axis=0), costs.min(axis=0), costs.max(axis=0))


def _steps(plan: Plan, measure: Measure) -> tuple[Values, Values]:
    """When the run's best cost changed, and to what. Plans that served fewer than its last are left out."""
    run = run_of(plan)
    points = [
        (getattr(best, measure), best.cost)
        for best in run.history
        if best.unserved <= run.history[-1].unserved
    ]
    points.append((run.iterations if measure == "iteration" else run.seconds, plan.cost))
    at, costs = np.array(points, dtype=np.float64).T
    return at, costs


def study(results: Results) -> Study | None:
    """Against the parameter with the most values, if any has several."""
    values: dict[str, dict[str, None]] = {}
    for row in results.rows:
        for name in row.varied:
            values.setdefault(name, {})[written(row.params[name])] = None
    if not values:
        return None
    parameter = max(values, key=lambda name: len(values[name]))
    found = Study(parameter, list(values[parameter]), {})
    for row in results.rows:
        if parameter in row.varied and row.counted:
            position = found.values.index(written(row.params[parameter]))
            found.lines.setdefault(row.label_without(parameter), []).append((position, row))
    for line in found.lines.values():
        line.sort(key=lambda point: point[0])
    return found if found.lines else None


def line_colours(results: Results, found: Study) -> dict[str, str]:
    """By label: a study's line has the colour of its first row that is drawn, or else grey."""
    colours = {row.label: colour for row, colour in drawn(results)}
    return {
        label: next((colours[row.label] for _, row in line if row.label in colours), "#9aa6b5")
        for label, line in found.lines.items()
    }


def routes_by_bearing(plan: Plan) -> Plan:
    """The plan with its routes in turn around the map, so that like routes of two plans get like colours."""
    if not plan.routes:
        return plan
    problem = plan.problem
    places = layout.positions(problem)[0][len(problem.depots) :]
    centre = places.mean(axis=0)

    def bearing(route: Route) -> float:
        x, y = places[[problem.customer_index[stop.id] for stop in route.stops]].mean(axis=0) - centre
        return math.atan2(y, x)

    return replace(plan, routes=tuple(sorted(plan.routes, key=bearing)))
