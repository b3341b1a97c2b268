"""Runs, saved as they finish, so that none is made twice."""

from __future__ import annotations

import csv
import io
import math
import statistics
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import gpuaco
from benchmarks.papers.studies import STUDIES, Setting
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
    on_time: float  # percentage of customers with no earliness or lateness, not even an expected one
    unserved: float
    seconds: float  # of processor time
    chance_on_time: float = math.nan  # with uncertain times only: the mean over the customers, in percent


Results = dict[Trial, Result]
NOTHING = Result(*[math.nan] * len(Result._fields))


class Runs:
    """Of one algorithm on one problem. With none, every figure is NaN."""

    def __init__(self, results: Iterable[Result]) -> None:
        results = list(results)
        self.complete = [result for result in results if not result.unserved]
        self.count, self.partial = len(results), len(results) - len(self.complete)
        self.best = min(self.complete, default=NOTHING)
        self.mean = Result(*map(statistics.fmean, zip(*self.complete or [NOTHING], strict=True)))
        self.shortest = min((result.distance for result in self.complete), default=math.nan)


Find = Callable[..., Runs]


def finder(results: Results, paper: str) -> Find:
    groups: dict[tuple[str, str, str], list[Result]] = {}
    for trial, result in results.items():
        if trial.paper == paper:
            groups.setdefault((trial.instance, trial.setting, trial.algorithm), []).append(result)

    def find(instance: str, algorithm: str, setting: str | None = None) -> Runs:
        return Runs(groups.get((instance, setting or STUDIES[paper].setting, algorithm), []))

    return find


def span(counts: Iterable[int]) -> str:
    least, *others = sorted(set(counts))
    return f"{least} to {others[-1]}" if others else str(least)


def attempt(trial: Trial, data: Path) -> Result:
    study = STUDIES[trial.paper]
    setting = study.other_settings.get(trial.setting, Setting())
    problem = study.problem(data, trial.instance, setting.model or study.setting)
    options = {"algorithm": trial.algorithm, "seed": trial.seed, "threads": 1, "backend": "cpu"}
    if trial.algorithm == "colony":
        options["time_limit"] = COLONY_SECONDS
    elif setting.params:
        options["params"] = setting.params
    elif trial.algorithm == study.baseline:
        options |= {"params": study.baseline_params}
        options |= {"iterations": _HACO_ITERATIONS} if trial.paper == "haco" else {}
    started = time.process_time()
    plan = gpuaco.solve(problem, **options)
    seconds = time.process_time() - started
    stops = [stop for route in plan.routes for stop in route.stops]
    on_time = 100 * sum(stop.early + stop.late < 1e-6 for stop in stops) / len(problem.customers)
    chance = 100 * sum(math.nan if s.on_time is None else s.on_time for s in stops) / len(problem.customers)
    figures = plan.cost, plan.distance, plan.vehicles, on_time, len(plan.unserved), seconds, chance
    return Result(*(round(figure, 3) for figure in figures))


def load(path: Path) -> Results:
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {Trial(*row[:4], int(row[4])): Result(*(float(cell or "nan") for cell in row[5:])) for row in rows}


def save(path: Path, results: Results) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Trial._fields + Result._fields)
    for trial in sorted(results):
        writer.writerow(
            [*trial, *("" if math.isnan(figure) else f"{figure:.10g}" for figure in results[trial])]
        )
    write_atomically(path, text.getvalue())
