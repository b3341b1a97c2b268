"""gpuaco bench"""

from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from gpuaco.cli import display, terminal
from gpuaco.cli.options import AsJson
from gpuaco.cli.status import Status
from gpuaco.model.errors import InputError
from gpuaco.report import json_text
from gpuaco.report.outputs import check_writable
from gpuaco.report.text import count

_MEASURES = {
    "tours": ("per_second", "Tours/s"),
    "steps": ("per_second", "Rebuild steps/s"),
    "rounds": ("per_second", "A team's rounds/s"),
    "solve": ("cost", "Cost of one solve"),
    "batch": ("per_hour", "Problems/hour"),
}
_PHASES = {"Warm-up s": "warm_up", "Transfer s": "transfer", "Kernel s": "kernel", "Host s": "host"}


def bench(
    *,
    sizes: Annotated[str, Option(metavar="N,N", help="Customers in the generated problems.")] = "50,200,1000",
    ants: Annotated[
        str | None, Option(metavar="N,N", help="Numbers of ants; by default what suits each device.")
    ] = None,
    soft: Annotated[
        bool | None, Option("--soft/--no-soft", help="Measure soft windows too; by default with a GPU.")
    ] = None,
    seconds: Annotated[float, Option(metavar="S", help="How long to time a kernel for each figure.")] = 0.25,
    iterations: Annotated[int, Option(metavar="N", help="For each problem of a batch.")] = 2,
    threads: Annotated[
        int | None, Option(metavar="N", help="CPU threads; by default one for each core.")
    ] = None,
    backend: Annotated[
        str, Option(metavar="NAME", help="auto for all that are present, cpu or cuda.")
    ] = "auto",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write all the figures as JSON.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Measure tours a second, rebuild steps a second and problems an hour on this machine."""
    from gpuaco.algorithms.params import number
    from gpuaco.algorithms.settings import Settings
    from gpuaco.bench.suite import Scope, Suite
    from gpuaco.formats.files import write_atomically

    settings = Settings.checked(iterations=iterations, threads=threads, backend=backend)
    seconds = number("--seconds", seconds, whole=False, least=0.001)
    counts = None if ants is None else _counts(ants, "--ants", 1 << 20)
    scope = Scope(
        _counts(sizes, "--sizes", 100_000), counts, soft, seconds, iterations, settings.threads, backend
    )
    if output is not None:
        check_writable(output)
    suite = Suite(scope)
    try:
        suite.run()
    except KeyboardInterrupt:
        raise Exit(Status.INTERRUPTED) from None
    finally:
        # What was measured before a failure is still worth having.
        _summarise(suite.report, terminal.tell if as_json else terminal.out)
        if as_json:
            terminal.out_json(suite.report)
        if output is not None:
            write_atomically(output, json_text.dumps(suite.report))


def _counts(written: str, option: str, most: int) -> list[int]:
    try:
        counts = [int(part) for part in written.split(",")]
    except ValueError:
        counts = [0]
    if not all(1 <= value <= most for value in counts):
        raise InputError(f"{option} takes whole numbers from 1 to {most:,}, such as 50,200, not {written!r}")
    return list(dict.fromkeys(counts))


def _summarise(report: dict[str, Any], show: display.Printer) -> None:
    for measure, (key, title) in _MEASURES.items():
        rows = [_cells(row, key) for row in report["results"] if row["measure"] == measure]
        _show_table(["Back end", "Windows", "Threads", "Customers", "Ants", title, *_PHASES], rows, 2, show)
    _show_table(
        ["Customers", "Seconds", "Cost on the GPU", "Cost on one core"], _curve(report["results"]), 0, show
    )
    hardware = report["hardware"]
    facts = [
        ("Against NumPy", _against_numpy(report["results"])),
        ("Parity", "{status}: {message}".format(**report["parity"])),
        ("CPU", f"{hardware['processor']}, {count(hardware['cores'], 'core')}"),
        ("GPU", ", ".join(gpu["name"] for gpu in hardware["gpus"]) or hardware["gpu_status"]),
        ("Versions", ", ".join(f"{name} {version}" for name, version in report["versions"].items())),
    ]
    display.facts([fact for fact in facts if fact[1]], show)


def _show_table(headings: list[str], rows: list[list[str]], words: int, show: display.Printer) -> None:
    """Without its empty columns. All but the first `words` columns hold figures."""
    if rows:
        used = [k for k in range(len(headings)) if any(row[k] for row in rows)]
        table = [[row[k] for k in used] for row in (headings, *rows)]
        for number, line in enumerate(terminal.columns(table, right=range(words, len(used)))):
            show(line, bold=number == 0)
        show()


def _curve(results: list[dict[str, Any]]) -> list[list[str]]:
    """A row for each time limit, with the back ends side by side."""
    costs: dict[tuple[int, float], dict[str, str]] = {}
    for row in results:
        if row["measure"] == "curve" and "error" not in row:
            cost = f"{row['cost']:,.2f}" if row["status"] == "complete" else row["status"]
            costs.setdefault((row["customers"], row["time_limit"]), {})[row["backend"]] = cost
    return [
        [f"{customers:,}", f"{seconds:g}", by_backend.get("cuda", ""), by_backend.get("cpu", "")]
        for (customers, seconds), by_backend in costs.items()
    ]


def _cells(row: dict[str, Any], key: str) -> list[str]:
    figure = row.get("error") or f"{row[key]:,.{2 if key == 'cost' else 0}f}"
    phases = [row.get(f"{phase}_seconds") for phase in _PHASES.values()]
    counts = [f"{row[name]:,}" if row[name] else "" for name in ("threads", "customers", "ants")]
    return [
        row["backend"],
        row["windows"],
        *counts,
        figure,
        *("" if s is None else f"{s:.3f}" for s in phases),
    ]


def _against_numpy(results: list[dict[str, Any]]) -> str:
    """How many times faster the CPU builds tours than NumPy does, each at its best number of ants."""
    best: dict[tuple[str, int], float] = {}
    for row in results:
        if (row["measure"], row["threads"], row["windows"]) == ("tours", 1, "hard") and "error" not in row:
            key = row["backend"], row["customers"]
            best[key] = max(best.get(key, 0.0), row["per_second"])
    ratios = [
        f"{best['cpu', size] / rate:.1f} times at {size:,} customers"
        for (backend, size), rate in best.items()
        if backend == "numpy" and ("cpu", size) in best
    ]
    return f"tours a second on one thread: {', '.join(ratios)}" if ratios else ""
