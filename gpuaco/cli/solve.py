"""gpuaco solve"""

from pathlib import Path
from typing import Annotated

from typer import Option

from gpuaco import algorithms
from gpuaco.cli.options import ProblemFile, ProblemOptions, SearchOptions
from gpuaco.cli.planning import OutputOptions


def solve(
    file: ProblemFile,
    *,
    outputs: OutputOptions,
    initial: Annotated[
        Path | None, Option(metavar="PLAN", help="Start from this plan, repaired if it no longer fits.")
    ] = None,
    search: SearchOptions,
    reading: ProblemOptions,
) -> None:
    """Plan the routes for a problem. Ctrl-C stops early and keeps the best plan so far."""
    from gpuaco.formats import read_plan

    settings = search.keywords()
    outputs.prepare([file, *reading.inputs()])
    problem, notes = reading.load(file)
    outputs.check(problem)
    start = None if initial is None else read_plan(initial, problem)
    with outputs.watch(search) as on_progress:
        plan = algorithms.solve(problem, **settings, initial=start, on_progress=on_progress)
    outputs.finish(plan, notes)
