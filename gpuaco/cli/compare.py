"""gpuaco compare"""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from gpuaco.algorithms import NAMES
from gpuaco.cli import compare_progress, display, terminal
from gpuaco.cli.destinations import held_interrupts, protect
from gpuaco.cli.options import AsJson, ProblemFile, ProblemOptions
from gpuaco.cli.status import Status
from gpuaco.comparison.outputs import WRITERS, check_output
from gpuaco.model.errors import BackendError, InputError

if TYPE_CHECKING:
    from gpuaco.comparison.running import Comparison


def _search(metavar: str, explanation: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=explanation, rich_help_panel="Search")


def compare(
    file: ProblemFile,
    *,
    output: Annotated[
        list[Path] | None,
        Option(
            "--output", "-o", metavar="FILE", help=f"Write the results as {' '.join(WRITERS)}. Repeatable."
        ),
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Show no progress.")] = False,
    algorithms: Annotated[list[str] | None, _search("A,B,C", f"Any of {', '.join(NAMES)} (colony).")] = None,
    seeds: Annotated[int, _search("N", "Runs of each algorithm, each with its own seed.")] = 5,
    seed: Annotated[int, _search("N", "The first seed.")] = 0,
    params: Annotated[
        list[str] | None,
        _search(
            "KEY=V1,V2", "A parameter, with a row for each value. haco.KEY is for one algorithm.", "--set"
        ),
    ] = None,
    time_limit: Annotated[float | None, _search("S", "Seconds for each run.", "--time-limit", "-t")] = None,
    iterations: Annotated[int | None, _search("N", "Stop each run after N iterations.")] = None,
    threads: Annotated[int | None, _search("N", "CPU threads; by default one for each core.")] = None,
    backend: Annotated[str, _search("NAME", "auto, cpu or cuda.")] = "auto",
    reading: ProblemOptions,
) -> None:
    """Compare algorithms, or a parameter's values, over several seeds. Ctrl-C keeps the finished runs."""
    from gpuaco.comparison import running

    outputs, values = list(dict.fromkeys(output or ())), _values(params or [])
    if quiet:
        terminal.LOG.setLevel("WARNING")
    for path in outputs:  # before reading, which may take long with --osrm
        protect([file, *reading.inputs()], path)
        check_output(path)
    problem, notes = reading.load(file)

    with nullcontext() if quiet else compare_progress.watch() as on_progress:
        comparison = running.compare(
            problem,
            ",".join(algorithms or ["colony"]),
            seeds=range(seed, seed + running.seed_count(seeds)),
            params=values,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            backend=backend,
            on_progress=on_progress,
        )

    with held_interrupts() as pressed:
        written = [path for path in outputs if _write(comparison, path)]
        _summarise(comparison, [*notes, *(("Wrote", str(path)) for path in written)], as_json)
    if pressed.is_set() or comparison.interrupted:
        raise Exit(Status.INTERRUPTED)
    if written != outputs:
        raise Exit(Status.FAILED)
    complete = all(plan.status == "complete" for row in comparison.rows for plan in row.plans)
    raise Exit(Status.DONE if complete else Status.INCOMPLETE)


def _values(settings: list[str]) -> dict[str, list[str]]:
    """Each key's values, whether they came in one `--set` or in several."""
    values: dict[str, list[str]] = {}
    for setting in settings:
        key, _, listed = setting.partition("=")
        given = [value.strip() for value in listed.split(",")]
        if not key.strip() or not all(given):
            raise InputError(f"--set takes KEY=VALUE or KEY=VALUE,VALUE,..., not {setting!r}")
        owner, dot, name = key.strip().rpartition(".")
        values.setdefault(owner + dot + name.replace("-", "_"), []).extend(given)
    return values


def _write(comparison: "Comparison", path: Path) -> bool:
    """Write one output, and say whether that worked. A failure must not stop the other outputs."""
    try:
        comparison.write(path)
    except (InputError, BackendError) as error:
        terminal.error(f"{path}: {error}" if isinstance(error, BackendError) else str(error))
        return False
    return True


def _summarise(comparison: "Comparison", notes: list[tuple[str, str]], as_json: bool) -> None:
    from gpuaco.comparison import table

    show = terminal.tell if as_json else terminal.out
    rows = [table.cells(row) for row in comparison.rows]
    display.table(table.HEADINGS, rows, right=range(1, len(table.HEADINGS)), show=show)
    display.facts([*table.facts(comparison), *notes], show)
    if as_json:
        terminal.out_json(comparison.to_dict())
