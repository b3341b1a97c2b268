"""gpuaco batch"""

import itertools
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from gpuaco.cli import terminal
from gpuaco.cli.batch_progress import duration, watch
from gpuaco.cli.destinations import held_interrupts
from gpuaco.cli.options import ProblemOptions, SearchOptions
from gpuaco.cli.status import Status
from gpuaco.report.text import count

if TYPE_CHECKING:
    from gpuaco.batch.folder import ResultFolder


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
    from gpuaco.algorithms.settings import Settings
    from gpuaco.batch import run_jobs
    from gpuaco.batch.folder import ResultFolder
    from gpuaco.batch.inputs import checked_reading
    from gpuaco.batch.jobs import BatchOptions

    started = time.perf_counter()
    options = BatchOptions(Settings.checked(**search.keywords()), checked_reading(reading.keywords()))
    if quiet:
        terminal.LOG.setLevel("WARNING")
    folder = ResultFolder(out, paths, options, reading.inputs())
    with held_interrupts() as pressed, closing(folder), watch(folder, quiet) as folder.on_row:
        jobs = itertools.takewhile(lambda _: not pressed.is_set(), folder.jobs())
        with closing(run_jobs(jobs, options, pressed, scheduler)) as results:
            for result in results:
                folder.record(result)
    _summarise(folder, time.perf_counter() - started)
    if pressed.is_set():
        raise Exit(Status.INTERRUPTED)
    raise Exit(Status.DONE if folder.counts["complete"] == folder.total else Status.INCOMPLETE)


def _summarise(folder: "ResultFolder", seconds: float) -> None:
    counts = {status: folder.counts[status] for status in ("complete", "partial", "failed", "interrupted")}
    counts["not done"] = folder.total - sum(counts.values())
    parts = ", ".join(f"{number:,} {status}" for status, number in counts.items() if number)
    colour = "green" if counts["complete"] == folder.total else "red"
    terminal.out(f"{count(folder.total, 'problem')} in {duration(seconds)}: {parts}", bold=True, fg=colour)
    if folder.skipped:
        terminal.out(f"Skipped {folder.skipped:,} already done with this input and these settings")
    if counts["interrupted"] or counts["not done"]:
        terminal.out("Run the same command again to finish")
    if folder.summary:
        terminal.out(f"Wrote {folder.summary}")
