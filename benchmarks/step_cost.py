"""What a rebuild step costs with soft windows, against hard ones, on one Solomon instance of each class."""

from __future__ import annotations

import argparse
import statistics
import time
from pathlib import Path

import gpuaco

NAMES = ("C104", "C204", "R105", "R205", "RC103", "RC203")
MODELS = {
    "hard": {},
    "soft, late fees": {"soft_windows": True},
    "soft, late and early fees": {"soft_windows": True, "early_cost": 0.5},
    "soft, late fees, variances": {"soft_windows": True, "travel_variance": 0.1},
}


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
    costs: dict[str, list[float]] = {model: [] for model in MODELS}
    for name in NAMES:
        for model, changes in MODELS.items():
            problem = gpuaco.read(options.data / "solomon" / f"{name}.txt", **changes)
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
