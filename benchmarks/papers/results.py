"""Runs, saved as they finish, so that none is made twice."""

from __future__ import annotations

import csv
import io
import time
from pathlib import Path
from typing import NamedTuple

import gpuaco
from benchmarks.papers.studies import STUDIES
from gpuaco.formats.files import write_atomically

COLONY_SECONDS = 2.0
_HACO_ITERATIONS = 200


class Trial(NamedTuple):
    paper: str
    instance: str
    setting: str
    algorithm: str
    seed: int


class Result(NamedTuple):
    cost: float
    distance: float
    vehicles: float
    on_time: float  # percentage of customers
    unserved: float
    seconds: float  # of processor time


Results = dict[Trial, Result]


def attempt(trial: Trial, data: Path) -> Result:
    study = STUDIES[trial.paper]
    problem = study.problem(data, trial.instance, trial.setting)
    options = {"algorithm": trial.algorithm, "seed": trial.seed, "threads": 1, "backend": "cpu"}
    if trial.algorithm == "colony":
        options["time_limit"] = COLONY_SECONDS
    elif trial.algorithm == study.baseline:
        options |= {"params": study.baseline_params}
        options |= {"iterations": _HACO_ITERATIONS} if trial.paper == "haco" else {}
    started = time.process_time()
    plan = gpuaco.solve(problem, **options)
    seconds = time.process_time() - started
    punctual = sum(stop.early + stop.late < 1e-6 for route in plan.routes for stop in route.stops)
    on_time = 100 * punctual / len(problem.customers)
    figures = plan.cost, plan.distance, plan.vehicles, on_time, len(plan.unserved), seconds
    return Result(*(round(figure, 3) for figure in figures))


def load(path: Path) -> Results:
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {Trial(*row[:4], int(row[4])): Result(*map(float, row[5:])) for row in rows}


def save(path: Path, results: Results) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Trial._fields + Result._fields)
    writer.writerows([*trial, *(f"{figure:.10g}" for figure in results[trial])] for trial in sorted(results))
    write_atomically(path, text.getvalue())
