"""gpuaco replan"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gpuaco.cli import display, terminal
from gpuaco.cli.options import PlanFile, ProblemFile, ProblemOptions, SearchOptions
from gpuaco.cli.planning import OutputOptions
from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem
    from gpuaco.replanning import Replan


def replan(
    file: ProblemFile,
    plan: PlanFile,
    *,
    at: Annotated[str, Option(metavar="TIME", help="The time now, as in 11:30. What is done by then stays.")],
    old: Annotated[
        Path | None,
        Option(metavar="FILE", help="The problem that the plan was made for, read with the same options."),
    ] = None,
    outputs: OutputOptions,
    search: SearchOptions,
    reading: ProblemOptions,
) -> None:
    """Change a plan that is being driven, for a problem with orders added or cancelled."""
    from gpuaco import replanning
    from gpuaco.model.doubts import doubts_to

    settings = search.keywords()
    outputs.prepare([file, plan, *([old] if old else []), *reading.inputs()])
    problem, notes = reading.load(file)
    outputs.check(problem)
    earlier = None if old is None else replace(reading, osrm_refresh=False).load(old)[0]
    driven = _read_plan(plan, earlier or problem, knows_old=old is not None)
    moment: Any = at
    with suppress(ValueError):
        moment = float(at)
    if isinstance(moment, float) and problem.clock.kind != "number":
        raise InputError(f"--at {at}: the problem's times are on the clock, so write a time like 11:30")
    doubts: list[str] = []
    try:
        with doubts_to(doubts.append), outputs.watch(search) as on_progress:
            new = replanning.replan(
                problem, driven, at=moment, old=earlier, **settings, on_progress=on_progress
            )
    finally:
        for message in dict.fromkeys(doubts):
            terminal.warn(message)
    outputs.finish(new, [_overview(new), *notes], lambda show: _show_changes(new, show))


def _read_plan(path: Path, problem: "Problem", knows_old: bool) -> dict[str, Any]:
    """The plan's routes, with the moment from which its times count, which need not be today's."""
    from gpuaco.formats import jsontext, read_plan
    from gpuaco.formats.context import Context
    from gpuaco.formats.files import content
    from gpuaco.formats.text import decode

    routes, text = read_plan(path, problem), decode(content(path), Context())
    if not jsontext.looks_like(text):
        if not knows_old:
            terminal.warn(f"{path} names stops by their position; if the orders have changed, give --old")
        return {"routes": routes}
    document = jsontext.parse(text)
    return {
        "routes": routes,
        "time_origin": document.get("time_origin") if isinstance(document, dict) else None,
    }


def _overview(plan: "Replan") -> tuple[str, str]:
    from gpuaco.report.text import count

    fixed, changed = sum(c.fixed for c in plan.changes), sum(c.changed for c in plan.changes)
    outcome = f"{count(changed, 'route')} changed" if changed else "the plan is kept"
    return (
        "Replanned",
        f"at {plan.problem.clock.format(plan.at)}, with {count(fixed, 'stop')} fixed: {outcome}",
    )


def _show_changes(plan: "Replan", show: display.Printer) -> None:
    """A line for each driver, which unlike a table's is never cut short."""
    show("Changes", bold=True)
    for change in plan.changes:
        if change.changed or len(plan.changes) <= display.MOST_ROWS:
            show(str(change))
    show()
