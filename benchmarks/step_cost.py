"""What a rebuild step costs with other rules, against hard windows, on one Solomon instance of each class."""

from __future__ import annotations

import argparse
import statistics
import time
from dataclasses import replace
from pathlib import Path

import gpuaco

NAMES = ("C104", "C204", "R105", "R205", "RC103", "RC203")
MODELS = {
    "hard": {},
    "soft, late fees": {"soft_windows": True},
    "soft, late and early fees": {"soft_windows": True, "early_cost": 0.5},
    "soft, late fees, variances": {"soft_windows": True, "travel_variance": 0.1},
}
RICH_MODELS = ("pickups", "a break", "a break and overtime")


def with_rich_rule(problem: gpuaco.Problem, model: str) -> gpuaco.Problem:
    """Each customer hands back a part of its demand, or a driver rests for 3% of the day, near its middle."""
    if model == "pickups":
        return replace(
            problem, customers=tuple(replace(c, pickup=(c.demand[0] / 2,)) for c in problem.customers)
        )
    day = problem.depots[0].window[1]
    changes: dict[str, object] = {"breaks": (gpuaco.Break("lunch", (0.4 * day, 0.6 * day), 0.03 * day),)}
    if "overtime" in model:
        changes |= {"overtime_after": 0.7 * day, "overtime_cost": 1.0}
    return replace(problem, vehicle_types=tuple(replace(v, **changes) for v in problem.vehicle_types))


def microseconds(problem: gpuaco.Problem, iterations: int) -> float:
    """Processor time for each step, with the host's other work left out as far as it can be."""
    params = {"ants": 1, "descent": False, "recombination": False}
    started = time.process_time()
    run = gpuaco.solve(problem, iterations=iterations, threads=1, backend="cpu", params=params).run
    assert run is not None
    return 1e6 * (time.process_time() - started) / run.steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=60)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    costs: dict[str, list[float]] = {model: [] for model in (*MODELS, *RICH_MODELS)}
    for name in NAMES:
        for model in costs:
            problem = gpuaco.read(options.data / "solomon" / f"{name}.txt", **MODELS.get(model, {}))
            problem = with_rich_rule(problem, model) if model in RICH_MODELS else problem
            microseconds(problem, 1)
            costs[model].append(microseconds(problem, options.iterations))
    for model, each in costs.items():
        ratios = [cost / hard for cost, hard in zip(each, costs["hard"], strict=True)]
        print(
            f"{model}: {statistics.fmean(each):.1f} microseconds, {statistics.fmean(ratios):.2f} times hard "
            f"({min(ratios):.2f} to {max(ratios):.2f})"
        )


if __name__ == "__main__":
    main()
