"""gpuaco batch"""

import itertools
import time
from contextlib import closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from gpuaco.cli import terminal
from gpuaco.cli.destinations import held_interrupts
from gpuaco.cli.options import ProblemOptions, SearchOptions
from gpuaco.cli.status import Status
from gpuaco.report.text import count

if TYPE_CHECKING:
    from gpuaco.batch.folder import Folder


def batch(
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Problem files, folders or globs.")],
    *,
    out: Annotated[
        Path, Option("--out", "-o", metavar="DIR", help="The folder for the plans and summary.csv.")
    ],
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    ] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
    search: SearchOptions,
    reading: ProblemOptions,
) -> None:
    """Solve many problems on all GPUs or cores. A rerun does only what is new, changed or unfinished."""
    from gpuaco.batch.spawn import head_start

    started = time.perf_counter()
    with head_start() if scheduler is None else nullcontext():
        folder, interrupted = _run(paths, out, scheduler, quiet, search, reading)
    _summarise(folder, time.perf_counter() - started)
    if interrupted:
        raise Exit(Status.INTERRUPTED)
    raise Exit(Status.DONE if folder.counts["complete"] == folder.total else Status.INCOMPLETE)


def _run(
    paths: list[str],
    out: Path,
    scheduler: str | None,
    quiet: bool,
    search: SearchOptions,
    reading: ProblemOptions,
) -> tuple["Folder", bool]:
    """Also says whether Ctrl-C was pressed."""
    from gpuaco.algorithms.settings import Settings
    from gpuaco.batch.dispatch import dispatch
    from gpuaco.batch.folder import Folder
    from gpuaco.batch.inputs import checked_reading
    from gpuaco.batch.work import Order
    from gpuaco.cli.tally import tally

    order = Order(Settings.checked(**search.keywords()), checked_reading(reading.keywords()))
    if quiet:
        terminal.LOG.setLevel("WARNING")
    folder = Folder(out, paths, order, reading.inputs())
    with held_interrupts() as pressed, closing(folder), tally(folder, quiet) as folder.watch:
        items = itertools.takewhile(lambda _: not pressed.is_set(), folder.items())
        with closing(dispatch(items, order, pressed, scheduler)) as outcomes:
            for outcome in outcomes:
                folder.record(outcome)
    return folder, pressed.is_set()


def _summarise(folder: "Folder", seconds: float) -> None:
    from gpuaco.batch.inputs import SUMMARY
    from gpuaco.cli.tally import duration

    counts = {status: folder.counts[status] for status in ("complete", "partial", "failed", "interrupted")}
    counts["not done"] = folder.total - sum(counts.values())
    parts = ", ".join(f"{number:,} {status}" for status, number in counts.items() if number)
    colour = "green" if counts["complete"] == folder.total else "red"
    terminal.out(f"{count(folder.total, 'problem')} in {duration(seconds)}: {parts}", bold=True, fg=colour)
    if folder.kept:
        terminal.out(f"Skipped {folder.kept:,} already done with this input and these settings")
    if counts["interrupted"] or counts["not done"]:
        terminal.out("Run the same command again to finish")
    if folder.counts:
        terminal.out(f"Wrote {folder.path / SUMMARY}")
