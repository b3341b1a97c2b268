"""Solve random VROOM files with VROOM, then with gpuaco in the time that VROOM took, each on one thread.

Each solver judges the other's routes: VROOM checks ours and starts from them, and gpuaco.evaluate prices
VROOM's. Plans rank as in VROOM: by the priority served, then the tasks served, then the cost.
"""

from __future__ import annotations

import argparse
import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import gpuaco
from benchmarks.vroom_files import peer
from benchmarks.vroom_files.generate import FEATURES, Document, features_of, generate
from gpuaco.formats import load
from gpuaco.model.problem import Problem
from gpuaco.report import vroom


@dataclass(frozen=True)
class Outcome:
    ours: Document
    theirs: Document
    """The summary of each solution."""
    seconds: float
    our_seconds: float
    objections: list[str]
    refused: list[int]
    """How many of our routes, and of its own, VROOM will not start from."""

    @property
    def lead(self) -> tuple[int, int]:
        """How much more priority, and how many more tasks, we serve."""
        return self.ours["priority"] - self.theirs["priority"], self.theirs["unassigned"] - self.ours[
            "unassigned"
        ]

    @property
    def saving(self) -> float:
        return 100 * (1 - self.ours["cost"] / self.theirs["cost"])


def our_objections(document: Document, problem: Problem, solution: Document) -> list[str]:
    """Where gpuaco refuses VROOM's routes, or prices them otherwise."""
    checked = gpuaco.evaluate(problem, gpuaco.read_plan(json.dumps(solution).encode(), problem))
    found = [f"of VROOM's plan, {broken}" for broken in checked.violations if broken.kind != "missing"]
    for ours, theirs in zip(checked.routes, solution["routes"], strict=True):
        if not peer.priced_alike(document, theirs, ours.cost):
            found.append(
                f"VROOM's vehicle {theirs['vehicle']} costs {ours.cost:.1f} here, not {theirs['cost']}"
            )
    return found


def run(document: Document, limit: float | None) -> Outcome:
    problem = load(json.dumps(document).encode(), name="random")[0]
    gpuaco.solve(problem, iterations=1, threads=1, backend="cpu")  # compiles, if need be
    theirs, seconds = peer.solve(document, seconds=limit)
    plan = gpuaco.solve(problem, time_limit=seconds, threads=1, backend="cpu")
    assert plan.run is not None
    ours = json.loads(vroom.dumps(plan))
    objections = peer.objections(document, ours) + our_objections(document, problem, theirs)
    refused = [peer.refused_starts(document, solution) for solution in (ours, theirs)]
    return Outcome(ours["summary"], theirs["summary"], seconds, plan.run.seconds, objections, refused)


def summarise(outcomes: list[Outcome]) -> str:
    signs = Counter((outcome.lead > (0, 0)) - (outcome.lead < (0, 0)) for outcome in outcomes)
    left, routes = (
        [sum(getattr(outcome, side)[key] for outcome in outcomes) for side in ("ours", "theirs")]
        for key in ("unassigned", "routes")
    )
    refused = [sum(counts) for counts in zip(*(outcome.refused for outcome in outcomes), strict=True)]
    agreed = sum(not outcome.objections for outcome in outcomes)
    ours, theirs = fmean(o.our_seconds for o in outcomes), fmean(o.seconds for o in outcomes)
    lines = [
        f"On {agreed} of {len(outcomes)} files each finds the other's routes feasible, at the same cost.",
        f"As a start VROOM refuses {refused[0]} of our {routes[0]} routes, "
        f"and {refused[1]} of its own {routes[1]}.",
        f"We serve more on {signs[1]}, as much on {signs[0]} and less on {signs[-1]}.",
        f"We leave out {left[0]} tasks in {ours:.2f} s a file, and VROOM {left[1]} in {theirs:.2f} s.",
        f"On all files we are cheaper by {fmean(o.saving for o in outcomes):.2f}% on average.",
    ]
    if savings := [outcome.saving for outcome in outcomes if outcome.lead == (0, 0)]:
        lines.append(
            f"Where we serve as much, by {fmean(savings):.2f}% "
            f"(from {min(savings):.2f}% to {max(savings):.2f}%)."
        )
    return "\n".join(lines)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.vroom_files", description=__doc__)
    add = parser.add_argument
    add("--files", type=int, default=40)
    add("--first", type=int, default=0, help="the seed of the first file")
    add("--tasks", type=int, default=100, help="jobs and ends of shipments in each file")
    add("--features", nargs="+", choices=FEATURES, help="for every file; by default each has a random mix")
    add("--seconds", type=float, help="VROOM's time limit; by default it runs to its end")
    add("--keep", type=Path, help="a folder to write the files to")
    args = parser.parse_args(argv)
    outcomes = []
    print("seed seconds     cost    VROOM left VROOM priority  features")
    for seed in range(args.first, args.first + args.files):
        features = args.features or features_of(seed)
        document = generate(seed, args.tasks, features)
        if args.keep:
            args.keep.mkdir(parents=True, exist_ok=True)
            (args.keep / f"random-{seed}.json").write_text(json.dumps(document))
        outcomes.append(outcome := run(document, args.seconds))
        ours, theirs = outcome.ours, outcome.theirs
        figures = f"{ours['cost']:>8} {theirs['cost']:>8} {ours['unassigned']:>4} {theirs['unassigned']:>5}"
        print(
            f"{seed:>4} {outcome.seconds:>7.2f} {figures} {outcome.lead[0]:>+8}  {' '.join(features)}",
            flush=True,
        )
        for objection in outcome.objections:
            print(f"     {objection}")
    print("\n" + summarise(outcomes))
    return int(any(outcome.objections for outcome in outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
