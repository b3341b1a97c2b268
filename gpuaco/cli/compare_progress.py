"""How a comparison shows its progress: a bar on a terminal, a plain line for each run elsewhere."""

from __future__ import annotations

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gpuaco.cli import terminal
from gpuaco.cli.progress import LONGEST_SILENCE
from gpuaco.report.text import amount, count

if TYPE_CHECKING:
    from gpuaco.comparison.running import RunProgress


@contextmanager
def watch() -> Iterator[Callable[[RunProgress], None]]:
    """Show a comparison's progress inside the block. Gives the `on_progress` callback for `compare`."""
    with _each_message_once():
        if not terminal.is_terminal(sys.stderr):
            yield _PlainLines()
            return
        from rich import progress as rich
        from rich.console import Console

        parts = (rich.SpinnerColumn(), rich.BarColumn(bar_width=16), rich.TextColumn("{task.description}"))
        with rich.Progress(*parts, console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
            task = bar.add_task("starting", total=None)
            yield lambda step: bar.update(
                task,
                description=_describe(step),
                completed=step.number - (not step.finished),
                total=step.total,
            )


@contextmanager
def _each_message_once() -> Iterator[None]:
    """Every run logs its choice of back end, which is worth reading once."""
    seen: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in seen
        seen.add(record.getMessage())
        return new

    terminal.LOG.addFilter(is_new)
    try:
        yield
    finally:
        terminal.LOG.removeFilter(is_new)


class _PlainLines:
    def __init__(self) -> None:
        self.due = LONGEST_SILENCE

    def __call__(self, step: RunProgress) -> None:
        if step.finished or step.best.seconds >= self.due:
            self.due = LONGEST_SILENCE + (0 if step.finished else step.best.seconds)
            terminal.tell(_describe(step))


def _describe(step: RunProgress) -> str:
    best = step.best
    unserved = f", {best.unserved:,} unserved" if best.unserved else ""
    plan = f"cost {amount(best.cost)}, {count(best.vehicles, 'vehicle')}{unserved}"
    return f"{step.number:,} of {step.total:,}  {step.label}, seed {step.seed}: {plan}, {best.seconds:.1f} s"
