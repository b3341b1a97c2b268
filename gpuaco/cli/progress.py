"""How a search shows its progress: a live line on a terminal, an occasional plain line elsewhere."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gpuaco.cli import terminal
from gpuaco.report.text import amount, count

if TYPE_CHECKING:
    from gpuaco.model.plan import Progress

LONGEST_SILENCE = 30.0
"""Seconds between plain lines. The gap starts at one second and doubles up to this."""


@contextmanager
def watch(time_limit: float | None, iterations: int | None) -> Iterator[Callable[[Progress], None]]:
    """Show a search's progress inside the block. Gives the `on_progress` callback for `solve`."""
    if not terminal.is_terminal(sys.stderr):
        yield _PlainLines()
        return
    from rich import progress as rich
    from rich.console import Console

    parts = (rich.SpinnerColumn(), rich.BarColumn(bar_width=16), rich.TextColumn("{task.description}"))
    with rich.Progress(*parts, console=Console(stderr=True), transient=True, refresh_per_second=5) as display:
        task = display.add_task("starting", total=None)

        def show(best: Progress) -> None:
            done = max(
                best.seconds / (time_limit or float("inf")), best.iteration / (iterations or float("inf"))
            )
            total = 1 if time_limit or iterations else None
            display.update(task, description=_describe(best), completed=done, total=total)

        yield show


class _PlainLines:
    def __init__(self) -> None:
        self.due = 1.0

    def __call__(self, best: Progress) -> None:
        if best.seconds >= self.due:
            self.due = best.seconds + min(best.seconds, LONGEST_SILENCE)
            terminal.tell(_describe(best))


def _describe(best: Progress) -> str:
    unserved = f", {best.unserved:,} unserved" if best.unserved else ""
    return f"{best.seconds:5.1f} s  cost {amount(best.cost)}, {count(best.vehicles, 'vehicle')}{unserved}"
