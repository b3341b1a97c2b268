"""Hunts for blind spots on generated problems, with no best known values.

For each problem it prints how far apart the seeds end, and by how much a restricted problem's plan is cheaper
than the median seed's. Both should be within about 1%. A dash is a restriction that does not apply, or one
under which not everyone was served.
"""

from __future__ import annotations

import argparse
import multiprocessing
from statistics import fmean, median

import gpuaco
from benchmarks.geography import shapes
from benchmarks.geography.restrictions import RESTRICTIONS
from benchmarks.runners import allowed_cores

_WIDTH = 18


def examine(name: str, customers: int, instance: int, seconds: float, seeds: int) -> list[float | None]:
    """In per cent: the spread of the seeds, and then what each restriction saves."""

    def solve(problem: gpuaco.Problem, seed: int) -> gpuaco.Plan:
        return gpuaco.solve(problem, time_limit=seconds, seed=seed, threads=1, backend="cpu")

    problem = shapes.problem(name, customers, instance)
    plans = [solve(problem, seed) for seed in range(seeds)]
    costs = [plan.cost if plan.status == "complete" else float("inf") for plan in plans]
    figures: list[float | None] = [100 * (max(costs) / min(costs) - 1)]
    for restrict in RESTRICTIONS:
        restricted = restrict(problem, plans[0])
        plan = None if restricted is None else solve(restricted, 0)
        figures.append(100 * (1 - plan.cost / median(costs)) if plan and plan.status == "complete" else None)
    return figures


def _examine(arguments: tuple[str, int, int, float, int]) -> list[float | None]:
    return examine(*arguments)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.geography.blind_spots", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=shapes.SHAPES, default=list(shapes.SHAPES))
    parser.add_argument("--customers", type=int, default=480)
    parser.add_argument("--instance", type=int, default=0, help="the generator's seed")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    jobs = [
        (name, options.customers, options.instance, options.seconds, options.seeds) for name in options.only
    ]
    titles = ["seeds", *(restrict.__name__.replace("_", " ") for restrict in RESTRICTIONS)]
    print(" " * _WIDTH + "".join(title.rjust(_WIDTH) for title in titles))
    spreads, savings = [], []
    with multiprocessing.get_context("spawn").Pool(len(allowed_cores())) as pool:
        for name, figures in zip(options.only, pool.imap(_examine, jobs), strict=True):
            cells = ("-" if figure is None else f"{figure:.2f}%" for figure in figures)
            print(name.ljust(_WIDTH) + "".join(cell.rjust(_WIDTH) for cell in cells), flush=True)
            spreads.append(figures[0])
            savings += [figure for figure in figures[1:] if figure is not None]
    print(
        f"\nSeeds: {fmean(spreads):.2f}% apart on average, over 1% on {sum(s > 1 for s in spreads)} shapes."
    )
    print(f"Restrictions: {sum(saving > 1 for saving in savings)} of {len(savings)} saved over 1%.")


if __name__ == "__main__":
    main()
