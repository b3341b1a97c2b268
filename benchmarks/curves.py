"""Plots mean gap against time from saved races: `python -m benchmarks.curves RACES.jsonl PICTURE.png`.

gpuaco cools by its time limit, so each of its points is a run with that limit. A peer's curve is the
progress of its longest run, from when it has a plan for every instance.
"""

from __future__ import annotations

import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure

from benchmarks.standings import Result

LABELS = {"gpuaco": "gpuaco", "pyvrp": "PyVRP", "vroom": "VROOM", "ortools": "OR-Tools"}


def gap_after(result: Result, seconds: float) -> float:
    cost = min((cost for time, cost, _ in result["trace"] if time <= seconds), default=math.nan)
    return 100 * (cost / result["best_cost"] - 1)


def curve(solver: str, runs: dict[float, list[Result]]) -> tuple[list[float], list[float]]:
    if solver == "gpuaco":
        return sorted(runs), [fmean(result["gap"] for result in runs[limit]) for limit in sorted(runs)]
    longest = runs[max(runs)]
    if solver == "vroom":
        return [fmean(result["seconds"] for result in longest)], [fmean(result["gap"] for result in longest)]
    times = np.geomspace(0.3, max(runs), 80).tolist()
    return times, [fmean(gap_after(result, time) for result in longest) for time in times]


def main(source: str, target: str) -> None:
    runs: dict[str, dict[float, list[Result]]] = defaultdict(lambda: defaultdict(list))
    results = [json.loads(line) for line in Path(source).read_text().splitlines()]
    for result in results:
        if result["status"] == "complete":
            runs[result["solver"].partition(":")[0].partition("@")[0]][result["time_limit"]].append(result)
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for solver, label in LABELS.items():
        if solver in runs:
            axes.loglog(
                *curve(solver, runs[solver]), "o-" if solver in ("gpuaco", "vroom") else "-", label=label
            )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    count = len({result["instance"] for result in results})
    axes.set(xlabel="seconds on one thread", ylabel="mean gap to best known, %", title=f"{count} instances")
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(target, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
