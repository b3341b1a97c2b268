"""gpuaco solve"""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from gpuaco import algorithms, report
from gpuaco.cli import display, progress, terminal
from gpuaco.cli.destinations import held_interrupts, protect
from gpuaco.cli.options import AsJson, ProblemFile, ProblemOptions, SearchOptions
from gpuaco.cli.status import Status
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.errors import BackendError, InputError
from gpuaco.report.base_map import BaseMap
from gpuaco.report.outputs import WRITERS

if TYPE_CHECKING:
    from gpuaco.plan import Plan


def solve(
    file: ProblemFile,
    *,
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help=f"Write the plan as {' '.join(WRITERS)}. Repeatable."),
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
    initial: Annotated[
        Path | None, Option(metavar="PLAN", help="Start from this plan, repaired if it no longer fits.")
    ] = None,
    tiles: Annotated[
        str | None,
        Option(metavar="URL", help="The report's base map, with {z}, {x} and {y}; loaded on request."),
    ] = None,
    tiles_credit: Annotated[str | None, Option(metavar="TEXT", help="The credit shown on that map.")] = None,
    search: SearchOptions,
    reading: ProblemOptions,
) -> None:
    """Plan the routes for a problem. Ctrl-C stops early and keeps the best plan so far."""
    from gpuaco.formats import read_plan

    outputs, settings = list(dict.fromkeys(output or ())), search.keywords()
    base_map = BaseMap.checked(tiles, tiles_credit)
    if quiet:
        terminal.LOG.setLevel("WARNING")
    for path in outputs:  # before reading, which may take long with --osrm
        protect([file, *reading.inputs()], path)
        report.check_output(path)
    problem, notes = reading.load(file)
    for path in outputs:
        report.check_output(path, problem)
    start = None if initial is None else read_plan(initial, problem)

    with nullcontext() if quiet else progress.watch(search.time_limit, search.iterations) as on_progress:
        plan = algorithms.solve(problem, **settings, initial=start, on_progress=on_progress)

    with held_interrupts() as pressed, CollectorPaused():
        written = [path for path in outputs if _write(plan, path, base_map)]
        _summarise(plan, [*notes, *(("Wrote", str(path)) for path in written)], as_json)
    if pressed.is_set() or (plan.run and plan.run.stopped == "interrupted"):
        raise Exit(Status.INTERRUPTED)
    if written != outputs:
        raise Exit(Status.FAILED)
    raise Exit(Status.DONE if plan.status == "complete" else Status.INCOMPLETE)


def _write(plan: "Plan", path: Path, base_map: BaseMap) -> bool:
    """Write one output, and say whether that worked. A failure must not stop the other outputs."""
    try:
        report.write(plan, path, base_map)
    except (InputError, BackendError) as error:
        terminal.error(f"{path}: {error}" if isinstance(error, BackendError) else str(error))
        return False
    return True


def _summarise(plan: "Plan", notes: list[tuple[str, str]], as_json: bool) -> None:
    from gpuaco.report import summary

    show = terminal.tell if as_json else terminal.out
    if not as_json:
        display.routes(plan.problem, plan.routes)
    display.unserved(plan.unserved, show)
    colour = "green" if plan.status == "complete" else "red"
    show(f"{summary.title(plan)}: {summary.status(plan)}", bold=True, fg=colour)
    figures = dict(summary.figures(plan)) | {"Cost": summary.cost(plan.cost, plan.breakdown)}
    display.facts(
        [*figures.items(), *summary.problem_facts(plan.problem), *summary.run_facts(plan), *notes], show
    )
    if as_json:
        terminal.out_json(plan.to_dict())
