"""What `solve` and `replan` share: their outputs, and the summary of a plan."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

from typer import Exit, Option

from gpuaco import report
from gpuaco.cli import display, progress, terminal
from gpuaco.cli.destinations import held_interrupts, protect
from gpuaco.cli.options import AsJson, SearchOptions
from gpuaco.cli.status import Status
from gpuaco.model.collector import CollectorPaused
from gpuaco.model.errors import BackendError, InputError
from gpuaco.report.base_map import BaseMap
from gpuaco.report.outputs import WRITERS

if TYPE_CHECKING:
    from gpuaco.model.problem import Problem
    from gpuaco.plan import Plan


@dataclass(frozen=True)
class OutputOptions:
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help=f"Write the plan as {' '.join(WRITERS)}. Repeatable."),
    ] = None
    as_json: AsJson = False
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False
    tiles: Annotated[
        str | None,
        Option(metavar="URL", help="The report's base map, with {z}, {x} and {y}; loaded on request."),
    ] = None
    tiles_credit: Annotated[str | None, Option(metavar="TEXT", help="The credit shown on that map.")] = None

    @property
    def paths(self) -> list[Path]:
        return list(dict.fromkeys(self.output or ()))

    def prepare(self, inputs: Sequence[Path]) -> None:
        """Check what can be checked before reading, which may take long with --osrm."""
        BaseMap.checked(self.tiles, self.tiles_credit)
        if self.quiet:
            terminal.LOG.setLevel("WARNING")
        for path in self.paths:
            protect(inputs, path)
            report.check_output(path)

    def check(self, problem: "Problem") -> None:
        for path in self.paths:
            report.check_output(path, problem)

    def watch(self, search: SearchOptions) -> AbstractContextManager[Any]:
        """Gives the function that shows progress, or None."""
        return nullcontext() if self.quiet else progress.watch(search.time_limit, search.iterations)

    def finish(
        self,
        plan: "Plan",
        notes: list[tuple[str, str]],
        more: Callable[[display.Printer], None] | None = None,
    ) -> NoReturn:
        """Write the outputs, show the summary with `more` after its routes, and exit."""
        base_map = BaseMap.checked(self.tiles, self.tiles_credit)
        with held_interrupts() as pressed, CollectorPaused():
            written = [path for path in self.paths if _write(plan, path, base_map)]
            _summarise(plan, [*notes, *(("Wrote", str(path)) for path in written)], self.as_json, more)
        if pressed.is_set() or (plan.run and plan.run.stopped == "interrupted"):
            raise Exit(Status.INTERRUPTED)
        if written != self.paths:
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


def _summarise(
    plan: "Plan", notes: list[tuple[str, str]], as_json: bool, more: Callable[[display.Printer], None] | None
) -> None:
    from gpuaco.report import summary

    show = terminal.tell if as_json else terminal.out
    if not as_json:
        display.routes(plan.problem, plan.routes)
    if more is not None:
        more(show)
    display.unserved(plan.unserved, show)
    colour = "green" if plan.status == "complete" else "red"
    show(f"{summary.title(plan)}: {summary.status(plan)}", bold=True, fg=colour)
    figures = dict(summary.figures(plan)) | {"Cost": summary.cost(plan.cost, plan.breakdown)}
    display.facts(
        [*figures.items(), *summary.problem_facts(plan.problem), *summary.run_facts(plan), *notes], show
    )
    if as_json:
        terminal.out_json(plan.to_dict())
