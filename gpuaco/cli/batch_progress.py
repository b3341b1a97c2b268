"""How a batch shows its progress: a bar on a terminal, an occasional plain line elsewhere."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gpuaco.cli import terminal
from gpuaco.cli.progress import LONGEST_SILENCE

if TYPE_CHECKING:
    from gpuaco.batch.folder import ResultFolder
    from gpuaco.batch.manifest import Row

_MOST_MESSAGES = 20


@contextmanager
def watch(folder: ResultFolder, quiet: bool) -> Iterator[Callable[[Row], None]]:
    """Show the batch's progress inside the block. Gives the callback for `folder.on_row`."""
    watcher = _Watcher(folder)
    if quiet:
        yield watcher
    elif not terminal.is_terminal(sys.stderr):
        watcher.show = watcher.plain_line
        yield watcher
    else:
        from rich import progress as rich
        from rich.console import Console

        parts = (rich.SpinnerColumn(), rich.BarColumn(bar_width=20), rich.TextColumn("{task.description}"))
        with rich.Progress(*parts, console=Console(stderr=True), transient=True, refresh_per_second=5) as bar:
            task = bar.add_task(watcher.describe(), total=folder.total)
            watcher.show = lambda: bar.update(
                task, description=watcher.describe(), completed=folder.counts.total()
            )
            yield watcher


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


class _Watcher:
    def __init__(self, folder: ResultFolder) -> None:
        self._folder = folder
        self.show: Callable[[], None] = lambda: None
        self._started = time.perf_counter()
        self._due = 1.0
        self._messages = 0

    def __call__(self, row: Row) -> None:
        for warning in row.warnings:
            self._tell(terminal.warn, f"{row.input}: {warning}")
        if row.error:
            self._tell(terminal.error, row.error if row.input in row.error else f"{row.input}: {row.error}")
        self.show()

    def describe(self) -> str:
        """The line of progress. Its rate counts only what this run has solved."""
        folder = self._folder
        done, failed = folder.counts.total(), folder.counts["failed"]
        text = f"{done:,} of {folder.total:,} done" + (f", {failed:,} failed" if failed else "")
        rate = (done - failed - folder.skipped) / max(time.perf_counter() - self._started, 1e-9)
        if rate:
            pace = f"{rate:,.1f} a second" if rate >= 1 else f"{3600 * rate:,.0f} an hour"
            text += f", {pace}, {duration((folder.total - done) / rate)} left"
        return text

    def plain_line(self) -> None:
        seconds = time.perf_counter() - self._started
        if seconds >= self._due or self._folder.counts.total() == self._folder.total:
            self._due = seconds + min(seconds, LONGEST_SILENCE)
            terminal.tell(self.describe())

    def _tell(self, say: Callable[[str], None], message: str) -> None:
        self._messages += 1
        if self._messages <= _MOST_MESSAGES:
            say(message)
        elif self._messages == _MOST_MESSAGES + 1:
            terminal.tell("Further errors and warnings are in summary.csv")
