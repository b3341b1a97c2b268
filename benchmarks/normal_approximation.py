"""The error of the closed form against simulation: python -m benchmarks.normal_approximation SOLOMON_FOLDER

Each instance's best known routes are driven with its windows made preferred ones, and both fees at 1.
"""

import argparse
from pathlib import Path

import numpy as np

import gpuaco
from gpuaco.model.adjust import adjust

SETTINGS = (("serve", 0.1), ("wait", 0.1), ("wait", 1.0))


def errors(path: Path, early: str, variance: float, samples: int) -> tuple[float, ...]:
    """Percentages: of the cost, of the lateness and its standard error, and the worst stop's chance."""
    problem = gpuaco.read(path)
    routes = gpuaco.read_plan(path.with_suffix(".sol"), problem)
    variances = {"travel_variance": variance, "service_variance": variance}
    problem = adjust(problem, soft_windows=True, early=early, early_cost=1, late_cost=1, **variances)
    result = gpuaco.simulate(problem, routes, samples=samples, seed=0)
    return (
        100 * abs(result.cost.closed_form / result.cost.mean - 1),
        100 * abs(result.late.closed_form / result.late.mean - 1),
        100 * result.late.error / result.late.mean,
        100 * max(abs(stop.on_time.closed_form - stop.on_time.mean) for stop in result.stops),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--samples", type=int, default=20_000)
    parser.add_argument("--every", type=int, default=4, help="take every n-th instance, in order of name")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.txt"))[:: options.every]
    print(f"{len(paths)} instances, {options.samples} samples; mean / largest over the instances\n")
    print("| early | variance | cost, % | lateness, % | its standard error, % | worst `on_time`, points |")
    print("|---|---|---|---|---|---|")
    for early, variance in SETTINGS:
        table = np.array([errors(path, early, variance, options.samples) for path in paths])
        print(f"| {early} | {variance:g} |", *(f"{c.mean():.2f} / {c.max():.2f} |" for c in table.T))


if __name__ == "__main__":
    main()
