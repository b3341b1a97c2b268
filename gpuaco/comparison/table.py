"""A comparison's table: as cells for people, with the facts needed to read it, and as CSV."""

from __future__ import annotations

import csv
import io

from gpuaco.comparison.entries import written
from gpuaco.comparison.results import FIGURES, Results, Row, missing, run_of
from gpuaco.report import summary
from gpuaco.report.text import amount, count

HEADINGS = ("Algorithm", "Runs", "Best", "Mean", "SD", "Worst", "Vehicles", "Distance", "Seconds")


def title(results: Results) -> str:
    return results.problem.name or "Comparison"


def cells(row: Row) -> list[str]:
    def figure(value: float | None) -> str:
        return "-" if value is None else amount(value)

    counted, made = len(row.counted), len(row.plans)
    # Equal plans differ in the last bits of their costs, and `amount` would show those.
    deviation = row.deviation and round(row.deviation, 9)
    return [
        row.label,
        str(made) if counted == made else f"{counted} of {made}",
        *map(figure, (row.best, row.mean, deviation, row.worst)),
        "-" if row.vehicles is None else str(row.vehicles),
        figure(row.distance),
        f"{row.seconds:.2f}",
    ]


def caption(row: Row) -> str:
    """What a picture of the row's best plan shows."""
    plan = row.best_plan
    unserved = f", {len(plan.unserved):,} unserved" if plan.unserved else ""
    return f"cost {amount(plan.cost)}, {count(plan.vehicles, 'vehicle')}{unserved}, seed {run_of(plan).seed}"


def facts(results: Results) -> summary.Facts:
    """Labelled lines on what was run, and on what the figures mean."""
    runs = [run_of(plan) for row in results.rows for plan in row.plans]
    places = {f"cpu, {count(run.threads, 'thread')}" if run.backend == "cpu" else run.backend for run in runs}
    shown = [
        *summary.problem_facts(results.problem),
        ("Back end", " and ".join(sorted(places))),
        ("Seeds", _seeds(results.seeds)),
        ("Each run", limits(results)),
    ]
    if settings := fixed_parameters(results):
        shown.append(("Parameters", settings))
    shown.append(("Figures", "costs over the runs; vehicles and distance of the best run; mean wall seconds"))
    return shown + [("Note", note) for note in notes(results)]


def fixed_parameters(results: Results) -> str:
    """Those given one value, which no label shows."""
    fixed = (
        f"{row.algorithm}.{name}={written(value)}"
        for row in results.rows
        for name, value in row.params.items()
        if name not in row.varied
    )
    return ", ".join(dict.fromkeys(fixed))


def limits(results: Results) -> str:
    given = [f"{results.time_limit:g} s"] if results.time_limit is not None else []
    given += [count(results.iterations, "iteration")] if results.iterations is not None else []
    if results.time_limit is not None or len({row.algorithm for row in results.rows}) == 1:
        return " or ".join(given) or "until the algorithm stops by itself"
    return f"{given[0] if given else 'until its algorithm stops by itself'} (the work differs by algorithm)"


def notes(results: Results) -> list[str]:
    """Whatever makes the figures rest on less than every run serving everyone."""
    shown = []
    if fewest := min(missing(row.best_plan) for row in results.rows):
        shown.append(f"every run left out at least {count(fewest, 'customer')}")
    if dropped := sum(len(row.plans) - len(row.counted) for row in results.rows):
        shown.append(f"not counted: {count(dropped, 'run')} that served fewer customers than the best did")
    if results.interrupted:
        shown.append(f"stopped by Ctrl-C after {count(sum(len(row.plans) for row in results.rows), 'run')}")
    return shown


def _seeds(seeds: tuple[int, ...]) -> str:
    if len(seeds) > 2 and seeds == tuple(range(seeds[0], seeds[0] + len(seeds))):
        return f"{seeds[0]} to {seeds[-1]}"
    return ", ".join(map(str, seeds))


def dumps(results: Results) -> str:
    """A line for each row: its parameters, its figures, and the cost of each counted run, by seed."""
    parameters = list(dict.fromkeys(name for row in results.rows for name in row.params))
    text = io.StringIO()
    writer = csv.writer(text)
    by_seed = [f"seed_{seed}" for seed in results.seeds]
    writer.writerow(["label", "algorithm", *parameters, "runs", "counted", *FIGURES, *by_seed])
    for row in results.rows:
        settings = [written(row.params[name]) if name in row.params else "" for name in parameters]
        costs = {run_of(plan).seed: plan.cost for plan in row.counted}
        figures = [*(getattr(row, name) for name in FIGURES), *map(costs.get, results.seeds)]
        numbers = ["" if figure is None else f"{figure:.12g}" for figure in figures]
        writer.writerow([row.label, row.algorithm, *settings, len(row.plans), len(row.counted), *numbers])
    return text.getvalue()
